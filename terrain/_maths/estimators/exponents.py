"""Hölder exponents of profiles and surfaces, from how second differences grow with the lag.

Where the exponent is H, the mean square of z(x + k) - 2 z(x) + z(x - k) grows as k^(2H) (Istas and Lang, 1997).
So do the geometric means of its square and of the oscillation's, which need no variance and weigh rough and smooth
places alike. A tilt changes none of them, and they read up to 2 on land smoother than any fBm. Lags count samples.
NaN marks a void in the input, and in a result a place that is flat or too small to measure.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.grid import Doubles
from terrain._maths.estimators.increments import Direction, Estimator, as_power, axis_steps, terms

Lags = Sequence[int]

LAGS = (4, 8, 16)
LOCAL_LAGS = (2, 4, 8)
LOCAL_RADIUS = 23
SQUARE: Estimator = "mean-square"

_BLOCKS = (12, 64)
_LAGS_PER_BLOCK = 8
"""Narrower blocks are correlated with their neighbours, and the error comes out too small."""
_FEWEST_BLOCKS = 4


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    """The jackknife's, which `intervals` widens."""
    blocks: float
    """How many equal blocks it is worth."""


@dataclass(frozen=True)
class Bands:
    """One entry for each band of height, lowest first."""

    edges: Doubles
    heights: Doubles
    """The mean height of the samples in the band."""
    exponents: Doubles
    errors: Doubles
    blocks: Doubles
    shares: Doubles
    """The part of all measured samples that lie in the band."""


def global_exponent(
    values: ArrayLike, lags: Lags = LAGS, direction: Direction | None = None, estimator: Estimator = SQUARE
) -> float:
    """The exponent of a whole profile or surface: along `direction`, or along all its axes together."""
    return float(exponent_of(mean_squares(values, lags, direction, estimator), lags))


def mean_squares(
    values: ArrayLike, lags: Lags, direction: Direction | None = None, estimator: Estimator = SQUARE
) -> Doubles:
    """The mean square second difference at each lag, or what stands for it in another estimator."""
    values = np.asarray(values, np.float64)
    sums, counts = np.zeros((2, len(lags)))
    for step in [direction] if direction else axis_steps(values.ndim):
        for index, lag in enumerate(lags):
            squares = terms(values, lag, step, estimator)
            known = np.isfinite(squares)
            sums[index] += squares.sum(where=known)
            counts[index] += np.count_nonzero(known)
    with np.errstate(invalid="ignore"):
        return as_power(sums / counts, estimator)


def exponent_of(powers: ArrayLike, lags: Lags) -> Doubles:
    """Half the least-squares slope of log power against log lag. The first axis of `powers` is the lag."""
    logs = np.log(np.asarray(lags, np.float64))
    logs -= logs.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        # Not a matrix product, whose rounding would depend on the array's shape.
        slope = sum(float(w) * np.log(p) for w, p in zip(logs / (2 * logs @ logs), np.asarray(powers), strict=True))
    return np.where(np.isfinite(slope), slope, np.nan)


def local_reach(lags: Lags = LOCAL_LAGS, radius: int = LOCAL_RADIUS) -> int:
    """How many samples on each side `local_exponents` reads: the padding that makes windows agree bit for bit."""
    return radius + max(lags)


def local_exponents(
    values: ArrayLike, lags: Lags = LOCAL_LAGS, radius: int = LOCAL_RADIUS, estimator: Estimator = SQUARE
) -> NDArray[np.float32]:
    """The exponent around each sample, under a tent that reaches `radius` samples. The result has the same shape.

    A profile has fewer samples under the tent than a surface, and needs a radius of 100 or more to be as steady.
    """
    return exponent_of(local_powers(values, lags, radius, estimator), lags).astype(np.float32)


def local_powers(values: ArrayLike, lags: Lags, radius: int, estimator: Estimator = SQUARE) -> Doubles:
    """The mean square second difference around each sample, as [lag, ...]."""
    values = np.asarray(values, np.float64)
    powers = np.zeros((len(lags), *values.shape))
    counts = np.zeros(values.shape)
    for direction in axis_steps(values.ndim):
        squares = np.array([terms(values, lag, direction, estimator) for lag in lags])
        # All lags share their centres, or an edge or a void would tilt the fit.
        known = np.isfinite(squares).all(axis=0)
        np.add(powers, squares, out=powers, where=known)
        counts += known
    with np.errstate(invalid="ignore"):
        means = np.array([tent_sums(power, radius) for power in powers]) / tent_sums(counts, radius)
    return as_power(means, estimator)


def exponent_by_height(
    values: ArrayLike, lags: Lags = LAGS, bands: int | ArrayLike = 5, estimator: Estimator = SQUARE
) -> Bands:
    """The exponent in bands of height: the measured g. `bands` is their edges, or a count of equally full ones."""
    values = np.asarray(values, np.float64)
    edges = _band_edges(values, bands) if isinstance(bands, int) else np.asarray(bands, np.float64)
    sums, counts, heights = _band_sums(values, lags, edges, estimator)
    found = [estimate(sums[..., band], counts[None, :, band], lags, estimator) for band in range(len(edges) - 1)]
    totals = counts.sum(axis=0)
    return Bands(
        edges=edges,
        heights=np.divide(heights.sum(axis=0), totals, out=(edges[1:] + edges[:-1]) / 2, where=totals > 0),
        exponents=np.array([entry.value for entry in found]),
        errors=np.array([entry.error for entry in found]),
        blocks=np.array([entry.blocks for entry in found]),
        shares=totals / max(totals.sum(), 1),
    )


def _band_edges(values: ArrayLike, count: int) -> Doubles:
    """Edges that put the same number of samples in each band; fewer bands where many samples are level."""
    values = np.asarray(values)
    known = values[np.isfinite(values)]
    edges = np.unique(np.quantile(known, np.linspace(0, 1, count + 1))) if known.size else np.zeros(1)
    return np.asarray(edges if len(edges) > 1 else edges.repeat(2), np.float64)


def _band_sums(values: ArrayLike, lags: Lags, edges: Doubles, estimator: Estimator) -> tuple[Doubles, Doubles, Doubles]:
    """Sums of squares as [lag, block, band], and the counts and summed heights of their centres as [block, band]."""
    values = np.asarray(values, np.float64)
    count = len(edges) - 1
    blocks = _blocks(values.shape, lags)
    shape = int(blocks.max()) + 1, count
    # A sample's own height would sort it by its own second difference, and make the outer bands look rough.
    level = tent_means(values, max(lags))
    cells = blocks * count + np.searchsorted(edges[1:-1], level)
    sums, counts, heights = np.zeros((len(lags), *shape)), np.zeros(shape), np.zeros(shape)
    for direction in axis_steps(values.ndim):
        squares = [terms(values, lag, direction, estimator) for lag in lags]
        known = np.isfinite(sum(squares)) & (level >= edges[0]) & (level <= edges[-1])
        where = cells[known]
        for total, weights in zip([*sums, heights], [*squares, level], strict=True):
            total += np.bincount(where, weights[known], counts.size).reshape(shape)
        counts += np.bincount(where, minlength=counts.size).reshape(shape)
    return sums, counts, heights


def block_sums(
    values: ArrayLike, lags: Lags, direction: Direction | None = None, estimator: Estimator = SQUARE
) -> tuple[Doubles, Doubles]:
    """Sums of squared second differences and their counts, both as [lag, block], over up to 64 blocks."""
    values = np.asarray(values, np.float64)
    starts = _block_starts(values.shape, lags)

    def by_block(array: np.ndarray) -> Doubles:
        for axis in reversed(range(values.ndim)):
            array = np.add.reduceat(array, starts[axis], axis, np.float64)
        return array.ravel()

    sums, counts = np.zeros((2, len(lags), np.prod([len(start) for start in starts])))
    for step in [direction] if direction else axis_steps(values.ndim):
        for index, lag in enumerate(lags):
            squares = terms(values, lag, step, estimator)
            known = np.isfinite(squares)
            squares[~known] = 0
            sums[index] += by_block(squares)
            counts[index] += by_block(known)
    return sums, counts


def estimate(sums: Doubles, counts: Doubles, lags: Lags, estimator: Estimator = SQUARE) -> Estimate:
    """The exponent for sums as [lag, block]. Its error is the jackknife's, which leaves out one block at a time.

    Neighbouring differences are far from independent, so the regression's own error would be much too small.
    """
    used = counts.any(axis=0)
    sums, counts = sums[:, used], counts[:, used]
    total, count = sums.sum(axis=1, keepdims=True), counts.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        value = exponent_of(as_power(total / count, estimator), lags).item()
        without = exponent_of(as_power((total - sums) / (count - counts), estimator), lags)
    enough = len(without) >= _FEWEST_BLOCKS
    error = float(np.sqrt((len(without) - 1) * without.var())) if enough else np.nan
    return Estimate(value, error, float(count[-1, 0] ** 2 / max(np.sum(counts[-1] ** 2), 1)))


def tent_means(values: Doubles, radius: int) -> Doubles:
    """The mean under a tent around each sample, leaving out voids."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return tent_sums(np.where(known, values, 0), radius) / tent_sums(known.astype(np.float64), radius)


def tent_sums(values: Doubles, radius: int) -> Doubles:
    """Sums weighted by radius + 1 - |offset| along each axis. Each is added in the same order wherever it lies."""
    values = np.pad(values, radius)
    for axis in range(values.ndim):
        lines = np.moveaxis(values, axis, 0)
        values = np.moveaxis(_run_sums(_run_sums(lines, radius + 1), radius + 1), 0, axis)
    return values


def _run_sums(lines: Doubles, width: int) -> Doubles:
    """Sums of `width` neighbours along the first axis, by doubling."""
    if width == 1:
        return lines
    half = width // 2
    halves = _run_sums(lines, half)
    sums = halves[:-half] + halves[half:]
    return sums[:-1] + lines[width - 1 :] if width % 2 else sums


def block_side(shape: tuple[int, ...], lags: Lags) -> float:
    """The samples along a block, or the mean of its sides."""
    return float((np.prod(shape) / np.prod([len(starts) for starts in _block_starts(shape, lags)])) ** (1 / len(shape)))


def _block_starts(shape: tuple[int, ...], lags: Lags) -> list[NDArray[np.intp]]:
    """Where blocks begin on each axis. They are about square."""
    wanted = int(np.clip(np.prod(shape) / (_LAGS_PER_BLOCK * max(lags)) ** len(shape), *_BLOCKS))
    side = (np.prod(shape) / wanted) ** (1 / len(shape))
    counts = [min(max(round(length / side), 1), length, wanted) for length in shape]
    return [np.arange(count) * length // count for count, length in zip(counts, shape, strict=True)]


def _blocks(shape: tuple[int, ...], lags: Lags) -> NDArray[np.intp]:
    """The number of each sample's block."""
    numbers = np.zeros((), np.intp)
    for starts, length in zip(_block_starts(shape, lags), shape, strict=True):
        numbers = np.add.outer(numbers * len(starts), np.searchsorted(starts, np.arange(length), "right") - 1)
    return numbers
