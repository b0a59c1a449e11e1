"""What the estimators of the exponent average at each sample, for one lag and direction."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.grid import Doubles

Direction = tuple[int, ...]
"""A step in samples along each axis of the array: (0, 1) runs east, (-1, 1) north-east."""
Estimator = Literal["mean-square", "mean-log", "oscillation"]

_FEWEST_FOR_A_TAIL = 200
_FEWEST_IN_TAIL = 20
_TAIL_SHARE = 0.01


def terms(values: Doubles, lag: int, direction: Direction, estimator: Estimator) -> Doubles:
    """A square or its logarithm, centred on each sample. It is not finite where it cannot be used."""
    if estimator == "mean-square":
        return squared_differences(values, lag, direction)
    squares = (squared_differences if estimator == "mean-log" else _squared_oscillations)(values, lag, direction)
    squares[squares == 0] = np.nan
    return np.log(squares, out=squares)


def as_power(means: ArrayLike, estimator: Estimator) -> Doubles:
    """Means of `terms` as a quantity that grows as lag^(2H)."""
    return np.asarray(means, np.float64) if estimator == "mean-square" else np.exp(np.asarray(means, np.float64))


def squared_differences(values: Doubles, lag: int, direction: Direction) -> Doubles:
    """The squared second difference centred on each sample; NaN where it leaves the array."""
    squares = np.full(values.shape, np.nan)
    if parts := _shifted(values.shape, lag, direction, 1):
        before, centre, after = parts
        inner = squares[centre]
        np.add(values[before], values[after], out=inner)
        inner -= values[centre]
        inner -= values[centre]
        inner *= inner
    return squares


def _squared_oscillations(values: Doubles, lag: int, direction: Direction) -> Doubles:
    """The squared range of five samples `lag` apart, about their chord.

    A range over every sample between would count more of them at longer lags, and read too smooth.
    """
    squares = np.full(values.shape, np.nan)
    if parts := _shifted(values.shape, lag, direction, 2):
        first, *inner, last = (values[part] for part in parts)
        low = high = np.zeros(first.shape)
        for quarters, heights in enumerate(inner, 1):
            off_chord = heights - first - (last - first) * (quarters / 4)
            low, high = np.minimum(low, off_chord), np.maximum(high, off_chord)
        squares[parts[2]] = (high - low) ** 2
    return squares


def tail_index(values: Doubles) -> float:
    """Hill's (1975) estimate of α, where second differences at lag 1 exceed x with a chance that falls as x^-α."""
    squares = np.concatenate([squared_differences(values, 1, step).ravel() for step in axis_steps(values.ndim)])
    squares = squares[squares > 0]
    if len(squares) < _FEWEST_FOR_A_TAIL:
        return np.nan
    count = max(int(_TAIL_SHARE * len(squares)), _FEWEST_IN_TAIL)
    threshold, tail = np.split(np.partition(squares, -count - 1)[-count - 1 :], [1])
    excess = float(np.log(tail / threshold).mean())
    return 2 / excess if excess > 0 else np.nan


def axis_steps(dimensions: int) -> Iterator[Direction]:
    return (tuple(int(axis == along) for axis in range(dimensions)) for along in range(dimensions))


def _shifted(shape: tuple[int, ...], lag: int, direction: Direction, reach: int) -> list[tuple[slice, ...]]:
    """The samples that have `reach` neighbours on each side, moved onto each neighbour in turn; none if too small."""
    axes = [(lag * step, reach * lag * abs(step), length) for step, length in zip(direction, shape, strict=True)]
    if any(2 * margin >= length for _, margin, length in axes):
        return []
    return [
        tuple(slice(margin + side * step, length - margin + side * step) for step, margin, length in axes)
        for side in range(-reach, reach + 1)
    ]
