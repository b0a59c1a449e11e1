"""Cutting a grid to a window given in metres."""

import math
from collections.abc import Sequence

from terrain._core.changes import box_of
from terrain._core.errors import InputError
from terrain._core.grid import Grid, Window


def window_in_metres(outer: Window, bounds: Sequence[float] | str, corner: tuple[float, float] = (0, 0)) -> Window:
    """The samples that cover (west, south, east, north), in metres by which `outer`'s south-west is `corner`."""
    try:
        west, south, east, north = map(float, bounds.split(",") if isinstance(bounds, str) else bounds)
    except (TypeError, ValueError):
        raise InputError(f"window: must be WEST,SOUTH,EAST,NORTH in metres, not {bounds!r}") from None
    grid: Grid = outer.grid
    if not (west < east and south < north):
        raise InputError("window: west must be less than east, and south less than north")
    west, south, east, north = west - corner[0], south - corner[1], east - corner[0], north - corner[1]
    slack = 1e-6
    left, right = west / grid.cell_size + slack, east / grid.cell_size - slack
    bottom, top = south / grid.cell_north + slack, north / grid.cell_north - slack
    if left < 0 or bottom < 0 or right > outer.columns - 1 or top > outer.rows - 1:
        raise InputError(f"window: leaves the map, which spans {span_in_words(outer, corner)}")
    first, lowest = min(math.floor(left), outer.columns - 2), min(math.floor(bottom), outer.rows - 2)
    columns, rows = max(math.ceil(right) - first, 1) + 1, max(math.ceil(top) - lowest, 1) + 1
    return Window(grid, outer.row + outer.rows - lowest - rows, outer.column + first, rows, columns)


def span_in_words(window: Window, corner: tuple[float, float] = (0, 0)) -> str:
    (west, south), (width, depth) = corner, window.extents
    return f"{west:.8g} to {west + width:.8g} m east and {south:.8g} to {south + depth:.8g} m north"


def resampled_window(window: Window, longest: int) -> Window:
    """A window of square cells that covers this one, with about `longest` samples on its longer side."""
    grid, (west, south, east, north) = window.grid, box_of(window)
    share = max(east - west, north - south) / grid.longer_side
    return window_in_metres(grid.resized(round((longest - 1) / share) + 1).whole, (west, south, east, north))
