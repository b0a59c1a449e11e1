"""The parts of new streams that carry the old rivers' water across a zone, and down to the old rivers again."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._landforms.filters import dilated
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.network import Reach
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.splicing import bend_to, part_of, set_out
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.polylines import lengths_along

_CAPTURE, _SEARCH = 3.0, 12.0
"""Widths and cells within which a new stream joins an old one, and within which a cut end finds its continuation."""
_SUNK = 0.5, 2.5
"""Metres and depths by which a stream that is routed along an old bed may lie below the old water."""


_FEWEST_POINTS = 12
_CUTTING = 10.0
"""Metres further that a short link goes to save a metre of cutting."""
_SPRING = 4.0
"""A cut head that drains up to so many times what a source does may stay as one."""


@dataclass(eq=False)
class _Span:
    stream: Stream
    first: int
    last: int
    joins: int | None
    """The old point that it ends at."""
    junctions: list[int]
    most: Doubles
    """The width and the area that it can have. Beside an old river it carries only the water that is led into it."""

    @property
    def finer(self) -> int:
        """A short one needs more points, to be bent smoothly."""
        return -(-_FEWEST_POINTS // (self.last - self.first))


class Links:
    def __init__(
        self, old: Sequence[tuple[Reach, bool, bool]], streams: Sequence[Stream], zone: np.ndarray, routing: RoutingGrid
    ) -> None:
        """`old` are the reaches outside the zone, with whether the head and the foot of each were cut off."""
        self._old, self._zone, self._routing = [reach for reach, _, _ in old], zone, routing
        self._starts = np.cumsum([0, *(len(reach.points) for reach in self._old)])
        self._points = np.concatenate([np.empty((0, 3)), *(reach.points for reach in self._old)])
        self._width, self._depth = (
            np.concatenate([np.empty(0), *(getattr(reach, name) for reach in self._old)]) for name in ("width", "depth")
        )
        self._heads = self._starts[:-1][[cut for _, cut, _ in old]]
        self._feet = self._starts[1:][[cut for _, _, cut in old]] - 1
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

    def joined(self, least_area: float, shores: Sequence[Doubles], ground: Sampler) -> tuple[list[Stream], list[Reach]]:
        """The new streams, and the old reaches that still have water.

        A source drains `least_area`, and `shores` are the lakes' outlines with their levels.
        """
        parts = {span: self._part(span) for span in self._spans}
        feet = self._continue_feet(parts)
        for span in reversed(self._spans):
            self._end(span, parts)
        streams = list(parts.values())
        joined = [span.joins for span in self._spans if span.joins is not None]
        streams += filter(None, [self._connection(foot, streams, shores, ground, joined) for foot in feet])
        confluences = np.array(joined, int)
        reaches = []
        for reach, (start, end) in zip(self._old, pairwise(self._starts), strict=True):
            cuts = {0, *(confluences[(confluences >= start) & (confluences < end)] - start), end - start - 1}
            reaches += [reach.part(first, last) for first, last in pairwise(sorted(cuts))]
        heads = {tuple(place) for place in self._points[self._heads, :2]}
        return streams, _with_water(reaches, streams, heads, _SPRING * least_area)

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
            # An old stream that lies above a new lake or a new source cannot take its water.
            highest = stream.level[first] + (np.inf if first else 1e-6)
            ends = np.flatnonzero(fits[first + 1 :] & (level[first + 1 :] <= highest))
            last = first + 1 + int(ends[0]) if ends.size else count - 1
            passed = first + 1 + np.flatnonzero(beside[first + 1 : last])
            self._under += [self._points[nearest[passed], :2], stream.points[passed]]
            joins = self._head_near(stream, last, int(nearest[last])) if ends.size else None
            own = [(index, size) for index, size in fed if first <= index <= last]
            most = np.full(2, np.inf) if inside[first : last + 1].any() else np.max([size for _, size in own], axis=0)
            yield _Span(stream, first, last, joins, [index for index, _ in own], most)

    def _head_near(self, stream: Stream, index: int, point: int) -> int:
        """The cut head of the old reach that holds this point, if that is close, so that no stub is left of it."""
        head = int(self._starts[np.searchsorted(self._starts, point, "right") - 1])
        gap = np.hypot(*(self._points[head, :2] - stream.points[index]))
        return (
            head if head in self._heads and gap < 2 * _CAPTURE * (stream.width[index] + self._routing.cell) else point
        )

    def _part(self, span: _Span) -> Stream:
        part = part_of(span.stream, span.first, span.last, span.finer)
        part.junctions = [(index - span.first) * span.finer for index in span.junctions]
        part.width, part.area = np.minimum(part.width, span.most[0]), np.minimum(part.area, span.most[1])
        return part

    def _continue_feet(self, parts: dict[_Span, Stream]) -> list[int]:
        """Start the streams that enter the zone at the old ones' cut feet. Returns the feet that are left."""
        entering = [part for span, part in parts.items() if span.first and 0 not in part.junctions]
        places = np.reshape([part.points[0] for part in entering], (-1, 2))
        gaps = np.linalg.norm(self._points[self._feet, None, :2] - places, axis=2)
        gaps /= self._width[self._feet, None] + self._routing.cell
        left = set(self._feet.tolist())
        while gaps.size and gaps.min() < _SEARCH:
            row, column = np.unravel_index(gaps.argmin(), gaps.shape)
            foot, part = self._points[self._feet[row]], entering[column]
            bend_to(part, 0, foot[:2])
            set_out(part, foot[:2] - self._points[self._feet[row] - 1, :2])
            part.level = np.minimum(part.level, foot[2])
            part.level[0] = foot[2]
            gaps[row, :] = gaps[:, column] = np.inf
            left.remove(self._feet[row])
        return sorted(left)

    def _end(self, span: _Span, parts: dict[_Span, Stream]) -> None:
        """Bring it to the water that it joins."""
        part = parts[span]
        if span.joins is not None:
            place, level = self._points[span.joins, :2], self._points[span.joins, 2]
        elif span.stream.joins:
            parent, index = span.stream.joins
            main = next(other for other in parts if other.stream is parent and other.first <= index <= other.last)
            index = (index - main.first) * main.finer
            place, level = parts[main].points[index], parts[main].level[index]
        else:
            return
        bend_to(part, -1, place)
        level, along = min(level, part.level[0]), lengths_along(part.points)
        excess = max(part.level[-1] - level, 0.0)
        lowered = part.level - excess * np.interp(along, (max(along[-1] - 8 * excess - 1e-6, 0), along[-1]), (0, 1))
        part.level = np.maximum(np.minimum.accumulate(lowered), level)

    def _connection(
        self, foot: int, streams: Sequence[Stream], shores: Sequence[Doubles], ground: Sampler, joined: list[int]
    ) -> Stream | None:
        """A short stream from an old one that has no continuation of its own, to the easiest water below it."""
        start, width = self._points[foot], self._width[foot]
        lines = [self._points, *(np.column_stack([stream.points, stream.level]) for stream in streams), *shores]
        ends, firsts = np.concatenate(lines), np.cumsum([0, *map(len, lines)])
        gaps = np.hypot(*(ends - start)[:, :2].T)
        lower = ends[:, 2] <= start[2]
        # Old water at the same level may be upstream, and another cut foot leads nowhere.
        lower[: firsts[1]] &= self._points[:, 2] < start[2]
        for end in self._feet:
            lower[self._starts[np.searchsorted(self._starts, end, "right") - 1] : end + 1] = False
        near = np.flatnonzero(lower & (gaps > 0) & (gaps < 3 * _SEARCH * (width + self._routing.cell)))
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
        reach = self._old[np.searchsorted(self._starts, foot, "right") - 1]
        widths, areas = np.full(len(line), width), np.full(len(line), reach.area[-1])
        link = Stream(line[:, :2], widths, areas, start[2], line[-1, 2] if owner > len(streams) else -np.inf, False)
        link.level, link.wet = line[:, 2], link.wet & (self._depth[foot] > 0)
        set_out(link, start[:2] - self._points[foot - 1, :2])
        return link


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
