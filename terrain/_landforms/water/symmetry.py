"""Symmetric waters. On symmetric land each stream has a twin with other bends, so one is kept and its images added."""

from collections.abc import Sequence

import numpy as np

from terrain._core.symmetry import Move, Symmetry
from terrain._landforms.filters import dilated
from terrain._landforms.water.courses import Courses
from terrain._landforms.water.network import Lake
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.splicing import bend_to, cells_under, part_of, ponds_clear_of
from terrain._landforms.water.streams import Stream

_SHORTEST = 12
"""Cells. A stream that meets an image sooner is that image's twin."""
_CLEAR = 0.05
"""The share of the map beside a border that has no ponds, as the ground there is a blend of both sides."""


def symmetric_courses(courses: Courses, symmetry: Symmetry, routing: RoutingGrid) -> Courses:
    images = _Images(symmetry, routing)
    kept, count = _kept(courses.streams, images), len(symmetry.moves)
    copies = {stream: [_image(stream, symmetry, move) for move in symmetry.moves] for stream in kept}
    for stream, turn in kept.items():
        for number, image in enumerate(copies[stream]):
            image.joins = stream.joins and (copies[stream.joins[0]][(number + turn) % count], stream.joins[1])
    streams = [image for stream in kept for image in copies[stream]]
    whole = routing.grid.whole
    taken = ~symmetry.in_sector(whole.east, whole.north, -_CLEAR * routing.size.min()) | (images.stream >= 0)
    own = [oxbow for oxbow in courses.oxbows if not taken.take(cells_under(oxbow.points, routing)[0]).any()]
    oxbows = [_image(oxbow, symmetry, move) for oxbow in own for move in symmetry.moves]
    ponds = courses.ponds and ponds_clear_of(courses.ponds, dilated(taken, 2))
    return courses._replace(streams=streams, oxbows=oxbows, ponds=ponds)


def symmetric_lakes(lakes: Sequence[Lake], symmetry: Symmetry) -> tuple[Lake, ...]:
    """With the images that are missing."""
    import shapely

    found, areas = list(lakes), [shapely.Polygon(lake.rings[0]) for lake in lakes]
    for lake, area in list(zip(lakes, areas, strict=True)):
        inside = shapely.get_coordinates(area.point_on_surface())
        for move in symmetry.moves[1:]:
            if not shapely.contains_xy(areas, *symmetry.points(move, inside)[0]).any():
                order = -1 if symmetry.name == "mirror" else 1
                found.append(Lake(tuple(symmetry.points(move, ring)[::order] for ring in lake.rings), lake.level))
                areas.append(shapely.Polygon(found[-1].rings[0]))
    return tuple(found)


class _Images:
    """Which kept stream has an image in or beside each cell, under which move, and with which of its points."""

    def __init__(self, symmetry: Symmetry, routing: RoutingGrid) -> None:
        self.symmetry, self.routing = symmetry, routing
        self.stream, self.move, self.point = np.full((3, *routing.shape), -1, np.int32)

    def add(self, number: int, stream: Stream) -> None:
        shape = self.routing.shape
        for turn, move in enumerate(self.symmetry.moves[1:], 1):
            cells, points = cells_under(self.symmetry.points(move, stream.points), self.routing)
            reach = 0.9 * stream.width[points] / self.routing.cell + 1.5
            most = int(reach.max())
            offsets = [(down, across) for down in range(-most, most + 1) for across in range(-most, most + 1)]
            for down, across in sorted(offsets, key=lambda offset: -np.hypot(*offset)):
                near = reach >= np.hypot(down, across)
                rows, columns = np.divmod(cells[near], shape[1])
                at = np.ravel_multi_index((rows + down, columns + across), shape, "clip")
                self.stream.flat[at], self.move.flat[at], self.point.flat[at] = number, turn, points[near]


def _kept(streams: Sequence[Stream], images: _Images) -> dict[Stream, int]:
    """Each stream as far as the first image of an earlier one that it meets, and the move of what it joins."""
    routing, symmetry = images.routing, images.symmetry
    kept: list[Stream] = []
    turns: dict[Stream, int] = {}
    parts: dict[Stream, Stream] = {}
    is_kept: dict[tuple[float, ...], bool] = {}
    for stream in streams:
        parent, junction = (parts.get(stream.joins[0]), stream.joins[1]) if stream.joins else (None, 0)
        # A side channel begins on its river, and shares its fate.
        branches = is_kept.get(tuple(stream.points[0]))
        is_kept |= {point: False for point in map(tuple, stream.points.tolist()) if point not in is_kept}
        if branches is False or (stream.joins and not (parent and junction < len(parent.points))):
            continue
        cells, points = cells_under(stream.points, routing)
        met = np.flatnonzero((images.stream.take(cells) >= 0) & (branches is None))
        part = part_of(stream, 0, int(points[met[0]]) if len(met) else len(stream.points) - 1)
        turn = 0
        if len(met):
            if len(part.points) < 3 or len(np.unique(cells[: met[0]])) < _SHORTEST:
                continue
            number, turn, junction = (int(at.flat[cells[met[0]]]) for at in (images.stream, images.move, images.point))
            parent = kept[number]
        if parent:
            # The parent's own end may have been bent and raised to meet an image.
            bend_to(part, -1, symmetry.points(symmetry.moves[turn], parent.points[junction : junction + 1])[0])
            part.level = np.maximum(part.level, parent.level[junction])
            part.level[-1] = parent.level[junction]
            parent.junctions.append(junction)
            part.joins = parent, junction
        images.add(len(kept), part)
        is_kept |= dict.fromkeys(map(tuple, part.points.tolist()), True)
        parts[stream], turns[part] = part, turn
        kept.append(part)
    return turns


def _image(stream: Stream, symmetry: Symmetry, move: Move) -> Stream:
    image = part_of(stream, 0, len(stream.points) - 1)
    image.points, image.junctions = symmetry.points(move, stream.points), stream.junctions
    return image
