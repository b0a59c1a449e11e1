"""Smoothing and resampling of lines. Points are rows, and their first two columns are east and north."""

import math
from functools import lru_cache

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.smoothstep import smoothstep


def smoothed(values: Doubles, deviation: float, pinned: bool = False) -> Doubles:
    """A Gaussian blur along the first axis, in points. If `pinned`, the ends stay and a straight line does too."""
    count = len(values)
    radius = min(math.ceil(3 * deviation), count - 1)
    if radius < 1:
        return values
    weights = _gaussian(deviation, radius)
    before, after = values[radius:0:-1], values[-2::-1][:radius]
    if pinned:
        before, after = 2 * values[0] - before, 2 * values[-1] - after
    long = np.concatenate([before, values, after])
    if long.ndim == 1:
        return np.correlate(long, weights)
    return np.array([np.correlate(column, weights) for column in long.T]).T


@lru_cache(maxsize=64)
def _gaussian(deviation: float, radius: int) -> Doubles:
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / deviation) ** 2)
    return weights / weights.sum()


def interpolated(wanted: Doubles, known: Doubles, rows: Doubles) -> Doubles:
    """`np.interp` for each column."""
    return np.array([np.interp(wanted, known, column) for column in rows.T]).T


def wandering(random: np.random.Generator, places: Doubles, every: float) -> Doubles:
    """Smooth noise of about unit deviation at rising places."""
    knots = random.standard_normal(int(places[-1] / every) + 2)
    index = (places / every).astype(int)
    return knots[index] + smoothstep(places / every - index) * (knots[index + 1] - knots[index])


def differences(values: Doubles) -> Doubles:
    """The change from point to point, centred."""
    steps = values[1:] - values[:-1]
    return np.concatenate([steps[:1], (steps[1:] + steps[:-1]) / 2, steps[-1:]])


def normals(points: Doubles) -> Doubles:
    """Unit vectors to the left of the line."""
    east, north = differences(points[:, :2]).T
    return (np.array([-north, east]) / np.sqrt(east * east + north * north + 1e-60)).T


def curvatures(points: Doubles) -> Doubles:
    """Radians a metre, positive where the line turns left."""
    step = differences(points[:, :2])
    turn = differences(step)
    return (step[:, 0] * turn[:, 1] - step[:, 1] * turn[:, 0]) / np.maximum(np.hypot(*step.T), 1e-9) ** 3
