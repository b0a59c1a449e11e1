"""The parts of new streams that carry the old rivers' water across a zone, and down to the old rivers again."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._landforms.filters import dilated
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.network import Lake, Reach
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.splicing import bend_to, part_of, set_out
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.polylines import lengths_along

_CAPTURE, _SEARCH = 3.0, 12.0
"""Widths and cells within which a new stream joins an old one, and within which a cut end finds its continuation."""
_LONGEST_LINK = 36.0
"""Likewise, within which an end that has no continuation finds other water."""
_RAPIDS = 0.125
"""The gradient at which a stream comes down to the water that it joins."""
_SUNK = 0.5, 2.5
"""Metres and depths by which a stream that is routed along an old bed may lie below the old water."""
_FEWEST_POINTS = 12
_CUTTING = 10.0
"""Metres further that a short link goes to save a metre of cutting."""
_SPRING = 4.0
"""A cut head that drains up to so many times what a source does may stay as one."""


class Remnant(NamedTuple):
    """What lies outside the zone of an old reach."""

    reach: Reach
    head_is_cut: bool
    foot_is_cut: bool


@dataclass(eq=False)
class _Span:
    """The part of a new stream that is used, from its point `first` to `last`."""

    stream: Stream
    first: int
    last: int
    joins: int | None
    """The old point that it ends at."""
    junctions: list[int]
    most: Doubles
    """The width and the area that it can have. Beside an old river it carries only the water that is led into it."""
    has_fixed_start: bool
    """Whether it leaves a lake or an old stream, above whose level it cannot be raised."""

    @property
    def finer(self) -> int:
        """A short one needs more points, to be bent smoothly."""
        return -(-_FEWEST_POINTS // (self.last - self.first))


class Links:
    def __init__(
        self, old: Sequence[Remnant], streams: Sequence[Stream], zone: np.ndarray, routing: RoutingGrid
    ) -> None:
        self._old, self._zone, self._routing = [remnant.reach for remnant in old], zone, routing
        self._starts = np.cumsum([0, *(len(reach.points) for reach in self._old)])
        self._points = np.concatenate([np.empty((0, 3)), *(reach.points for reach in self._old)])
        self._width, self._depth = (
            np.concatenate([np.empty(0), *(getattr(reach, name) for reach in self._old)]) for name in ("width", "depth")
        )
        self._heads = self._starts[:-1][[remnant.head_is_cut for remnant in old]]
        self._feet = self._starts[1:][[remnant.foot_is_cut for remnant in old]] - 1
        self._tree = KDTree(self._points[:, :2])
        self._under: list[Doubles] = []
        self._spans: list[_Span] = []
        fed: dict[Stream, list[tuple[int, Doubles]]] = {}
        for stream in reversed(streams):
            for span in self._spans_of(stream, fed.get(stream, [])):
                self._spans.append(span)
                if stream.joins and span.joins is None:
                    size = np.minimum(span.most, (stream.width[-1], stream.area[-1]))
                    fed.setdefault(stream.joins[0], []).append((stream.joins[1], size))

    def undercut(self) -> np.ndarray:
        """The cells of old streams beside which a new one runs lower down. They cannot stay."""
        cells = np.zeros(self._routing.shape, bool)
        for points in self._under:
            cells.flat[self._routing.nearest_cells(points)] = True
        return dilated(cells, 3)

    def joined(
        self, rivers: RiverParameters, lakes: Sequence[Lake], ground: Sampler
    ) -> tuple[list[Stream], list[Reach]]:
        """The new streams, and the old reaches that still have water."""
        parts = {span: self._part(span) for span in self._spans}
        stranded = [self._old[self._reach_of(foot)] for foot in self._continue_feet(parts)]
        for span in reversed(self._spans):
            if end := self._end_of(span, parts, lakes):
                _bring_to(parts[span], *end, span.has_fixed_start)
            # It may have set out below the water that it comes to, or make for a lake that only the new routing has.
            if parts[span].level[-1] < end[1] - 1e-6 if end else span.stream.still and span.stream.base > rivers.sea:
                stranded += list(parts[span].reaches(self._routing))[-1:]
        streams = list(parts.values())
        joined = [span.joins for span in self._spans if span.joins is not None]
        shores = [np.insert(lake.rings[0], 2, lake.level, axis=1) for lake in lakes]
        streams += filter(None, [self._connection(reach, streams, shores, ground, joined) for reach in stranded])
        confluences = np.array(joined, int)
        reaches = []
        for reach, (start, end) in zip(self._old, pairwise(self._starts), strict=True):
            cuts = {0, *(confluences[(confluences >= start) & (confluences < end)] - start), end - start - 1}
            reaches += [reach.part(first, last) for first, last in pairwise(sorted(cuts))]
        heads = {tuple(place) for place in self._points[self._heads, :2]}
        return streams, _with_water(reaches, streams, heads, _SPRING * rivers.hydraulics.least)

    def _spans_of(self, stream: Stream, fed: list[tuple[int, Doubles]]) -> Iterator[_Span]:
        count = len(stream.points)
        inside = self._zone.take(self._routing.nearest_cells(stream.points))
        needed = inside.copy()
        needed[[index for index, _ in fed]] = True
        if not needed.any():
            return
        gaps, nearest = self._tree.query(stream.points)
        beside = ~inside & (gaps < _CAPTURE * (stream.width + self._routing.cell))
        level, depth = (np.append(values, 0)[nearest] for values in (self._points[:, 2], self._depth))
        fits = beside & (level <= stream.level + _SUNK[0] + _SUNK[1] * depth)
        last = -1
        while (ahead := np.flatnonzero(needed[last + 1 :])).size:
            first = min(last + 1 + int(ahead[0]), count - 2)
            # An old stream cannot take water that sets out below it.
            highest = self._level_of_foot_near(stream.points[first]) if first else stream.level[0] + 1e-6
            ends = np.flatnonzero(fits[first + 1 :] & (level[first + 1 :] <= highest))
            last = first + 1 + int(ends[0]) if ends.size else count - 1
            passed = first + 1 + np.flatnonzero(beside[first + 1 : last])
            self._under += [self._points[nearest[passed], :2], stream.points[passed]]
            joins = self._head_near(stream, last, int(nearest[last]), highest) if ends.size else None
            own = [(index, size) for index, size in fed if first <= index <= last]
            most = np.full(2, np.inf) if inside[first : last + 1].any() else np.max([size for _, size in own], axis=0)
            yield _Span(
                stream, first, last, joins, [index for index, _ in own], most, not first and stream.top < np.inf
            )

    def _reach_of(self, point: int) -> int:
        return int(np.searchsorted(self._starts, point, "right")) - 1

    def _gaps_to_feet(self, places: Doubles) -> Doubles:
        """In widths and cells, [foot, place]."""
        gaps = np.linalg.norm(self._points[self._feet, None, :2] - places, axis=2)
        return np.asarray(gaps / (self._width[self._feet, None] + self._routing.cell))

    def _level_of_foot_near(self, place: Doubles) -> float:
        gaps = self._gaps_to_feet(place[None])
        return self._points[self._feet[gaps.argmin()], 2] if gaps.min(initial=np.inf) < _SEARCH else np.inf

    def _head_near(self, stream: Stream, index: int, point: int, highest: float) -> int:
        """The cut head of the old reach that holds this point, if that is close, so that no stub is left of it."""
        head = int(self._starts[self._reach_of(point)])
        gap = np.hypot(*(self._points[head, :2] - stream.points[index]))
        is_close = gap < 2 * _CAPTURE * (stream.width[index] + self._routing.cell)
        return head if head in self._heads and is_close and self._points[head, 2] <= highest else point

    def _part(self, span: _Span) -> Stream:
        part = part_of(span.stream, span.first, span.last, span.finer)
        part.junctions = [(index - span.first) * span.finer for index in span.junctions]
        part.width, part.area = np.minimum(part.width, span.most[0]), np.minimum(part.area, span.most[1])
        return part

    def _continue_feet(self, parts: dict[_Span, Stream]) -> list[int]:
        """Start the streams that enter the zone at the old ones' cut feet. Returns the feet that are left."""
        entering = [span for span, part in parts.items() if span.first and 0 not in part.junctions]
        gaps = self._gaps_to_feet(np.reshape([parts[span].points[0] for span in entering], (-1, 2)))
        left = set(self._feet.tolist())
        while gaps.size and gaps.min() < _SEARCH:
            row, column = np.unravel_index(gaps.argmin(), gaps.shape)
            foot, part = self._points[self._feet[row]], parts[entering[column]]
            entering[column].has_fixed_start = True
            bend_to(part, 0, foot[:2])
            set_out(part, foot[:2] - self._points[self._feet[row] - 1, :2])
            part.level = np.minimum(part.level, foot[2])
            part.level[0] = foot[2]
            gaps[row, :] = gaps[:, column] = np.inf
            left.remove(self._feet[row])
        return sorted(left)

    def _end_of(self, span: _Span, parts: dict[_Span, Stream], lakes: Sequence[Lake]) -> tuple[Doubles, float] | None:
        """The place and level of the stream or lake that it comes to. Beyond the zone, the lakes are the old ones."""
        if span.joins is not None:
            return self._points[span.joins, :2], self._points[span.joins, 2]
        if span.stream.joins:
            parent, index = span.stream.joins
            main = next(other for other in parts if other.stream is parent and other.first <= index <= other.last)
            index = (index - main.first) * main.finer
            return parts[main].points[index], parts[main].level[index]
        place = parts[span].points[-1].copy()
        gaps = shapely.distance([shapely.Polygon(lake.rings[0]) for lake in lakes], shapely.Point(place))
        is_in_lake = span.stream.still and gaps.min(initial=np.inf) < self._routing.cell
        return (place, lakes[gaps.argmin()].level) if is_in_lake else None

    def _connection(
        self, reach: Reach, streams: Sequence[Stream], shores: Sequence[Doubles], ground: Sampler, joined: list[int]
    ) -> Stream | None:
        """A short stream from the end of a reach that leads nowhere, to the easiest water below it."""
        start, width = reach.points[-1], reach.width[-1]
        lines = [self._points, *(np.column_stack([stream.points, stream.level]) for stream in streams), *shores]
        ends, firsts = np.concatenate(lines), np.cumsum([0, *map(len, lines)])
        gaps = np.hypot(*(ends - start)[:, :2].T)
        # A stream at the same level may be upstream, and another cut foot leads nowhere.
        lower = (ends[:, 2] < start[2]) | (
            (ends[:, 2] == start[2]) & (np.arange(len(ends)) >= firsts[len(streams) + 1])
        )
        for foot in self._feet:
            lower[self._starts[self._reach_of(foot)] : foot + 1] = False
        near = np.flatnonzero(lower & (gaps > 0) & (gaps < _LONGEST_LINK * (width + self._routing.cell)))
        if not near.size:
            return None
        ways = np.linspace(start, ends[near], _FEWEST_POINTS)
        cutting = np.maximum(ground(ways[..., :2]) - ways[..., 2], 0).max(axis=0)
        end = int(near[np.argmin(gaps[near] + _CUTTING * cutting)])
        if not (owner := int(np.searchsorted(firsts, end, "right")) - 1):
            joined.append(end)
        elif owner <= len(streams):
            streams[owner - 1].junctions.append(end - int(firsts[owner]))
        line = np.linspace(start, ends[end], int(gaps[end] / self._routing.cell) + _FEWEST_POINTS)
        widths, areas = np.full(len(line), width), np.full(len(line), reach.area[-1])
        link = Stream(line[:, :2], widths, areas, start[2], line[-1, 2] if owner > len(streams) else -np.inf, False)
        link.level, link.wet = line[:, 2], link.wet & (reach.depth[-1] > 0)
        set_out(link, start[:2] - reach.points[-2, :2])
        return link


def _bring_to(part: Stream, place: Doubles, level: float, has_fixed_start: bool) -> None:
    """A stream that was routed along the bottom of an old bed lies too low, and is raised to the water it joins."""
    bend_to(part, -1, place)
    level, along = min(level, part.level[0]) if has_fixed_start else level, lengths_along(part.points)
    excess = max(part.level[-1] - level, 0.0)
    lowered = part.level - excess * np.interp(along, (max(along[-1] - excess / _RAPIDS - 1e-6, 0), along[-1]), (0, 1))
    part.level = np.maximum(np.minimum.accumulate(lowered), level)


def _with_water(reaches: list[Reach], streams: list[Stream], heads: set[tuple[float, ...]], most: float) -> list[Reach]:
    """Without the reaches below these cut heads that nothing feeds any more."""
    arriving = Counter(tuple(reach.points[-1, :2]) for reach in reaches)
    joined = {tuple(stream.points[-1]) for stream in streams}
    leaving = {tuple(reach.points[0, :2]): reach for reach in reaches}
    dry = set()
    for place in heads:
        while not (arriving[place] or place in joined) and (reach := leaving.get(place)) and reach not in dry:
            place = tuple(reach.points[-1, :2])
            if reach.area[0] <= most and place not in joined:
                break
            dry.add(reach)
            arriving[place] -= 1
    return [reach for reach in reaches if reach not in dry]
