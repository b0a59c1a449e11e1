"""The limits that pin a drawn summit."""

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._landforms.filters import ramp

_CREST = 0.08
"""The least fall of the ground around a summit."""


class Peak:
    """One summit on one grid. Its limits meet at the top, part with distance from it, and cover `near`."""

    def __init__(self, point: Doubles, width: float, before: Samples, grid: Grid) -> None:
        east, north, height = grid.whole.east[0], grid.whole.north[:, 0], np.float32(point[2])
        row, column = int(np.abs(north - point[1]).argmin()), int(np.abs(east - point[0]).argmin())
        reach = 0.6 * width + 3 * max(grid.cell_size, grid.cell_north)
        self.near = near = np.ix_(np.abs(north - north[row]) < reach, np.abs(east - east[column]) < reach)
        distance = np.hypot(north[near[0]] - north[row], east[near[1]] - east[column]).astype(np.float32)
        away = distance / np.float32(width)
        # The drawn form, moved to the summit's height if a coarse grid or a later step has lost it.
        form = before[near] + (height - before[row, column]) * ramp(away, 0.3, 0)
        rise = float(height - form.min())
        self.lowest = np.minimum(form, height - _CREST * distance) - rise * (
            away * (0.55 + 3 * away) + 3 * ramp(away, 0.3, 0.6)
        )
        self.highest = np.minimum(
            form + 0.25 * np.abs(height - form) + 40 * width * np.maximum(away - 0.3, 0) ** 2,
            height - _CREST * distance + 200 * width * np.maximum(away - 0.08, 0) ** 2,
        )
