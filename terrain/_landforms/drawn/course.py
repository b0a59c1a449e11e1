"""The line of a valley's floor: where it winds, and how it falls."""

from itertools import pairwise

import numpy as np

from terrain._core.changes import box_around
from terrain._core.errors import warn
from terrain._core.grid import Doubles, Grid
from terrain._core.randomness import generator
from terrain._landforms.constraints import Basin, Course, nearby
from terrain._landforms.drawn.lines import bent, curve_through
from terrain._landforms.drawn.neighbours import depth_within, radius_of
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.filters import ramp
from terrain._maths.geometry.curves import smoothed
from terrain._maths.geometry.polylines import lengths_along

_POINTS_ACROSS = 50
_MOST_POINTS = 5000
_ROUNDING = 0.3
"""Widths over which the line's corners turn."""
_BEND_LENGTH, _BEND_STRAIN = 1.5, 0.27
"""The longest bends' wavelength in widths, and the shear of each."""
_HEAD_DEPTH = 0.3
"""The share of its depth that a valley has at its head."""
_GENTLEST = 0.004
"""The least fall of a floor."""
_RAPIDS = 0.12
"""The fall of a floor that has to meet a lake at another level."""


def lay_out_course(patch: Patch, path: Doubles, width: float, depth: float, sea_level: float | None) -> Course:
    path = _joined(path, patch, width)
    step = max(width / _POINTS_ACROSS, lengths_along(path)[-1] / _MOST_POINTS)
    line, marks = curve_through(path, min(step, lengths_along(path)[-1] / 8), _ROUNDING * width)
    line = _winding(line, patch.window.grid, width, patch.seed)
    # The bends have also moved the points along the line.
    near = np.clip(marks[:, None] + np.arange(-_POINTS_ACROSS // 2, _POINTS_ACROSS // 2), 0, len(line) - 1)
    nearest = np.linalg.norm(line[near] - path[:, None, :2], axis=2).argmin(axis=1)
    marks = np.maximum.accumulate(near[np.arange(len(path)), nearest])
    given = np.full(len(line), np.nan)
    given[marks[np.isfinite(path[:, 2])]] = path[np.isfinite(path[:, 2]), 2]
    basins = nearby(patch.below, Basin, box_around(line, step))
    for basin in basins:
        wet = np.flatnonzero(depth_within(basin, line)[0] > -0.01 * step)
        if len(wet) and np.isnan(given[wet]).all():
            above, under = np.nanmin([np.inf, *given[: wet[0]]]), np.nanmax([-np.inf, *given[wet[-1] :]])
            given[wet[[0, -1]]] = np.clip(basin.level, under, above)
        elif len(wet):
            given[wet[[0, -1]]] = np.nanmax(given[wet]), np.nanmin(given[wet])

    along, ground = lengths_along(line), patch.at(patch.blurred(patch.ground, width / 6), line)
    wanted = ground - depth * (_HEAD_DEPTH + (1 - _HEAD_DEPTH) * ramp(along, 0, width))
    if sea_level is not None:
        wanted = np.maximum(wanted, np.minimum(ground, sea_level + _GENTLEST * (along[-1] - along)))
    floor = _falling(along, wanted, given, 0.3 * width / along[1])
    if np.isnan(given).all() and ground[-1] - ground[0] > max(2 * depth, 0.05 * along[-1]):
        warn(f"the ground climbs {ground[-1] - ground[0]:.0f} m along a valley; its river runs first point to last")
    course = Course(np.column_stack([line, floor]), width)
    for basin in basins:
        course = through_lake(course, basin)
    return course


def through_lake(course: Course, basin: Basin) -> Course:
    """The course with its floor level across the lake, or the same one if it passes by."""
    wet = np.flatnonzero(depth_within(basin, course.points)[0] > -1e-3 * course.width)
    if not len(wet):
        return course
    along, floor = lengths_along(course.points), course.points[:, 2]
    # Metres upstream of the lake, or negative metres downstream.
    away = np.clip(along, along[wet[0]], along[wet[-1]]) - along
    gentle, steep = basin.level + 0.25 * _GENTLEST * away, basin.level + _RAPIDS * away * (1 + abs(away) / course.width)
    floor = np.clip(floor, np.minimum(gentle, steep), np.maximum(gentle, steep))
    return Course(np.column_stack([course.points[:, :2], floor]), course.width)


def _joined(path: Doubles, patch: Patch, width: float) -> Doubles:
    """The path carried on into a lake or a valley that one of its ends nearly touches, since their edges wander."""
    for basin in patch.nearby(Basin):
        radius = radius_of(basin)
        for end, inside, shore in zip((0, -1), *depth_within(basin, path[[0, -1]]), strict=True):
            if -0.6 * radius < inside < 0:
                wet = [*(shore + (shore - path[end, :2]) * (0.1 * radius / -inside)), np.nan]
                path = np.vstack([wet, path] if end == 0 else [path, wet])
    for course in patch.nearby(Course):
        gaps = np.hypot(*(course.points[:, :2] - path[-1, :2]).T)
        if gaps.min() < 0.25 * max(width, course.width) < np.hypot(*(path[-2, :2] - path[-1, :2])):
            mouth = course.points[gaps.argmin()].copy()
            mouth[2] = np.nanmin([mouth[2], *path[:-1, 2]])
            return np.vstack([path[:-1], mouth])
    return path


def _winding(line: Doubles, grid: Grid, width: float, seed: int) -> Doubles:
    along = lengths_along(line)
    free = ramp(np.minimum(along, along[-1] - along), 0, 0.5 * width)[:, None]
    shift = bent(line, generator(seed, "bends"), _BEND_LENGTH * width, _BEND_STRAIN, 2) - line
    return np.clip(line + free * shift, 0, (grid.extent, grid.extent_north))


def _falling(along: Doubles, wanted: Doubles, given: Doubles, smoothing: float) -> Doubles:
    """Heights that pass through the given ones, never rise, and keep under the wanted ones where they can."""
    known = np.flatnonzero(np.isfinite(given))
    floor = np.minimum.accumulate(wanted + _GENTLEST * along) - _GENTLEST * along
    if len(known):
        first, last = known[0], known[-1]
        floor[:first] = np.maximum(floor[:first], given[first] + _GENTLEST * (along[first] - along[:first]))
        floor[last:] = np.minimum(floor[last:], given[last] - _GENTLEST * (along[last:] - along[last]))
        floor[known] = given[known]
    for start, end in pairwise(known):
        part = slice(start, end + 1)
        left = (along[end] - along[part]) / max(along[end] - along[start], 1e-9)
        # The floor may sag towards low ground, as rivers' profiles do, but keeps some of its fall for the end.
        least, most = (given[end] + (given[start] - given[end]) * share for share in (0.4 * left + 0.6 * left**4, left))
        floor[part] = np.clip(np.minimum.accumulate(wanted[part]), least, most)
    for start, end in pairwise(np.unique([0, *known, len(along) - 1])):
        floor[start : end + 1] = smoothed(floor[start : end + 1], smoothing, pinned=True)
    return np.minimum.accumulate(floor)
