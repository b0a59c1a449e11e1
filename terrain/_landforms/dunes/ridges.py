"""Sand ridges drawn from their brinks, so that a brink is sharp and a slip face is at repose on any grid.

A ridge is a row of nodes, evenly spaced along a straight axis. Sand lies below its brink as if poured from it: under
cones at the angle of repose. On either side a gentler back may cover that, and where none does, it is the slip face.
"""

import math
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import inlined, kernel

REPOSE = math.tan(math.radians(32.5))
STEEPEST_BASE = 0.3
"""A slip face is at repose on ground that falls away from it by up to this gradient."""
_OFFSET, _HEIGHT, _LEFT, _RIGHT, _FOOT = range(5)
_MERGING = 0.3
"""Where two ridges meet, the crease is rounded over this share of the sand's depth."""


class Ridges(NamedTuple):
    """Metres, in arrays of [ridge, 1] and then of [ridge, node]."""

    east: Doubles
    north: Doubles
    """Of the axis at the first node."""
    along_east: Doubles
    along_north: Doubles
    spacing: Doubles
    offset: Doubles
    """Of the brink, to the right of the axis."""
    height: Doubles
    left: Doubles
    right: Doubles
    """The widths of the backs."""

    def brinks(self) -> tuple[Doubles, Doubles]:
        along = self.spacing * np.arange(self.offset.shape[1])
        return (
            self.east + along * self.along_east + self.offset * self.along_north,
            self.north + along * self.along_north - self.offset * self.along_east,
        )

    def scaled(self, shares: Doubles) -> "Ridges":
        narrower = np.sqrt(shares)
        return self._replace(height=self.height * shares, left=self.left * narrower, right=self.right * narrower)


def drawn(ridges: Ridges, feet: Doubles, base: Samples, window: Window, crest: float) -> tuple[Samples, Samples]:
    """The depth of sand over `base`, and how far each sample is from being a slip face, from 0 to 1.

    `feet` is the base's height under each node. A `crest` of 0 gives concave backs, and 2 level tops.
    """
    east, north = window.east[0], window.north[:, 0]
    nodes = np.ascontiguousarray(np.stack([ridges.offset, ridges.height, ridges.left, ridges.right, feet], axis=-1))
    axes = np.ascontiguousarray(np.hstack(ridges[:5]))
    depth, backs = np.zeros((2, *window.shape), np.float32)
    base = np.require(base, np.float32, ["C", "W"])
    _draw(axes, nodes, east, north, float(window.grid.cell_size), base, crest, depth, backs)
    return depth, backs


@kernel
def _draw(
    axes: Doubles,
    nodes: Doubles,
    east: Doubles,
    north: Doubles,
    cell: float,
    base: Samples,
    crest: float,
    depth: Samples,
    backs: Samples,
) -> None:
    last, limits = nodes.shape[1] - 1, np.empty((nodes.shape[1], 2))
    for k in range(len(axes)):
        ridge, along_east, along_north, spacing = nodes[k], axes[k, 2], axes[k, 3], axes[k, 4]
        leftmost, rightmost, run = _outline(ridge, spacing, limits)
        per_spacing, length = 1 / spacing, last * spacing
        middle = axes[k, 1] + 0.5 * (length * along_north - (leftmost + rightmost) * along_east)
        reach = (0.5 * length + run) * abs(along_north) + 0.5 * (rightmost - leftmost) * abs(along_east)
        for row in range(len(north) if run > 0 else 0):
            if abs(north[row] - middle) > reach:
                continue
            x, y = east[0] - axes[k, 0], north[row] - axes[k, 1]
            first, end = _between(x * along_east + y * along_north, along_east * cell, -run, length + run)
            left, right = _between(x * along_north - y * along_east, along_north * cell, leftmost, rightmost)
            for column in range(int(max(first, left, 0.0)), int(min(end + 2, right + 2, len(east)))):
                x = east[column] - axes[k, 0]
                along, aside = (x * along_east + y * along_north) * per_spacing, x * along_north - y * along_east
                node = np.uint64(min(max(along + 0.5, 0.0), last))
                if not limits[node, 0] < aside < limits[node, 1]:
                    continue
                sand, back = _sand(ridge, along, aside, spacing, base[row, column], crest)
                before = np.float64(depth[row, column])
                if sand > (1 - _MERGING) * before and sand > 0:
                    rounding = _MERGING * min(sand, before)
                    lead = min(max((sand - before) / (rounding + 1e-30), -1.0), 1.0)
                    depth[row, column] = max(sand, before) + 0.25 * rounding * (1 - abs(lead)) ** 2
                    backs[row, column] += (0.5 + 0.5 * lead) * (back - backs[row, column])


@inlined
def _outline(ridge: Doubles, spacing: float, limits: Doubles) -> tuple[float, float, float]:
    """Set how far to each side sand may lie at each node. Returns the furthest of all, and the longest slip face."""
    for node in range(len(ridge)):
        limits[node, 0], limits[node, 1] = np.inf, -np.inf
    leftmost, rightmost, longest = np.inf, -np.inf, 0.0
    for node in range(len(ridge)):
        run, offset = ridge[node, _HEIGHT] / (REPOSE - STEEPEST_BASE), ridge[node, _OFFSET]
        count = int(run / spacing) + 2
        for other in range(max(node - count, 0), min(node + count + 1, len(ridge))):
            near = abs(other - node) <= 1
            chord = math.sqrt(max(run * run - (max(abs(other - node) - 1, 0) * spacing) ** 2, 0.0))
            limits[other, 0] = min(limits[other, 0], offset - max(chord, near * ridge[node, _LEFT]))
            limits[other, 1] = max(limits[other, 1], offset + max(chord, near * ridge[node, _RIGHT]))
        leftmost = min(leftmost, offset - max(run, ridge[node, _LEFT]))
        rightmost, longest = max(rightmost, offset + max(run, ridge[node, _RIGHT])), max(longest, run)
    return leftmost, rightmost, longest


@inlined
def _between(start: float, step: float, low: float, high: float) -> tuple[float, float]:
    """The counts of steps between which a value lies in a range, kept to what an index can hold."""
    step = step if abs(step) > 1e-12 else 1e-12
    one, other = min(max((low - start) / step, -9.0), 1e9), min(max((high - start) / step, -9.0), 1e9)
    return min(one, other), max(one, other)


@inlined
def _sand(ridge: Doubles, along: float, aside: float, spacing: float, base: float, crest: float) -> tuple[float, float]:
    last = len(ridge) - 1
    place = min(max(along, 0.0), float(last))
    node = min(max(int(place + 0.5), 1), last - 1)
    t = place - node
    beyond = aside - _spline(ridge, node, t, _OFFSET)
    height, away = max(_spline(ridge, node, t, _HEIGHT), 0.0), abs(beyond)
    width = _spline(ridge, node, t, _RIGHT if beyond > 0 else _LEFT)
    back = 0.0
    if away < width:
        # Past an end, a back curls in under the last cone.
        down = min(away / width + abs(along - place) * spacing * REPOSE / (height + 1e-30), 1.0)
        back = height * (1 - down) * (1 - down) * (1 + crest * down)
        if width > 3 * height and place == along:
            return back, min(4 * down, 1.0)
    poured = _poured(ridge, along, aside, spacing, base)
    if back > poured:
        return back, min(4 * away / width, 1.0) * min(8 * (back - poured) / height, 1.0)
    return poured, 0.0


@inlined
def _spline(ridge: Doubles, node: int, t: float, column: int) -> float:
    """A quadratic B-spline, so that backs have no facets."""
    before, own, after = ridge[node - 1, column], ridge[node, column], ridge[node + 1, column]
    return float(own + 0.5 * t * (after - before) + (0.125 + 0.5 * t * t) * (after + before - 2 * own))


@inlined
def _poured(ridge: Doubles, along: float, aside: float, spacing: float, base: float) -> float:
    """The depth under the highest cone, which is found by walking along the brink from the piece abreast."""
    i, way = int(min(max(along, 0.0), len(ridge) - 2)), 0
    while True:
        x, y = (along - i) * spacing, aside - ridge[i, _OFFSET]
        swing, rise = ridge[i + 1, _OFFSET] - ridge[i, _OFFSET], ridge[i + 1, _HEIGHT] - ridge[i, _HEIGHT]
        climb = ridge[i + 1, _FOOT] - ridge[i, _FOOT]
        per_length = 1 / (spacing * spacing + swing * swing)
        # Under a brink that climbs, the highest cone is further up than the nearest.
        sine = min(max((rise + climb) * math.sqrt(per_length) / REPOSE, -0.9), 0.9)
        t = (x * spacing + y * swing + abs(y * spacing - x * swing) * sine / math.sqrt(1 - sine * sine)) * per_length
        step = 1 if t > 1 and i < len(ridge) - 2 else -1 if t < 0 and i > 0 else 0
        if step == 0 or step == -way:
            break
        i, way = i + step, step
    t = min(max(t, 0.0), 1.0)
    distance = math.sqrt((x - t * spacing) ** 2 + (y - t * swing) ** 2)
    fall = min(ridge[i, _FOOT] + t * climb - base, STEEPEST_BASE * distance)
    return float(ridge[i, _HEIGHT] + t * rise + fall - REPOSE * distance)
