"""How a design steers the water: along drawn valleys, and around ground that is to be built on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from terrain._core.changes import box_around, part_within
from terrain._core.grid import Samples
from terrain._core.raster import Raster
from terrain._landforms.constraints import Course
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.hydrology.drainage import Indices
from terrain._landforms.shapes import Shape
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._maths.geometry.curves import interpolated
from terrain._maths.geometry.polylines import lengths_along, nearest

_CLEARANCE = 0.015
"""The share of the map's width that rivers leave free around reserved ground."""
_CAMBER, _CAMBER_CELLS = 0.04, 10
"""The share of the ground blurred over this many cells that the water sees."""


class Guidance(NamedTuple):
    ranks: Samples
    """The heights as the water should see them."""
    forced: Indices
    """The receivers of cells on a drawn course, and else -1."""
    springs: dict[int, Course]
    """The first cell of each course."""
    avoided: Samples
    """1 on reserved ground, falling to 0 around it."""


def guide(heights: Samples, routing: RoutingGrid, courses: Sequence[Course], reserved: Sequence[Shape]) -> Guidance:
    grid, relief = routing.grid, float(np.ptp(heights))
    # Water winds over ground that is quite level, by a faint relief of its own.
    coarse = grid.resized(min(max(grid.shape), 257))
    faint = routing.own(Raster(noise(coarse, 0, "tilt", 24 * routing.cell, 0.8)).heights(grid.whole))
    ranks = heights + faint * np.float32(1e-4 * relief + 1e-4 * routing.cell)
    # It also leans to the middle of a floor, or each wall would have a river of its own at its foot.
    rim = 3 * _CAMBER_CELLS
    broad = blurred(routing.padded(heights, rim), grid, _CAMBER_CELLS * routing.cell)[rim:-rim, rim:-rim]
    ranks += _CAMBER * (broad - heights)

    avoided = np.zeros(routing.shape, np.float32)
    clearance = max(_CLEARANCE * float(routing.size.max()), 3 * routing.cell)
    for shape in reserved:
        # An uneven clearance keeps a river from tracing the outline.
        distance = routing.own(shape.distance(grid.whole, 8 * clearance)) - clearance * ramp(faint, -1.2, 1.2)
        avoided = np.maximum(avoided, ramp(distance, 2 * clearance, 0.7 * clearance))
        wall = (relief + clearance) * ramp(distance, 0.6 * clearance, 0)
        ranks += np.maximum(1.6 * clearance - distance, 0) * np.float32(0.4) + wall

    forced, springs = np.full(routing.shape, -1, np.int32), {}
    trench, free = np.zeros(grid.shape, np.float32), avoided.ravel() == 0
    for course in courses:
        cells = _cells_along(course, routing)
        if _force(cells, forced.ravel(), free):
            springs[cells[0]] = course
        # Without a trench, a second river could run down the same floor beside the drawn one.
        reach = max(0.15 * course.width, 3 * routing.cell)
        if part := part_within(grid.whole, box_around(course.points, reach + routing.cell)):
            place = trench[part.within(grid.whole)]
            np.maximum(place, 0.05 * (reach - nearest(course.points, part, reach)[0]), out=place)
    return Guidance(ranks - routing.own(trench) * (1 - avoided), forced, springs, avoided)


def _cells_along(course: Course, routing: RoutingGrid) -> list[int]:
    """Neighbouring cells from the first point to the last."""
    along = lengths_along(course.points)
    steps = np.linspace(0, along[-1], int(2 * along[-1] / min(routing.grid.cell_size, routing.grid.cell_north)) + 2)
    points = interpolated(steps, along, course.points[:, :2])
    rows, columns = (np.rint(index).astype(int) for index in routing.indices(points))
    if not routing.wraps:
        # An edge cell is an outlet, so a course that starts on one starts just inside it.
        early = steps < along[-1] - 3 * routing.cell
        rows = np.where(early, np.clip(rows, 1, routing.shape[0] - 2), rows)
        columns = np.where(early, np.clip(columns, 1, routing.shape[1] - 2), columns)
    cells = np.ravel_multi_index((rows, columns), routing.shape, "wrap")
    return cells[np.append(True, np.diff(cells) != 0)].tolist()


def _force(cells: list[int], forced: Indices, free: np.ndarray) -> bool:
    """Chain the cells, as far as an earlier course. True if any were."""
    last_visit = {cell: index for index, cell in enumerate(cells)}
    index, chained = last_visit[cells[0]], False
    while index < len(cells) - 1 and forced[cells[index]] < 0:
        cell, following = cells[index], cells[index + 1]
        end = following
        while forced[end] >= 0:
            end = forced[end]
        if free[cell] and free[following] and end != cell:
            forced[cell], chained = following, True
        index = last_visit[following]
    return chained
