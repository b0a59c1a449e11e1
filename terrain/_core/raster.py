"""A whole-map array seen as a function of position."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.grid import Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import as_double, as_single, everywhere, lesser, rounded_down
from terrain._core.kernels.simd_memory import gather_fours, load_some, store
from terrain._core.surface import Surface

Interpolation = Literal["cubic", "linear", "smooth"]

_AT_ONCE = 8
_IN_A_ROW = 16
"""Samples that are interpolated together, where they are scattered and where they lie along a row."""

# Rows are the coefficients of 1, t, t² and t³ in the weights of four neighbouring samples.
_WEIGHTS = {
    "cubic": np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2,
    "linear": np.array([[0, 1, 0, 0], [0, -1, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0]]) / 1,
    "smooth": np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6,
}


class Raster(Surface):
    """An array stretched over the whole land, corner sample to corner sample.

    `cubic` (Catmull-Rom) and `linear` pass through the samples; `smooth` (B-spline) never overshoots them.
    """

    def __init__(self, values: ArrayLike, interpolation: Interpolation = "cubic") -> None:
        self.values: Samples = np.ascontiguousarray(values, np.float32)
        self.interpolation = interpolation

    def heights(self, window: Window) -> Samples:
        grid, (rows, columns) = window.grid, self.values.shape
        if grid.shape == (rows, columns) and self.interpolation != "smooth":
            return self.values[window.within(grid.whole)]
        return self.on_lattice(*window.positions_in(rows, columns))

    def on_lattice(self, rows: NDArray[np.float64], columns: NDArray[np.float64]) -> Samples:
        """Values where these fractional rows cross these fractional columns of the array."""
        out = np.empty((len(rows), len(columns)), np.float32)
        _separable(self._read_only(), *self._taps(rows, 0), *self._taps(columns, 1), out)
        return out

    def at(self, rows: NDArray[np.float64], columns: NDArray[np.float64]) -> Samples:
        """Values at scattered fractional (row, column) positions, clamped to the array."""
        rows, columns = np.broadcast_arrays(rows, columns)
        out = np.empty(rows.size, np.float32)
        down, across = (np.require(places, np.float64, ["C", "W"]).reshape(-1) for places in (rows, columns))
        _scattered(self._read_only(), down, across, _WEIGHTS[self.interpolation], out)
        return out.reshape(rows.shape)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def _read_only(self) -> Samples:
        """Some values are, and Numba would compile the kernels for both kinds."""
        values = self.values.view()
        values.flags.writeable = False
        return values

    def _taps(self, positions: NDArray[np.float64], axis: int) -> tuple[NDArray[np.int32], Samples]:
        """The four samples around each position, and their weights, as [tap, position]."""
        indices, weights = np.empty((4, len(positions)), np.int32), np.empty((4, len(positions)), np.float32)
        _all_taps(positions, self.values.shape[axis], _WEIGHTS[self.interpolation], indices, weights)
        return indices, weights


@inlined
def _set_taps(position: float, length: int, basis: np.ndarray, indices: np.ndarray, weights: np.ndarray) -> None:
    position = min(max(position, 0.0), length - 1.0)
    cell = int(position)
    t = position - cell
    for tap in range(4):
        indices[tap] = min(max(cell + tap - 1, 0), length - 1)
        weights[tap] = basis[0, tap] + t * (basis[1, tap] + t * (basis[2, tap] + t * basis[3, tap]))
    # The sample beyond an edge continues the slope, so that a plane stays a plane.
    if cell == 0:
        weights[0], weights[1], weights[2] = 0, weights[1] + 2 * weights[0], weights[2] - weights[0]
    if cell == length - 2:
        weights[3], weights[2], weights[1] = 0, weights[2] + 2 * weights[3], weights[1] - weights[3]
    if cell == length - 1:
        weights[0], weights[1], weights[2], weights[3] = 0, 1, 0, 0


@kernel
def _all_taps(positions: np.ndarray, length: int, basis: np.ndarray, indices: np.ndarray, weights: np.ndarray) -> None:
    for sample in range(len(positions)):
        _set_taps(positions[sample], length, basis, indices[:, sample], weights[:, sample])


@kernel
def _separable(
    values: np.ndarray,
    rows: np.ndarray,
    row_weights: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    out: np.ndarray,
) -> None:
    # Each source row is interpolated across once and kept while output rows still need it.
    lines = np.empty((4, out.shape[1]), np.float32)
    held = np.empty(4, np.int64)
    held[0] = held[1] = held[2] = held[3] = -1
    for row in range(out.shape[0]):
        for tap in range(4):
            index = rows[tap, row]
            if held[index & 3] != index:
                held[index & 3] = index
                _across(values[index], columns, weights, lines[index & 3])
        a, b = lines[rows[0, row] & 3], lines[rows[1, row] & 3]
        c, d = lines[rows[2, row] & 3], lines[rows[3, row] & 3]
        wa, wb, wc, wd = row_weights[0, row], row_weights[1, row], row_weights[2, row], row_weights[3, row]
        target = out[row]
        for x in range(len(target)):
            target[x] = (wa * a[x] + wb * b[x]) + (wc * c[x] + wd * d[x])


@inlined
def _across(source: np.ndarray, columns: np.ndarray, weights: np.ndarray, line: np.ndarray) -> None:
    count = len(line)
    for first in range(0, count, _IN_A_ROW):
        if first + _IN_A_ROW <= count:
            left, right = load_some(columns, first, _IN_A_ROW), load_some(columns, 3 * count + first, _IN_A_ROW)
            # Only at an edge are the four samples not side by side.
            if everywhere(as_single(right) - left > 2):
                a, b, c, d = gather_fours(source, 0, left, 1)
                wa, wb = load_some(weights, first, _IN_A_ROW), load_some(weights, count + first, _IN_A_ROW)
                wc = load_some(weights, 2 * count + first, _IN_A_ROW)
                wd = load_some(weights, 3 * count + first, _IN_A_ROW)
                store(line, first, (wa * a + wb * b) + (wc * c + wd * d))
                continue
        for x in range(first, min(first + _IN_A_ROW, count)):
            line[x] = (weights[0, x] * source[columns[0, x]] + weights[1, x] * source[columns[1, x]]) + (
                weights[2, x] * source[columns[2, x]] + weights[3, x] * source[columns[3, x]]
            )


@kernel
def _scattered(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, basis: np.ndarray, out: np.ndarray) -> None:
    # Columns of a table, as in `_all_taps`, so that `_set_taps` is compiled once.
    indices, weights = np.empty((4, 2), np.int32), np.empty((4, 2), np.float32)
    down, across, down_weights, across_weights = indices[:, 0], indices[:, 1], weights[:, 0], weights[:, 1]
    for first in range(0, len(out), _AT_ONCE):
        if first + _AT_ONCE <= len(out) and _read_inside(values, rows, columns, basis, first, out):
            continue
        for sample in range(first, min(first + _AT_ONCE, len(out))):
            _set_taps(rows[sample], values.shape[0], basis, down, down_weights)
            _set_taps(columns[sample], values.shape[1], basis, across, across_weights)
            total = 0.0
            for i in range(4):
                for j in range(4):
                    total += np.float64(down_weights[i]) * across_weights[j] * values[down[i], across[j]]
            out[sample] = total


@inlined
def _read_inside(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, basis: np.ndarray, first: int, out: np.ndarray
) -> bool:
    """Several samples at once, with the same rounding, unless one of them is near an edge."""
    y, x, (height, width) = load_some(rows, first, _AT_ONCE), load_some(columns, first, _AT_ONCE), values.shape
    if values.size >> 31 or not everywhere(lesser(lesser(y - 1, x - 1), lesser(height - 2 - y, width - 2 - x)) > 0):
        return False
    row, column = rounded_down(y), rounded_down(x)
    total = y - y
    for i in range(4):
        weight, line = _weight(basis, i, y - row), gather_fours(values, (i - 1) * width - 1, row * width + column, 1)
        for j in range(4):
            total = total + weight * _weight(basis, j, x - column) * line[j]
    store(out, first, total)
    return True


@inlined
def _weight(basis: np.ndarray, tap: int, t: Any) -> Any:
    return as_double(as_single(basis[0, tap] + t * (basis[1, tap] + t * (basis[2, tap] + t * basis[3, tap]))))
