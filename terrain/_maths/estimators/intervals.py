"""Errors of measured exponents, sized so that 1.96 of them cover the true exponent 95 times in 100.

The jackknife's own error is too small for that. It rests on few blocks, a small map's blocks share the samples of
their longest differences, and a band of height is not a fair sample of the map.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from terrain._core.grid import Doubles
from terrain._maths.estimators.exponents import Lags, block_side, exponent_of, tent_means
from terrain._maths.estimators.increments import Estimator

NORMAL_95 = 1.96


def widened(errors: ArrayLike, blocks: ArrayLike, shape: tuple[int, ...], lags: Lags, estimator: Estimator) -> Doubles:
    """The jackknife's `errors`, given the number of equal blocks that each is worth."""
    overlap = max(lags) * (2 if estimator == "oscillation" else 1) / block_side(shape, lags)
    # Fitted to the spread between draws of exact fBm; `benchmarks/accuracy.py` checks it on other draws.
    sharing = math.sqrt(1 + len(shape) * overlap * (0.3 + 0.4 * overlap))
    return np.asarray(errors) * sharing * special.stdtrit(np.maximum(np.asarray(blocks) - 1, 1), 0.975) / NORMAL_95


def sorting_bias(values: Doubles, lags: Lags, edges: Doubles) -> Doubles:
    """How far each band's exponent would be moved, on Gaussian land, by choosing its samples for their height.

    High ground curves down and low ground up, which adds to the outer bands' longer differences.
    """
    level = tent_means(values, max(lags))
    known = np.isfinite(level)
    bands, count = np.searchsorted(edges[1:-1], level[known]), len(edges) - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        level = (level - level[known].mean()) / level[known].std()
        extremity = np.bincount(bands, level[known] ** 2, count) / np.bincount(bands, minlength=count) - 1
        explained = np.array([_explained_share(values, level, lag) for lag in lags])
    return np.nan_to_num(exponent_of(1 + np.outer(explained, extremity), lags))


def _explained_share(values: Doubles, level: Doubles, lag: int) -> float:
    """The squared correlation between the second differences and the standardised `level`."""
    sums = np.zeros(3)
    for axis in range(values.ndim):
        lines, heights = np.moveaxis(values, axis, 0), np.moveaxis(level, axis, 0)[lag:-lag]
        bends = lines[: -2 * lag] - 2 * lines[lag:-lag] + lines[2 * lag :]
        known = np.isfinite(bends)
        sums += [(bends * heights).sum(where=known), (bends * bends).sum(where=known), known.sum()]
    return float(sums[0] ** 2 / (sums[1] * sums[2]))
