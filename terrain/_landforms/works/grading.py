"""A road's heights: as near to the ground as its grade allows, and level with what it meets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from terrain._core.changes import box_around
from terrain._core.grid import Doubles
from terrain._landforms.constraints import Road, Site, nearby
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.alignment import Alignment
from terrain._landforms.works.corridor import ABOVE_WATER, VERGE, Corridor, no_way
from terrain._landforms.works.fords import Crossings
from terrain._landforms.works.pathfinding import DEEPEST
from terrain._maths.geometry.curves import smoothed
from terrain._maths.geometry.polylines import lengths_along, runs_of

USED_GRADE = 0.96
"""What is spare covers the error of reading the heights between samples."""
_MOST_CROSSINGS = 500
_STEP = 0.1
"""Metres by which two roads may miss each other's height unremarked."""

Pin = tuple[np.ndarray, Doubles, Doubles]
"""Points of the line, and the least and greatest heights that they may have."""


class Graded(NamedTuple):
    alignment: Alignment
    heights: Doubles
    crossings: Crossings | None
    flaws: list[str]
    """What the road could not meet, and where."""


def graded(alignment: Alignment, path: Doubles, waters: Waters | None) -> Graded:
    line, marks, corridor, parameters = alignment.line, alignment.marks, alignment.corridors[0], alignment.parameters
    patch, width, grade, sea_level = corridor.patch, parameters.width, parameters.grade, parameters.sea_level
    along = lengths_along(line)
    climb, ground = USED_GRADE * grade * along, alignment.surface(line)
    limits = _Limits(climb)
    if sea_level is not None:
        limits.low[:] = sea_level + min(ABOVE_WATER, max(min(ground[0], ground[-1]) - sea_level, 0))

    given = np.flatnonzero(np.isfinite(path[:, 2])).tolist()
    for before, index in zip([None, *given], given, strict=False):
        if not limits.add(marks[index : index + 1], path[index, 2:], path[index, 2:]):
            raise no_way(path, max(index - 1, 0) if before is None else before, max(index, 1), grade)
    # Each of these holds if the grade allows it.
    for pin in _on_sites(line, corridor, width):
        limits.add(*pin)
    flaws, earlier = [], patch.below.found(Road)
    for points, wanted in _junctions(line, nearby(patch.below, Road, box_around(line, width + VERGE)), width):
        if (miss := limits.follow(points, wanted)) > _STEP:
            flaws.append(f"misses an earlier road's height by {miss:.1f} m at {_place(line[points])}")
    crossings = Crossings(waters, line, width / 2 + VERGE, earlier) if waters else None
    if crossings:
        for ford in crossings.fords():
            level = crossings.level(ford, limits.low[ford.points].max(), limits.high[ford.points].min())
            if level is None:
                flaws.append(f"cannot ford the river at {_place(line[ford.points])}, and leaves a gap for a bridge")
            else:
                limits.add(ford.points, np.array(level), np.array(level))
        limits.lift(*crossings.banks())
    for end in ([0], [len(line) - 1]):
        limits.add(np.array(end), ground[end], ground[end])
    shore = np.flatnonzero(patch.at(patch.blurred(corridor.still, patch.cell + width), line) > 0.02)
    limits.lift(shore, ground[shore])

    blur = 1.5 * max(width, alignment.pitch) / along[1]
    heights = limits.nearest(ground, blur)
    for pin in _own_crossings(line, heights, width):
        limits.add(*pin)
    heights = limits.nearest(ground, blur)
    if len(path) > 2 and (excess := np.abs(heights - ground)).max() > 2 * DEEPEST * corridor.pitch and not given:
        leg = min(int(np.searchsorted(marks, excess.argmax(), "right")), len(path) - 1)
        raise no_way(path, leg - 1, leg, grade)
    return Graded(alignment, heights, crossings, flaws)


def _place(points: Doubles) -> str:
    return "[{:.0f}, {:.0f}]".format(*points[len(points) // 2])


class _Limits:
    """The heights that each point can have, given the pins so far. `climb` is the most from the start to each."""

    def __init__(self, climb: Doubles) -> None:
        self._climb = climb
        self.low, self.high = np.full(len(climb), -np.inf), np.full(len(climb), np.inf)

    def add(self, points: np.ndarray, least: Doubles, most: Doubles) -> bool:
        """False, and nothing changes, if the grade does not allow it."""
        low, high = self.low.copy(), self.high.copy()
        low[points], high[points] = np.maximum(low[points], least), np.minimum(high[points], most)
        low, high = -_under(-low, self._climb), _under(high, self._climb)
        if (low > high + 1e-6).any():
            return False
        self.low, self.high = low, high
        return True

    def lift(self, points: np.ndarray, least: Doubles) -> None:
        """Keep these points as near to these heights or above as the grade allows."""
        self.add(points, np.minimum(least, self.high[points]), np.array(np.inf))

    def follow(self, points: np.ndarray, wanted: Doubles) -> float:
        """Fix these points as near to these heights as the grade allows, and give the greatest difference."""
        heights = np.clip(_within_grade(wanted, self._climb[points]), self.low[points], self.high[points])
        self.add(points, heights, heights)
        return float(np.abs(heights - wanted).max())

    def nearest(self, ground: Doubles, blur: float) -> Doubles:
        """Smooth heights within the limits and the grade, with as much cut as fill where the ground is too steep."""
        heights = _within_grade(np.clip(ground, self.low, self.high), self._climb)
        return np.clip(smoothed(heights, blur, pinned=True), self.low, self.high)


def _within_grade(heights: Doubles, climb: Doubles) -> Doubles:
    return (_under(heights, climb) - _under(-heights, climb)) / 2


def _under(heights: Doubles, climb: Doubles) -> Doubles:
    """The highest line within the grade that is nowhere above these heights."""
    onward = np.minimum.accumulate(heights - climb) + climb
    return np.minimum(onward, np.minimum.accumulate((heights + climb)[::-1])[::-1] - climb)


def _on_sites(line: Doubles, corridor: Corridor, width: float) -> Iterator[Pin]:
    patch = corridor.patch
    for site in nearby(patch.below, Site, box_around(line, 2 * (width + patch.cell))):
        reach = width + 2 * patch.cell
        if site.shape.near(patch.window, reach):
            on = np.flatnonzero(patch.at(site.shape.distance(patch.window, 2 * reach), line) < width / 2 + patch.cell)
            yield on, np.array(site.level), np.array(site.level)


def _junctions(line: Doubles, earlier: list[Road], width: float) -> Iterator[tuple[np.ndarray, Doubles]]:
    """The runs of the line that are on an earlier road or tilt to meet it, and its heights there."""
    places = shapely.points(line)
    for road in earlier:
        other = shapely.linestrings(road.points[:, :2])
        shapely.prepare(other)
        near = np.flatnonzero(shapely.dwithin(other, places, road.width / 2 + VERGE + width))
        for run in runs_of(near):
            stations = shapely.line_locate_point(other, places[run])
            yield run, np.interp(stations, lengths_along(road.points), road.points[:, 2])


def _own_crossings(line: Doubles, heights: Doubles, width: float) -> Iterator[Pin]:
    """Where the road comes back to itself, both ways have the height half-way between theirs."""
    pairs = KDTree(line).query_pairs(0.7 * width, output_type="ndarray")
    pairs = pairs[np.diff(lengths_along(line)[pairs]).ravel() > 6 * width]
    pairs = pairs[np.argsort(np.hypot(*(line[pairs[:, 0]] - line[pairs[:, 1]]).T), kind="stable")]
    for pair in pairs[np.sort(np.unique(pairs[:, 1] // 4, return_index=True)[1])][:_MOST_CROSSINGS]:
        yield pair, heights[pair].mean(), heights[pair].mean()
