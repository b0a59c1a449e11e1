"""Paths, outlines and areas as a scene gives them: points in metres, or features of a vector file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, field_validator, model_validator

from terrain._core.changes import box_of, overlap
from terrain._core.declarations.parameters import MAX_METRES, InputFile, Pair, Parameters, existing_file
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Grid
from terrain._formats.vectors import read_vectors
from terrain._formats.vectors.geometries import Geometries, Part
from terrain._landforms.shapes import Polygon, Several, Shape, Strip
from terrain._scene.coordinates import from_typed, require_on_map
from terrain._scene.polylines import MAX_POINTS, Polylines, require_few


class Selection(Parameters):
    """Some features of a vector file."""

    file: InputFile = Field(description="A GeoJSON, Shapefile, GeoPackage, FlatGeobuf, KML, GPX or OpenStreetMap file.")
    layer: str | None = Field(None, description="The layer to read, in a file that has several.")
    where: dict[str, Any] | None = Field(
        None, description='The attributes that a feature must have, as in { highway = ["track", "path"] }.'
    )

    @field_validator("where")
    @classmethod
    def _plain_values(cls, where: dict[str, Any] | None) -> dict[str, Any] | None:
        for key, wanted in (where or {}).items():
            if not all(
                isinstance(v, str | int | float) for v in (wanted if isinstance(wanted, list | tuple) else [wanted])
            ):
                raise InputError(f"{key}: must be a value, a list of values, true or false, not {wanted!r:.60}")
        return where

    def read(self) -> Polylines:
        return _read(self.file, self.layer, self.where)


def _drawing(value: Any) -> Polylines:
    if isinstance(value, Polylines):
        return value
    if isinstance(value, Mapping):
        return Selection.checked(value).read()
    if isinstance(value, str | Path):
        return _read(existing_file(value), None, None)
    if not (isinstance(value, list | tuple | np.ndarray) and np.iterable(value) and len(value)):
        raise InputError("must be points such as [[100, 200], [300, 250]], or the name of a vector file")
    if len(value) > MAX_POINTS:
        raise InputError(f"has {len(value)} points, and the limit is {MAX_POINTS}; simplify it")
    points = np.array([_point(point, number) for number, point in enumerate(value, 1)])
    return Polylines(Geometries([Part("line", [points])], None))


def _read(file: Path, layer: str | None, where: Mapping[str, Any] | None) -> Polylines:
    found = read_vectors(file, layer, where)
    # Programs that draw in two dimensions write a height of zero.
    for points in (points for part in found.parts for points in part.rings if not points[:, 2].any()):
        points[:, 2] = np.nan
    return Polylines(found, file, is_picked=bool(layer or where))


def _outline(value: Any) -> Polylines:
    found = _drawing(value)
    if found is not value and found.count("polygon") and (lines := found.count("line")):
        warn(f"{found.file}: its polygons are the outline, so {lines} line{'s were' if lines > 1 else ' was'} left out")
    return found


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
"""Declares a `path`."""
Outline = Annotated[Polylines, PlainValidator(_outline)]
Exact = Annotated[
    bool | None,
    Field(description="Keep to the given lines exactly (default: if they are many, or picked by layer or where)."),
]
Length = Annotated[float, Field(gt=0, le=MAX_METRES)]


def require_length(key: str, metres: float | None, least: float, most: float) -> None:
    """For limits that depend on the map. None is a default, which always suits it."""
    if metres is not None and not least <= metres <= most:
        raise InputError(f"{key}: must be from {least:g} to {most:g} m on this map, not {metres:g}")


class Area(Parameters):
    """A `centre` with a `radius`, or an `outline`."""

    centre: Pair | None = Field(None, description="Metres east and north of the south-west corner.")
    radius: Length | None = Field(None, description="Metres from the centre to the edge.")
    outline: Outline | None = Field(None, description="Points [[east, north], ...] around it, or a vector file.")

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        places = [key for key in ("centre", "outline", "path") if key in type(self).model_fields]
        if sum(getattr(self, key) is not None for key in places) != 1:
            raise InputError(f"needs exactly one of {', '.join(places)}")
        if self.centre is None:
            self.refuse_changed("radius", because="applies only with a centre")
        return self

    def polygons(self, grid: Grid) -> list[Polygon]:
        """Those of the outline that reach the map."""
        if self.outline is None:
            return []
        shape, whole = self.shape(grid, 0.0), box_of(grid.whole)
        parts = shape.parts if isinstance(shape, Several) else (shape,)
        found = [part for part in parts if isinstance(part, Polygon) and overlap(part.box, whole)]
        with located("outline"):
            require_few(len(found), "polygons")
        return found

    def shape(self, grid: Grid, default_radius: float, joined: bool = False) -> Shape:
        if self.outline:
            with located("outline"):
                return self.outline.area(grid, joined)
        with located("centre"):
            require_on_map(centre := from_typed(np.array([self.centre]), grid), grid)
        return Strip(centre, self.radius or default_radius)
