"""A mesh with vertices only where the land needs them."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import warn
from terrain._core.grid import Samples, Window
from terrain._export.meshes.detail import MeshDetail
from terrain._export.meshes.mesh import (
    PIECE,
    Indices,
    Mesh,
    Result,
    Vertices,
    converted,
    normals_on,
    positions_at,
    require_finite,
    sides,
    texture_at,
)
from terrain._export.meshes.triangulation import BARRED, DEMANDED, VERTEX, triangulate
from terrain._scene.land import Land


class SimplifiedMesh(Mesh):
    """An edge that a neighbour may share is simplified on its own first, so both tiles choose the same vertices."""

    def __init__(self, land: Land, detail: MeshDetail) -> None:
        self.land = land
        require_finite(land)
        window, heights = land.window, land.heights()
        tolerance = detail.max_error or 0.0
        states = np.zeros(window.shape, np.uint8)
        edge_errors = []
        for side in _shared_sides(window):
            kept, error = _simplify_edge(heights[side.within(window)].ravel(), tolerance, _edge_budget(detail))
            states[side.within(window)] = np.where(kept, DEMANDED, BARRED).reshape(side.shape)
            edge_errors.append(error)
        held = np.ascontiguousarray(heights).view()
        held.flags.writeable = False  # One array type, so one compilation.
        corners, error = triangulate(held, states, tolerance, detail.most_triangles(window), detail.rim_cost)
        self.error = max([error, *edge_errors])
        if detail.max_error is not None and self.error > detail.max_error:
            warn(f"max_triangles leaves an error of {self.error:.3g} m, above the max_error of {detail.max_error:g} m")

        self._samples = np.flatnonzero(states == VERTEX)
        self._triangles = _numbered(corners, self._samples, window)
        self.vertex_count, self.triangle_count = len(self._samples), len(self._triangles)
        rows, columns = np.divmod(self._samples, window.columns)
        self._rows, self._columns = rows + window.row, columns + window.column
        self._positions = positions_at(window, self._rows, self._columns, heights[rows, columns])

    def vertices(self, convert: Callable[[Vertices], Result]) -> Iterator[Result]:
        window, normals = self.land.window, self._normals()

        def work(band: Window) -> Result:
            run = self._run_in(band)
            texture = texture_at(window, self._rows[run], self._columns[run])
            chosen = self._samples[run] - (band.row - window.row) * window.columns
            return convert(Vertices(self._positions[run], normals[run], texture, band, chosen))

        bands = [band for band in window.bands(4 * PIECE) if len(self._samples[self._run_in(band)])]
        return converted(work, bands, "vertices")

    def triangles(self, convert: Callable[[Indices], Result]) -> Iterator[Result]:
        starts = range(0, self.triangle_count, PIECE)
        return converted(lambda at: convert(self._triangles[at : at + PIECE].astype(np.int64)), starts, "triangles")

    def corners(self, convert: Callable[[Samples], Result]) -> Iterator[Result]:
        return self.triangles(lambda triangles: convert(self._positions[triangles]))

    def border(self, side: Window) -> Samples:
        return self._positions[self._on(side)]

    def _run_in(self, band: Window) -> slice:
        return slice(*np.searchsorted(self._rows, [band.row, band.row + band.rows]))

    def _on(self, side: Window) -> NDArray[np.bool_]:
        return self._rows == side.row if side.rows == 1 else self._columns == side.column

    def _normals(self) -> Samples:
        """Faces' normals weighted by area, which suit large faces; on shared edges the land's own, which agree."""
        sums = np.zeros((3, self.vertex_count))
        for start in range(0, self.triangle_count, 16 * PIECE):
            triangles = self._triangles[start : start + 16 * PIECE]
            a, b, c = (self._positions[corner].astype(np.float64) for corner in triangles.T)
            for total, component in zip(sums, np.cross(b - a, c - a).T, strict=True):
                np.add.at(total, triangles.ravel(), component.repeat(3))
        normals = np.ascontiguousarray((sums / np.sqrt((sums * sums).sum(axis=0))).T, np.float32)
        for side in _shared_sides(self.land.window):
            on = self._on(side)
            normals[on] = normals_on(self.land, side)[self._rows[on] - side.row, self._columns[on] - side.column]
        return normals


def _shared_sides(window: Window) -> list[Window]:
    """The sides that are not on the edge of the world."""
    last_row, last_column = window.grid.rows - 1, window.grid.columns - 1
    return [
        side for side in sides(window) if (0 < side.row < last_row if side.rows == 1 else 0 < side.column < last_column)
    ]


def _edge_budget(detail: MeshDetail) -> float:
    """The segments that a shared edge may have: about the density inside, and never half of all triangles."""
    if detail.max_triangles is None:
        return math.inf
    return min(math.isqrt(2 * detail.max_triangles), detail.max_triangles // (8 + 8 * detail.rim_cost))


def _simplify_edge(heights: Samples, tolerance: float, segments: float) -> tuple[NDArray[np.bool_], float]:
    """Which samples of a profile to keep (Douglas and Peucker 1973), and the vertical error that remains."""
    along = np.arange(len(heights))
    kept = (along == 0) | (along == along[-1])
    while True:
        knots = along[kept]
        errors = np.abs(heights - np.interp(along, knots, heights[knots]))
        largest, room = float(errors.max()), int(min(segments - (len(knots) - 1), len(heights)))
        if largest <= tolerance or room <= 0:
            return kept, largest
        bad = along[errors > max(tolerance, largest / 2)]
        bad = bad[np.argsort(-errors[bad], kind="stable")]
        _, worst_of_each_segment = np.unique(np.searchsorted(knots, bad), return_index=True)
        kept[bad[np.sort(worst_of_each_segment)[:room]]] = True


def _numbered(corners: NDArray[np.int32], samples: Indices, window: Window) -> NDArray[np.int32]:
    """Triangles as vertex numbers, sorted from north to south so that neighbours are close in the file."""
    numbers = np.empty(window.count, np.int32)
    numbers[samples] = np.arange(len(samples))
    triangles = numbers[(corners >> 16) * window.columns + (corners & 0xFFFF)]
    return triangles[np.argsort(triangles[:, 0], kind="stable")]
