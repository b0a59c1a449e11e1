"""Where a surface differs from the one below it, so that a small feature costs nothing elsewhere."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Window

Box = tuple[float, float, float, float]
"""West, south, east and north, in metres."""

NOWHERE: Box = (np.inf, np.inf, -np.inf, -np.inf)
_SPARE_CELLS = 3
"""A road or a stream is drawn at least a cell wide, however coarse the grid."""


@dataclass(frozen=True)
class Change:
    box: Box
    """A few samples beyond it, heights and by-products are those of the surface below."""
    adds: frozenset[str] = frozenset()
    """By-products that the surface below may lack. They are then 0 beyond the box."""
    renews: frozenset[str] = frozenset()
    """By-products that may differ anywhere."""

    def __or__(self, other: "Change") -> "Change":
        return Change(enclosing([self.box, other.box]), self.adds | other.adds, self.renews | other.renews)


def box_around(points: Doubles, margin: float) -> Box:
    if not len(points):
        return NOWHERE
    (west, south), (east, north) = points[:, :2].min(axis=0) - margin, points[:, :2].max(axis=0) + margin
    return float(west), float(south), float(east), float(north)


def box_of(window: Window) -> Box:
    (west, south), (width, depth) = window.corner, window.extents
    return west, south, west + width, south + depth


def widened(box: Box, margin: float) -> Box:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def enclosing(boxes: Iterable[Box]) -> Box:
    west, south, east, north = zip(NOWHERE, *boxes, strict=True)
    return min(west), min(south), max(east), max(north)


def overlap(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]


def spare_metres(window: Window) -> float:
    """By which a `Change` may pass its box on this window's grid."""
    return _SPARE_CELLS * max(window.grid.cell_size, window.grid.cell_north)


def part_within(window: Window, box: Box) -> Window | None:
    if not overlap(box, widened(box_of(window), spare_metres(window))):
        return None
    west, south, east, north = box
    left, right = np.searchsorted(window.east[0], (west, east)).tolist()
    top, bottom = np.searchsorted(-window.north[:, 0], (-north, -south)).tolist()
    if left >= right or top >= bottom:
        return None
    return Window(window.grid, window.row + top, window.column + left, bottom - top, right - left)
