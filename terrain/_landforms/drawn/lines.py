"""Drawn lines made natural. Points are rows of east and north in metres."""

import math

import numpy as np

from terrain._core.grid import Doubles
from terrain._maths.geometry.curves import interpolated, smoothed
from terrain._maths.geometry.polylines import lengths_along

_WAVES = 6
"""Shears in each octave of bends."""
_BRANCH_WANDER = 0.42
_FORK_ANGLES = 0.6, 1.1
"""Radians: the deviation of a branch from its bearing, and the range of its forks from it."""


def evenly_spaced(points: Doubles, step: float) -> Doubles:
    """Evenly spaced points along the line, at most `step` apart. Further columns are interpolated too."""
    along = lengths_along(points)
    stations = np.linspace(0, along[-1], math.ceil(along[-1] / step) + 1)
    return interpolated(stations, along, points)


def smoothed_ring(values: Doubles, deviation: float) -> Doubles:
    """`smoothed` for a closed line."""
    return smoothed(np.concatenate([values] * 3), deviation)[len(values) : -len(values)]


def curve_through(points: Doubles, step: float, rounding: float) -> tuple[Doubles, np.ndarray]:
    """A line whose corners turn over about `rounding` metres, and which of its rows stand for the given points."""
    line, along = evenly_spaced(points[:, :2], step), lengths_along(points)
    marks = np.rint(along / along[-1] * (len(line) - 1)).astype(np.intp)
    curve = smoothed(line, rounding / step, pinned=True)
    for _ in range(3):
        missed = [np.interp(np.arange(len(line)), marks, gap) for gap in (points[:, :2] - curve[marks]).T]
        curve += smoothed(np.column_stack(missed), rounding / step, pinned=True)
    return curve, marks


def bent(points: Doubles, random: np.random.Generator, wavelength: float, strain: float, octaves: int) -> Doubles:
    """The points carried by a series of shears, which keep areas and cannot make a line cross itself."""
    for wave in range(_WAVES * octaves):
        bearing, phase = np.pi * (0.382 * wave + 0.3 * random.random()), 2 * np.pi * random.random()
        number = 2 * np.pi / wavelength * 2 ** (wave / _WAVES)
        east, north = math.cos(bearing), math.sin(bearing)
        shift = strain / number * np.sin(number * (points[:, 0] * east + points[:, 1] * north) + phase)
        points = points + shift[:, None] * [-north, east]
    return points


def branch(
    root: Doubles, bearing: float, length: float, step: float, random: np.random.Generator, forks: int = 2
) -> list[Doubles]:
    """A wandering spur or side valley and its forks, with a third column that rises from the root's value to 1."""
    count = max(math.ceil(length / step), 4)
    t = np.linspace(0, 1, count)
    turns = np.interp(t, np.linspace(0, 1, 8), np.append(0, random.normal(0, _BRANCH_WANDER, 7)))
    bearings = bearing + turns
    places = root[:2] + np.cumsum(np.column_stack([np.cos(bearings), np.sin(bearings)]), axis=0) * (length / count)
    # Uneven steps give shoulders and knolls.
    rises = np.cumsum(np.interp(t, np.linspace(0, 1, 9), random.gamma(3.0, size=9)))
    line = np.column_stack([places, root[2] + (1 - root[2]) * rises / rises[-1]])
    lines, side = [line], random.choice([-1, 1])
    for share in np.sort(random.uniform(0.12, 0.7, forks + 1)) if forks else ():
        at, side = int(share * count), -side
        aside = bearings[at] + side * random.uniform(*_FORK_ANGLES)
        lines += branch(line[at], aside, length * (1 - share) * random.uniform(0.7, 0.95), step, random, forks - 1)
    return lines
