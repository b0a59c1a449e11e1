"""The picture's surroundings as a textured mesh, for other programs to draw."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrain._assets.colours import Pixels, to_srgb
from terrain._assets.models.geometry import mesh
from terrain._assets.models.model import Mesh
from terrain._catalogue.climates import CLIMATES
from terrain._core.grid import Doubles, Samples
from terrain._maps.cover.colours import water_colours
from terrain._maps.cover.materials import cover
from terrain._render.draw_data import Extent, GroundMaps, GroundSurface, Scenery
from terrain._render.ground.colours import colours_of, repeated
from terrain._render.ground.images import surface_of
from terrain._render.surroundings import REACH
from terrain._scene.land import Land

_CELLS = 160
"""Along the map's longer side. They grow with the distance from it."""
_OUTER_CELLS = 140
_TEXELS = 3
"""Along a cell."""
_WIDENING = 2.8
"""The logarithm of how much wider the outermost cells are than the innermost."""
_TUCK = 0.015
"""Of the map's longer side. The innermost cells dip this far beneath the map, to hide the cracks between the two."""


class Backdrop(NamedTuple):
    mesh: Mesh
    """In metres from the window's south-west sample, with a hole for the map."""
    colours: Pixels
    """sRGB, for the mesh's `uvs`. Woods and water are painted in."""
    sea_level: float | None
    """The mesh is the sea's bed, so a sea needs a level sheet as well."""
    reach: float
    """Metres beyond the map's edge."""


def backdrop(land: Land, scenery: Scenery) -> Backdrop:
    ground = scenery.ground
    if land.window.count < scenery.window.count:
        # The picture shows detail between a small map's samples, which its exported edge does not have.
        ground = replace(ground, heights=surface_of(land, land.window, cover(land, land.window)))
    east, north = _lines(ground, ground.width), _lines(ground, ground.depth)[::-1]
    x, y = np.meshgrid(east, north)
    heights = ground.at(x, y)
    rises = np.gradient(heights, north, east)
    normals = np.stack([-rises[1], -rises[0], np.ones_like(heights)], axis=-1)
    heights[_OUTER_CELLS + 1 : -_OUTER_CELLS - 1, _OUTER_CELLS + 1 : -_OUTER_CELLS - 1] -= _TUCK * ground.size

    index, cells = np.arange(heights.size).reshape(heights.shape), np.ones(np.subtract(heights.shape, 1), bool)
    cells[_OUTER_CELLS + 1 : -_OUTER_CELLS - 1, _OUTER_CELLS + 1 : -_OUTER_CELLS - 1] = False
    a, b, c, d = (corner[cells] for corner in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]))
    used, triangles = np.unique(np.stack([a, b, c, a, c, d], axis=-1), return_inverse=True)
    uvs = np.stack(np.meshgrid(*(np.linspace(0, 1, len(lines)) for lines in (east, north))), axis=-1)
    positions, normals, uvs = (
        values.reshape(heights.size, -1)[used] for values in (np.stack([x, y, heights], axis=-1), normals, uvs)
    )
    surface = mesh(positions, normals, uvs, np.ones_like(positions), triangles.reshape(-1, 3))
    colours = _colours(scenery, *np.meshgrid(_texel_centres(east), _texel_centres(north)))
    return Backdrop(surface, colours, scenery.sea_level, REACH * ground.size)


def _lines(ground: GroundSurface, length: float) -> Doubles:
    outer = REACH * ground.size * np.expm1(np.linspace(0, _WIDENING, _OUTER_CELLS + 1)[1:]) / np.expm1(_WIDENING)
    inner = np.linspace(0, length, max(round(_CELLS * length / ground.size), 3) + 1)
    return np.concatenate([-outer[::-1], inner, length + outer])


def _texel_centres(lines: Doubles) -> np.ndarray:
    along = (np.arange(_TEXELS * (len(lines) - 1)) + 0.5) / _TEXELS
    return np.interp(along, np.arange(len(lines)), lines).astype(np.float32)


def _colours(scenery: Scenery, x: Doubles, y: Doubles) -> Pixels:
    ground = scenery.ground
    east, north, own = ground.source(x, y)
    colours = np.zeros((*x.shape, 3), np.uint8)

    def paint(here: np.ndarray, box: Extent, heights: Samples, maps: GroundMaps, drained: bool = False) -> None:
        if here.any():
            pixels = to_srgb(colours_of(scenery, heights, maps, drained))
            colours[here] = box.read(pixels, east[here], north[here]) + 0.5

    widest = ground.widest, ground.height_levels[0], repeated(scenery.map_levels[0])
    paint(~own, *widest, drained=True)
    paint(own, *widest)
    for box, heights, maps in zip(ground.boxes, ground.height_levels, scenery.map_levels, strict=True):
        paint(box.holds(x, y), box, heights, maps)
    if ground.sea is not None:
        # The patches are drained, and the sea floods them anew.
        depth, climate = ground.sea - ground.at(x, y), CLIMATES[scenery.materials.palette]
        colours[depth > 0] = to_srgb(np.stack(water_colours(depth[depth > 0], climate), axis=-1))
    return colours
