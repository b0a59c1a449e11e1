"""Greedy insertion (Garland and Heckbert 1995): add the worst-fitted sample to a Delaunay mesh, and repeat.

Unlike in the libraries that do this, samples can be demanded or barred, which is what lets tiles meet
without cracks. Half-edge `3 t + i` runs from corner `i` of triangle `t` to the next, and a corner is the
number `row << 16 | column`. All geometry is in whole numbers, so every test is exact.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.progress import Task

FREE, DEMANDED, BARRED, VERTEX = range(4)

_URGENT = 1e40
"""Stands for the error of a demanded sample: above any difference of float32 heights."""
_ROUND_RATIO = 0.9
"""A round mends every triangle within this ratio of the worst: nearly the greedy order, without a heap."""


def triangulate(
    heights: Samples, states: NDArray[np.uint8], tolerance: float, budget: int, rim_cost: int
) -> tuple[NDArray[np.int32], float]:
    """The [triangle, corner] array, and the largest error left at a free sample. Marks vertices in `states`.

    Stops at `tolerance`, or before the triangles plus `rim_cost` for each border vertex would pass `budget`.
    """
    south, east = (heights.shape[0] - 1) << 16, heights.shape[1] - 1
    states[:: heights.shape[0] - 1, ::east] = VERTEX
    corners, twins = np.empty(3 * budget, np.int32), np.empty(3 * budget, np.int32)
    corners[:6], twins[:6] = (0, south, east, south + east, east, south), (-1, 4, -1, -1, 1, -1)
    worst, errors = np.empty(budget, np.int32), np.empty(budget, np.float64)
    scratch = np.empty((6, budget + 4), np.int32)
    for triangle in range(2):
        _measure(heights, states, corners, triangle, worst, errors)
    count, left, threshold = 2, budget - 2 - 4 * rim_cost, np.inf
    with Task("Simplifying"):
        while (largest := float(errors[:count].max())) > tolerance:
            threshold = _URGENT / 2 if largest >= _URGENT else max(_ROUND_RATIO * min(largest, threshold), tolerance)
            bad = np.flatnonzero(errors[:count] > threshold)
            # Going across the map in order keeps the work in cache.
            scratch[5, : len(bad)] = bad[np.argsort(worst[bad], kind="stable")]
            mesh, before = (corners, twins, worst, errors, scratch), count
            count, left = _refine(heights, states, mesh, len(bad), threshold, count, left, rim_cost)
            if count == before:
                break
    return corners[: 3 * count].reshape(-1, 3), largest


@kernel
def _refine(
    heights: np.ndarray,
    states: np.ndarray,
    mesh: tuple[np.ndarray, ...],
    waiting: int,
    threshold: float,
    count: int,
    left: int,
    rim_cost: int,
) -> tuple[int, int]:
    """Mend the triangles waiting in `scratch[5]`, and the bad ones that this makes.

    Returns the number of triangles and what is left of the budget.
    """
    corners, twins, worst, errors, scratch = mesh
    stack = scratch[5]
    while waiting:
        waiting -= 1
        triangle: Any = np.int64(stack[waiting])
        if errors[triangle] <= threshold:
            continue
        point = worst[triangle]
        row, column = point >> 16, point & 0xFFFF
        on_rim = row == 0 or column == 0 or row == heights.shape[0] - 1 or column == heights.shape[1] - 1
        cost = 1 + rim_cost if on_rim else 2
        if cost > left:
            break
        left -= cost
        states[row, column] = VERTEX
        for new in range(_insert(corners, twins, scratch, triangle, point, count)):
            made: Any = np.int64(scratch[0, new])
            _measure(heights, states, corners, made, worst, errors)
            if errors[made] > threshold and waiting < len(stack):
                stack[waiting] = made
                waiting += 1
        count += 1 if on_rim else 2
    return count, left


@kernel
def _insert(corners: np.ndarray, twins: np.ndarray, scratch: np.ndarray, triangle: int, point: int, count: int) -> int:
    """Replace the triangles whose circles hold `point` by a fan around it (Bowyer 1981, Watson 1981).

    Returns the size of the fan, whose triangles are listed in `scratch[0]`.
    """
    slots, pending, starts, ends, outside = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    slots[0] = triangle
    for side in range(3):
        pending[side] = 3 * triangle + 2 - side
    freed, waiting, fan = 1, 3, 0
    # Depth first, so that the cavity's edges come out in order around the point.
    while waiting:
        waiting -= 1
        edge = pending[waiting]
        start, end, twin = corners[edge], corners[_following(edge)], twins[edge]
        if twin >= 0 and _in_circle(end, start, corners[_following(_following(twin))], point):
            slots[freed] = twin // 3
            pending[waiting], pending[waiting + 1] = _following(_following(twin)), _following(twin)
            freed, waiting = freed + 1, waiting + 2
        elif _area(start, end, point):
            starts[fan], ends[fan], outside[fan] = start, end, twin
            fan += 1
    for new in range(freed, fan):
        slots[new] = count + new - freed
    for new in range(fan):
        first, after = 3 * slots[new], new + 1 if new + 1 < fan else 0
        corners[first], corners[first + 1], corners[first + 2] = starts[new], ends[new], point
        twins[first] = outside[new]
        if outside[new] >= 0:
            twins[outside[new]] = first
        joined = ends[new] == starts[after]
        twins[first + 1] = 3 * slots[after] + 2 if joined else -1
        twins[3 * slots[after] + 2] = first + 1 if joined else -1
    return fan


@kernel
def _measure(
    heights: np.ndarray, states: np.ndarray, corners: np.ndarray, triangle: int, worst: np.ndarray, errors: np.ndarray
) -> None:
    """Find the sample that a triangle fits worst, and its vertical error."""
    a, b, c = corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]
    area = _area(a, b, c)
    at_a, at_b, at_c = heights[a >> 16, a & 0xFFFF], heights[b >> 16, b & 0xFFFF], heights[c >> 16, c & 0xFFFF]
    rise_b, rise_c = np.float64(at_b) - at_a, np.float64(at_c) - at_a
    step_a, step_b, step_c = (c >> 16) - (b >> 16), (a >> 16) - (c >> 16), (b >> 16) - (a >> 16)
    largest = 0.0
    for row in range(min(a, b, c) >> 16, (max(a, b, c) >> 16) + 1):
        # A corner's weight at a sample of this row is `weight + step * column`, from 0 to `area` inside.
        weight_a, weight_b = _area(b, c, row << 16), _area(c, a, row << 16)
        weight_c = area - weight_a - weight_b
        first, last = _narrowed(0, 0xFFFF, weight_a, step_a)
        first, last = _narrowed(first, last, weight_b, step_b)
        first, last = _narrowed(first, last, weight_c, step_c)
        for column in range(first, last + 1):
            share_b, share_c = weight_b + step_b * column, weight_c + step_c * column
            error = abs((np.float64(heights[row, column]) - at_a) * area - share_b * rise_b - share_c * rise_c)
            if states[row, column] == DEMANDED:
                # The most central one first, so that an edge is halved and not nibbled.
                error = _URGENT * (3 * area - max(share_b, share_c, area - share_b - share_c))
            if error > largest and states[row, column] < BARRED:
                largest = error
                worst[triangle] = row << 16 | column
    errors[triangle] = largest / area


@inlined
def _narrowed(first: int, last: int, weight: int, step: int) -> tuple[int, int]:
    """The columns from `first` to `last` where `weight + step * column` is not negative."""
    if step > 0:
        return max(first, int(np.ceil(-weight / step))), last
    if step < 0:
        return first, min(last, int(np.floor(-weight / step)))
    return first, last


@inlined
def _following(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@inlined
def _area(a: int, b: int, c: int) -> int:
    """Twice the area, positive for corners that run counter-clockwise seen from above."""
    row, column = a >> 16, a & 0xFFFF
    return ((b >> 16) - row) * ((c & 0xFFFF) - column) - ((b & 0xFFFF) - column) * ((c >> 16) - row)


@inlined
def _in_circle(a: int, b: int, c: int, point: int) -> bool:
    return (
        _distance_squared(a, point) * _area(point, b, c)
        + _distance_squared(b, point) * _area(point, c, a)
        + _distance_squared(c, point) * _area(point, a, b)
    ) > 0


@inlined
def _distance_squared(a: int, b: int) -> int:
    down, across = (a >> 16) - (b >> 16), (a & 0xFFFF) - (b & 0xFFFF)
    return down * down + across * across
