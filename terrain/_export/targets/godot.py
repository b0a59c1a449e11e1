"""Godot's Terrain3D add-on: metres, X east, Y up, Z south."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._export.output import Output
from terrain._export.targets import contents, rasters, weights
from terrain._export.targets.base import each_tile, named_tiles, number, setting, tile_file
from terrain._export.targets.engine import Engine
from terrain._export.tiles import Tile, Tiling
from terrain._export.vectors.axes import Axes
from terrain._maps.cover.materials import material_names
from terrain._scene.land import Land

_REGIONS = (256, 512)
"""Samples a side. Larger regions would not help: the importer places images within 8192 of the origin."""
_REGIONS_A_SIDE = 32
_SPACING = (0.25, 100.0)
_MOST_TEXTURES = 32


class Godot(Engine):
    """Godot Terrain3D: RGB EXR of metres in whole regions, a control map, water, plants and an import script."""

    title = "Godot, with the Terrain3D add-on"
    square_cells = True
    script = "build_level.gd"
    heights = "height.exr"

    def side_families(self, tiles: tuple[int, int] | None) -> Sequence[Sequence[int]]:
        # Regions share no samples, so a tile leaves its last row and column to its neighbours.
        fewer, count = (0, max(tiles)) if tiles else (1, 1)
        return [range(region - fewer, _REGIONS_A_SIDE * region // count + 1, region) for region in _REGIONS]

    def axes(self, land: Land, tiling: Tiling) -> Axes:
        grid, scale, (_, column, row) = land.grid, _scale(land), _regions(tiling)
        origin = column * grid.cell_size, (grid.rows - 1 - row) * grid.cell_north, 0.0
        # The one spacing serves both directions, though the cells are square only to a rounding.
        return Axes(origin, (scale, -scale * grid.cell_size / grid.cell_north, scale), (0, 2, 1), size=scale)

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        if (count := len(material_names(land))) > _MOST_TEXTURES:
            raise InputError(
                f"layer: Terrain3D takes {_MOST_TEXTURES} textures, and the materials and layers are {count}"
            )
        if (scale := _scale(land)) != 1:
            warn(
                f"Terrain3D spaces samples {_SPACING[0]:g} to {_SPACING[1]:g} m apart, not {land.grid.cell_size:.6g}, "
                f"so import.txt scales the whole land by {scale:.4g}; another --size avoids that"
            )
        scene = land.scene
        colour = rasters.with_roughness(rasters.colour())
        ground = rasters.heights(self.heights, as_rgb=True), weights.control(), colour
        images = *ground, *weights.images(land), rasters.normals(), *contents.maps(scene)
        return [
            *(replace(image, abutting=tiling.tiled).output() for image in images),
            *contents.water_mesh(scene, ".glb"),
            *contents.tables(land, self.axes(land, tiling)),
            contents.script("place_points.gd"),
        ]

    def tint(self, tiling: Tiling) -> rasters.Image:
        return replace(rasters.with_roughness(rasters.tint()), abutting=tiling.tiled)

    def ground_settings(self, land: Land, tiling: Tiling) -> dict[str, Any]:
        return {"region_size": _regions(tiling)[0], "vertex_spacing": _scale(land) * land.grid.cell_size}

    def tile_settings(self, land: Land, tiling: Tiling, tile: Tile) -> dict[str, Any]:
        window, (_, column, row) = tile.window, _regions(tiling)
        return {
            "columns": window.columns - tiling.tiled,
            "rows": window.rows - tiling.tiled,
            "control": tile_file(tiling, tile, "control.exr"),
            "position": [window.column - column, 0, window.row - row],
        }

    def steps(self, land: Land, tiling: Tiling) -> Iterator[str]:
        yield "Install the add-on Terrain3D."
        yield f"Copy {self.script} into the project. Leave the rest of this folder outside it."
        yield "Attach the script to a Node3D in a scene."
        yield "Choose level.json as its Level File."
        yield "Tick Build."

    def by_hand(self, land: Land, tiling: Tiling) -> Iterator[str]:
        scale, (region, column, row) = _scale(land), _regions(tiling)

        # Terrain3D 1.0 takes the position in metres and 1.1 in samples. At a spacing of 1 they are the same.
        yield "Keep this folder outside the Godot project, which would take its CSV files for translations."
        yield "Open addons/terrain_3d/tools/importer.tscn, select Importer, leave its Vertex Spacing at 1, and enter:"
        yield setting("Region Size", region)
        yield setting("Import Scale", scale)
        yield setting("Height Offset", 0)
        yield "\nEnter these and press Run Import" + (", once for each tile:" if tiling.tiled else ":")
        for file, tile in named_tiles(tiling, self.heights):
            yield setting("Height File Name", file)
            yield setting("Control File Name", file.replace("height", "control"))
            yield setting("Color File Name", file.replace("height", "colour").replace(".exr", ".png"))
            yield setting("Import Position", tile.window.column - column, tile.window.row - row)
        yield "\nSave to an empty Destination Directory. Make it the Data Directory of your own Terrain3D, and set:"
        yield setting("Vertex Spacing", scale * land.grid.cell_size)
        yield "    The Inspector rounds it to 0.05, which lifts or buries all that stands on the ground. So save the"
        yield "    scene, put this number after vertex_spacing in its .tscn file, and reload it."
        unit = "the true height in metres" if scale == 1 else f"{number(scale)} times the true height, as are X and Z"
        yield f"\nY is then {unit}. X runs east and Z south."
        ids = ", ".join(f"{index} {name}" for index, name in enumerate(material_names(land)))
        yield f"The control map blends the textures with these IDs: {ids}."
        yield "The colour map multiplies them, so leave it out if they have colours of their own."
        yield "It looks pale in an image viewer: its alpha of one half is Terrain3D's neutral roughness."
        yield "    Material > Debug Views > Colormap shows it alone."
        yield weights.describe(land)
        yield "    They are for a shader of your own, as is normals.png, which is OpenGL (green up)."
        yield from contents.describe_maps(land, "north")
        if contents.has_water(land.scene):
            yield f"\nCopy {each_tile(tiling, 'water.glb')} into the project, and add it to the scene with:"
            yield setting("Water Position", *self.axes(land, tiling).placed(np.zeros(3)))
            yield setting("Water Scale", scale)
        yield from contents.describe_tables(land, "the scene's metres")
        yield "Give the Terrain3D a mesh asset for each. Copy place_points.gd into the project and attach it to a Node;"
        yield "choose the Terrain3D, a file and the mesh's ID, and tick Place."


def _regions(tiling: Tiling) -> tuple[int, int, int]:
    """Their size, and the column and row at the origin. They lie on both sides of it, so the world is centred."""
    world = tiling.window
    region = next(size for size in _REGIONS if max(world.shape) <= size * _REGIONS_A_SIDE + 1)
    left, top = ((count // region + 1) // 2 * region for count in (world.columns, world.rows))
    return region, world.column + left, world.row + top


def _scale(land: Land) -> float:
    cell = land.grid.cell_size
    return min(max(cell, _SPACING[0]), _SPACING[1]) / cell
