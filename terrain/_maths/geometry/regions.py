"""Marked cells of a map: their connected patches, and the way to the nearest.

SciPy has both, but importing it takes longer than all the water of a landscape.
"""

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Doubles, Samples
from terrain._core.kernels.jit import kernel

_NONE = 1 << 30


def labelled(marked: np.ndarray) -> tuple[NDArray[np.int32], int]:
    """Each patch's number, from 1 up in reading order, and how many there are. Touching corners join."""
    labels = np.negative(marked, dtype=np.int32, order="C")
    return labels, _label(labels, np.empty(labels.size, np.int32))


def nearest_marked(marked: np.ndarray, down: float = 1.0, across: float = 1.0) -> tuple[Samples, NDArray[np.int32]]:
    """The exact distance to the nearest marked cell, and its flat index (Maurer and others, 2003).

    Cells are `down` and `across` apart. Of two as near, the more western is taken, and then the more northern.
    """
    distances, found = np.full(marked.shape, np.inf, np.float32), np.zeros(marked.shape, np.int32)
    rows = np.where(np.ascontiguousarray(marked), np.arange(len(marked), dtype=np.int32)[:, None], np.int32(_NONE))
    _nearest_in_columns(rows)
    _nearest_in_rows(rows, float(down), float(across), np.empty((2, rows.shape[1])), distances, found)
    return distances, found


def greatest_around(values: np.ndarray) -> np.ndarray:
    """The greatest of each inner cell and its eight neighbours."""
    values = np.maximum(np.maximum(values[:-2], values[2:]), values[1:-1])
    return np.maximum(np.maximum(values[:, :-2], values[:, 2:]), values[:, 1:-1])


def greatest_within(values: np.ndarray, cells: int) -> np.ndarray:
    """The greatest value up to this many rows and columns from each cell."""
    for _ in range(cells):
        values = greatest_around(np.pad(values, 1, "edge"))
    return values


@kernel
def _nearest_in_columns(rows: np.ndarray) -> None:
    """Each marked cell holds its own row. Give the others the nearest in their column."""
    for step in range(1, 2 * len(rows) - 1):
        downward = step < len(rows)
        y = step if downward else 2 * len(rows) - 2 - step
        own, beside = rows[y], rows[y - 1 if downward else y + 1]
        for x in range(len(own)):
            own[x] = beside[x] if abs(beside[x] - y) < abs(own[x] - y) else own[x]


@kernel
def _nearest_in_rows(
    rows: np.ndarray, down: float, across: float, sites: Doubles, distances: Samples, found: np.ndarray
) -> None:
    """The squared distance to each column's nearest cell is a parabola along a row; the lowest of them wins."""
    places, lifts, width, aspect = sites[0], sites[1], rows.shape[1], (down / across) * (down / across)
    for y in range(len(rows)):
        last = -1
        for x in range(width):
            if rows[y, x] == _NONE:
                continue
            lift = aspect * ((rows[y, x] - y) * (rows[y, x] - y))
            while last > 0:
                a, b = places[last] - places[last - 1], x - places[last]
                if (a + b) * (lifts[last] - a * b) <= b * lifts[last - 1] + a * lift:
                    break
                last -= 1
            last += 1
            places[last], lifts[last] = x, lift
        site = 0
        for x in range(width if last >= 0 else 0):
            best, column = np.inf, np.int64(0)
            while site <= last:
                square = lifts[site] + (places[site] - x) * (places[site] - x)
                if square >= best:
                    break
                best, column, site = square, np.int64(places[site]), site + 1
            site -= 1
            distances[y, x], found[y, x] = np.sqrt(best) * across, rows[y, column] * width + column


@kernel
def _label(labels: np.ndarray, waiting: np.ndarray) -> int:
    rows, columns = labels.shape
    patches = 0
    for first_row in range(rows):
        for first_column in range(columns):
            if labels[first_row, first_column] >= 0:
                continue
            patches += 1
            labels[first_row, first_column] = patches
            waiting[0], count = first_row * columns + first_column, 1
            while count:
                count -= 1
                row, column = divmod(np.int64(waiting[count]), columns)
                for y in range(max(row - 1, 0), min(row + 2, rows)):
                    for x in range(max(column - 1, 0), min(column + 2, columns)):
                        if labels[y, x] < 0:
                            labels[y, x] = patches
                            waiting[count] = y * columns + x
                            count += 1
    return patches
