"""Multifractal spectra: the dimension of the set of points that have each exponent.

Both estimators take moments of order q of a size that is measured in boxes of several widths. The moments give
the exponent and its dimension directly (Chhabra and Jensen, 1989), with no numerical Legendre transform.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.grid import Doubles
from terrain._maths.estimators.increments import axis_steps, squared_differences

ORDERS = np.linspace(-4, 4, 33)

_FEWEST_LEADERS = 24
_LEVELS = {1: 10, 2: 6}


@dataclass(frozen=True)
class Spectrum:
    """One entry for each order q. High orders pick out the roughest, or the heaviest, places."""

    orders: Doubles
    exponents: Doubles
    dimensions: Doubles


def measure_spectrum(masses: ArrayLike, orders: ArrayLike = ORDERS) -> Spectrum | None:
    """The spectrum of a measure on a line or a square, by the partition function. None if it is too small."""
    boxes = np.nan_to_num(np.asarray(masses, np.float64))
    bases, depth = _subdivision(boxes.shape)
    if depth < 1 or not boxes.any():
        return None
    levels = [boxes]
    for _ in range(depth):
        levels.append(_merged(levels[-1], bases))
    widths = np.arange(depth + 1) * np.log(bases).mean()
    return _spectrum([np.log(level[level > 0]) for level in levels], widths, orders, None)


def function_spectrum(values: ArrayLike, orders: ArrayLike = ORDERS) -> Spectrum | None:
    """The spectrum of a profile or surface, from its p-leaders with p = 2. None if it is too small or flat.

    A leader gathers the coefficients in and beside a box at all finer scales. Unlike an increment it is never near
    zero by chance, so negative orders are stable (Jaffard and others, 2016). The coefficients here are second
    differences, as in the Faber-Schauder basis: those of a smooth wavelet read sampled rough land too low.
    """
    values = np.asarray(values, np.float64)
    # Level water leaves only rounding error, which would rule the negative orders.
    floor = (1e-12 * np.nanmax(np.abs(values), initial=0)) ** 2
    logs: list[Doubles] = []
    powers: list[float] = []
    gathered: Doubles = np.zeros(values.shape)
    for _ in range(_LEVELS[values.ndim]):
        energy = np.sum([squared_differences(values, 1, step) for step in axis_steps(values.ndim)], axis=0)
        gathered = energy + gathered
        leaders = _with_neighbours(gathered, 1.0)
        leaders = leaders[leaders > floor]
        if len(leaders) < _FEWEST_LEADERS or not np.nanmean(energy) > floor:
            break
        logs.append(np.log(leaders) / 2)
        powers.append(math.log2(np.nanmean(energy)))
        halved = (slice(None, None, 2),) * values.ndim
        values, gathered = values[halved], _with_neighbours(gathered, 2.0)[halved]
    if len(logs) < 2:
        return None
    levels = np.arange(len(logs) > 2, len(logs))
    growth = np.polyfit(levels, np.take(powers, levels), 1)[0]
    # Fine leaders have fewer scales below them; this restores the missing sum (Leonarduzzi and others, 2017).
    whole = [logs[level] - np.log(np.exp2(-growth * np.arange(level + 1)).sum()) / 2 for level in levels]
    return _spectrum(whole, np.asarray(levels * math.log(2), np.float64), orders, values.ndim)


def _spectrum(logs: Sequence[Doubles], widths: Doubles, orders: ArrayLike, dimension: int | None) -> Spectrum:
    """From each level's log sizes and log box width. With a `dimension`, the boxes are a sample that fills it."""
    orders = np.asarray(orders, np.float64)
    means, entropies = np.empty((2, len(logs), len(orders)))
    for level, sizes in enumerate(logs):
        for index, order in enumerate(orders):
            shift = order * (sizes.max() if order > 0 else sizes.min())
            weights = np.exp(order * sizes - shift)
            total = weights.sum()
            means[level, index] = (weights * sizes).sum() / total
            entropies[level, index] = order * means[level, index] - shift - math.log(total)
    trust = None
    if dimension:
        counts = np.array([len(sizes) for sizes in logs])
        entropies += np.log(counts)[:, None] + dimension * widths[:, None]
        trust = counts**0.25
    exponents, dimensions = (np.polyfit(widths, moments, 1, w=trust)[0] for moments in (means, entropies))
    return Spectrum(orders, exponents, dimensions)


def _subdivision(shape: tuple[int, ...]) -> tuple[list[int], int]:
    """How many boxes merge along each axis, and how often: a cascade's own bases where the shape shows them."""
    for depth in range(min(shape).bit_length(), 1, -1):
        bases = [round(length ** (1 / depth)) for length in shape]
        if all(base**depth == length for base, length in zip(bases, shape, strict=True)):
            return bases, depth
    # Boxes that do not fit are dropped, so stop while those are a small part.
    return [2] * len(shape), min(shape).bit_length() - 4


def _merged(boxes: Doubles, bases: Sequence[int]) -> Doubles:
    for axis, base in enumerate(bases):
        lines = np.moveaxis(boxes, axis, 0)
        end = len(lines) // base * base
        boxes = np.moveaxis(reduce(np.add, (lines[start:end:base] for start in range(base))), 0, axis)
    return boxes


def _with_neighbours(boxes: Doubles, own: float) -> Doubles:
    """The mean of each box, at the weight `own`, and those beside it; NaN at the edge."""
    boxes = np.pad(boxes, 1, constant_values=np.nan)
    for axis in range(boxes.ndim):
        lines = np.moveaxis(boxes, axis, 0)
        boxes = np.moveaxis((lines[:-2] + own * lines[1:-1] + lines[2:]) / (own + 2), 0, axis)
    return boxes
