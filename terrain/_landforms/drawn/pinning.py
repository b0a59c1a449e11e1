"""Drawn summits put back at their place and height, after a step that has roughened them."""

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.constraints import Summits
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Strip

_REACH = 0.1
"""As a share of the mountain's width."""
_CREST = 0.15
"""The least fall of the ground around a summit."""


def pinned(land: Surface, grid: Grid) -> Surface:
    """`grid` is a fixed one, on which `land` is quick to read."""
    return _Pinned(land, grid) if land.found(Summits) else land


class _Pinned(Surface):
    below: Surface

    def __init__(self, below: Surface, grid: Grid) -> None:
        self.below = below
        self._pins: list[tuple[Doubles, float, float]] = []
        for summits in below.found(Summits):
            reach = max(_REACH * summits.width, 2 * grid.cell_size)
            for point in summits.points:
                row, column = round((grid.extent_north - point[1]) / grid.cell_north), round(point[0] / grid.cell_size)
                missing = float(point[2] - below.heights(Window(grid, row, column, 1, 1))[0, 0])
                # More than roughness can explain is the work of some other step, and meant.
                if abs(missing) < 0.5 * reach:
                    self._pins.append((point, reach, missing))

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        for point, reach, missing in self._pins:
            if Strip(point[None], 0.0).near(window, reach):
                distance = np.hypot(window.east - point[0], window.north - point[1]).astype(np.float32)
                heights = heights + missing * np.maximum(1 - distance / reach, 0) ** 2
                # Crags that overtop the summit are turned down again, which leaves them rough.
                over = np.maximum(heights - (float(point[2]) - _CREST * distance), 0)
                heights = heights - 1.3 * over * ramp(distance, reach, 0.7 * reach)
        return heights

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)
