"""Points that are evenly but irregularly spaced, on a patch that repeats.

Darts are thrown with a shrinking least distance (McCool and Fiume 1992), so the first part of the points is evenly
spaced too, however small it is. Thinning by rank therefore leaves no clumps.
"""

import math
from functools import lru_cache

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel
from terrain._core.randomness import generator

_DISTANCES = (8.0, 5.6, 4.0, 3.0, 2.3, 1.8, 1.45, 1.2, 1.0)
_DARTS = 3
"""For each square of the least distance. The last round, which fills the gaps, throws four times as many."""


@lru_cache(maxsize=16)
def blue_noise(seed: int, width: float, height: float) -> Doubles:
    """Rows of (x, y) by rank. No two are closer than 1, nor are those of neighbouring copies of the patch."""
    counts = [math.ceil(_DARTS * (4 if least == 1 else 1) * width * height / least**2) for least in _DISTANCES]
    darts = generator(seed, "darts").random((sum(counts), 2)) * (width, height)
    # A cell's diagonal is under 1, so it holds one point at most.
    cells = np.full((math.ceil(1.5 * height), math.ceil(1.5 * width)), -1, np.int64)
    kept = np.zeros(len(darts), np.bool_)
    _throw(darts, np.repeat(_DISTANCES, counts), width, height, cells, kept)
    return darts[kept]


@kernel
def _throw(
    darts: np.ndarray, distances: np.ndarray, width: float, height: float, cells: np.ndarray, kept: np.ndarray
) -> None:
    rows, columns = cells.shape
    for dart in range(len(darts)):
        x, y, least = darts[dart, 0], darts[dart, 1], distances[dart]
        row, column = int(y / height * rows) % rows, int(x / width * columns) % columns
        down, across = min(int(least / height * rows) + 1, rows), min(int(least / width * columns) + 1, columns)
        free = cells[row, column] < 0
        for i in range(row - down, row + down + 1):
            if not free:
                break
            line = cells[i % rows]
            for j in range(column - across, column + across + 1):
                other = line[j - columns if j >= columns else j]
                if other >= 0:
                    dx, dy = abs(darts[other, 0] - x), abs(darts[other, 1] - y)
                    dx, dy = min(dx, width - dx), min(dy, height - dy)
                    free &= dx * dx + dy * dy >= least * least
        if free:
            cells[row, column] = dart
            kept[dart] = True
