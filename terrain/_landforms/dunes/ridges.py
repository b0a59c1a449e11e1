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
_MERGING = 0.45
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
    nodes = np.stack([ridges.offset, ridges.height, ridges.left, ridges.right, feet], axis=-1)
    axes = np.hstack(ridges[:5])
    run = ridges.height / (REPOSE - STEEPEST_BASE)
    spans = np.column_stack(
        [
            (ridges.offset - np.maximum(ridges.left, run)).min(axis=1),
            (ridges.offset + np.maximum(ridges.right, run)).max(axis=1),
            run.max(axis=1),
        ]
    )
    depth, backs = np.zeros((2, *window.shape), np.float32)
    _draw(axes, nodes, spans, east, north, np.require(base, np.float32, ["C", "W"]), crest, depth, backs)
    return depth, backs


_OFFSET, _HEIGHT, _LEFT, _RIGHT, _FOOT = range(5)


@kernel
def _draw(
    axes: Doubles,
    nodes: Doubles,
    spans: Doubles,
    east: Doubles,
    north: Doubles,
    base: Samples,
    crest: float,
    depth: Samples,
    backs: Samples,
) -> None:
    last = nodes.shape[1] - 1
    cell = (east[-1] - east[0]) / (len(east) - 1) if len(east) > 1 else 1.0
    for k in range(len(axes)):
        ridge, along_east, along_north, spacing = nodes[k], axes[k, 2], axes[k, 3], axes[k, 4]
        leftmost, rightmost, run = spans[k, 0], spans[k, 1], spans[k, 2]
        for row in range(len(north)):
            x, y = east[0] - axes[k, 0], north[row] - axes[k, 1]
            first, end = _between(x * along_east + y * along_north, along_east * cell, -run, last * spacing + run)
            left, right = _between(x * along_north - y * along_east, along_north * cell, leftmost, rightmost)
            for column in range(int(max(first, left, 0.0)), int(min(end + 2, right + 2, len(east)))):
                x = east[column] - axes[k, 0]
                along, aside = (x * along_east + y * along_north) / spacing, x * along_north - y * along_east
                sand, back = _sand(ridge, along, aside, spacing, base[row, column], crest)
                if sand > 0:
                    before = np.float64(depth[row, column])
                    rounding = _MERGING * min(sand, before)
                    overlap = max(rounding - abs(sand - before), 0.0)
                    depth[row, column] = max(sand, before) + overlap * overlap / (4 * rounding + 1e-30)
                    share = min(max(0.5 + (sand - before) / (2 * rounding + 1e-30), 0.0), 1.0)
                    backs[row, column] += share * (back - backs[row, column])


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
    if away < width and place == along:
        down = away / width
        back = height * (1 - down) * (1 - down) * (1 + crest * down)
        if width > 3 * height:
            return back, min(4 * down, 1.0)
    # The nearest part of the brink is no further off than the part abreast, and a higher one not much further.
    reach = min(away, 2 * height + spacing) + abs(along - place) * spacing
    if away > 5 * height + 3 * spacing:
        return back, 1.0
    count, poured = int(reach / spacing) + 1, 0.0
    for i in range(max(int(place) - count, 0), min(int(place) + count + 1, last)):
        poured = max(poured, _poured(ridge, i, (along - i) * spacing, aside, spacing, base))
    if back > poured:
        return back, min(4 * away / width, 1.0) * min(8 * (back - poured) / height, 1.0)
    return poured, 0.0


@inlined
def _spline(ridge: Doubles, node: int, t: float, column: int) -> float:
    """A quadratic B-spline, so that backs have no facets."""
    before, own, after = ridge[node - 1, column], ridge[node, column], ridge[node + 1, column]
    return float(own + 0.5 * t * (after - before) + (0.125 + 0.5 * t * t) * (after + before - 2 * own))


@inlined
def _poured(ridge: Doubles, i: int, along: float, aside: float, spacing: float, base: float) -> float:
    """The depth under the cones of the brink's piece from node `i`."""
    swing, aside = ridge[i + 1, _OFFSET] - ridge[i, _OFFSET], aside - ridge[i, _OFFSET]
    per_length = 1 / (spacing * spacing + swing * swing)
    rise = ridge[i + 1, _HEIGHT] - ridge[i, _HEIGHT]
    # Under a brink that climbs, the highest cone is a little further up than the nearest.
    uphill = abs(aside * spacing - along * swing) * rise * per_length * math.sqrt(per_length) / REPOSE
    t = min(max((along * spacing + aside * swing) * per_length + uphill, 0.0), 1.0)
    distance = math.sqrt((along - t * spacing) ** 2 + (aside - t * swing) ** 2)
    fall = min(ridge[i, _FOOT] + t * (ridge[i + 1, _FOOT] - ridge[i, _FOOT]) - base, STEEPEST_BASE * distance)
    return float(ridge[i, _HEIGHT] + t * rise + fall - REPOSE * distance)
