"""Surveyed lines as a network of roads: where the ways meet, and the heights that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._maths.geometry.curves import interpolated, smoothed
from terrain._maths.geometry.polylines import lengths_along

_FIX_SPACING, _FIX_SMOOTHING = 8.0, 14.0
"""Metres within which a receiver's fixes count as one, and over which their errors are smoothed away."""
_ROUNDING = 0.6
"""Of the corners, in widths of the road."""
_SMOOTHING_PASSES = 4


@dataclass(frozen=True)
class Ways:
    points: Doubles
    """Evenly spaced along each way, one way after the other. A junction is the end of all the ways that meet there."""
    starts: np.ndarray
    """The first point of each way but the first."""
    links: sparse.csr_array
    """Metres between neighbours along a way, and between any points whose roadways touch."""

    @classmethod
    def of(cls, lines: Sequence[Doubles], width: float, spacing: float, is_track: bool) -> "Ways":
        if is_track:
            lines = [_steadied(line) for line in lines]
        # Lines are cut where they cross, since land has no bridges.
        noded = shapely.node(shapely.multilinestrings([shapely.linestrings(line[:, :2]) for line in lines]))
        ways = [
            _even(shapely.get_coordinates(way), spacing, _ROUNDING * width)
            for way in shapely.get_parts(shapely.line_merge(noded))
        ]
        points, starts = np.concatenate(ways), np.cumsum(list(map(len, ways)))[:-1]
        pairs = KDTree(points).query_pairs(1.01 * max(spacing, 1.5 * width), output_type="ndarray")
        # A sparse matrix would take a length of 0 for no link.
        lengths = np.maximum(np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T), 1e-9)
        links = sparse.csr_array((lengths, tuple(pairs.T)), (len(points), len(points)))
        return cls(points, starts, links + links.T)

    @property
    def joined(self) -> np.ndarray:
        """Whether each point but the last is followed by another of its way."""
        return ~np.isin(np.arange(1, len(self.points)), self.starts)

    def smoothed(self, heights: Doubles) -> Doubles:
        neighbours = self.links.astype(bool).astype(np.float64) + sparse.eye_array(len(heights))
        counts = neighbours.sum(axis=1)
        for _ in range(_SMOOTHING_PASSES):
            heights = neighbours @ heights / counts
        return heights

    def within_grade(self, heights: Doubles, grade: float) -> Doubles:
        """With as much cut as fill where they are too steep."""
        return (self.under(heights, grade) - self.under(-heights, grade)) / 2

    def under(self, heights: Doubles, grade: float) -> Doubles:
        """The highest heights within the grade that are nowhere above these, which may be infinite.

        They are the shortest paths from one more point, linked to each of the others by its height.
        """
        if not len(known := np.flatnonzero(np.isfinite(heights))):
            return heights
        base, count, links = heights[known].min() - 1, len(heights), self.links
        data, indices = np.append(grade * links.data, heights[known] - base), np.append(links.indices, known)
        graph = sparse.csr_matrix((data, indices, np.append(links.indptr, len(data))), (count + 1, count + 1))
        return np.asarray(dijkstra(graph, indices=count)[:-1] + base)


def _steadied(track: Doubles) -> Doubles:
    """Without the knots that a receiver draws while it stands still, or its zigzag while it moves."""
    fixes = shapely.get_coordinates(shapely.remove_repeated_points(shapely.linestrings(track[:, :2]), _FIX_SPACING))
    return _even(fixes, _FIX_SPACING / 2, _FIX_SMOOTHING)


def _even(line: Doubles, spacing: float, smoothing: float) -> Doubles:
    along = lengths_along(line)
    stations = np.linspace(0, along[-1], max(math.ceil(along[-1] / spacing), 1) + 1)
    even = smoothed(interpolated(stations, along, line), smoothing / spacing, pinned=True)
    even[[0, -1]] = line[[0, -1]]
    return even
