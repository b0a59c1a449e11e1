"""A valley: a floor along its course, sides that climb to the land around, and side valleys that notch them."""

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import generator
from terrain._core.surface import Surface
from terrain._landforms.constraints import Basin, Course
from terrain._landforms.drawn.course import lay_out_course
from terrain._landforms.drawn.lines import branch, evenly_spaced
from terrain._landforms.drawn.neighbours import (
    FREEBOARD,
    bed_of,
    beside,
    clear_of_summits,
    clear_of_water,
    drowning,
    from_shore,
    radius_of,
)
from terrain._landforms.drawn.patch import Patch, Patched
from terrain._landforms.filters import ramp
from terrain._maths.geometry.polylines import lengths_along

_CELLS_ACROSS = 70
_REACH = 1.5
"""Widths from the line beyond which nothing changes."""
_FLOOR = 0.17
"""The level share of the width."""
_LOWEST_SIDES = 0.05
"""Where the land lies under the floor, it is raised to this share of the width above it."""
_MOST_SIDE_VALLEYS = 200
_SIDE_VALLEY_SPACING, _SIDE_VALLEY_LENGTHS = 0.6, (0.55, 1.1)
"""In widths."""
_STEEPEST_SIDES = 0.75
"""The gradient beyond which a deep valley widens."""
_BAY_WIDENING = 0.7
"""The share by which it widens where it opens into the sea."""


def cut_valley(
    below: Surface, grid: Grid, seed: int, path: Doubles, width: float, depth: float, sea_level: float | None
) -> Surface:
    patch = Patch(below, grid, seed, path, (_REACH + 0.2) * width, width / _CELLS_ACROSS)
    course = lay_out_course(patch, path, width, depth, sea_level)
    return _with_valley(patch, course, sea_level, (*below.features(), course))


def regrade(below: Surface, grid: Grid, seed: int, old: Course, new: Course, sea_level: float | None) -> Surface:
    """The land with a valley's floor brought to new heights."""
    narrow = Course(new.points, 0.5 * new.width)
    changed = new.points[np.abs(new.points[:, 2] - old.points[:, 2]) > 0]
    patch = Patch(below, grid, seed, changed, _REACH * narrow.width, narrow.width / _CELLS_ACROSS)
    features = tuple(new if feature is old else feature for feature in below.features())
    return _with_valley(patch, narrow, sea_level, features)


def _with_valley(patch: Patch, course: Course, sea_level: float | None, features: tuple[object, ...]) -> Surface:
    width, ground = course.width, patch.ground
    distance, floor = beside(course, patch.window, _REACH * width)

    broad = patch.blurred(ground, 0.15 * width)
    half = np.clip((broad - floor) / _STEEPEST_SIDES, width / 2, width)
    bay = drowning(course, floor, sea_level)
    half *= 1 + _BAY_WIDENING * bay
    per_metre = np.exp(0.38 * patch.noise("sides", 0.45 * width, 0.55)) / half
    # The ascent runs from 0 on the line to 1 at the rim.
    ascent = patch.cost_from(_skeleton(course, patch), per_metre)
    ascent += 0.05 * ramp(ascent, _FLOOR, 0.5) * patch.noise("spurs", 0.12 * width, 0.9)
    side = ramp((ascent - 0.3 * bay) / (1 - 0.3 * bay), 0.6 * _FLOOR, 1.1)
    side = np.maximum(side, ramp(distance, 0.9 * width, _REACH * width))

    rim = floor + _LOWEST_SIDES * width * np.exp(0.4 * patch.noise("rim", 0.6 * width, 1.0))
    fill = ramp(distance, _REACH * width, 0.3 * width)
    if sea_level is not None:
        fill *= ramp(floor, sea_level, sea_level + 0.02 * width)
    land = ground + fill * patch.blurred(np.maximum(rim - broad, 0), 0.1 * width)
    bed = bed_of(course, distance, floor, sea_level)
    land += fill * ramp(distance, 0.6 * width, 0.3 * width) * np.maximum(bed - land, 0)
    if sea_level is not None:
        bed = np.where(floor < sea_level, np.minimum(bed, land), bed)
    heights = np.asarray(bed + side * (land - bed), np.float32)
    heights = _among_neighbours(heights, patch, features, distance / np.float32(width))
    return Patched(patch, heights, 1 - np.sqrt(side), ramp(side, 0.95, 0.5), features)


def _skeleton(course: Course, patch: Patch) -> Doubles:
    random, step = generator(patch.seed, "side valleys"), patch.cell / 2
    line = evenly_spaced(course.points * [1, 1, 0], step)
    ahead, along = np.gradient(line[:, :2], axis=0), lengths_along(line)
    lines, count = [line], min(int(along[-1] / (_SIDE_VALLEY_SPACING * course.width)), _MOST_SIDE_VALLEYS)
    for side in (-1, 1):
        for at in np.searchsorted(along, along[-1] * (np.arange(count) + random.uniform(0.1, 0.9, count)) / count):
            bearing = np.arctan2(ahead[at, 1], ahead[at, 0]) + side * random.uniform(1.6, 2.2)
            lines += branch(line[at], bearing, course.width * random.uniform(*_SIDE_VALLEY_LENGTHS), step, random, 1)
    return np.vstack(lines)


def _among_neighbours(heights: Samples, patch: Patch, features: tuple[object, ...], aside: Samples) -> Samples:
    """The new heights, but with summits left standing, other valleys open and lakes held in."""
    below, window, ground = patch.below, patch.window, patch.ground
    others = [feature for feature in patch.nearby(Course) if any(feature is kept for kept in features)]
    raising = np.maximum(clear_of_water(others, [], window), ramp(aside, 0.05, 0))
    change = heights - ground
    heights = ground + change * np.where(change > 0, raising, clear_of_summits(below, window))
    for basin in patch.nearby(Basin):
        radius = radius_of(basin)
        shore = from_shore(basin, window, 2 * radius)
        bank = basin.level + FREEBOARD * radius * ramp(aside, 0.01, 0.08) * ramp(shore, 0, 0.1 * radius)
        bank -= np.maximum(shore - 0.3 * radius * ramp(aside, 0, 0.1), 0) * 0.3
        heights += ramp(shore, 2 * radius, radius) * np.maximum(np.minimum(bank, ground) - heights, 0)
        heights -= ramp(shore, 0.3 * radius, 0) * np.maximum(heights - ground, 0)
    return heights
