"""The compiled loop of the octave field.

A window is swept in strips, and a strip in bands of a few rows, one octave at a time, so that the work stays in the
cache. Each lattice row is hashed and interpolated across once. Four such lines are kept for each octave, and stay in
registers while they are blended downward for all the rows between them.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import LANES, multiply_add
from terrain._core.kernels.simd_memory import load, prefetch, store, store_first
from terrain._maths.octaves.rows import RUN, can_permute, filter_eight, filter_near, hash_run, paired, planar
from terrain._maths.self_regulating.fixed_point import Equation, root

_STRIP = 256
_BAND, _SOLVED_BAND = 32, 8
"""Rows. Solving keeps every octave of each sample, and not only their sum."""

_paired, _planar = inlined(paired), inlined(planar)


class Axis(NamedTuple):
    """Each octave's lattice along one axis of the grid."""

    density: np.ndarray
    """Lattice cells per sample."""
    offset: np.ndarray
    period: np.ndarray
    """Lattice cells after which the noise repeats, or 0."""
    last: int
    """The sample that counts as sample 0 where the noise repeats, or -1."""


class _Taps(NamedTuple):
    """What a strip's columns read of each octave's lattice."""

    points: np.ndarray
    """The lattice points that it needs, ready to be hashed."""
    counts: np.ndarray
    starts: np.ndarray
    """Each column's first point in that list."""
    weights: np.ndarray
    near: np.ndarray
    """Whether `filter_near` serves, and so how the weights are laid out."""


class _Band(NamedTuple):
    sums: np.ndarray
    """As [run of lanes, row, power, lane]."""
    powers: int
    """1 where the octaves are summed at once, and else the terms of the polynomial in r."""
    inputs: np.ndarray
    varies: bool
    """False if the first run of `inputs` stands for all."""


@kernel
def sweep(
    keys: np.ndarray,
    across: Axis,
    down: Axis,
    boost: np.ndarray,
    window: tuple[int, int, int, int],
    given: np.ndarray,
    equation: Equation,
    out: np.ndarray,
    stride: int,
) -> None:
    """Fill the flat `out`, with rows `stride` apart, on `window` (row, column, rows, columns) from B = Σ_j r^j N_j.

    The finest octave is multiplied by the polynomial `boost` in r. The result is the equation's root for
    B + `given`, or, if the equation has no table, its gain times B at r = `given`. `given` has the
    window's shape, or 1 x 1.
    """
    octaves, (top, west, rows, columns) = len(keys), window
    solving, varies = len(equation.table) > 0, given.size > 1
    height, powers = (_SOLVED_BAND, octaves + 2) if solving else (_BAND, 1)
    row_cells, row_weights = _row_taps(down, top, rows)
    floats, integers = np.empty(0, np.float32), np.empty(0, np.int32)
    taps = _Taps(
        _aligned(octaves * 4 * _STRIP, integers),
        np.empty(octaves, np.int64),
        _aligned(octaves * _STRIP, integers),
        _aligned(octaves * 4 * _STRIP, floats),
        np.empty(octaves, np.int64),
    )
    held = np.empty(octaves, np.int64)
    lines, noise = _aligned(octaves * 4 * _STRIP, floats), _aligned(4 * _STRIP + 2 * RUN, floats)
    band = _Band(_aligned(height * _STRIP * powers, floats), powers, _aligned(height * _STRIP, floats), varies)
    for x in range(len(band.inputs)):
        band.inputs[x] = given[0, 0]

    for left in range(0, columns, _STRIP):
        width = min(_STRIP, columns - left)
        padded = -(-width // LANES) * LANES
        for j in range(octaves):
            _column_taps(across, j, west + left, padded, taps)
            held[j] = -9
        for first in range(0, rows, height):
            count, corner = min(height, rows - first), first * stride + left
            for k in range(count * varies):
                for x in range(width):
                    band.inputs[np.uint64(k * _STRIP + x)] = given[np.uint64(first + k), np.uint64(left + x)]
            for j in range(octaves - 1, -1, -1):
                # Memory is slow, so the band's place in it is fetched bit by bit while its values are worked out.
                for k in range(j, count, octaves):
                    for x in range(0, width + RUN, RUN):
                        prefetch(out, corner + k * stride + x)
                # Numba would compile `_add_octave` once more for a plain 0.
                end: Any = np.int64(0)
                while end < count:
                    start, cell = end, row_cells[np.uint64(j), np.uint64(first + end)]
                    while end < count and row_cells[np.uint64(j), np.uint64(first + end)] == cell:
                        end += 1
                    for line in range(held[j] + 4 if 0 <= cell - held[j] < 4 else cell, cell + 4):
                        row = line % down.period[j] if down.period[j] else line
                        _lattice_row(keys[j], row, taps, j, padded, noise, lines, _line(j, line & 3))
                    held[j] = cell
                    _add_octave(band, lines, row_weights, j, first, start, end, padded, boost)
            _finish(band, count, width, equation, out, corner, stride)


@inlined
def _add_octave(
    band: _Band,
    lines: np.ndarray,
    weights: np.ndarray,
    j: int,
    first: int,
    start: int,
    end: int,
    width: int,
    boost: np.ndarray,
) -> None:
    """Octave `j` on the band's rows from `start` to `end`, which all lie between the same lattice rows."""
    (sums, powers, inputs, varies), finest = band, j == len(weights) - 1
    for x in range(0, width, LANES):
        four = _four_lines(lines, j, x)
        if powers > 1 and finest:
            for k in range(start, end):
                value = _blended(four, weights, j, first + k)
                for power in range(3):
                    store(sums, _place(k, x, powers) + (j + power) * LANES, value * boost[power])
        elif powers > 1:
            for k in range(start, end):
                store(sums, _place(k, x, powers) + j * LANES, _blended(four, weights, j, first + k))
        elif finest:
            for k in range(start, end):
                r = load(inputs, (k * _STRIP + x) * varies)
                factor = multiply_add(multiply_add(r, boost[2], boost[1]), r, boost[0])
                store(sums, _place(k, x, 1), _blended(four, weights, j, first + k) * factor)
        else:
            for k in range(start, end):
                at, value = _place(k, x, 1), _blended(four, weights, j, first + k)
                store(sums, at, multiply_add(load(sums, at), load(inputs, (k * _STRIP + x) * varies), value))


@inlined
def _finish(band: _Band, rows: int, width: int, equation: Equation, out: np.ndarray, corner: int, stride: int) -> None:
    sums, powers, inputs, varies = band
    for k in range(rows):
        for x in range(0, width, LANES):
            at, place = _place(k, x, powers), corner + k * stride + x
            if powers > 1:
                store(sums, at, load(sums, at) + load(inputs, (k * _STRIP + x) * varies))
                value = root(sums, at, powers, equation)
            else:
                value = load(sums, at) * equation.gain
            if x + LANES <= width:
                store(out, place, value)
            else:
                store_first(out, place, value, width - x)


@inlined
def _place(row: int, x: int, powers: int) -> int:
    return (x * (_SOLVED_BAND if powers > 1 else _BAND) + row * LANES) * powers


@inlined
def _four_lines(lines: np.ndarray, j: int, x: int) -> Any:
    at = _line(j, 0) + x
    return load(lines, at), load(lines, at + _STRIP), load(lines, at + 2 * _STRIP), load(lines, at + 3 * _STRIP)


@inlined
def _blended(four: Any, row_weights: np.ndarray, octave: int, row: int) -> Any:
    j, at = np.uint64(octave), np.uint64(row)
    total = multiply_add(four[1], row_weights[j, at, 1], four[0] * row_weights[j, at, 0])
    return multiply_add(four[3], row_weights[j, at, 3], multiply_add(four[2], row_weights[j, at, 2], total))


@inlined
def _line(octave: int, slot: int) -> int:
    return (4 * octave + slot) * _STRIP


@inlined
def _lattice_row(
    key: int, row: int, taps: _Taps, j: int, samples: int, noise: np.ndarray, lines: np.ndarray, place: int
) -> None:
    """One row's noise at a strip's samples. Rows get two 32-bit keys, so none is a shifted copy of another."""
    mixed = np.uint64(key) + np.uint64(row) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed ^= mixed >> np.uint64(31)
    low, high = np.uint32(mixed), np.uint32(mixed >> np.uint64(32))
    for point in range(0, taps.counts[np.uint64(j)], RUN):
        hash_run(taps.points, 4 * _STRIP * j + point, low, high, noise, point)
    if can_permute() and taps.near[np.uint64(j)]:
        for x in range(0, samples, RUN):
            filter_near(noise, taps.starts, taps.weights, j * _STRIP + x, lines, place + x)
    else:
        for x in range(0, samples, 8):
            filter_eight(noise, taps.starts, taps.weights, j * _STRIP + x, lines, place + x)


@inlined
def _column_taps(axis: Axis, octave: int, first: int, count: int, taps: _Taps) -> None:
    (points, _, starts, weights, _), period, base = taps, axis.period[octave], octave * _STRIP
    listed, held, near = 0, -9, can_permute()
    for x in range(count):
        cell = _locate(axis, octave, first + x)[0]
        for point in range(held + 4 if 0 <= cell - held < 4 else cell, cell + 4):
            points[np.uint64(4 * base + listed)] = (point % period if period else point) * 0x9E3779B1
            listed += 1
        held, starts[np.uint64(base + x)] = cell, listed - 4
        near &= listed - starts[np.uint64(base + (x & -RUN))] <= 2 * RUN
    for x in range(count):
        spline = _locate(axis, octave, first + x)[1]
        for tap in range(4):
            weights[np.uint64(4 * base + (_planar(x, tap) if near else _paired(x, tap)))] = spline[tap]
    taps.counts[octave], taps.near[octave] = listed, near


@inlined
def _row_taps(axis: Axis, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    cells = np.empty((len(axis.density), count), np.int64)
    weights = np.empty((len(axis.density), count, 4), np.float32)
    for octave in range(len(axis.density)):
        for row in range(count):
            cell, spline = _locate(axis, octave, first + row)
            cells[octave, row] = cell
            for tap in range(4):
                weights[octave, row, (cell + tap) & 3] = spline[tap]
    return cells, weights


@inlined
def _locate(axis: Axis, octave: int, sample: int) -> tuple[int, tuple[float, float, float, float]]:
    """A sample's first lattice point, and the cubic B-spline weights of that one and the next three."""
    position = (0 if sample == axis.last else sample) * axis.density[octave] + axis.offset[octave]
    cell = int(position)
    t = position - cell
    u = 1 - t
    return cell, (
        u * u * u * (1 / 6),
        2 / 3 - t * t * (1 - t / 2),
        2 / 3 - u * u * (1 - u / 2),
        t * t * t * (1 / 6),
    )


@inlined
def _aligned(count: int, like: np.ndarray) -> np.ndarray:
    """A buffer that starts on a cache line, so that no vector load straddles two."""
    buffer = np.empty(count + 16, like.dtype)
    skip = (-np.int64(buffer.ctypes.data) & 63) >> 2
    return buffer[skip : skip + count]
