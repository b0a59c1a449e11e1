"""Whole-map work on land that repeats."""

from dataclasses import fields

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Interpolation, Raster

_RIM = 2
_CREASE = 5


class PeriodicGrid(Grid):
    """A grid whose last row and column repeat its first. Blurs, noise, slopes and water go on across its edges."""

    @classmethod
    def like(cls, grid: Grid) -> "PeriodicGrid":
        return cls(*(getattr(grid, field.name) for field in fields(Grid)))


def plain(grid: Grid) -> Grid:
    """The same samples, as surfaces expect them."""
    return Grid(*(getattr(grid, field.name) for field in fields(Grid)))


def surrounded(values: np.ndarray, rows: int, columns: int) -> np.ndarray:
    """A tile's values with this many more of its neighbours' on each side."""
    return np.pad(values[:-1, :-1], ((rows, rows + 1), (columns, columns + 1)), "wrap")


def closed(values: np.ndarray, grid: Grid) -> np.ndarray:
    """On a tile, the values with their first row and column copied over the last."""
    return surrounded(values, 0, 0) if isinstance(grid, PeriodicGrid) else values


def made_periodic(heights: Samples, grid: Grid) -> Samples:
    """On a tile, any land made to repeat: the step between its opposite edges is shared out over both margins."""
    if not isinstance(grid, PeriodicGrid):
        return heights
    heights = heights.copy()
    for view in (heights, heights.T):
        step, margin = view[-1] - view[0], max(len(view) // 8, 1)
        for row in range(margin):
            # Further in, only the step's broad form is left, or it would draw streaks.
            share = 0.5 * (1 - row / margin) ** 2 * step
            view[row] += share
            view[-1 - row] -= share
            step = 0.4 * step + 0.3 * (np.append(step[:1], step[:-1]) + np.append(step[1:], step[-1:]))
        if step.any():
            # Each side also takes half of the other's slope, or the seam would be a crease.
            rows = np.arange(1, min(_CREASE, margin))
            bend = 0.5 * (1 - rows / _CREASE)[:, None] * (view[rows] + view[-1 - rows] - 2 * view[0])
            view[rows] -= bend
            view[-1 - rows] -= bend
    return closed(heights, grid)


def raster(values: np.ndarray, grid: Grid, interpolation: Interpolation = "cubic") -> Raster:
    """A `Raster` that is smooth across the edges if the grid is a tile."""
    return _Repeating(values, interpolation) if isinstance(grid, PeriodicGrid) else Raster(values, interpolation)


class _Repeating(Raster):
    def __init__(self, values: np.ndarray, interpolation: Interpolation) -> None:
        super().__init__(surrounded(values, _RIM, _RIM), interpolation)

    def heights(self, window: Window) -> Samples:
        down, across = window.positions_in(*(length - 2 * _RIM for length in self.values.shape))
        return self.on_lattice(down + _RIM, across + _RIM)
