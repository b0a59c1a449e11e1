"""Where water goes on any finished ground."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._landforms.drainage import Drainage
from terrain._landforms.filters import noise
from terrain._landforms.periodic_grid import PeriodicGrid
from terrain._landforms.stream_power.implicit_step import Outlets, march


def drained_area(heights: Samples, grid: Grid, sea_level: float | None = None) -> Samples:
    """Square metres that drain through each sample of any land. Hollows overflow at their lowest pass."""
    return flood(heights, grid, sea_level)[1].area(grid, spread=0.5)


def exits(heights: Samples, grid: Grid, sea_level: float | None, sinks: np.ndarray | bool = False) -> np.ndarray:
    """The flat indices of the cells where water may leave the map: its edges, the sea and any `sinks`.

    A tile has no edges, so with nowhere else to go its water ends at the lowest point.
    """
    leaving = (np.zeros(heights.shape, bool) if sea_level is None else heights <= sea_level) | sinks
    if not isinstance(grid, PeriodicGrid):
        leaving[[0, -1], :] = leaving[:, [0, -1]] = True
    elif not leaving[:-1, :-1].any():
        leaving[np.unravel_index(heights[:-1, :-1].argmin(), (grid.rows - 1, grid.columns - 1))] = True
    return np.flatnonzero(leaving)


def unevenness(grid: Grid) -> Samples:
    """A slight and uneven tilt leads water across a filled hollow by a winding way."""
    return np.exp(noise(grid, 0, "tilt", 6 * grid.cell_size, 1.0))


def flood(
    heights: Samples,
    grid: Grid,
    sea_level: float | None,
    sinks: np.ndarray | bool = False,
    uneven: Samples | None = None,
) -> tuple[Samples, Drainage]:
    """The heights with every hollow filled, and the drainage over them. The grid's `unevenness` may be known."""
    cells = exits(heights, grid, sea_level, sinks)
    tilt = 1e-3 * float(np.ptp(heights)) / max(grid.extent, grid.extent_north)
    gentlest = tilt * (unevenness(grid) if uneven is None else uneven) + 1e-12
    return march(grid, heights, Outlets(cells, heights.flat[cells]), 0.0, gentlest)
