"""Series of one function moved and halved over a lattice: hashed coefficients, and their sums along an axis."""

import math

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Doubles
from terrain._core.kernels.jit import inlined, kernel

Indices = NDArray[np.int64]

_ONE_ROW = np.zeros(1, np.int64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def normals(key: int, *axes: Indices) -> Doubles:
    """Independent standard normal values at lattice points, given as columns or as rows and columns."""
    rows, columns = axes if len(axes) == 2 else (_ONE_ROW, axes[0])
    out = np.empty((len(rows), len(columns)))
    _normals(key, rows, columns, out)
    return out if len(axes) == 2 else out[0]


def expanded(values: Doubles, axis: int, first: int, steps: Indices, table: Doubles, density: int) -> Doubles:
    """Σ_k values[k - first] · table[step - k · density] at each step, along one axis of a 1D or 2D array.

    `values` must cover `reach(steps, table, density)`.
    """
    padded = np.append(table, np.zeros(-len(table) % density))
    lines = np.ascontiguousarray(np.atleast_2d(values))
    if axis == values.ndim - 1:
        out = np.empty((len(lines), len(steps)))
        _across(lines, first, steps, padded, density, out)
    else:
        out = np.zeros((len(steps), lines.shape[1]))
        _down(lines, first, steps, padded, density, out)
    return out if values.ndim == 2 else out[0]


def reach(steps: Indices, table: Doubles, density: int) -> Indices:
    """The lattice points whose copy of `table` covers any of these rising steps."""
    return np.arange(steps[0] // density + 1 - math.ceil(len(table) / density), steps[-1] // density + 1)


@inlined
def _mixed(bits: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _normals(key: int, rows: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    # Marsaglia's polar method gives a pair, which two neighbouring columns share.
    for row in range(len(rows)):
        row_key = _mixed(np.uint64(key) + np.uint64(rows[row]) * _GOLDEN)
        even = odd = 0.0
        for column in range(len(columns)):
            pair = columns[column] >> 1
            if column == 0 or pair != columns[column - 1] >> 1:
                bits, square = row_key + np.uint64(pair) * _GOLDEN, 2.0
                while square >= 1:
                    bits = _mixed(bits + _GOLDEN)
                    even = (np.int32(bits) + 0.5) * 2.0**-31
                    odd = (np.int32(bits >> np.uint64(32)) + 0.5) * 2.0**-31
                    square = even * even + odd * odd
                scale = math.sqrt(-2 * math.log(square) / square)
                even, odd = even * scale, odd * scale
            out[row, column] = odd if columns[column] & 1 else even


@kernel
def _across(
    values: np.ndarray, first: int, steps: np.ndarray, table: np.ndarray, density: int, out: np.ndarray
) -> None:
    taps = len(table) // density
    weights = np.empty(taps)
    # A few rows at a time share each column's weights and stay in the cache.
    for top in range(0, len(values), 16):
        for column in range(len(steps)):
            cell = steps[column] // density
            for tap in range(taps):
                weights[tap] = table[steps[column] + (tap - cell) * density]
            for row in range(top, min(top + 16, len(values))):
                total = 0.0
                for tap in range(taps):
                    total += weights[tap] * values[np.uint64(row), np.uint64(cell - tap - first)]
                out[row, column] = total


@kernel
def _down(values: np.ndarray, first: int, steps: np.ndarray, table: np.ndarray, density: int, out: np.ndarray) -> None:
    for row in range(len(steps)):
        cell, target = steps[row] // density, out[row]
        for tap in range(len(table) // density):
            weight, source = table[steps[row] + (tap - cell) * density], values[cell - tap - first]
            for column in range(len(target)):
                target[column] += weight * source[column]
