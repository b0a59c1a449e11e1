"""Ambient occlusion: the share of an even sky's light that reaches a level patch at each sample.

That is the mean over all directions of cos² of the horizon's elevation (Dozier and Frew 1990). The near
horizon is found on the grid itself and the far one on an overview, so a tile needs only a narrow halo.
"""

from functools import lru_cache, partial

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.layer import Layer
from terrain._core.parallel import for_each
from terrain._core.raster import Raster
from terrain._maps.local import continued, share_layer, with_halo
from terrain._scene.land import Land

_OVERVIEW = 513
_NEAREST_FAR = 4
"""Overview cells to where the far horizon starts."""
_MOST_HALO = 128
_NEAR_GROWTH = 1.7
_FAR_GROWTH = 1.06

# Whole (south, east) steps in order around the compass, so that rays meet samples and need no interpolation.
_QUADRANT = np.array([(0, 1), (1, 2), (1, 1), (2, 1)])
_HALF = np.concatenate([_QUADRANT, _QUADRANT[:, ::-1] * (1, -1)])
_DIRECTIONS = np.concatenate([_HALF, -_HALF])


def occlusion(land: Land) -> Layer:
    coarse = land.grid.at_most(_OVERVIEW)
    far = land.once(("horizons", coarse), lambda: _far_horizons(land, coarse))
    halo = min(round(_NEAREST_FAR * max(land.grid.shape) / max(coarse.shape)), _MOST_HALO)
    return share_layer("occlusion", land, with_halo(land, halo, partial(_sky_light, far, halo)))


def _far_horizons(land: Land, grid: Grid) -> list[Raster]:
    """The tangent of the horizon's elevation, one raster for each direction."""
    heights, reach = land.heights(grid.whole), max(*grid.shape, _NEAREST_FAR)
    if land.scene.wraps:
        padded = np.pad(heights[:-1, :-1], (reach, reach + 1), "wrap")
    else:
        padded = np.pad(heights, reach, constant_values=-np.inf)

    def horizon(direction: np.ndarray) -> Raster:
        tangents = np.zeros(grid.shape, np.float32)
        _raise_horizon(padded, reach, *_ray(tuple(direction), _NEAREST_FAR, reach, _FAR_GROWTH, grid), tangents)
        return Raster(tangents, "linear")

    return for_each(horizon, _DIRECTIONS)


def _sky_light(far: list[Raster], halo: int, heights: Samples, around: Window, inner: Window) -> Samples:
    padded = continued(heights, around, inner, halo)
    hidden = np.zeros(inner.shape, np.float32)
    for direction, share, horizon in zip(_DIRECTIONS, _shares(inner.grid), far, strict=True):
        tangents = np.require(horizon.heights(inner), requirements=["C", "O", "W"])
        _raise_horizon(padded, halo, *_ray(tuple(direction), 1, halo, _NEAR_GROWTH, inner.grid), tangents)
        _add_hidden(tangents.ravel(), np.float32(share), hidden.ravel())
    return np.maximum(1 - hidden, 0)


def _shares(grid: Grid) -> Doubles:
    """The part of the compass that each direction stands for. They are uneven, more so on oblong cells."""
    angles = np.arctan2(_DIRECTIONS[:, 0] * grid.cell_north, _DIRECTIONS[:, 1] * grid.cell_size)
    return (np.roll(angles, -1) - np.roll(angles, 1)) % (2 * np.pi) / (4 * np.pi)


@lru_cache(maxsize=64)
def _ray(
    direction: tuple[int, ...], nearest: int, farthest: int, growth: float, grid: Grid
) -> tuple[np.ndarray, Samples]:
    """Ever sparser (row, column) offsets along a direction, and one over their distances in metres."""
    stride = int(np.abs(direction).max())
    first, last = max(nearest // stride, 1), farthest // stride
    count = int(np.log(last / first) / np.log(growth)) + 2
    offsets = np.unique(np.rint(np.geomspace(first, last, count)).astype(np.int64))[:, None] * direction
    return offsets, (1 / np.hypot(offsets[:, 0] * grid.cell_north, offsets[:, 1] * grid.cell_size)).astype(np.float32)


@kernel
def _raise_horizon(
    heights: np.ndarray, halo: int, offsets: np.ndarray, nearness: np.ndarray, tangents: np.ndarray
) -> None:
    for row in range(tangents.shape[0]):
        here, horizon = heights[row + halo, halo:], tangents[row]
        # Two steps a pass halve the loads and stores of `here` and `horizon`.
        for first in range(0, len(nearness), 2):
            second = min(first + 1, len(nearness) - 1)
            near = heights[row + halo + offsets[first, 0], halo + offsets[first, 1] :]
            far = heights[row + halo + offsets[second, 0], halo + offsets[second, 1] :]
            near_scale, far_scale = nearness[first], nearness[second]
            for x in range(len(horizon)):
                horizon[x] = max(horizon[x], max((near[x] - here[x]) * near_scale, (far[x] - here[x]) * far_scale))


@kernel
def _add_hidden(tangents: np.ndarray, share: np.float32, hidden: np.ndarray) -> None:
    for sample in range(len(hidden)):
        square = tangents[sample] * tangents[sample]
        hidden[sample] += share * square / (np.float32(1) + square)
