"""Blurs, slopes, ramps and noise.

Use `blurred` for the array of a whole map, and `Blurred` for a surface. Lines have `_maths/geometry/curves.smoothed`.
"""

import math
from typing import Any

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.halo import read_around
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import as_double
from terrain._core.kernels.simd_memory import SQUARE, aligned_zeros, load_some, prefetch, store, transpose
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.resampling import resampled
from terrain._core.smoothstep import smoothstep
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import (
    Local,
    for_each_level,
)
from terrain._landforms.periodic_grid import PeriodicGrid, closed, plain, surrounded
from terrain._maths.octaves.field import OctaveField

_BOX_PASSES = 3
_GAUSSIAN_REACH = 3.5
"""In deviations."""
_CELLS_PER_DEVIATION, _FEWEST_SAMPLES = 6, 129
"""A wider blur of a surface is done on a coarser grid, so that its cost does not grow."""
_FEW_CELLS = 3
"""Up to this reach, repeated shifts dilate faster than SciPy's filter."""
_OCTAVE_DEVIATION = 0.48
"""Of one octave of an `OctaveField`."""


def blurred(values: np.ndarray, grid: Grid, metres: Local) -> Samples:
    """Nearly a Gaussian blur of this deviation, by three boxes, whose cost does not depend on it. Edges go on."""
    if np.ndim(metres):
        return for_each_level(metres, lambda level: blurred(values, grid, level))
    if isinstance(grid, PeriodicGrid):
        rows, columns = (
            min(int(3 * metres / cell) + 4, 2 * n)
            for cell, n in zip((grid.cell_north, grid.cell_size), grid.shape, strict=True)
        )
        wide = blurred(surrounded(values, rows, columns), plain(grid), metres)
        return closed(wide[rows:-rows, columns:-columns], grid)
    result = np.require(values, np.float32, ["C", "W"])
    for cell in (grid.cell_north, grid.cell_size):
        # Whole squares are written, so the last ones overhang.
        rows, columns = result.shape
        turned = np.empty((columns + SQUARE) * rows + SQUARE, np.float32)
        strips = aligned_zeros(2 * (rows + SQUARE) * SQUARE).reshape(2, -1, SQUARE)
        _blur_columns(
            result.ravel(), rows, *_box(min(metres / cell, rows) ** 2 / _BOX_PASSES), strips[0], strips[1], turned
        )
        result = turned[: result.size].reshape(columns, rows)
    return result


class Blurred(Surface):
    """A surface under a true Gaussian blur, with a deviation in metres. Unlike `blurred`, it is read by windows."""

    below: Surface

    def __init__(self, below: Surface, deviation: float, wraps: bool) -> None:
        self.below = below
        self._deviation = deviation
        self._wraps = wraps

    def heights(self, window: Window) -> Samples:
        return resampled(self._on_own_grid, self._coarse(window.grid), window)

    def _coarse(self, grid: Grid) -> Grid:
        span = grid.longer_side
        samples = max(math.ceil(_CELLS_PER_DEVIATION * span / self._deviation) + 1, _FEWEST_SAMPLES)
        return grid if samples >= max(grid.shape) else grid.resized(samples)

    def _on_own_grid(self, window: Window) -> Samples:
        from scipy import ndimage

        grid = window.grid
        deviations = [min(self._deviation / cell, _FEWEST_SAMPLES) for cell in (grid.cell_north, grid.cell_size)]
        values, around = read_around(
            self.below.heights, window, int(_GAUSSIAN_REACH * max(deviations) + 1), self._wraps
        )
        blurred = ndimage.gaussian_filter(values, deviations, mode="nearest", truncate=_GAUSSIAN_REACH)
        return np.asarray(blurred[window.within(around)], np.float32)


def blurred_on_grid(surface: Surface, grid: Grid, deviation: float) -> Raster:
    """As `Blurred`, but sampled once on `grid` and mirrored at its edges, as the first saved scenes' masks were."""
    from scipy import ndimage

    deviations = [min(deviation / cell, max(grid.shape)) for cell in (grid.cell_north, grid.cell_size)]
    return Raster(ndimage.gaussian_filter(evaluate(surface, grid.whole), deviations), "smooth")


def tent_blurred(values: Samples, reach: int, wraps: bool) -> Samples:
    """Two passes of a box of whole cells, where `blurred` has three. The cover of saved scenes depends on it."""
    for _ in range(4):
        if wraps:
            padded = np.pad(values[:-1], ((reach, reach + 1), (0, 0)), "wrap")
        else:
            padded = np.pad(values, ((reach, reach), (0, 0)), "edge")
        values = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0).mean(axis=-1).T
    return values


def _box(variance: float) -> tuple[int, float]:
    """The radius of a box with this variance, and the weight of the two samples just outside it."""
    radius = int((math.sqrt(12 * variance + 1) - 1) / 2)
    return radius, (2 * radius + 1) * (variance - radius * (radius + 1) / 3) / (2 * ((radius + 1) ** 2 - variance))


@kernel
def _blur_columns(
    flat: Samples, rows: int, radius: int, rim: float, one: Samples, other: Samples, turned: Samples
) -> None:
    """Blur the columns downwards, and write them as rows. Strips of them stay in the cache for all the passes.

    Plain loops give the same bits, and take about twice as long.
    """
    columns = len(flat) // rows
    for left in range(0, columns, SQUARE):
        for row in range(rows):
            if left + SQUARE <= columns:
                store(one, row * SQUARE, load_some(flat, row * columns + left, SQUARE))
            else:
                for x in range(columns - left):
                    one[np.uint64(row), np.uint64(x)] = flat[np.uint64(row * columns + left + x)]
        for turn in range(_BOX_PASSES):
            # Memory is slow, so the next strip and this one's place are fetched while the sums run.
            coming, first, step = (turned, left * rows, SQUARE) if turn else (flat, left + 2 * SQUARE - 1, columns)
            _average_rows(one, rows - 1, radius, rim, other, coming, first, step)
            one, other = other, one
        # From the end, so that what overhangs a row is overwritten.
        for top in range((rows - 1) // SQUARE * SQUARE, -1, -SQUARE):
            transpose(one, top * SQUARE, turned, left * rows + top, rows)


@inlined
def _average_rows(
    strip: Samples, last: int, radius: int, rim: float, out: Samples, coming: Samples, first: int, step: int
) -> None:
    weight = 1 / (2 * radius + 1 + 2 * rim)
    sums = before = _row(strip, -radius, last)
    for row in range(1 - radius, radius + 1):
        sums = sums + _row(strip, row, last)
    for row in range(last + 1):
        prefetch(coming, first + row * step)
        entering, leaving = _row(strip, row + radius + 1, last), _row(strip, row - radius, last)
        store(out, row * SQUARE, (sums + rim * (before + entering)) * weight)
        sums, before = sums + (entering - leaving), leaving


@inlined
def _row(strip: Samples, row: int, last: int) -> Any:
    return as_double(load_some(strip, min(max(row, 0), last) * SQUARE, SQUARE))


def dilated(values: np.ndarray, cells: int = 1) -> np.ndarray:
    """The greatest value up to this many rows and columns from each cell."""
    if cells > _FEW_CELLS:
        from scipy import ndimage

        return ndimage.maximum_filter(values, 2 * cells + 1, mode="nearest")
    result = values.copy()
    for axis in [*range(values.ndim)] * cells:
        line = np.moveaxis(result, axis, 0)
        pairs = np.maximum(line[1:], line[:-1])
        line[1:] = pairs
        np.maximum(line[:-1], pairs, out=line[:-1])
    return result


def noise(grid: Grid, seed: int, name: str, wavelength: float, hurst: float) -> Samples:
    """A fractal field of about unit deviation, the same on any grid."""
    return evaluate(lambda window: noise_in(window, seed, name, wavelength, hurst), grid.whole)


def noise_in(window: Window, seed: int, name: str, wavelength: float, hurst: float) -> Samples:
    """One window of `noise`."""
    grid = window.grid
    wavelength = min(max(wavelength, grid.cell_size), 4 * grid.longer_side)
    field = OctaveField(derive(seed, name), wavelength, isinstance(grid, PeriodicGrid))
    return field.at(window, hurst, gain=unit_gain(hurst))


def unit_gain(hurst: float) -> float:
    """The gain that gives an `OctaveField` about unit deviation."""
    return math.sqrt(1 - 4**-hurst) / _OCTAVE_DEVIATION


def slope_of(heights: Samples, grid: Grid) -> Samples:
    if isinstance(grid, PeriodicGrid):
        return slope_of(surrounded(heights, 1, 1), plain(grid))[1:-1, 1:-1]
    # At the edges the differences are one-sided.
    out, cells = np.empty(heights.shape, np.float32), (np.float32(grid.cell_north), np.float32(grid.cell_size))
    _slopes(np.require(heights, np.float32, ["C", "W"]), *cells, out)
    return out


@kernel
def _slopes(heights: Samples, cell_north: np.float32, cell: np.float32, out: Samples) -> None:
    rows, columns = heights.shape
    for row in range(rows):
        before, after = max(row - 1, 0), min(row + 1, rows - 1)
        north, level, south, line = heights[before], heights[row], heights[after], out[row]
        for x in range(columns - 2):
            line[x + 1] = (level[x + 2] - level[x]) / (cell + cell)
        line[0], line[-1] = (level[1] - level[0]) / cell, (level[-1] - level[-2]) / cell
        run = cell_north * np.float32(after - before)
        for x in range(columns):
            fall = (south[x] - north[x]) / run
            line[x] = np.sqrt(fall * fall + line[x] * line[x])


def ramp(values: np.ndarray, zero: float, one: float) -> Samples:
    """`smoothstep` in single precision, and compiled."""
    if not isinstance(values, np.ndarray) or np.result_type(values, zero, one) != np.float32 or np.ndim(one - zero):
        return np.asarray(smoothstep(values, zero, one), np.float32)
    values, out = np.require(values, np.float32, ["C", "W"]), np.empty(values.shape, np.float32)
    _ramp(values.reshape(-1), np.float32(zero), np.float32(one - zero), out.reshape(-1))
    return out


@kernel
def _ramp(values: np.ndarray, zero: np.float32, span: np.float32, out: Samples) -> None:
    for index in range(len(values)):
        out[index] = ramp_at(values[index] - zero, np.float32(0), span)


@inlined
def ramp_at(value: Any, zero: Any, one: Any) -> Any:
    """`smoothstep` of one value, for kernels."""
    t = (value - zero) / (one - zero)
    t = np.float32(0) if t < 0 else np.float32(1) if t > 1 else t
    return t * t * (np.float32(3) - np.float32(2) * t)
