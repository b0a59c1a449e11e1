"""A road's line on the map. A long one is found roughly first, and then piece by piece at the scale of its bends."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.works.corridor import Corridor, RoadParameters, respaced
from terrain._maths.geometry.curves import smoothed
from terrain._maths.geometry.polylines import lengths_along

_NODES = 300
"""Across the ground that is searched at once."""
_PIECE = 14
"""The length of a piece, in pitches of the rough search."""
_PIECE_NODES = 130
_MOST_PIECES = 60


@dataclass(frozen=True)
class Alignment:
    parameters: RoadParameters
    line: Doubles
    """Evenly spaced points."""
    marks: np.ndarray
    """Those that stand for the path's points."""
    corridors: list[Corridor]
    """The whole, and then any finer pieces."""

    @property
    def pitch(self) -> float:
        return self.corridors[-1].pitch

    def surface(self, points: Doubles) -> Doubles:
        """The height that a road would like to have there."""
        whole, *pieces = self.corridors
        heights = whole.patch.at(whole.surface, points)
        for piece in pieces:
            inside = piece.holds(points)
            heights[inside] = piece.patch.at(piece.surface, points[inside])
        return heights


def align(parameters: RoadParameters, path: Doubles) -> Alignment:
    grid = parameters.grid
    longest = float(np.diff(lengths_along(path)).max())
    relief = float(np.ptp(Patch(parameters.below, grid, 0, path, 0.0, grid.longer_side / 128).ground))
    # A steep road needs room for its hairpins.
    margin = max(0.7 * longest, 0.35 * relief / parameters.grade, 30 * parameters.width)
    whole = Corridor(parameters, path, margin, _NODES)
    line, marks = whole.line(path)
    rough = Alignment(parameters, line, marks, [whole])
    return rough if whole.pitch < 2 * parameters.finest else _refined(rough, path)


def _refined(rough: Alignment, path: Doubles) -> Alignment:
    parameters, line, along = rough.parameters, rough.line, lengths_along(rough.line)
    length = max(_PIECE * rough.pitch, along[-1] / _MOST_PIECES)
    stops = [0]
    for first, last in pairwise(rough.marks):
        count = max(round((along[last] - along[first]) / length), 1)
        stops += np.rint(np.linspace(first, last, count + 1)[1:]).astype(int).tolist()
    heights = np.full(len(line), np.nan)
    heights[rough.marks] = path[:, 2]

    corridors, parts, bearing = list(rough.corridors), [line[:1]], None
    for first, last in pairwise(stops):
        part = line[first : last + 1]
        if along[last] - along[first] > 2 * rough.pitch:
            piece = np.column_stack([part, heights[first : last + 1]])
            corridors.append(Corridor(parameters, piece, 0.3 * length, _PIECE_NODES))
            # The rough line stands where there is no finer way.
            with suppress(InputError):
                part = corridors[-1].line(piece[[0, -1]], bearing)[0]
        if len(part) > 1:
            east, north = part[-1] - part[-2]
            bearing = math.atan2(-north, east)
        parts.append(part[1:])
    pitch = corridors[-1].pitch
    joints = dict(zip(stops, np.cumsum(list(map(len, parts))) - 1, strict=True))
    spacing = max(parameters.width / 3, pitch / 8)
    line, marks = respaced(np.vstack(parts), np.array([joints[mark] for mark in rough.marks]), spacing)
    line = smoothed(line, 0.5 * pitch / spacing, pinned=True)
    return Alignment(parameters, *respaced(line, marks, spacing), corridors)
