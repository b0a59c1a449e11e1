"""Whole-map arithmetic that the stages of erosion share."""

import math

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.jit import borrowing, kernel
from terrain._core.randomness import derive
from terrain._core.surface import evaluate
from terrain._landforms.tiling import Tile, closed, plain, surrounded
from terrain._maths.curves import eased
from terrain._maths.octaves.field import OctaveField

_PASSES = 3
_STRIP = 64
_OCTAVE_DEVIATION = 0.48


def blurred(values: np.ndarray, grid: Grid, metres: float) -> Samples:
    """Nearly a Gaussian blur of this deviation, at a cost that does not depend on it. Edges are extended."""
    if isinstance(grid, Tile):
        rows, columns = (
            min(int(3 * metres / cell) + 4, 2 * n)
            for cell, n in zip((grid.cell_north, grid.cell_size), grid.shape, strict=True)
        )
        wide = blurred(surrounded(values, rows, columns), plain(grid), metres)
        return closed(wide[rows:-rows, columns:-columns], grid)
    result = np.require(values, np.float32, ["C", "W"])
    for cell in (grid.cell_north, grid.cell_size):
        turned, strips = np.empty(result.shape[::-1], np.float32), np.zeros((2, len(result), _STRIP), np.float32)
        radius, rim = _box(min(metres / cell, len(result)) ** 2 / _PASSES)
        _blur_columns(result, radius, rim, strips[0], strips[1], np.empty(_STRIP), turned)
        result = turned
    return result


def _box(variance: float) -> tuple[int, float]:
    """The radius of a box with this variance, and the weight of the two samples just outside it."""
    radius = int((math.sqrt(12 * variance + 1) - 1) / 2)
    return radius, (2 * radius + 1) * (variance - radius * (radius + 1) / 3) / (2 * ((radius + 1) ** 2 - variance))


@kernel
def _blur_columns(
    values: np.ndarray,
    radius: int,
    rim: float,
    one: np.ndarray,
    other: np.ndarray,
    sums: np.ndarray,
    turned: np.ndarray,
) -> None:
    """Blur the columns downwards, and write them as rows. Strips of them stay in the cache for all the passes."""
    rows, columns = values.shape
    for left in range(0, columns, _STRIP):
        width = min(_STRIP, columns - left)
        for row in range(rows):
            for x in range(width):
                one[np.uint64(row), np.uint64(x)] = values[np.uint64(row), np.uint64(left + x)]
        for _ in range(_PASSES):
            _average_rows(one, radius, rim, sums, other)
            one, other = other, one
        for top in range(0, rows, _STRIP):
            for x in range(width):
                for row in range(top, min(top + _STRIP, rows)):
                    turned[np.uint64(left + x), np.uint64(row)] = one[np.uint64(row), np.uint64(x)]


@borrowing
def _average_rows(values: np.ndarray, radius: int, rim: float, sums: np.ndarray, out: np.ndarray) -> None:
    last, weight = len(values) - 1, 1 / (2 * radius + 1 + 2 * rim)
    for x in range(len(sums)):
        sums[x] = 0
    for row in range(-radius, radius + 1):
        line = np.uint64(min(max(row, 0), last))
        for x in range(len(sums)):
            sums[x] += values[line, x]
    for row in range(last + 1):
        before, leaving = np.uint64(max(row - radius - 1, 0)), np.uint64(max(row - radius, 0))
        entering = np.uint64(min(row + radius + 1, last))
        for x in range(len(sums)):
            out[np.uint64(row), x] = (sums[x] + rim * (np.float64(values[before, x]) + values[entering, x])) * weight
            sums[x] += np.float64(values[entering, x]) - values[leaving, x]


def noise(grid: Grid, seed: int, name: str, wavelength: float, hurst: float) -> Samples:
    """A fractal field of about unit deviation, the same on any grid."""
    span = max(grid.extent, grid.extent_north)
    field = OctaveField(derive(seed, name), min(max(wavelength, grid.cell_size), 4 * span), isinstance(grid, Tile))
    gain = math.sqrt(1 - 4**-hurst) / _OCTAVE_DEVIATION
    return evaluate(lambda window: field.at(window, hurst, gain=gain), grid.whole)


def slope_of(heights: Samples, grid: Grid) -> Samples:
    if isinstance(grid, Tile):
        return slope_of(surrounded(heights, 1, 1), plain(grid))[1:-1, 1:-1]
    south, east = np.gradient(heights, float(grid.cell_north), float(grid.cell_size))
    return np.sqrt(south * south + east * east)


def ramp(values: np.ndarray, zero: float, one: float) -> Samples:
    """`eased`, as samples."""
    if not isinstance(values, np.ndarray) or np.result_type(values, zero, one) != np.float32 or np.ndim(one - zero):
        return np.asarray(eased(values, zero, one), np.float32)
    out = np.array(values, np.float32, order="C")
    _ease(out.reshape(-1), np.float32(zero), np.float32(one - zero))
    return out


@kernel
def _ease(values: np.ndarray, zero: np.float32, span: np.float32) -> None:
    for index in range(len(values)):
        t = (values[index] - zero) / span
        t = np.float32(0) if t < 0 else np.float32(1) if t > 1 else t
        values[index] = t * t * (np.float32(3) - np.float32(2) * t)
