"""Sums of plane waves that turn only a few times across a box: exact on Chebyshev points, interpolated between."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel
from terrain._core.parallel import in_order

_WAVES_AT_ONCE = 1024


class ChebyshevAxis:
    """Enough points, from 0 up, to fix waves up to a frequency along one side of a box."""

    def __init__(self, count: int, length: float, frequency: float) -> None:
        half_phase = frequency * length / 2
        needed = math.ceil(half_phase + 6 * half_phase ** (1 / 3) + 8)
        self._samples = np.linspace(-1, 1, count)
        self._is_direct = count <= needed
        nodes = self._samples if self._is_direct else chebyshev.chebpts2(needed)
        self.points = (nodes + 1) * length / 2
        # The points' discrete orthogonality inverts their Vandermonde matrix, with both ends counted half.
        ends = np.where(np.abs(nodes) == 1, 0.5, 1.0)
        self._to_series = chebyshev.chebvander(nodes, len(nodes) - 1).T * np.outer(ends, ends) * 2 / (needed - 1)

    def series(self, values: Doubles) -> Doubles:
        """Values at `points`, along the first axis, in the form that `at` takes."""
        return values if self._is_direct else _product(self._to_series, values)

    def at(self, series: Doubles, samples: slice) -> Doubles:
        if self._is_direct:
            return series[samples]
        return _product(chebyshev.chebvander(self._samples[samples], len(series) - 1), series)


def summed_waves(
    down: ChebyshevAxis, across: ChebyshevAxis, frequencies: tuple[Doubles, Doubles], heights: np.ndarray
) -> Doubles:
    """Σ_n Re[heights[m, n] (e^(i x·ξ_n) - 1)] on the axes' points, as [row, m, column]."""

    def partial_sum(start: int) -> Doubles:
        chosen = slice(start, start + _WAVES_AT_ONCE)
        rows = np.exp(1j * np.outer(down.points, frequencies[0][chosen]))[:, None] * heights[:, chosen]
        columns = np.exp(-1j * np.outer(across.points, frequencies[1][chosen]))
        flat = np.ascontiguousarray(rows).view(np.float64).reshape(-1, 2 * rows.shape[2])
        return _product(flat, columns.view(np.float64).T)

    total = np.zeros((len(down.points), len(heights), len(across.points)))
    for part in in_order(partial_sum, range(0, heights.shape[1], _WAVES_AT_ONCE)):
        total += part.reshape(total.shape)
    return total - total[:1, :, :1]


def _product(matrix: np.ndarray, values: Doubles) -> Doubles:
    """`matrix` applied along the first axis. BLAS would bring threads, and roundings, of its own."""
    out = np.zeros((len(matrix), *values.shape[1:]))
    flat = np.ascontiguousarray(values).reshape(len(values), -1)
    _multiply(np.ascontiguousarray(matrix), flat, out.reshape(len(out), -1))
    return out


@kernel
def _multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    whole = len(right) & ~3
    for row in range(len(left)):
        target = out[row]
        for k in range(0, whole, 4):
            a, b, c, d = left[row, k], left[row, k + 1], left[row, k + 2], left[row, k + 3]
            first, second, third, fourth = right[k], right[k + 1], right[k + 2], right[k + 3]
            for x in range(len(target)):
                target[x] += (a * first[x] + b * second[x]) + (c * third[x] + d * fourth[x])
        for k in range(whole, len(right)):
            for x in range(len(target)):
                target[x] += left[row, k] * right[k, x]
