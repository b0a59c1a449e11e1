"""A part of the map worked as a small map of its own."""

import math
from collections.abc import Callable

import numpy as np

from terrain._core.changes import Box
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Interpolation
from terrain._core.resampling import read_at

_COARSER = 1.25
"""How much wider than a window's cells the inset's may be when it is read for that window."""


def local_grid(window: Window) -> Grid:
    """The window as a map of its own."""
    return Grid(window.columns, window.rows, *window.extents)


class Inset:
    """The samples of a grid that cover a box. `grid` is theirs, with its own south-west corner at `corner`."""

    def __init__(self, outer: Grid, box: Box, margin: int) -> None:
        west, south = (max(metres, 0) for metres in box[:2])
        east, north = min(box[2], outer.extent), min(box[3], outer.extent_north)
        left, top = int(west / outer.cell_size), int((outer.extent_north - north) / outer.cell_north)
        columns, rows = int((east - west) / outer.cell_size) + 1, int((north - south) / outer.cell_north) + 1
        self.window = window = Window(outer, top, left, rows, columns).padded(margin)
        self.grid = local_grid(window)
        self.corner = np.array([window.east[0, 0], window.north[-1, 0]])

    def refined(self, factor: int) -> Window:
        """Its part of the outer grid with each cell split `factor` ways."""
        window = self.window
        return Window(
            window.grid.refined(factor), factor * window.row, factor * window.column, *self.grid.refined(factor).shape
        )

    def overlap(self, window: Window) -> tuple[Window, Doubles, Doubles] | None:
        """The part of a window that lies on the inset, and its rows and columns as fractions of the inset's."""
        own = self.window
        rows, columns = window.positions_in(*own.grid.shape)
        rows, columns = rows - own.row, columns - own.column
        down = np.flatnonzero((rows >= 0) & (rows <= own.rows - 1))
        across = np.flatnonzero((columns >= 0) & (columns <= own.columns - 1))
        if not (len(down) and len(across)):
            return None
        part = Window(window.grid, window.row + int(down[0]), window.column + int(across[0]), len(down), len(across))
        return part, rows[down], columns[across]

    def shown(self, read: Callable[[Window], Samples], part: Window, interpolation: Interpolation = "cubic") -> Samples:
        """What `read` gives on the inset's own grids, as finely as a `part` of the outer map that lies on it needs."""
        found = self.overlap(part)
        assert found
        factor = 2 ** max(math.ceil(math.log2(self.grid.cell_size / (_COARSER * part.grid.cell_size))), 0)
        return read_at(read, self.grid.refined(factor), factor * found[1], factor * found[2], interpolation)
