"""A land as ordinary PyVista meshes, which mix with the user's own and need none of our shaders.

Positions are true metres east, north and up from the whole map's south-west corner.
"""

from typing import Any

import numpy as np
import pyvista as pv
from scipy import ndimage

from terrain._core.grid import Samples, Window
from terrain._core.surface import evaluate
from terrain._maps.cover.colours import colour_layer
from terrain._maps.cover.materials import cover
from terrain._maps.cover.zonation import zonation
from terrain._maps.habitat import Scatter, scatters
from terrain._maps.props import prop_of
from terrain._maps.scatter import expected_count, points
from terrain._render.draw_data import Bytes
from terrain._render.ground.images import sampled
from terrain._scene.land import Land

_MESH_SAMPLES, _TEXTURE_SAMPLES = 1025, 2049
_MOST_INSTANCES = 60_000
"""Of each scatter. More are thinned evenly."""
_EXPOSURE = 2.6
_MATTE: dict[str, Any] = {"ambient": 0.25, "diffuse": 0.85, "specular": 0.0}


def add_land(plotter: pv.Plotter, land: Land) -> None:
    """Add its ground, its water and each scatter, as an actor each."""
    part = land.at(_at_most(land.window, _MESH_SAMPLES))
    ground = structured_grid(part.window, part.heights())
    ground.texture_map_to_plane(inplace=True, **_corners(part.window))
    plotter.add_mesh(ground, texture=_colour_texture(land), color="white", smooth_shading=True, **_MATTE)
    if (water := _water_surface(part)).n_cells:
        colour = _exposed(zonation(land).climate.albedo("shallows")).tolist()
        plotter.add_mesh(water, color=colour, opacity=0.55, ambient=0.25, specular=0.5, specular_power=60)
    for scatter in scatters(land.scene):
        if (models := _scattered_models(land, scatter, part.window)) is not None:
            plotter.add_mesh(models, scalars="colour", rgb=True, **_MATTE)


def show_land(land: Land) -> None:
    """In a window, or in a notebook's cell."""
    plotter = pv.Plotter(title=f"Terrain: {land.scene.source.name}")
    add_land(plotter, land)
    plotter.view_vector((0.35, -1, 0.6), viewup=(0, 0, 1))
    plotter.camera.zoom(1.3)
    plotter.enable_terrain_style(mouse_wheel_zooms=True)
    plotter.show()


def structured_grid(window: Window, heights: Samples) -> pv.StructuredGrid:
    # VTK counts east first and then north, which makes the faces look up.
    east, north, up = np.broadcast_arrays(window.east, window.north[::-1], heights[::-1])
    grid = pv.StructuredGrid()
    grid.points = np.column_stack([east.ravel(), north.ravel(), up.ravel()])
    grid.dimensions = window.columns, window.rows, 1
    grid.point_data["elevation"] = up.flatten()
    return grid


def _at_most(window: Window, samples: int) -> Window:
    return window if max(window.shape) <= samples else sampled(window, samples)


def _corners(window: Window) -> dict[str, tuple[float, float, float]]:
    (west, east), (north, south) = window.east[0, [0, -1]], window.north[[0, -1], 0]
    return {"origin": (west, south, 0), "point_u": (east, south, 0), "point_v": (west, north, 0)}


def _colour_texture(land: Land) -> pv.Texture:
    part = land.at(_at_most(land.window, _TEXTURE_SAMPLES))
    texture = pv.Texture(_exposed(colour_layer(part).read(part.window) ** 2.2))
    texture.interpolate, texture.mipmap, texture.wrap = True, True, pv.Texture.WrapType.CLAMP_TO_EDGE
    return texture


def _water_surface(land: Land) -> pv.DataSet:
    """The cells that touch a lake, a river or the sea. The ground cuts the shoreline through them."""
    bed = land.heights()
    depth = evaluate(lambda window: cover(land, window, 0).lake, land.window)
    level = np.where(depth > 0, bed + depth, -np.inf)
    if (sea := land.scene.sea_level) is not None:
        level = np.where(bed < sea, np.maximum(level, sea), level)
    wet = np.isfinite(level)
    level = np.where(wet, level, np.minimum(ndimage.maximum_filter(level, 3), bed))
    surface = structured_grid(land.window, np.where(np.isfinite(level), level, bed))
    return surface.extract_points(wet[::-1].ravel()) if wet.any() else pv.PolyData()


def _scattered_models(land: Land, scatter: Scatter, window: Window) -> pv.PolyData | None:
    share = min(_MOST_INSTANCES / max(expected_count(land, scatter.name, window), 1), 1)
    found, model = points(land, scatter.name, window, share)[:, None], prop_of(land.scene, scatter, 0)
    if not len(found):
        return None
    x, y, z = model.positions.T
    turned = (x + 1j * y) * found["scale"] * np.exp(1j * np.radians(found["rotation"]))
    positions = np.stack([found["x"] + turned.real, found["y"] + turned.imag, found["z"] + z * found["scale"]], -1)
    triangles = model.triangles + len(x) * np.arange(len(found))[:, None, None]
    models = pv.PolyData.from_regular_faces(positions.reshape(-1, 3), triangles.reshape(-1, 3))
    models.point_data["colour"] = np.tile(_exposed(model.colours), (len(found), 1))
    return models


def _exposed(linear: Samples) -> Bytes:
    """sRGB, as bright as in sunlight. PyVista's lights can only darken a colour."""
    return np.round(255 * (1 - np.exp(-_EXPOSURE * linear)) ** (1 / 2.2)).astype(np.uint8)
