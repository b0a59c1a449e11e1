"""Stationary Gaussian sequences by factoring their covariance. Both ways turn the same noise into the same sequence."""

import numpy as np
from scipy import linalg

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel
from terrain._core.progress import Task

_STEPS_AT_ONCE = 2048
_SINGULAR = 'the covariance is singular to rounding, so close to hurst = 1; use method "circulant"'


def by_cholesky(covariance: Doubles, noise: Doubles) -> Doubles:
    try:
        with Task("Factoring the covariance"):
            # The transpose is the same matrix in the order that LAPACK can factor in place.
            factor = linalg.cholesky(linalg.toeplitz(covariance).T, lower=True, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise InputError(_SINGULAR) from None
    return factor @ noise


def by_levinson(covariance: Doubles, noise: Doubles) -> Doubles:
    """Each value is its best linear prediction from those before it, plus an innovation (Durbin, 1960)."""
    values, weights, variance = np.zeros(len(noise)), np.zeros(len(noise)), float(covariance[0])
    values[0] = np.sqrt(variance) * noise[0]
    with Task("Predicting", len(noise) ** 2) as task:
        for start in range(1, len(noise), _STEPS_AT_ONCE):
            stop = min(start + _STEPS_AT_ONCE, len(noise))
            variance = _predict(covariance, noise, weights, values, variance, start, stop)
            task.advance(stop**2 - start**2)
    if not np.isfinite(values).all():
        raise InputError(_SINGULAR)
    return values


@kernel
def _predict(
    covariance: np.ndarray,
    noise: np.ndarray,
    weights: np.ndarray,
    values: np.ndarray,
    variance: float,
    start: int,
    stop: int,
) -> float:
    """`weights[lag]` is the predictor's weight on the value `lag` steps back."""
    for step in range(start, stop):
        explained = 0.0
        for lag in range(1, step):
            explained += weights[np.uint64(lag)] * covariance[np.uint64(step - lag)]
        reflection = (covariance[step] - explained) / variance
        weights[step] = reflection
        prediction = reflection * values[0]
        for lag in range(1, step // 2 + 1):
            near, far = np.uint64(lag), np.uint64(step - lag)
            first, second = weights[near] - reflection * weights[far], weights[far] - reflection * weights[near]
            weights[near], weights[far] = first, second
            prediction += first * values[far] + (second * values[near] if near != far else 0.0)
        variance *= 1 - reflection * reflection
        values[step] = prediction + np.sqrt(variance) * noise[step]
    return variance
