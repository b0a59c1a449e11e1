"""Finds a road's way: a search over positions and bearings, in arcs, that carries the road's height along with it.

It is the hybrid A* of Dolgov and others (2008). The height follows the ground as closely as the grade allows, and
what is left costs as earthwork. So a road goes along a steep slope, and turns back where that is cheapest.
"""

import math
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.kernels.jit import inlined, kernel

STEP = 1.5
"""The length of an arc, in pitches: the distance between the search's nodes."""
DEEPEST = 2.6
"""The greatest cut or fill, in pitches."""
_BEARINGS = 16
_TURNS = (0.0, -0.14, 0.14, -0.42, 0.42, -1.0, 1.0)
"""Radians over one arc. Three of the sharpest make a hairpin."""
_SPIRAL = 3.6
"""Radians from its recent bearing at which a road would soon cross itself."""
_DOUBLING_BACK = 0.6
"""Likewise, at which it may run into its last leg."""
_TURN_COST, _CLIMB_COST = 5, 0.25
"""For the square of an arc's turn in radians, and of the share of the grade that it uses. Level, straight road is 1."""
_KINK_COST = 25
"""For the square of the radians by which a road sets out askew from the way that it came."""
_LOOK_BACK = 40
"""Arcs of its own way that a road keeps clear of."""
_GREED = 1.3
"""The weight of the distance still to go. Above 1 the search is quicker, and its road a little dearer."""
_BUCKETS, _BUCKETS_PER_COST = 1 << 21, 16
_X, _Y, _Z, _BEARING, _COST, _RECENT_BEARING = range(6)


class CostMaps(NamedTuple):
    """Maps with two cells to a pitch. Lengths and heights are all in pitches, and `y` runs south."""

    ground: Samples
    length_cost: Samples
    """The cost of a unit of road, at least 1, and infinite where none can go."""
    earthwork_cost: Samples
    """The cost of a unit of road for the square of its cut or fill."""


def find_way(costs: CostMaps, start: Doubles, goal: Doubles, bearing: float | None, grade: float) -> Doubles | None:
    """Rows of x, y, height and bearing from `start` to near `goal`, or None. A `bearing` is the way the road came."""
    rows, columns = ((length + 1) // 2 for length in costs.ground.shape)
    best = np.full((rows, columns, _BEARINGS), np.inf, np.float32)
    room = 3 * best.size + 64
    nodes, links = np.empty((room, 6), np.float32), np.empty((room, 2), np.int32)
    bearings = np.arange(2 * _BEARINGS) * np.pi / _BEARINGS
    turned = 0 * bearings if bearing is None else np.abs((bearings - bearing + np.pi) % (2 * np.pi) - np.pi)
    nodes[: len(bearings)] = np.column_stack(
        [np.tile(start, (len(bearings), 1)), bearings, _KINK_COST * turned**2, bearings]
    )
    heads = np.full(_BUCKETS, -1, np.int32)
    count = len(bearings)
    heads[0], links[:count, 0], links[:count, 1] = count - 1, -1, np.arange(-1, count - 1)
    node = _search(costs, np.array(goal, float), float(grade), best, nodes, links, heads, count)
    way = []
    while node >= 0:
        way.append(nodes[node, :_COST])
        node = links[node, 0]
    return np.array(way[::-1], float) if way else None


@inlined
def _facing(bearing: np.float32) -> int:
    """Its sector. Whole turns are added, since `int` rounds towards 0."""
    return int(bearing * (_BEARINGS / math.tau) + 256 * _BEARINGS) % _BEARINGS


@inlined
def _crowds(nodes: np.ndarray, links: np.ndarray, node: int, x: np.float32, y: np.float32, z: float) -> bool:
    """Whether a point leaves no room for a slope between it and the way that led to it."""
    for back in range(_LOOK_BACK):
        room = 1.5 + min(0.6 * abs(nodes[node, _Z] - z), 1.0)
        if back > 1 and (nodes[node, _X] - x) ** 2 + (nodes[node, _Y] - y) ** 2 < room * room:
            return True
        node = links[node, 0]
        if node < 0:
            break
    return False


@kernel
def _search(
    costs: CostMaps,
    goal: np.ndarray,
    grade: float,
    best: np.ndarray,
    nodes: np.ndarray,
    links: np.ndarray,
    heads: np.ndarray,
    count: int,
) -> int:
    # A node links to its parent and to the next in its bucket. Unlike those of `BucketQueue`, buckets give the newest
    # first, on which the lines of saved roads depend. `best` is negated once a state is done.
    ground, length_cost, earthwork_cost = costs
    south, east = ground.shape[0] - 1, ground.shape[1] - 1
    bucket, seeds = 0, count
    # The search keeps some of the grade spare, which can make up a little height at the end.
    direct = max(grade * math.hypot(goal[0] - nodes[0, _X], goal[1] - nodes[0, _Y]), abs(goal[2] - nodes[0, _Z]))
    slack = 0.5 * grade * STEP + min(0.05 * direct, 0.7)
    while bucket < _BUCKETS and count + len(_TURNS) < len(nodes):
        node = heads[bucket]
        if node < 0:
            bucket += 1
            continue
        heads[bucket] = links[node, 1]
        x0, y0, z0, bearing = nodes[node, _X], nodes[node, _Y], nodes[node, _Z], nodes[node, _BEARING]
        if node >= seeds:
            facing = _facing(bearing)
            if best[int(y0), int(x0), facing] < 0:
                continue
            best[int(y0), int(x0), facing] = -1
            left = math.hypot(goal[0] - x0, goal[1] - y0)
            ahead = (goal[0] - x0) * math.cos(bearing) + (goal[1] - y0) * math.sin(bearing)
            if left < 1.6 * STEP and ahead >= 0.7 * left and abs(goal[2] - z0) <= grade * left + slack:
                return node
        for turn in _TURNS:
            x = np.float32(x0 + STEP * math.cos(bearing + turn / 2))
            y = np.float32(y0 + STEP * math.sin(bearing + turn / 2))
            if not (0 <= 2 * x < east and 0 <= 2 * y < south):
                continue
            turned = np.float32(bearing + turn)
            if abs(turned - nodes[node, _RECENT_BEARING]) > _SPIRAL:
                continue
            facing = _facing(turned)
            if best[int(y), int(x), facing] < 0:
                continue
            row, column = int(2 * y), int(2 * x)
            down, across = 2 * y - row, 2 * x - column
            upper = ground[row, column] + across * (ground[row, column + 1] - ground[row, column])
            lower = ground[row + 1, column] + across * (ground[row + 1, column + 1] - ground[row + 1, column])
            height = upper + down * (lower - upper)
            climb = min(max(height - z0, -grade * STEP), grade * STEP)
            earthwork = abs(z0 + climb - height)
            along = (length_cost[row, column] + length_cost[int(y + y0), int(x + x0)]) / 2
            graded = along + earthwork_cost[row, column] * earthwork**2
            unit_cost = graded + _TURN_COST * turn * turn + _CLIMB_COST * (climb / (grade * STEP)) ** 2
            cost = nodes[node, _COST] + STEP * unit_cost
            distance = math.sqrt((goal[0] - x) ** 2 + (goal[1] - y) ** 2)
            # Earthwork under way has to be run out again, which is charged now so that it cannot hide a better road.
            run_out = 0.3 * earthwork_cost[row, column] * earthwork**3 / grade
            estimate = cost + _GREED * max(distance, abs(goal[2] - z0 - climb) / grade) + min(run_out, 60.0)
            to_beat = min(best[int(y), int(x), facing], _BUCKETS / _BUCKETS_PER_COST - 1)
            if earthwork > DEEPEST or not estimate < to_beat:
                continue
            doubles_back = abs(turned - nodes[node, _RECENT_BEARING]) > _DOUBLING_BACK
            if doubles_back and _crowds(nodes, links, node, x, y, z0 + climb):
                continue
            best[int(y), int(x), facing] = estimate
            nodes[count, _X], nodes[count, _Y], nodes[count, _Z] = x, y, z0 + climb
            nodes[count, _BEARING], nodes[count, _COST] = turned, cost
            nodes[count, _RECENT_BEARING] = 0.95 * nodes[node, _RECENT_BEARING] + 0.05 * turned
            target = int(_BUCKETS_PER_COST * estimate)
            links[count, 0], links[count, 1], heads[target] = node, heads[target], count
            bucket = min(bucket, target)
            count += 1
    return -1
