"""Solving s = clip(gain · P(q(s)) + shift, -1, 1) at each point, for the point's own polynomial P.

s is a self-regulating process's value scaled to [-1, 1], and q(s) the variable in which its field B(H, x) is
a polynomial. The clip makes a root certain.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import (
    LANES,
    everywhere,
    greater,
    lesser,
    magnitude,
    multiply_add,
    rounded_down,
    spread,
    where,
)
from terrain._core.kernels.simd_memory import gather_fours, load, store
from terrain._core.parallel import for_each

TABLE_CELLS = 4096

_NEWTON_STEPS = 8
# Newton's error is about the square of its last step, so this leaves float32 rounding alone.
_LAST_STEP = 2.5e-4
_SCAN_CELLS = 32
_BISECTIONS = 21


class Equation(NamedTuple):
    table: Samples
    """q at TABLE_CELLS + 1 even steps of s, and the last three times more."""
    series: Samples
    """q as a polynomial in s, lowest power first. Empty asks for the lowest root, by bracketing."""
    gain: float
    shift: float
    centre: float
    radius: float
    """The result is centre + radius · s."""


def solve(coefficients: Samples, equation: Equation) -> Samples:
    """The solution at each point, given its polynomial as `coefficients[power, ...]`."""
    flat = coefficients.reshape(len(coefficients), -1)
    out = np.empty(flat.shape[1], np.float32)
    step = 1 << 16
    for_each(lambda start: _solve_run(flat, start, out[start : start + step], equation), range(0, len(out), step))
    return out.reshape(coefficients.shape[1:])


@kernel
def _solve_run(coefficients: np.ndarray, start: int, out: np.ndarray, equation: Equation) -> None:
    chunk = np.zeros((len(coefficients), LANES), np.float32)
    roots = np.empty(LANES, np.float32)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        for power in range(len(coefficients)):
            for lane in range(count):
                chunk[power, lane] = coefficients[power, start + first + lane]
        store(roots, 0, root(chunk, 0, len(chunk), equation))
        for lane in range(count):
            out[first + lane] = roots[lane]


@inlined
def root(coefficients: np.ndarray, first: int, powers: int, equation: Equation) -> Any:
    """The solution in each lane, for coefficients laid out as [power, lane] from the flat index `first` on."""
    series, gain, shift = equation.series, np.float32(equation.gain), np.float32(equation.shift)
    s, step = spread(0), spread(1)
    if len(series):
        s = _clipped(multiply_add(_horner(coefficients, first, powers, spread(series[0])), gain, shift))
        for _ in range(_NEWTON_STEPS):
            q, q_slope = spread(series[len(series) - 1]), spread(0)
            for power in range(len(series) - 2, -1, -1):
                q_slope = multiply_add(q_slope, s, q)
                q = multiply_add(q, s, series[np.uint64(power)])
            value, slope = load(coefficients, first + (powers - 1) * LANES), spread(0)
            for power in range(powers - 2, -1, -1):
                slope = multiply_add(slope, q, value)
                value = multiply_add(value, q, load(coefficients, first + power * LANES))
            # The floor keeps each step heading for a root where the map is locally too steep.
            descent = 1 - slope * q_slope * gain
            moved = _clipped(s + (multiply_add(value, gain, shift) - s) / greater(0.05, descent))
            # A lane that has converged stays put, so its bits do not depend on slower neighbours.
            converged = step < _LAST_STEP
            s, step = where(converged, s, moved), where(converged, step, magnitude(moved - s))
            # One way out lets Numba drop its reference counts, which would double the time.
            if everywhere(step < _LAST_STEP):
                break
    if not everywhere(step < _LAST_STEP):
        s = where(step < _LAST_STEP, s, _lowest_root(coefficients, first, powers, equation.table, gain, shift))
    return multiply_add(s, equation.radius, equation.centre)


@inlined
def _lowest_root(
    coefficients: np.ndarray, first: int, powers: int, table: np.ndarray, gain: np.float32, shift: np.float32
) -> Any:
    """Scan for the first change of sign, then bisect it."""
    high = spread(1)
    for cell in range(_SCAN_CELLS - 1, -1, -1):
        s = 2 * cell / _SCAN_CELLS - 1
        image = multiply_add(
            _horner(coefficients, first, powers, spread(table[cell * (TABLE_CELLS // _SCAN_CELLS)])), gain, shift
        )
        high = where(image < s, s, high)
    width = 2 / _SCAN_CELLS
    for _ in range(_BISECTIONS):
        width /= 2
        middle = _clipped(high - width)
        position = (middle + 1) * (TABLE_CELLS / 2)
        before, after, _, _ = gather_fours(table, 0, position, 1)
        q = multiply_add(after - before, position - rounded_down(position), before)
        high = where(multiply_add(_horner(coefficients, first, powers, q), gain, shift) < middle, middle, high)
    return high


@inlined
def _horner(coefficients: np.ndarray, first: int, powers: int, q: Any) -> Any:
    value = load(coefficients, first + (powers - 1) * LANES)
    for power in range(powers - 2, -1, -1):
        value = multiply_add(value, q, load(coefficients, first + power * LANES))
    return value


@inlined
def _clipped(s: Any) -> Any:
    return greater(lesser(s, 1), -1)
