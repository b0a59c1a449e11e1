"""A road's line on the map. A long one is found roughly first, and then piece by piece at the scale of its bends."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.works.corridor import Brief, Corridor, evenly
from terrain._maths.geometry.curves import smoothed
from terrain._maths.geometry.polylines import lengths_along

_PLACES = 300
"""Across the ground that is searched at once."""
_PIECE = 14
"""The length of a piece, in rough places."""
_PIECE_PLACES = 130
_MOST_PIECES = 60


@dataclass(frozen=True)
class Alignment:
    brief: Brief
    line: Doubles
    """Evenly spaced points."""
    marks: np.ndarray
    """Those that stand for the path's points."""
    corridors: list[Corridor]
    """The whole, and then any finer pieces."""

    @property
    def place(self) -> float:
        return self.corridors[-1].place

    def surface(self, points: Doubles) -> Doubles:
        """The height that a road would like to have there."""
        whole, *pieces = self.corridors
        heights = whole.patch.at(whole.surface, points)
        for piece in pieces:
            inside = piece.holds(points)
            heights[inside] = piece.patch.at(piece.surface, points[inside])
        return heights


def align(brief: Brief, path: Doubles) -> Alignment:
    grid = brief.grid
    longest = float(np.diff(lengths_along(path)).max())
    relief = float(np.ptp(Patch(brief.below, grid, 0, path, 0.0, max(grid.extent, grid.extent_north) / 128).ground))
    whole = Corridor(brief, path, max(0.7 * longest, 0.35 * relief / brief.grade, 30 * brief.width), _PLACES)
    line, marks = whole.line(path)
    rough = Alignment(brief, line, marks, [whole])
    return rough if whole.place < 2 * brief.finest else _refined(rough, path)


def _refined(rough: Alignment, path: Doubles) -> Alignment:
    brief, line, along = rough.brief, rough.line, lengths_along(rough.line)
    length = max(_PIECE * rough.place, along[-1] / _MOST_PIECES)
    stops = [0]
    for first, last in pairwise(rough.marks):
        count = max(round((along[last] - along[first]) / length), 1)
        stops += np.rint(np.linspace(first, last, count + 1)[1:]).astype(int).tolist()
    heights = np.full(len(line), np.nan)
    heights[rough.marks] = path[:, 2]

    corridors, parts, bearing = list(rough.corridors), [line[:1]], None
    for first, last in pairwise(stops):
        part = line[first : last + 1]
        if along[last] - along[first] > 2 * rough.place:
            ends = np.column_stack([line, heights])[[first, last]]
            corridors.append(
                Corridor(brief, np.column_stack([part, heights[first : last + 1]]), 0.3 * length, _PIECE_PLACES)
            )
            # The rough line stands where there is no finer way.
            with suppress(InputError):
                part = corridors[-1].line(ends, bearing)[0]
        if len(part) > 1:
            east, north = part[-1] - part[-2]
            bearing = math.atan2(-north, east)
        parts.append(part[1:])
    place = corridors[-1].place
    joints = dict(zip(stops, np.cumsum(list(map(len, parts))) - 1, strict=True))
    spacing = max(brief.width / 3, place / 8)
    line, marks = evenly(np.vstack(parts), np.array([joints[mark] for mark in rough.marks]), spacing)
    return Alignment(brief, *evenly(smoothed(line, 0.5 * place / spacing, pinned=True), marks, spacing), corridors)
