"""The sea of a real place. Surveys measure the land, and leave the sea as a void or as flat ground at its level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate

_LONGEST = 2049
_FLAT = 1e-3
"""Metres from the sea's level within which ground lies at it."""
_SHELF = 1 / 20
"""The slope of the bed at the shore."""
_CLIFF = 50
"""Metres. A void at the edge whose rim comes down this low is sea."""
_USUAL_DEPTH = 30.0
"""Metres, of the open sea."""

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Sea:
    level: float
    is_stated: bool
    """If not, only flat ground at the level that reaches the map's edge is taken for sea."""
    depth: float | None
    """Of the open sea. Without it, flat ground keeps its height and water is only shown over it."""


def may_have_sea(glimpse: Samples, sea: Sea) -> bool:
    """From a few of a file's samples, with NaN for voids."""
    flat = np.abs(glimpse - sea.level) < _FLAT
    return bool((flat[1:, 1:] & flat[:-1, :-1]).any() or (sea.is_stated and np.isnan(glimpse).any()))


def with_sea(land: Surface, grid: Grid, sea: Sea) -> Surface:
    """The land with a shelving bed where its file, whose samples `grid` counts, has sea. Else the land itself."""
    probe = grid.at_most(_LONGEST)
    heights, marked = evaluate(land, probe.whole), land.by_product("void", probe.whole)
    voids: Flags = np.zeros(probe.shape, bool) if marked is None else marked > 0
    flat = _flat_sea((np.abs(heights - sea.level) < _FLAT) & ~voids, sea.is_stated)
    missing = _void_sea(heights - sea.level, voids) if sea.is_stated and voids.any() else np.zeros_like(voids)
    if not (wet := flat | missing).any():
        return land
    deepest = sea.depth or _USUAL_DEPTH
    away = np.inf if wet.all() else ndimage.distance_transform_edt(wet, (probe.cell_north, probe.cell_size))
    depth = wet * (deepest - max(deepest - 1, 0) * np.exp(-away * _SHELF / deepest))
    return _SeaBed(land, sea, depth, wet if sea.depth else missing, flat & (not sea.depth), probe == grid)


def _flat_sea(flat: Flags, anywhere: bool) -> Flags:
    """Not the thin line where a slope in whole metres passes the level."""
    labels, count = ndimage.label(flat)
    is_sea = np.zeros(count + 1, bool)
    is_sea[labels[ndimage.minimum_filter(flat, 3)]] = True
    if not anywhere and np.mean(is_sea[_edge(labels)]) < 0.02:
        return np.zeros_like(flat)
    return is_sea[labels]


def _void_sea(above: Samples, voids: Flags) -> Flags:
    """The voids that reach the edge and somewhere come down towards the sea, or that lie at its level all round."""
    labels, count = ndimage.label(voids)
    beside = ndimage.maximum_filter(labels, 3)
    rim = (beside > 0) & ~voids
    owners, heights = beside[rim], above[rim]
    lowest = np.full(count + 1, np.inf)
    np.minimum.at(lowest, owners, heights)
    mean = np.bincount(owners, heights, count + 1) / np.maximum(np.bincount(owners, minlength=count + 1), 1)
    is_open = np.zeros(count + 1, bool)
    is_open[_edge(labels)] = True
    is_sea = (is_open & (lowest < max(_CLIFF, 0.3 * above.max()))) | ((mean < 1) & (lowest < 1))
    return is_sea[labels] & voids


def _edge(values: NDArray[np.int32]) -> NDArray[np.int32]:
    return np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])


class _SeaBed(Surface):
    below: Surface

    def __init__(self, land: Surface, sea: Sea, depth: np.ndarray, sunk: Flags, shown: Flags, is_exact: bool) -> None:
        self.below = land
        self._level = np.float32(sea.level)
        self._depth = Raster(depth, "linear")
        self._sunk = Raster(sunk, "linear") if sunk.any() else None
        self._shown = Raster(shown, "linear") if shown.any() else None
        self._is_exact = is_exact

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        if self._sunk is None:
            return heights
        share = self._sunk.heights(window)
        if not self._is_exact:
            # The file's shore is finer than the one that was found.
            voids = self.below.by_product("void", window)
            is_sea = (np.abs(heights - self._level) < _FLAT) | (False if voids is None else voids > 0)
            share = ((share > 0) & is_sea).astype(np.float32)
        return heights + share * np.minimum(self._level - self._depth.heights(window) - heights, 0)

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name != "sea" or self._shown is None:
            return super().by_product(name, window)
        share, is_low = self._shown.heights(window), self.heights(window) < self._level + _FLAT
        # Interpolation leaves ripples on flat ground beside a steep shore, and they are no islands.
        is_sea = ((share > 0) & is_low) | ((share > 0.999) & self._is_exact)
        return self._depth.heights(window) * is_sea
