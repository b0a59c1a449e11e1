"""The tables of `level.json`, which docs/rules/engines.md describes.

Places and directions are in the tool's own axes and unit, and other lengths in metres. Unity's reader takes no nulls,
no lists of lists and no keys that vary, so there are none; a file that is absent is "".
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from terrain._assets.models.model import ALPHA_CUTOFF, NEAR
from terrain._catalogue.climates import CLIMATES
from terrain._catalogue.materials import MATERIALS
from terrain._core.grid import Doubles, Window
from terrain._export.surroundings import surroundings
from terrain._export.targets import assets, contents
from terrain._export.targets.base import tile_file
from terrain._export.targets.tint import MEASURED_SIZE, TINT_GAIN, mean_colours
from terrain._export.tiles import Tile, Tiling
from terrain._export.vectors.axes import Axes
from terrain._landforms.water.hydraulics import FASTEST
from terrain._maps import map_layer
from terrain._maps.cover.colours import main_climate
from terrain._maps.cover.materials import material_names
from terrain._maps.land_assets import find_layer, model_of, set_names, surface_of, textures_of
from terrain._scene.land import Land

FORMAT = 1
_RANGES = (5, 20, 600)
"""How far each level of detail of a model is drawn, in its own heights."""
_TALL = 3.0
"""Metres. What is taller shows on the skyline, and is drawn as far as the land goes."""


def level_table(
    land: Land, target: str, axes: Axes, materials: Sequence[str], green_down: bool, tiles: list[dict[str, Any]]
) -> dict[str, Any]:
    grid, window, (low, high) = land.grid, land.window, land.own_range()
    view = _view(land, axes)
    return {
        "format": FORMAT,
        "name": re.sub(r"[\W_]+", "_", land.scene.source.name).strip("_")[:40] or "level",
        "target": target,
        "axes": [("east", "north" if axes.scale[1] > 0 else "south", "up")[axis] for axis in axes.order],
        "unit": axes.unit,
        "origin": axes.placed(np.zeros(3)).tolist(),
        "ground": {
            "extent": list(window.extents),
            "cell_size": [grid.cell_size, grid.cell_north],
            "min_elevation": low,
            "max_elevation": high,
            "normals": "DirectX" if green_down else "OpenGL",
            "tint_gain": TINT_GAIN,
        },
        "materials": [_material(land, name) for name in materials],
        "models": [_model(land, name, view["camera"]["far"]) for name in set_names(land)],
        "water": _water(land),
        **view,
        "tiles": tiles,
    }


def tile_entry(land: Land, tiling: Tiling, tile: Tile, axes: Axes, files: Mapping[str, str]) -> dict[str, Any]:
    """`files` are those whose names depend on the tool."""
    water = {"water": "water.glb", "water_depth": "water.png", "water_flow": "flow_direction.png"}
    water = water if contents.has_water(land.scene) else dict.fromkeys(water, "")
    files = {**files, "colour": "colour.png", "normals": "normals.png", **water}
    return {
        "suffix": tile_file(tiling, tile, "_")[1:],
        "columns": tile.window.columns,
        "rows": tile.window.rows,
        "corner": axes.placed(north_west(tile.window)).tolist(),
        **{key: file and tile_file(tiling, tile, file) for key, file in files.items()},
        "weights": [tile_file(tiling, tile, f"weight_{name}.png") for name in material_names(land)],
        "points": [tile_file(tiling, tile, f"{name}.csv") for name in set_names(land)],
    }


def north_west(window: Window) -> Doubles:
    """That sample's place at a height of 0, in metres from the grid's south-west corner."""
    grid = window.grid
    return np.array([window.column * grid.cell_size, (grid.rows - 1 - window.row) * grid.cell_north, 0])


def _material(land: Land, name: str) -> dict[str, Any]:
    layer, textures = find_layer(land, name), textures_of(land, name, MEASURED_SIZE)
    surface = surface_of(layer) if layer else MATERIALS[name]
    return {
        "name": name,
        **{kind: assets.texture_file(name, kind) for kind in assets.TEXTURE_MAPS},
        "tile": textures.tile,
        "relief": round(textures.relief, 3),
        "mean_colour": _rounded(mean_colours(land)[name]),
        "mean_roughness": surface.roughness,
        "pattern": "image" if layer and layer.texture else surface.pattern,
        "cliff": surface.pattern in ("rock", "ice"),
    }


def _model(land: Land, name: str, far: float) -> dict[str, Any]:
    model = model_of(land, name, MEASURED_SIZE)
    # A flat model counts by its width.
    height = max(round(float(np.abs(model.variants[0][NEAR].positions).max()), 2), 0.02)
    near, middle, last = (round(count * height, 1) for count in _RANGES)
    return {
        "name": name,
        "file": assets.model_file(name),
        "variants": len(model.variants),
        "height": height,
        "cutoff": ALPHA_CUTOFF if model.cut_out else 0,
        "ranges": [near, middle, max(last, far) if height > _TALL else last],
    }


def _water(land: Land) -> dict[str, Any]:
    climate = CLIMATES[main_climate(land)]
    return {
        "shallows": _rounded(climate.albedo("shallows")),
        "deeps": _rounded(climate.albedo("deeps")),
        "depth_range": list(map_layer(land, "water").limits()) if contents.has_water(land.scene) else [0, 1],
        "fastest": FASTEST,
    }


def _view(land: Land, axes: Axes) -> dict[str, Any]:
    around = surroundings(land)
    way = axes.placed(around.sun_direction) - axes.placed(np.zeros(3))
    return {
        "backdrop": {"file": assets.backdrop_file(land), "reach": around.reach, "open_sea": around.open_sea},
        "sky": {
            "file": assets.SKY,
            "ambient": assets.AMBIENT_SKY,
            "exposure": round(around.exposure, 4),
            "haze": float(f"{around.haze:.4g}"),
            "haze_colour": _rounded(around.haze_colour),
        },
        "sun": {
            "direction": _rounded(way / np.linalg.norm(way)),
            "colour": _rounded(around.sun_colour / around.sun_colour.max()),
            "strength": round(float(around.sun_colour.max()), 4),
        },
        "camera": {
            "position": _rounded(axes.placed(around.position)),
            "look_at": _rounded(axes.placed(around.target)),
            "field_of_view": round(around.field_of_view, 4),
            "far": around.far,
        },
    }


def _rounded(values: ArrayLike) -> list[float]:
    return np.asarray(values, np.float64).round(5).tolist()
