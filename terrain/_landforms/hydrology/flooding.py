"""Filling the hollows of any ground, and the drainage over it."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._landforms.filters import noise
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step
from terrain._landforms.periodic_grid import PeriodicGrid

_TILT = 1e-3
"""The fall of a filled hollow over the map's length, as a share of the relief."""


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


def flood(
    heights: Samples, grid: Grid, sea_level: float | None, sinks: np.ndarray | bool = False
) -> tuple[Samples, Drainage]:
    """The heights with every hollow filled, and the drainage over them."""
    cells = exits(heights, grid, sea_level, sinks)
    # A slight and uneven tilt leads water across a filled hollow by a winding way.
    tilt = _TILT * float(np.ptp(heights)) / grid.longer_side
    gentlest = tilt * np.exp(noise(grid, 0, "tilt", 6 * grid.cell_size, 1.0)) + 1e-12
    return implicit_step(grid, heights, Outlets(cells, heights.flat[cells]), 0.0, gentlest)
