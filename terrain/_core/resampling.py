"""Values that are computed on one grid, read on another."""

from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Interpolation, Raster
from terrain._core.surface import Reader


def covering(window: Window, grid: Grid) -> Window:
    """The samples of `grid` under a window of the same land."""
    rows, columns = window.positions_in(*grid.shape)
    top, left = int(rows[0]), int(columns[0])
    return Window(grid, top, left, int(rows[-1]) - top + 1, int(columns[-1]) - left + 1)


def resampled(read: Reader, grid: Grid, window: Window, interpolation: Interpolation = "cubic") -> Samples:
    """`read` is given the part of `grid` that the window needs."""
    if window.grid.shape == grid.shape and interpolation != "smooth":
        return read(Window(grid, window.row, window.column, *window.shape))
    (rows, columns), source = window.positions_in(*grid.shape), covering(window, grid).padded(3)
    return Raster(read(source), interpolation).on_lattice(rows - source.row, columns - source.column)
