"""A stream from its source to its end, with a surface that never rises."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.smoothstep import smoothstep
from terrain._core.varying import Local
from terrain._landforms.water.hydraulics import depth_of
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.network import Reach
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._maths.geometry.curves import curvatures, differences, normals, smoothed
from terrain._maths.geometry.polylines import lengths_along

_LEAST_FREEBOARD, _FREEBOARD = 0.1, 0.55
"""The water lies this many metres below its banks, and this share of its depth more."""
_BRIMMING = 0.7
"""The share of that by which it stands higher in a wetland."""
_SCOUR = 0.1
"""What a plunge pool adds to the depth, as a share of the drop."""


@dataclass(eq=False)
class Stream:
    points: Doubles
    width: Doubles
    area: Doubles
    top: float
    """The level of the lake that it leaves, or infinity."""
    base: float
    """The level of the still water that it comes to, or minus infinity."""
    still: bool
    """Whether it ends in that water itself."""
    joins: "tuple[Stream, int] | None" = None
    junctions: list[int] = field(default_factory=list)
    kind: str = "river"
    """As a `Reach`'s, or "oxbow"."""
    bars: Local = 1.0
    """From 0 where its bends have no gravel bars, to 1."""
    follows: "tuple[Stream, int] | None" = None
    """For a braid, the main thread and the point at which it leaves that. From there on, their points are abreast."""
    level: Doubles = field(init=False)
    wet: np.ndarray = field(init=False)
    lowered: Doubles = field(init=False)
    """Metres by which a waterfall has cut the stream down: more than 0 from its foot to the end of its gorge."""

    def __post_init__(self) -> None:
        self.level = np.full(len(self.points), self.top)
        self.wet, self.lowered = np.ones(len(self.points), bool), np.zeros(len(self.points))

    def wet_from(self, area: float) -> None:
        """Leave the bed dry where it drains less. Water that it has goes on down the streams that it joins."""
        self.wet, stream = self.area >= area, self
        while stream.joins and stream.wet[-1]:
            stream, index = stream.joins
            stream.wet[index:] = True

    @cached_property
    def bend(self) -> Doubles:
        """From -1 in a tight turn to the right to 1 in one to the left. Pools and bars lie a little downstream."""
        bend = np.tanh(3.5 * smoothed(self.width * curvatures(self.points), 2.0))
        return np.append(bend[0], bend[:-1])

    @property
    def depth(self) -> Doubles:
        depth = depth_of(self.width) * (0.8 + 0.5 * np.abs(self.bend)) * self.wet
        for lip in self.lips:
            pool = np.flatnonzero(self.level[lip:] == self.level[lip + 1]) + lip
            depth[pool] += _SCOUR * self.lowered[lip + 1] * np.sin(np.linspace(0, np.pi, len(pool))) ** 2
        return depth

    @property
    def lips(self) -> list[int]:
        """The points from which it falls."""
        return np.flatnonzero((self.lowered[:-1] == 0) & (self.lowered[1:] > 0)).tolist()

    @property
    def gradient(self) -> Doubles:
        """Without its waterfalls."""
        return _gradient(self.level + self.lowered, lengths_along(self.points))

    def reaches(self, routing: RoutingGrid) -> Iterator[Reach]:
        table = np.column_stack([self.points, self.level, self.width, self.depth, self.area])
        lips = self.lips
        ends = {0, int(self.wet.argmax()), *self.junctions, *lips, *(lip + 1 for lip in lips), len(table) - 1}
        for first, last in pairwise(sorted(ends)):
            kind = "waterfall" if first in lips else self.kind if self.wet[first] else "wash"
            for part in _on_map(table[first : last + 1], routing):
                yield Reach(part[:, :3], part[:, 3], part[:, 4] * self.wet[first], part[:, 5], kind)


def set_levels(streams: Sequence[Stream], ground: Sampler, routing: RoutingGrid, rivers: RiverParameters) -> None:
    """Each stream comes after the one that it joins. If beds are cut, the water lies well below both banks."""
    for stream in reversed(streams):
        along = lengths_along(stream.points)
        boggy = np.minimum(routing.value(rivers.wetland, stream.points), 1)
        freeboard, stream.bars = 1 - _BRIMMING * boggy, 1 - boggy
        highest = _below_banks(stream, along, ground, routing.cell, freeboard) if rivers.cut else ground(stream.points)
        falling = np.minimum.accumulate(np.minimum(stream.level, highest))
        stream.level = np.minimum(falling, smoothed(falling, 3.0, pinned=True))
        if np.isfinite(stream.top):
            stream.level[0] = stream.top
        stream.level = np.maximum(np.minimum.accumulate(stream.level), stream.base)
        if stream.follows:
            abreast = stream.follows[0].level[stream.follows[1] :][: len(along)]
            np.minimum(abreast, stream.level, out=abreast)
        elif stream.joins:
            main, index = stream.joins
            main.level[index] = min(main.level[index], stream.level[-1])
    for stream in streams:
        if stream.follows:
            stream.level = stream.follows[0].level[stream.follows[1] :][: len(stream.points)].copy()
        elif stream.joins:
            main, index = stream.joins
            _grade_to(stream, main.level[index], main.width[index] / 2)
        elif stream.still:
            _grade_to(stream, stream.base, 0.0)


def _below_banks(stream: Stream, along: Doubles, ground: Sampler, cell: float, freeboard: Local) -> Doubles:
    across = np.linspace(-1, 1, 3) * (stream.width / 2 + 0.25 * cell)[:, None]
    lowest = ground(stream.points[:, None] + across[..., None] * normals(stream.points)[:, None]).min(axis=1)
    steep = _gradient(np.minimum.accumulate(lowest), along)
    banks = _LEAST_FREEBOARD + _FREEBOARD * depth_of(stream.width) + np.minimum(steep, 0.5) * min(0.6 * cell, 2.0)
    # A stream leaves a lake at its level, and a source at the ground's.
    return lowest - freeboard * banks * smoothstep(along, 0, 5 * stream.width + 3 * cell)


def _gradient(level: Doubles, along: Doubles) -> Doubles:
    return smoothed(-differences(level), 2.5) / np.maximum(smoothed(differences(along), 2.5), 1e-9)


def _grade_to(stream: Stream, level: float, flat: float) -> None:
    """Lower the last stretch, so that the stream is at `level` for its last `flat` metres."""
    along = lengths_along(stream.points)
    left = along[-1] - along
    excess = float(np.interp(along[-1] - flat, along, stream.level)) - level
    length = min(8 * excess + 3 * stream.width[-1], max(along[-1] - flat, 1e-9))
    lowered = stream.level - max(excess, 0) * smoothstep(left, flat + length, flat)
    lowered[0], lowered[-1] = stream.level[0], level
    stream.level = np.maximum(np.minimum.accumulate(lowered), level)


def _on_map(table: Doubles, routing: RoutingGrid) -> Iterator[Doubles]:
    """The rows of a line, cut where it leaves a map that wraps and comes in again."""
    if not routing.wraps:
        yield np.column_stack([np.clip(table[:, :2], 0, routing.size), table[:, 2:]])
        return
    repeats = np.floor(table[:, :2] / routing.size)
    cuts = np.flatnonzero(np.diff(repeats, axis=0).any(axis=1)) + 1
    for first, end in pairwise([0, *cuts, len(table)]):
        part = table[max(first - 1, 0) : end + 1].copy()
        part[:, :2] = np.clip(part[:, :2] - repeats[first] * routing.size, 0, routing.size)
        yield part
