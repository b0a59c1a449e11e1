"""Rock broken into blocks by joints."""

import math
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.kernels.jit import kernel

_LENGTH = 1.9
"""How many times longer than wide a block is, along the strike."""


class Blocks(NamedTuple):
    offset: Samples
    """From about -1 to 1: one tilted plane for each block."""
    gap: Samples
    """About the metres to the nearest joint."""


def blocks(key: int, east: Doubles, north: Doubles, size: float, strike: float, edge: float) -> Blocks:
    """The blocks `size` metres wide at these points. One passes into the next over `edge` metres."""
    cosine, sine = math.cos(strike) / size, math.sin(strike) / size
    along, across = (east * cosine + north * sine) / _LENGTH, north * cosine - east * sine
    offset, gap = np.empty(len(east), np.float32), np.empty(len(east), np.float32)
    _nearest_sites(np.uint64(key), along, across, min(edge / size, 0.5), offset, gap)
    return Blocks(offset, gap * np.float32(size))


@kernel
def _nearest_sites(
    key: np.uint64, xs: np.ndarray, ys: np.ndarray, edge: float, offset: np.ndarray, gap: np.ndarray
) -> None:
    sites, distances = np.empty((9, 5)), np.empty(9)
    held_x, held_y = -(1 << 62), 0
    for point in range(len(xs)):
        x, y = xs[point], ys[point]
        cell_x, cell_y = math.floor(x), math.floor(y)
        if cell_x != held_x or cell_y != held_y:
            held_x, held_y = cell_x, cell_y
            for site in range(9):
                i, j = cell_x + site % 3 - 1, cell_y + site // 3 - 1
                bits = key + np.uint64(i) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(j) * np.uint64(0xD1B54A32D192ED03)
                for _ in range(2):
                    bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
                for part in range(5):
                    sites[site, part] = ((bits >> np.uint64(52 - 10 * part)) & np.uint64(1023)) / 1023
                sites[site, 0] += i
                sites[site, 1] += j
        first = second = 9.0
        for site in range(9):
            dx, dy = x - sites[site, 0], y - sites[site, 1]
            distances[site] = distance = dx * dx + dy * dy
            first, second = min(first, distance), min(second, max(first, distance))
        total = weights = 0.0
        for site in range(9):
            weight = 2 * edge + first - distances[site]
            if weight > 0:
                tilt = (x - sites[site, 0]) * (sites[site, 3] - 0.5) + (y - sites[site, 1]) * (sites[site, 4] - 0.1)
                total += weight * weight * (2 * sites[site, 2] - 1 + 1.5 * tilt)
                weights += weight * weight
        offset[point], gap[point] = total / weights, (second - first) / 2
