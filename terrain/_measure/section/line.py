"""The line of a cut: its corners, checked against the map, and the points along it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from terrain._core.cropping import span_in_words
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Window
from terrain._formats.mosaics.crop import as_map_metres

MAX_POINTS = 5_000_000

_SLACK = 1e-7
"""The part of the map's width by which a corner may miss it, so that printed bounds can be typed back."""


@dataclass(frozen=True)
class Line:
    """Points along a polyline, in metres from the south-west corner of `window`."""

    window: Window
    distance: Doubles
    x: Doubles
    y: Doubles
    corners: list[int]
    """Which of the points are the polyline's own."""

    @classmethod
    def through(
        cls, window: Window, points: Iterable[Any], spacing: float | None = None, corner: tuple[float, float] = (0, 0)
    ) -> "Line":
        """Each leg is divided evenly, into steps of at most `spacing` metres or else one cell.

        `corner` is the window's south-west sample in the metres of `points`.
        """
        corners = _corners(window, points, corner)
        legs = np.diff(corners, axis=0)
        lengths = np.hypot(*legs.T)
        steps = _steps(window, legs, spacing)
        marks = np.column_stack([np.concatenate([[0], lengths.cumsum()]), corners])
        pieces = [np.linspace(*ends, count, endpoint=False) for ends, count in zip(pairwise(marks), steps, strict=True)]
        distance, x, y = np.concatenate([*pieces, marks[-1:]]).T.copy()
        return cls(window, distance, x, y, [0, *np.cumsum(steps).tolist()])

    def on_grid(self) -> tuple[Doubles, Doubles]:
        """Each point's fractional row and column."""
        window = self.window
        up = np.clip(self.y / window.grid.cell_north, 0, window.rows - 1)
        across = np.clip(self.x / window.grid.cell_size, 0, window.columns - 1)
        return window.row + window.rows - 1 - up, window.column + across


def span(window: Window) -> tuple[float, float]:
    """Metres east and north between a window's outermost samples."""
    grid = window.grid
    return (
        grid.extent * ((window.columns - 1) / (grid.columns - 1)),
        grid.extent_north * ((window.rows - 1) / (grid.rows - 1)),
    )


def parse_point(value: Any) -> tuple[float, float]:
    """A pair of numbers, or text such as "500,1200"."""
    parts = re.split(r"\s*[,;]\s*|\s+", value.replace("−", "-").strip("()[] ")) if isinstance(value, str) else value
    try:
        x, y = map(float, parts)
    except (TypeError, ValueError, OverflowError):
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InputError(f"a point must be X,Y in metres from the south-west corner, not {value!r:.60}")
    return x, y


def _corners(window: Window, points: Iterable[Any], origin: tuple[float, float]) -> Doubles:
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise InputError(f"points: must be a list of (x, y) pairs, not {points!r:.60}")
    given = np.array([parse_point(point) for point in points]).reshape(-1, 2)
    corners, limits = given - origin, np.array(span(window))
    # Degrees could be metres too, but would then make a cut that is shorter than a cell.
    is_off_map = (np.abs(corners - limits / 2) > limits * (0.5 + _SLACK)).any()
    if window.grid.place and corners.size and (is_off_map or _is_in_degrees(corners, window)):
        corners = corners if (moved := as_map_metres(given, window)) is None else moved
    for corner in corners:
        if (np.abs(corner - limits / 2) > limits * (0.5 + _SLACK)).any():
            east, north = corner + origin
            raise InputError(
                f"the cut leaves the map at {east:.8g},{north:.8g}; it spans {span_in_words(window, origin)}"
                + (_own_span(window) if window.grid.place else "")
            )
    corners = np.clip(corners, 0, limits)
    corners = corners[np.diff(corners, axis=0, prepend=np.nan).any(axis=1)]
    if len(corners) < 2:
        raise InputError("a cut needs at least two different points")
    return corners


def _own_span(window: Window) -> str:
    place = window.place
    return f", or in its own coordinates {place.west:.9g},{place.south:.9g} to {place.east:.9g},{place.north:.9g}"


def _is_in_degrees(corners: Doubles, window: Window) -> bool:
    return bool(window.place.crs and np.ptp(corners, axis=0).max() < window.grid.cell_size)


def _steps(window: Window, legs: Doubles, spacing: Any) -> list[int]:
    if spacing is not None and not (isinstance(spacing, Real) and 0 < float(spacing) < math.inf):
        raise InputError(f"spacing: must be a number of metres above 0, not {spacing!r}")
    longest = np.array([spacing, spacing] if spacing else [window.grid.cell_size, window.grid.cell_north], float)
    with np.errstate(over="ignore"):
        exact = np.hypot(*(legs / longest).T)
    # Without the allowance, rounding would add a step to a leg that runs from sample to sample.
    steps = np.maximum(np.ceil(exact * (1 - _SLACK)), 1)
    if steps.sum() > MAX_POINTS:
        raise InputError(f"the cut has {steps.sum():.3g} points and the limit is {MAX_POINTS}; use a wider spacing")
    return [int(count) for count in steps]
