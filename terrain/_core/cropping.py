"""Cutting a grid to a window given in metres."""

import math
from collections.abc import Sequence

from terrain._core.changes import box_of
from terrain._core.errors import InputError
from terrain._core.grid import Grid, Window


def window_in_metres(outer: Window, bounds: Sequence[float] | str) -> Window:
    """The samples that cover (west, south, east, north), in metres from `outer`'s south-west corner."""
    try:
        west, south, east, north = map(float, bounds.split(",") if isinstance(bounds, str) else bounds)
    except (TypeError, ValueError):
        raise InputError(f"window: must be WEST,SOUTH,EAST,NORTH in metres, not {bounds!r}") from None
    grid: Grid = outer.grid
    if not (west < east and south < north):
        raise InputError("window: west must be less than east, and south less than north")
    slack = 1e-6
    left, right = west / grid.cell_size + slack, east / grid.cell_size - slack
    bottom, top = south / grid.cell_north + slack, north / grid.cell_north - slack
    if left < 0 or bottom < 0 or right > outer.columns - 1 or top > outer.rows - 1:
        width, depth = outer.extents
        raise InputError(f"window: leaves the map, which spans 0 to {width:g} m east and 0 to {depth:g} m north")
    first, lowest = min(math.floor(left), outer.columns - 2), min(math.floor(bottom), outer.rows - 2)
    columns, rows = max(math.ceil(right) - first, 1) + 1, max(math.ceil(top) - lowest, 1) + 1
    return Window(grid, outer.row + outer.rows - lowest - rows, outer.column + first, rows, columns)


def resampled_window(window: Window, longest: int) -> Window:
    """A window of square cells that covers this one, with about `longest` samples on its longer side."""
    grid, (west, south, east, north) = window.grid, box_of(window)
    share = max(east - west, north - south) / max(grid.extent, grid.extent_north)
    return window_in_metres(grid.resized(round((longest - 1) / share) + 1).whole, (west, south, east, north))
