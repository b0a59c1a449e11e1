"""Surveyed rivers as courses, which the water follows however little land they drain."""

from collections.abc import Sequence

import numpy as np

from terrain._core.grid import Doubles, Grid
from terrain._core.surface import Surface
from terrain._landforms.constraints import Course
from terrain._landforms.surveyed.ground import ground_along

_UPHILL = 2.0
"""Metres by which a line's end must stand above its start before it is taken to be drawn backwards."""


def surveyed_courses(land: Surface, grid: Grid, lines: Sequence[Doubles], cell: float) -> list[Course]:
    """The lowest mouths come first, since a course ends where it meets an earlier one."""
    if not (lines := [line for line in lines if len(line) > 1]):
        return []
    ends = ground_along(land, grid, np.concatenate([line[[0, -1]] for line in lines]), cell).reshape(-1, 2)
    courses = []
    for line, (first, last) in zip(lines, ends.tolist(), strict=True):
        points = line[::-1, :2] if last > first + _UPHILL else line[:, :2]
        heights = np.linspace(max(first, last), min(first, last), len(points))
        courses.append(Course(np.column_stack([points, heights]), 0.0))
    return sorted(courses, key=lambda course: course.points[-1, 2])
