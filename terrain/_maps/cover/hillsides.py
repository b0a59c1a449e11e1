"""Hillsides and spurs around one window, on a map so wide that no overview of it shows them."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._maps.local import continued, heights_around, patch_under, read_from
from terrain._scene.land import Land

_CELL = 32.0
"""Metres between the samples of the fixed grid that they are read from."""
_SPUR = 8
"""Those samples from a spur to the hollows beside it."""
_SPUR_HEIGHT = 25.0
"""Metres by which a clear spur stands above them."""


class Hillsides(NamedTuple):
    slope: Samples
    shade: Samples
    """How much they face north."""
    ridge: Samples
    """From -1 in hollows to 1 on spurs."""


def hillsides_around(land: Land, window: Window) -> Hillsides:
    part = patch_under(window, _CELL)
    grid = part.grid
    around = continued(*heights_around(land, part, _SPUR), part, _SPUR)

    def at(south: int, east: int) -> Samples:
        return around[_SPUR + south :, _SPUR + east :][: part.rows, : part.columns]

    east, north = (at(0, 1) - at(0, -1)) / (2 * grid.cell_size), (at(-1, 0) - at(1, 0)) / (2 * grid.cell_north)
    slope, steps = np.sqrt(east * east + north * north), range(-_SPUR, _SPUR + 1, _SPUR // 2)
    rise = sum(at(0, 0) - at(south, east) for south in steps for east in steps) / (len(steps) ** 2 * _SPUR_HEIGHT)
    found = slope, -north / np.sqrt(1 + slope * slope), np.clip(rise, -1, 1)
    return Hillsides(*(read_from(part, each, window) for each in found))
