"""Typed points or the features of a vector file, as lines and shapes on the map."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid
from terrain._formats.vectors.geometries import Geometries, Kind, Part
from terrain._landforms.shapes import Polygon, Several, Shape, Strip
from terrain._maths.geometry.clipping import clipped
from terrain._scene.coordinates import from_file, from_typed, require_on_map, span_of

Value = TypeVar("Value")

MAX_POINTS = 10000
"""In a typed path, outline or stroke, and in the one line of a mountain, a valley or a road that finds its way."""
MAX_FEATURES = 50_000
"""The roads, rivers, lakes or sites of one step."""


@dataclass(frozen=True, eq=False)
class Polylines:
    """Lines as they were given. Their points are rows of east, north and a height that may be NaN."""

    given: Geometries
    file: Path | None = None
    is_picked: bool = False
    """Whether they were chosen from the file by layer or attribute, as from an extract of real map data."""
    _kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Polylines, (self.given, self.file, self.is_picked)

    def input_files(self) -> list[Path]:
        return [self.file, *self.given.companions] if self.file else []

    def count(self, kind: Kind) -> int:
        return sum(part.kind == kind for part in self.given.parts)

    def line(self, grid: Grid) -> Doubles:
        """The one line that a feature follows, in metres and on the map."""
        if len(lines := self.lines(grid)) > 1:
            raise InputError(f"{self.file}: holds {len(lines)} separate lines on the map, and this path is one")
        if len(lines[0]) > MAX_POINTS:
            raise InputError(f"has {len(lines[0])} points, and the limit is {MAX_POINTS}; simplify it")
        return lines[0]

    def lines(self, grid: Grid) -> list[Doubles]:
        """Joined where just two meet, and for a file cut at the map's edge. Separate points join in their order."""
        return self._once(self._joined_lines, grid)

    def area(self, grid: Grid, joined: bool = False) -> Shape:
        """What the outlines enclose. It may reach past the map's edge, but not lie wholly beyond it.

        With `joined`, polygons that share an edge become one.
        """
        return self._once(self._area, grid, joined)

    def strip(self, grid: Grid, width: float) -> Shape:
        return _touching(Several(tuple(Strip(part.rings[0], width / 2) for part in self._in_metres(grid))), grid)

    def _once(self, make: Callable[..., Value], grid: Grid, *more: Hashable) -> Value:
        """A step asks many times, and a file may hold tens of thousands of features."""
        if (key := (make.__name__, grid.resampled(2, 2), *more)) not in self._kept:
            self._kept[key] = make(grid, *more)
        return self._kept[key]

    def _area(self, grid: Grid, joined: bool) -> Shape:
        parts = self._in_metres(grid)
        kind = "polygon" if self.count("polygon") else "line"
        parts = [part for part in parts if part.kind == kind] or parts
        # Among the thousands of an extract, some outline always crosses itself or has shrunk to nothing.
        outlines = [
            list(filter(_has_area, part.rings)) for part in parts if len(parts) > 1 and _has_area(part.rings[0])
        ]
        polygons = [Polygon(tuple(map(_closed, rings))) for rings in outlines]
        polygons = polygons or [Polygon(tuple(map(_simple, parts[0].rings)))]
        polygons = _joined(polygons) if joined and len(polygons) > 1 else polygons
        return _touching(polygons[0] if len(polygons) == 1 else Several(tuple(polygons)), grid)

    def _joined_lines(self, grid: Grid) -> list[Doubles]:
        parts = self._in_metres(grid)
        lines = [part.rings[0] for part in ([part for part in parts if part.kind == "line"] or parts)]
        if all(len(after) == 1 or (after[0, :2] == line[-1, :2]).all() for line, after in pairwise(lines)):
            lines = [np.concatenate(lines)]
        else:
            lines = _merged(lines)
        if self.file and self.count("line"):
            lines = [piece for line in lines for piece in _on_map(line, grid)]
            if not lines:
                raise InputError(f"{self.file}: lies off the map, {span_of(grid)}")
        else:
            require_on_map(np.concatenate(lines), grid)
        require_few(len(lines), "lines")
        return [line[np.append(True, np.diff(line[:, :2], axis=0).any(axis=1))] for line in lines]

    def _in_metres(self, grid: Grid) -> list[Part]:
        rings = [ring for part in self.given.parts for ring in part.rings]
        points = np.concatenate(rings)
        with located(str(self.file or "")):
            moved = from_file(points, self.given.crs, grid) if self.file else from_typed(points, grid)
        pieces = iter(np.split(moved, np.cumsum(list(map(len, rings)))[:-1]))
        return [Part(kind, [next(pieces) for _ in own]) for kind, own in self.given.parts]


def require_few(count: int, what: str) -> None:
    if count > MAX_FEATURES:
        raise InputError(f"holds {count} {what} on the map, and the limit for one step is {MAX_FEATURES}")


def _merged(lines: list[Doubles]) -> list[Doubles]:
    """Whatever their order and direction. Each runs as most of its pieces do."""
    import shapely

    pieces = [shapely.linestrings(line) for line in lines if len(line) > 1]
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
    return [shapely.get_coordinates(line, include_z=True) for line in merged] or lines


def _on_map(line: Doubles, grid: Grid) -> list[Doubles]:
    slack = 1e-6 * grid.extent
    if (line[:, :2] >= -slack).all() and (line[:, :2] <= np.add((grid.extent, grid.extent_north), slack)).all():
        return [line]
    return clipped(line, (0, 0, grid.extent, grid.extent_north))


def _joined(polygons: list[Polygon]) -> list[Polygon]:
    """Each would otherwise fade out at the edge that they share, and leave a seam."""
    import shapely

    shapes = np.array([shapely.Polygon(polygon.rings[0], polygon.rings[1:]) for polygon in polygons])
    shapes[~shapely.is_valid(shapes)] = None
    touching = np.unique(shapely.STRtree(shapes).query(shapes, "touches"))
    if not len(touching):
        return polygons
    united = shapely.get_parts(shapely.union_all(shapes[touching]))
    others = [polygons[index] for index in np.setdiff1d(np.arange(len(polygons)), touching)]
    return [*others, *(Polygon(tuple(map(shapely.get_coordinates, shapely.get_rings(part)))) for part in united)]


def _touching(shape: Shape, grid: Grid) -> Shape:
    if not shape.near(grid.resampled(2, 2).whole, 0.0):
        raise InputError(f"lies off the map, {span_of(grid)}")
    return shape


def _has_area(points: Doubles) -> bool:
    x, y = (points[:, :2] - points[0, :2]).T
    return bool(np.abs(x[:-1] * y[1:] - x[1:] * y[:-1]).sum() > 1e-6)


def _closed(points: Doubles) -> Doubles:
    return points[:, :2] if (points[0, :2] == points[-1, :2]).all() else np.vstack([points, points[:1]])[:, :2]


def _simple(points: Doubles) -> Doubles:
    import shapely

    if len(np.unique(ring := _closed(points), axis=0)) < 3:
        raise InputError("needs three or more different points")
    if not shapely.is_simple(shapely.linearrings(ring)):
        where = shapely.is_valid_reason(shapely.polygons(ring)).partition("[")[2].rstrip("]").split()
        raise InputError("crosses itself" + (f" at [{float(where[0]):.6g}, {float(where[1]):.6g}]" if where else ""))
    return ring
