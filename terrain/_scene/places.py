"""Paths, outlines and areas as a scene gives them: points in metres, or a GeoJSON file."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from terrain._core.declarations.parameters import MAX_METRES, Pair, Parameters, existing_file
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid
from terrain._formats.geojson_reading import read_geometries
from terrain._landforms.shapes import Polygon, Several, Shape, Strip

MAX_POINTS = 10000
"""In one path or outline, or in all of a GeoJSON file."""


@dataclass(frozen=True, eq=False)
class Polylines:
    """Lines as they were given. Their points are rows of east, north and a height that may be NaN."""

    parts: list[list[Doubles]]
    file: Path | None = None
    crs: str | None = None

    def line(self, grid: Grid) -> Doubles:
        """The one line that a feature follows, in metres and on the map. Separate points join in their order."""
        lines = [part[0] for part in self.in_metres(grid)]
        joined = all(len(after) == 1 or (after[0, :2] == line[-1, :2]).all() for line, after in pairwise(lines))
        if not joined:
            raise InputError(f"{self.file}: holds {len(lines)} separate lines, and a path is one")
        points = np.concatenate(lines)
        require_on_map(points, grid)
        return points[np.append(True, np.diff(points[:, :2], axis=0).any(axis=1))]

    def area(self, grid: Grid) -> Shape:
        """What the outlines enclose. It may reach past the map's edge, but not lie wholly beyond it."""
        polygons = [Polygon(tuple(map(_closed, part))) for part in self.in_metres(grid)]
        return _touching(polygons[0] if len(polygons) == 1 else Several(tuple(polygons)), grid)

    def strip(self, grid: Grid, width: float) -> Shape:
        return _touching(Several(tuple(Strip(part[0], width / 2) for part in self.in_metres(grid))), grid)

    def in_metres(self, grid: Grid) -> list[list[Doubles]]:
        if self.file is None or not (grid.place and grid.place.crs):
            return self.parts
        from terrain._formats.georeferencing.crs import to_map_metres

        with located(str(self.file)):
            return [[to_map_metres(points, self.crs, grid) for points in part] for part in self.parts]


def require_on_map(points: Doubles, grid: Grid) -> None:
    slack = 1e-6 * grid.extent
    if 0 < np.abs(points[:, :2]).max() <= 1 < grid.extent / 100:
        warn(
            f"[{points[0, 0]:g}, {points[0, 1]:g}] is in metres, not shares of the map, which is {grid.extent:g} m wide"
        )
    off = ((points[:, :2] < -slack) | (points[:, :2] > np.add((grid.extent, grid.extent_north), slack))).any(axis=1)
    if off.any():
        east, north = points[off.argmax(), :2]
        which = f"point {off.argmax() + 1}, [{east:g}, {north:g}]," if len(points) > 1 else f"[{east:g}, {north:g}]"
        raise InputError(f"{which} is off the map, {_span(grid)}")


def _touching(shape: Shape, grid: Grid) -> Shape:
    if not shape.near(grid.resampled(2, 2).whole, 0.0):
        raise InputError(f"lies off the map, {_span(grid)}")
    return shape


def _span(grid: Grid) -> str:
    return f"which spans 0 to {grid.extent:g} m east and 0 to {grid.extent_north:g} m north"


def _closed(points: Doubles) -> Doubles:
    import shapely

    ring = points[:, :2] if (points[0, :2] == points[-1, :2]).all() else np.vstack([points, points[:1]])[:, :2]
    if len(np.unique(ring, axis=0)) < 3:
        raise InputError("needs three or more different points")
    if not shapely.is_simple(shapely.linearrings(ring)):
        where = shapely.is_valid_reason(shapely.polygons(ring)).partition("[")[2].rstrip("]").split()
        raise InputError("crosses itself" + (f" at [{float(where[0]):.6g}, {float(where[1]):.6g}]" if where else ""))
    return ring


def _drawing(value: Any) -> Polylines:
    if isinstance(value, Polylines):
        return value
    if not isinstance(value, str | Path):
        return Polylines(_checked([[value]]))
    file = existing_file(value)
    found = read_geometries(file, MAX_POINTS)
    with located(str(file)):
        parts = _checked(found.parts)
    # Programs that draw in two dimensions write a height of zero.
    for points in (points for part in parts for points in part if not points[:, 2].any()):
        points[:, 2] = np.nan
    return Polylines(parts, file, found.crs)


def _checked(parts: list[list[Any]]) -> list[list[Doubles]]:
    lines = [line for part in parts for line in part]
    if not all(isinstance(line, list | tuple | np.ndarray) and np.iterable(line) and len(line) for line in lines):
        raise InputError("must be points such as [[100, 200], [300, 250]], or the name of a GeoJSON file")
    if (count := sum(map(len, lines))) > MAX_POINTS:
        raise InputError(f"has {count} points, and the limit is {MAX_POINTS}; simplify it")
    return [[np.array([_point(point, number) for number, point in enumerate(line, 1)]) for line in p] for p in parts]


def _point(point: Any, number: int) -> list[float]:
    values = point.tolist() if isinstance(point, np.ndarray) else point
    if not (
        isinstance(values, list | tuple)
        and len(values) in (2, 3)
        and all(isinstance(v, int | float | np.number) and not isinstance(v, bool) for v in values)
        and all(abs(v) <= MAX_METRES for v in values)
    ):
        hint = "; even one point goes in a list, as in [[100, 200]]" if isinstance(point, int | float) else ""
        raise InputError(
            f"point {number} must be [east, north] or [east, north, height] in metres, not {point!r:.60}{hint}"
        )
    return [*map(float, values), np.nan][:3]


Drawn = Annotated[Polylines, PlainValidator(_drawing)]
"""Declares a `path` or an `outline`."""
Length = Annotated[float, Field(gt=0, le=MAX_METRES)]


class Area(Parameters):
    """A `centre` with a `radius`, or an `outline`."""

    centre: Pair | None = Field(None, description="Metres east and north of the south-west corner.")
    radius: Length | None = Field(None, description="Metres from the centre to the edge.")
    outline: Drawn | None = Field(None, description="Points [[east, north], ...] around it, or a GeoJSON file.")

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        places = [key for key in ("centre", "outline", "path") if key in type(self).model_fields]
        if sum(getattr(self, key) is not None for key in places) != 1:
            raise InputError(f"needs exactly one of {', '.join(places)}")
        if self.centre is None:
            self.refuse_changed("radius", because="applies only with a centre")
        return self

    def shape(self, grid: Grid, default_radius: float) -> Shape:
        if self.outline:
            with located("outline"):
                return self.outline.area(grid)
        with located("centre"):
            require_on_map(np.array([self.centre]), grid)
        return Strip(np.array([self.centre]), self.radius or default_radius)
