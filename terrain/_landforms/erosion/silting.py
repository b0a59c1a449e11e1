"""Which hollows silt up, and which stay lakes."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.filters import dilated
from terrain._landforms.periodic_grid import PeriodicGrid, surrounded

_LEAST_LAKE_AREA, _LEAST_LAKE_DEPTH = 2e-5, 0.004
"""As shares of the map and of the relief."""
_SHORE = 3
"""Cells around a lake that know its level: as far as cubic interpolation looks."""


class Hollows(NamedTuple):
    ground: Samples
    """The heights once the hollows that are not lakes have silted up."""
    lake: np.ndarray
    depth: Samples
    """The water's level less the ground's, in each unfilled hollow and on its shore, where it is negative."""


def silt_up(ground: Samples, flooded: Samples, supply: float, grid: Grid, erosion: ErosionParameters) -> Hollows:
    """Fill hollows, the smallest first, while `supply` (metres summed over cells) lasts. The largest stay lakes."""
    room, arid, erosion = flooded - ground, erosion.lakes < 0.5, erosion.uniform()
    labels, count = ndimage.label(room > 1e-5 * erosion.relief, np.ones((3, 3)))
    if isinstance(grid, PeriodicGrid):
        labels = _joined_across_edges(labels, count)
    hollow = np.flatnonzero(labels > 0)
    names = labels.flat[hollow]
    volumes = np.bincount(names, room.flat[hollow], count + 1)
    levels, beds = np.full((2, count + 1), np.inf, np.float32)
    np.minimum.at(levels, names, flooded.flat[hollow])
    np.minimum.at(beds, names, ground.flat[hollow])

    rising = 1 + np.argsort(volumes[1:], kind="stable")
    kept = np.zeros(count + 1, bool)
    kept[rising] = np.cumsum(volumes[rising]) > supply
    wide = np.bincount(names, minlength=count + 1)[rising] > _LEAST_LAKE_AREA * ground.size + 4
    if np.ndim(arid):
        wide &= np.bincount(names, arid.flat[hollow], count + 1)[rising] == 0
    broad = rising[wide]
    deep = broad[levels[broad] - beds[broad] > _LEAST_LAKE_DEPTH * erosion.relief]
    wet = np.zeros(count + 1, bool)
    wet[deep[::-1][: erosion.lakes]] = True
    kept |= wet

    stays, silted = hollow[kept[names]], hollow[~kept[names]]
    ground, lake, level = ground.copy(), np.zeros(ground.shape, bool), np.full(ground.shape, -np.inf, np.float32)
    ground.flat[silted] = flooded.flat[silted]
    lake.flat[hollow] = wet[names]
    level.flat[stays] = levels[labels.flat[stays]]
    if isinstance(grid, PeriodicGrid):
        level = surrounded(level, _SHORE, _SHORE)
    if kept.any():
        level = dilated(level, _SHORE)
    if isinstance(grid, PeriodicGrid):
        level = level[_SHORE:-_SHORE, _SHORE:-_SHORE]
    depth = np.where(level > -np.inf, np.minimum(level - ground, 0), 0)
    depth.flat[stays] = level.flat[stays] - ground.flat[stays]
    return Hollows(ground, lake, depth)


def _joined_across_edges(labels: np.ndarray, count: int) -> np.ndarray:
    names = np.arange(count + 1, dtype=np.int32)
    pairs = np.column_stack([np.append(labels[0], labels[:, 0]), np.append(labels[-1], labels[:, -1])])
    for one, other in np.unique(pairs[pairs.all(axis=1)], axis=0):
        names[names == names[other]] = names[one]
    return names[labels]
