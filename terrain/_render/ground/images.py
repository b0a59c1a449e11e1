"""The land's samples as the images that the shaders read."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.surface import BLOCK
from terrain._maps.cover.materials import Cover, LayerCover, cover
from terrain._maps.occlusion import occlusion
from terrain._maps.shape import gradient
from terrain._render.draw_data import DEEPEST_WATER, NO_MAPS, GroundMaps, as_bytes
from terrain._render.ground.material_textures import layer_maps
from terrain._render.ground.palette import palette_maps
from terrain._scene.land import Land
from terrain._scene.masks import pattern_of

Sky = Callable[[tuple[slice, slice]], np.ndarray]
"""The open share of the sky, on a part of a window."""

_SKY_SAMPLES = 1025
_TREES = ("tree", "conifer", "broadleaf")


def sampled(window: Window, longest: int) -> Window:
    """The same part of the land, to within a cell, with about `longest` samples on its longer side."""
    grid, scale = window.grid, (longest - 1) / (max(window.shape) - 1)
    other = grid.resampled(*(max(round((count - 1) * scale), 1) + 1 for count in (grid.columns, grid.rows)))

    def span(start: int, count: int, ratio: float, total: int) -> tuple[int, int]:
        first = min(round(start * ratio), total - 2)
        return first, max(round((start + count - 1) * ratio) - first, 1) + 1

    row, rows = span(window.row, window.rows, (other.rows - 1) / (grid.rows - 1), other.rows)
    column, columns = span(window.column, window.columns, (other.columns - 1) / (grid.columns - 1), other.columns)
    return Window(other, row, column, rows, columns)


def at_most(window: Window, longest: int) -> Window:
    return window if max(window.shape) <= longest else sampled(window, longest)


def sea_level(land: Land) -> float | None:
    """The scene's, or that of a file which holds its sea as flat ground."""
    return 0.0 if land.scene.sea_level is None and land.has("sea") else land.scene.sea_level


def surface_of(land: Land, window: Window, found: Cover) -> Samples:
    """The picture's heights of the land and its fresh water."""
    heights = found.heights + np.maximum(found.lake, 0)
    if (sea := land.by_product("sea", window)) is not None:
        heights = np.where(sea > 0, np.minimum(heights, 0) - sea, heights)
    return heights * np.float32(land.scene.render.exaggeration)


def open_sky(land: Land, window: Window) -> Sky:
    coarse = land.at(sampled(window, min(max(window.shape) // 2 + 1, _SKY_SAMPLES)))
    sky = Raster(occlusion(coarse).read(coarse.window), "linear")
    own = replace(window.grid, columns=window.columns, rows=window.rows)
    return lambda part: sky.heights(Window(own, part[0].start, part[1].start, *(cut.stop - cut.start for cut in part)))


def _with_planted_woods(land: Land, found: Cover) -> Cover:
    """A layer of forest floor on which the scene scatters trees is a wood, and has a canopy from afar."""
    masks = (pattern_of(table.mask) for table in land.scene.scatters if table.shape in _TREES and not table.model)
    planted = {mask.formula.text for mask in masks if mask and mask.formula}
    for number, (table, opacity) in enumerate(found.layers):
        if table.name in planted and table.like == "forest" and not (table.texture or table.given("colour")):
            layers = [LayerCover(own, under * (1 - opacity)) for own, under in found.layers[:number]]
            layers += [LayerCover(table, np.zeros_like(opacity)), *found.layers[number + 1 :]]
            wood = opacity * np.equal(found.water, 0) * (1 if found.road is None else 1 - found.road)
            forest = np.maximum(found.forest, wood, dtype=np.float32)
            found = found._replace(snow=found.snow * (1 - opacity), forest=forest, layers=tuple(layers))
    return found


def ground_maps(land: Land, window: Window, sky: Sky) -> tuple[Samples, GroundMaps]:
    """The surface's heights, and its images."""
    stretch = np.float32(land.scene.render.exaggeration)
    heights = np.empty(window.shape, np.float32)
    images = GroundMaps(*(np.zeros((*window.shape, 4), np.uint8) for _ in GroundMaps._fields))
    used = {"shape_map", "splat_map", "water_map"}

    def fill(block: Window) -> int:
        around, part = block.padded(1), block.within(window)
        found = _with_planted_woods(land, cover(land, block))
        east, north = (stretch * rise for rise in gradient(land.heights(around), around, block))
        lean = -0.5 / np.sqrt(1 + east * east + north * north)
        road = land.by_product("road", block)
        depth = np.sqrt(np.maximum(found.lake, 0) / DEEPEST_WATER)
        heights[part] = surface_of(land, block, found)
        images.shape_map[part] = as_bytes(0.5 + east * lean, 0.5 + north * lean, sky(part), found.dryness)
        images.splat_map[part] = as_bytes(found.snow, found.forest, found.rock, found.scree)
        images.water_map[part] = as_bytes(
            found.sand, found.river, depth, np.zeros_like(depth) if road is None else road
        )
        for name, image in (layer_maps(land, found, block) | palette_maps(land, found)).items():
            getattr(images, name)[part][..., : image.shape[2]] = image
            used.add(name)
        return block.count

    rows, columns = (-(-count // -(-count // (BLOCK + 1))) for count in window.shape)
    with Task("Painting the land", window.count) as task:
        for count in in_order(fill, window.blocks(rows, columns)):
            task.advance(count)
    return heights, NO_MAPS._replace(**{name: getattr(images, name) for name in used})
