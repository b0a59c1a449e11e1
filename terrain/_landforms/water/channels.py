"""Streams as a function of position: their beds and banks, their water, and where it goes."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.randomness import generator
from terrain._landforms.water.gorges import Gorge
from terrain._landforms.water.hydraulics import speed_of
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.sections import (
    AREA,
    BANKS,
    BAR,
    COLUMNS,
    DEPTH,
    EAST,
    HALF,
    LEVEL,
    SOUTH,
    SPEED,
    TILT_EAST,
    draw,
)
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import differences, normals, smoothed

FAR = np.float32(1e30)
_NEARBY = 50.0
"""Metres from a change of level within which other water holds its own banks against it."""


class ChannelSamples(NamedTuple):
    """What the streams do to each sample of a window."""

    gap: Samples
    """Metres to the nearest water's edge, negative in a channel, and `FAR` beyond all banks."""
    level: Samples
    """Of that water."""
    depth: Samples
    """0 on the banks and in a dry bed."""
    sums: Doubles
    """Beside the water, over `weights`: the metres that banks add to the ground, or without ground the level."""
    weights: Doubles
    bed: Samples
    """The share that is channel or gravel bar."""
    nearest: np.ndarray
    """The index of the nearest stretch."""

    def beside(self, cells: np.ndarray) -> Doubles:
        """`sums` over `weights` at these flat indices."""
        return self.sums.take(cells) / np.maximum(self.weights.take(cells), 1e-300)


class Channels:
    def __init__(self, streams: Sequence[Stream], ground: Sampler, routing: RoutingGrid) -> None:
        tables = [table for stream in streams for table in _repeats(_table(stream, ground, routing.cell), routing)]
        self._points = np.ascontiguousarray(np.concatenate([np.empty((0, COLUMNS)), *tables]))
        self.gorges = [gorge for stream in streams for gorge in _gorges(stream, routing)]
        ends = np.cumsum([len(table) for table in tables], dtype=int)
        self._index(np.delete(np.arange(len(self._points)), ends - 1))

    def __add__(self, other: "Channels") -> "Channels":
        both = copy(self)
        both._points = np.concatenate([self._points, other._points])
        both.gorges = self.gorges + other.gorges
        both._index(np.concatenate([self._first, other._first + len(self._points)]))
        return both

    def only(self, wanted: Callable[[Doubles], np.ndarray]) -> "Channels":
        """The stretches whose ends are both among the wanted places."""
        some, kept = copy(self), wanted(self._points[:, :2] * (1, -1))
        some.gorges = [gorge for gorge in self.gorges if wanted(gorge.foot[None])[0]]
        some._index(self._first[kept[self._first] & kept[self._first + 1]])
        return some

    def _index(self, first: np.ndarray) -> None:
        """`first` are the first points of the stretches."""
        self._first = first[np.argsort(self._points[first, SOUTH], kind="stable")]
        one, other = (self._points[:, : BANKS + 1].take(self._first + end, axis=0) for end in (0, 1))
        reach = np.hypot(*(other - one)[:, :2].T) + np.maximum(*(end[:, HALF] + end[:, BANKS] for end in (one, other)))
        self._east, self._south, self._reach = one[:, EAST].copy(), one[:, SOUTH].copy(), reach
        self._farthest = float(reach.max(initial=0))

    def near(self, window: Window, least_reach: float = 0.0) -> np.ndarray:
        """The first points of the stretches that may reach a window."""
        east, south = window.east[0], -window.north[:, 0]
        extra = 2.6 * max(window.grid.cell_size, window.grid.cell_north) + least_reach
        margin = self._farthest + extra
        band = slice(*np.searchsorted(self._south, (south[0] - margin, south[-1] + margin)))
        reach = self._reach[band] + extra
        return self._first[band][(self._east[band] + reach >= east[0]) & (self._east[band] - reach <= east[-1])]

    def section(self, window: Window, ground: Samples | None = None, least_reach: float = 0.0) -> ChannelSamples | None:
        """None where no stream is near. Without `ground` it holds only the water, out to `least_reach` from it."""
        if not len(near := self.near(window, least_reach)):
            return None
        east, south, cell = window.east[0], -window.north[:, 0], max(window.grid.cell_size, window.grid.cell_north)
        level, depth, bed = np.zeros((3, *window.shape), np.float32)
        sums, weights = np.zeros((2, *window.shape))
        found = ChannelSamples(
            np.full(window.shape, FAR), level, depth, sums, weights, bed, np.zeros(window.shape, np.int32)
        )
        heights = level if ground is None else np.require(ground, np.float32, ["C", "W"])
        draw(self._points, near, east, south, cell, float(least_reach), ground is not None, heights, *found)
        return found

    def shifted(self, places: Doubles, shifts: Doubles) -> tuple["Channels", "Channels"]:
        """These channels with the water at some of their points raised, and those nearby with that rise as level."""
        distances, nearest = KDTree(places * (1, -1)).query(self._points[:, :2], distance_upper_bound=_NEARBY)
        raised, rise = copy(self), copy(self)
        raised._points, rise._points = self._points.copy(), self._points.copy()
        rise._points[:, LEVEL] = np.where(distances < 1e-9, np.append(shifts, 0)[nearest], 0)
        rise._points[:, TILT_EAST:] = 0
        raised._points[:, LEVEL] += rise._points[:, LEVEL]
        rise._index(self._first[np.isfinite(distances[self._first]) | np.isfinite(distances[self._first + 1])])
        return raised, rise

    def area(self, found: ChannelSamples, fading: float) -> Samples:
        """The drained area, which falls away over `fading` metres beside the water."""
        area = np.zeros(found.gap.shape, np.float32)
        near = found.gap < 3 * fading
        aside = np.maximum(found.gap[near], 0) / np.float32(3 * fading)
        area[near] = self._points[found.nearest[near], AREA] * (1 - aside * aside) ** 8
        return area

    def current(self, found: ChannelSamples) -> Samples:
        """Metres a second to the east and north, fastest where the water is deepest."""
        current = np.zeros((*found.gap.shape, 2), np.float32)
        wet = found.depth > 0
        one, other = self._points[found.nearest[wet]], self._points[found.nearest[wet] + 1]
        way = (other - one)[:, :2] * (1, -1)
        speed = one[:, SPEED] * np.sqrt(np.minimum(found.depth[wet] / np.maximum(one[:, DEPTH], 1e-9), 1))
        current[wet] = way * (speed / np.maximum(np.hypot(*way.T), 1e-30))[:, None]
        return current


def _table(stream: Stream, ground: Sampler, cell: float) -> Doubles:
    half, depth, gradient = stream.width / 2, stream.depth, stream.gradient
    sides = stream.points[:, None] + (half[:, None] * (-2, 2))[..., None] * normals(stream.points)[:, None]
    cut = np.maximum(ground(sides).max(axis=1) - stream.level, 0) * (stream.lowered == 0)
    way = np.diff(stream.points, axis=0)
    banks = (BAR + 1.5) * half + 3 * cut + 0.7 * cell
    # Banks change no faster than they are wide, or the stretches would show in them as ribs.
    blur = max(0.4 * float(banks.mean() / np.hypot(*way.T).mean()), 2.0)
    banks, cut = smoothed(np.column_stack([banks, cut]), blur).T
    # Still water needs no banks, and they would stand out into it as dykes.
    holds = stream.level > stream.base
    angles = np.abs((np.diff(np.arctan2(way[:, 1], way[:, 0])) + np.pi) % (2 * np.pi) - np.pi)
    # The ends fan out all round.
    turns = np.concatenate([[3], np.minimum(angles + 0.22, 1.2), [3]])
    uneven = smoothed(generator(len(half), "banks").standard_normal((len(half), 2)), blur) * blur**0.5
    slopes = np.minimum(0.25 + 0.03 * half + 0.12 * cut, 0.7)[:, None] * np.exp(0.45 * uneven)
    run = differences(smoothed(np.column_stack([stream.points, stream.level + stream.lowered]), 3 * blur, pinned=True))
    tilt = run[:, :2] * (run[:, 2] / np.maximum(run[:, 0] ** 2 + run[:, 1] ** 2, 1e-12))[:, None]
    speed = speed_of(depth, gradient) * (stream.kind != "oxbow")
    rest = [stream.level, half, depth, stream.bend * stream.bars, banks, gradient, stream.area, speed, holds]
    return np.column_stack([stream.points * (1, -1), *rest, turns, slopes, np.maximum.accumulate(half), tilt * (1, -1)])


def _gorges(stream: Stream, routing: RoutingGrid) -> Iterator[Gorge]:
    for lip in stream.lips:
        part = slice(lip + 1, lip + 2 + int(np.append(stream.lowered[lip + 1 : -1], 0).argmin()))
        offsets = (stream.points[part] - stream.points[lip + 1]) @ (1, 1j)
        if not offsets[-1]:
            continue
        heading = offsets[-1] / abs(offsets[-1])
        offsets /= heading
        line = np.column_stack([offsets.real, offsets.imag, stream.level[part], stream.width[part] / 2])
        foot = stream.points[lip + 1] % routing.size if routing.wraps else stream.points[lip + 1]
        drop = float(stream.level[lip] - stream.level[lip + 1])
        yield Gorge(foot, np.array([heading.real, heading.imag]), drop, float(stream.width[lip]), line)


def _repeats(table: Doubles, routing: RoutingGrid) -> list[Doubles]:
    """The table, and on land that wraps its copies that come near the map."""
    if not routing.wraps:
        return [table]
    margin = (table[:, HALF] + table[:, BANKS]).max() + 0.05 * routing.size
    places = table[:, :2] * (1, -1)
    low, high = (np.floor(edge / routing.size) for edge in (places.min(0) - margin, places.max(0) + margin))
    shifts = product(*(np.arange(low[axis], high[axis] + 1) * routing.size[axis] for axis in (0, 1)))
    return [np.column_stack([table[:, :2] - (east, -north), table[:, 2:]]) for east, north in shifts]
