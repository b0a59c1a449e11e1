"""Distances from samples to lines and outlines. Points are rows of (east, north) in metres."""

import math

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import kernel


def lengths_along(points: Doubles) -> Doubles:
    """Metres from the first point to each."""
    lengths = np.zeros(max(len(points), 1))
    np.hypot(points[1:, 0] - points[:-1, 0], points[1:, 1] - points[:-1, 1]).cumsum(out=lengths[1:])
    return lengths


def nearest(points: Doubles, window: Window, reach: float) -> tuple[Samples, Samples]:
    """Each sample's metres from the line, at most `reach`, and the metres along it of its nearest point."""
    distance, along = np.full(window.shape, reach * reach, np.float64), np.zeros(window.shape, np.float32)
    line = np.ascontiguousarray(np.repeat(points[:, :2], 2, axis=0) if len(points) == 1 else points[:, :2], np.float64)
    _nearest(line, lengths_along(line), window.east[0], -window.north[:, 0], float(reach), distance, along)
    return np.sqrt(distance).astype(np.float32), along


def enclosed(ring: Doubles, window: Window) -> np.ndarray:
    """Which samples lie inside a ring whose last point repeats its first."""
    crossings = np.zeros((window.rows, window.columns + 1), np.uint8)
    _cross(np.ascontiguousarray(ring[:, :2], np.float64), window.east[0], -window.north[:, 0], crossings)
    return np.bitwise_xor.accumulate(crossings, axis=1)[:, :-1].astype(bool)


@kernel
def _before(rising: np.ndarray, value: float) -> int:
    """How many of these lie below `value`."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _nearest(
    line: np.ndarray,
    lengths: np.ndarray,
    east: np.ndarray,
    south: np.ndarray,
    reach: float,
    squared: np.ndarray,
    along: np.ndarray,
) -> None:
    for index in range(len(line) - 1):
        x0, y0, x1, y1 = line[index, 0], -line[index, 1], line[index + 1, 0], -line[index + 1, 1]
        left, right = _before(east, min(x0, x1) - reach), _before(east, max(x0, x1) + reach)
        dx, dy = x1 - x0, y1 - y0
        inverse, length = 1 / max(dx * dx + dy * dy, 1e-30), math.hypot(dx, dy)
        for row in range(_before(south, min(y0, y1) - reach), _before(south, max(y0, y1) + reach)):
            for column in range(left, right):
                x, y = east[column] - x0, south[row] - y0
                share = min(max((x * dx + y * dy) * inverse, 0.0), 1.0)
                gap = (x - share * dx) ** 2 + (y - share * dy) ** 2
                if gap < squared[row, column]:
                    squared[row, column], along[row, column] = gap, lengths[index] + share * length


@kernel
def _cross(ring: np.ndarray, east: np.ndarray, south: np.ndarray, crossings: np.ndarray) -> None:
    for index in range(len(ring) - 1):
        x0, y0, x1, y1 = ring[index, 0], -ring[index, 1], ring[index + 1, 0], -ring[index + 1, 1]
        for row in range(_before(south, min(y0, y1)), _before(south, max(y0, y1))):
            crossings[row, _before(east, x0 + (x1 - x0) * (south[row] - y0) / (y1 - y0))] ^= 1


def runs_of(points: np.ndarray, stride: int = 1) -> list[np.ndarray]:
    """Rising indices of a line's points, split wherever one is more than `stride` beyond the last."""
    return np.split(points, np.flatnonzero(np.diff(points) > stride) + 1) if len(points) else []
