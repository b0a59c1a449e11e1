"""The ground that a river or a lake keeps moist."""

import math
from functools import partial

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.halo import read_around
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, ramp
from terrain._maps.local import heights_around, patch_under, read_from
from terrain._maps.water import fresh_depth, network
from terrain._scene.land import Land

_SAMPLES = 513
_WIDTHS = 5.0
"""A river waters this many of its own widths on each side."""
_LAKE_SHORE = 25.0
"""Metres that a lake waters."""
_ROOTS = 5.0
"""Metres above the water that roots reach down from."""
_FAR = 4.0
_NEARBY_CELL = 16.0
_NEARBY = np.hanning(15)[1:-1] / 7
"""Metres between the samples in which a window of a wide map looks for water, and their weights."""
_MARGIN = 32
"""Samples of the neighbouring tiles in which land that repeats looks for water."""


def riverside(land: Land, window: Window, heights: Samples, ragged: Samples, magnified: float) -> Samples:
    """From 1 at the edge of fresh water to 0 where it is too far off or too far below.

    `magnified` is `Zonation.magnification`.
    """
    stretch = 1 + 0.3 * np.clip(ragged, -2, 2)
    overall = _from_overview(land, window, heights, stretch)
    return overall + magnified * (_from_nearby(land, window, heights, stretch) - overall) if magnified else overall


def _from_nearby(land: Land, window: Window, heights: Samples, stretch: Samples) -> Samples:
    """By the share of the surroundings that is water. The overview of a wide map would miss the banks."""
    from scipy import ndimage

    patch = patch_under(window, _NEARBY_CELL)
    depth, outer = read_around(partial(fresh_depth, land), patch, len(_NEARBY) // 2, land.scene.wraps)
    if not depth.any():
        return np.zeros(window.shape, np.float32)

    def spread(values: Samples) -> Samples:
        for axis in (0, 1):
            values = ndimage.correlate1d(values, _NEARBY, axis, mode="nearest")
        return read_from(patch, values[patch.within(outer)], window)

    wet, (ground, _) = (depth > 0).astype(np.float32), heights_around(land, patch, len(_NEARBY) // 2)
    share = spread(wet)
    rise = np.maximum(heights - spread(wet * (ground + depth)) / np.maximum(share, 1e-6), 0)
    return ramp(np.sqrt(np.maximum(share, 0)) / stretch, 0.08, 0.33) * ramp(rise * stretch, 2 * _ROOTS, 0.5 * _ROOTS)


def _from_overview(land: Land, window: Window, heights: Samples, stretch: Samples) -> Samples:
    overview = land.once(("riverside", land.scene.sea_level), lambda: _overview(land))
    if overview is None:
        return np.zeros(window.shape, np.float32)
    distance, level, rise = overview
    away = distance.heights(window) + 0.6 * np.maximum(heights - level.heights(window), 0) / rise
    return ramp(away * stretch, 1.4, 0.2)


def _overview(land: Land) -> tuple[Raster, Raster, float] | None:
    """The distance to the nearest water as a multiple of that water's reach, its level, and the rise that counts."""
    from scipy import ndimage

    grid = land.grid.resized(_SAMPLES)
    depth = fresh_depth(land, grid.whole)
    reach, level = np.where(depth > 0, _LAKE_SHORE, 0.0), land.heights(grid.whole) + depth
    # A stream may pass between the samples.
    for river in network(land.at(grid.whole)).reaches if land.has("bed") else ():
        east, north, surface = river.points[river.depth > 0].T
        row = np.clip(np.rint((grid.extent_north - north) / grid.cell_north), 0, grid.rows - 1).astype(np.intp)
        column = np.clip(np.rint(east / grid.cell_size), 0, grid.columns - 1).astype(np.intp)
        reach[row, column], level[row, column] = _WIDTHS * river.width[river.depth > 0] + 1e-3, surface
    if not reach.any():
        return None
    if land.scene.wraps:
        reach, level = (np.pad(values[:-1, :-1], (_MARGIN, _MARGIN + 1), "wrap") for values in (reach, level))
    cell = math.sqrt(grid.cell_size * grid.cell_north)
    metres, nearest = ndimage.distance_transform_edt(reach == 0, (grid.cell_north, grid.cell_size), return_indices=True)
    widest = ndimage.maximum_filter(reach, 3)[*nearest]
    # Banks that are far narrower than a sample must not paint all of it.
    distance = np.minimum(metres / (widest + cell) + np.clip(0.2 * cell / (widest + _LAKE_SHORE) - 0.2, 0, 1), _FAR)
    inner = (slice(_MARGIN, -_MARGIN),) * 2 if land.scene.wraps else ...
    away, under = (Raster(blurred(each, grid, 0.7 * cell)[inner], "linear") for each in (distance, level[*nearest]))
    return away, under, _ROOTS + 0.05 * cell
