"""Values that are computed on one grid, read on another."""

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Interpolation, Raster
from terrain._core.surface import Reader


def covering(window: Window, grid: Grid) -> Window:
    """The samples of `grid` under a window of the same land."""
    return _under(grid, *window.positions_in(*grid.shape))


def resampled(read: Reader, grid: Grid, window: Window, interpolation: Interpolation = "cubic") -> Samples:
    """`read` is given the part of `grid` that the window needs."""
    if window.grid.shape == grid.shape and interpolation != "smooth":
        return read(Window(grid, window.row, window.column, *window.shape))
    return read_at(read, grid, *window.positions_in(*grid.shape), interpolation)


def read_at(read: Reader, grid: Grid, rows: Doubles, columns: Doubles, interpolation: Interpolation) -> Samples:
    """Where these rising, fractional rows of `grid` cross these columns."""
    source = _under(grid, rows, columns).padded(3)
    return Raster(read(source), interpolation).on_lattice(rows - source.row, columns - source.column)


def _under(grid: Grid, rows: Doubles, columns: Doubles) -> Window:
    top, left = int(rows[0]), int(columns[0])
    return Window(grid, top, left, int(rows[-1]) - top + 1, int(columns[-1]) - left + 1)
