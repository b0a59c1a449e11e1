"""A land as ordinary PyVista meshes, which mix with the user's own and need none of our shaders.

Positions are true metres east, north and up from the whole map's south-west corner.
"""

from typing import Any

import numpy as np
import pyvista as pv
from scipy import ndimage

from terrain._assets.colours import to_linear
from terrain._assets.models.geometry import joined, placed
from terrain._assets.models.model import ALPHA_CUTOFF, FAR, Model
from terrain._core.grid import Samples, Window
from terrain._core.surface import evaluate
from terrain._maps.cover.colours import colour_layer
from terrain._maps.cover.materials import cover
from terrain._maps.cover.zonation import zonation
from terrain._maps.habitat import scatters
from terrain._maps.land_assets import model_of, variant_numbers
from terrain._maps.scatter import expected_count, plants, points
from terrain._render.draw_data import Bytes
from terrain._render.ground.images import at_most
from terrain._scene.land import Land

_MESH_SAMPLES, _TEXTURE_SAMPLES = 1025, 2049
_MOST_INSTANCES, _MOST_TRIANGLES = 60_000, 1_000_000
"""Of each scatter. More are thinned evenly."""
_ATLAS = 512
_EXPOSURE = 2.6
_MATTE: dict[str, Any] = {"ambient": 0.25, "diffuse": 0.85, "specular": 0.0}


def add_land(plotter: pv.Plotter, land: Land) -> None:
    """Add its ground, its water, and each species and scatter, as an actor each."""
    part = land.at(at_most(land.window, _MESH_SAMPLES))
    ground = structured_grid(part.window, part.heights())
    ground.texture_map_to_plane(inplace=True, **_corners(part.window))
    plotter.add_mesh(ground, texture=_colour_texture(land), color="white", smooth_shading=True, **_MATTE)
    if (water := _water_surface(part)).n_cells:
        colour = _exposed(zonation(land).climate.albedo("shallows")).tolist()
        plotter.add_mesh(water, color=colour, opacity=0.55, ambient=0.25, specular=0.5, specular_power=60)
    for scatter in scatters(land.scene):
        share = min(_MOST_INSTANCES / max(expected_count(land, scatter.name, part.window), 1), 1)
        sets = plants(land, part.window, share) if scatter.name == "trees" else {}
        for name, found in (sets or {scatter.name: points(land, scatter.name, part.window, share)}).items():
            if len(found):
                _add_models(plotter, model_of(land, name, _ATLAS), found)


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


def _corners(window: Window) -> dict[str, tuple[float, float, float]]:
    (west, east), (north, south) = window.east[0, [0, -1]], window.north[[0, -1], 0]
    return {"origin": (west, south, 0), "point_u": (east, south, 0), "point_v": (west, north, 0)}


def _colour_texture(land: Land) -> pv.Texture:
    part = land.at(at_most(land.window, _TEXTURE_SAMPLES))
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


def _add_models(plotter: pv.Plotter, model: Model, found: np.ndarray) -> None:
    """At their far level."""
    found = found[:: -(-len(found) * len(model.variants[0][FAR].triangles) // _MOST_TRIANGLES)]
    variants = variant_numbers(found, model)
    mesh = joined([placed(levels[FAR], found[variants == number]) for number, levels in enumerate(model.variants)])
    models = pv.PolyData.from_regular_faces(mesh.positions, mesh.triangles.astype(np.intp))
    models.active_texture_coordinates = mesh.uvs * (1, -1) + (0, 1)
    models.point_data.active_normals = mesh.normals
    texture = pv.Texture(np.dstack([_exposed(to_linear(model.atlas[..., :3])), model.atlas[..., 3]]))
    texture.interpolate = texture.mipmap = True
    actor = plotter.add_mesh(models, texture=texture, color="white", smooth_shading=False, culling="back", **_MATTE)
    # Leaves are cut out, since blending would need them sorted.
    actor.prop.interpolation = "gouraud"
    actor.ForceOpaqueOn()
    cutting = f"//VTK::Picking::Impl\nif (gl_FragData[0].a < {ALPHA_CUTOFF}) discard;\ngl_FragData[0].a = 1.0;"
    actor.GetShaderProperty().AddFragmentShaderReplacement("//VTK::Picking::Impl", True, cutting, False)


def _exposed(linear: Samples) -> Bytes:
    """sRGB, as bright as in sunlight. PyVista's lights can only darken a colour."""
    return np.round(255 * (1 - np.exp(-_EXPOSURE * linear)) ** (1 / 2.2)).astype(np.uint8)
