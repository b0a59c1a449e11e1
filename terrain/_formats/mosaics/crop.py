"""The part of a real place that a scene asks for, and the grid that it is put on. Nothing is read."""

import math
from dataclasses import dataclass, replace

import numpy as np

from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid, Place, Window
from terrain._formats.metadata import WGS84
from terrain._formats.mosaics.rectangles import GeoRectangle, overlap

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Crop:
    bounds: Bounds | None = None
    """West, south, east and north, in the source's coordinates."""
    centre: tuple[float, float] | None = None
    extents: tuple[float, float] = (0, 0)
    """Metres east and north, with a centre."""
    crs: str | None = None
    """To reproject to; `utm` is the zone of the place."""

    def grid(self, source: Grid) -> Grid:
        if self.centre:
            with located("grid.centre"):
                return self._around(source, *self.centre)
        with located("grid.bounds"):
            grid = _part(source, window_within(source, self.bounds)) if self.bounds else source
        place = grid.whole.place
        crs = self._target(place.crs, (place.west + place.east) / 2, (place.south + place.north) / 2)
        with located("grid.crs"):
            return grid if not crs or crs == place.crs else _reprojected(grid, crs)

    def _target(self, own: str | None, x: float, y: float) -> str | None:
        if not (own and self.crs):
            return own
        from terrain._formats.georeferencing.crs import crs_text, parse_crs
        from terrain._formats.georeferencing.reprojection import utm_zone

        with located("grid"):
            return utm_zone(own, x, y) if self.crs.strip().lower() == "utm" else crs_text(parse_crs(self.crs))

    def _around(self, source: Grid, x: float, y: float) -> Grid:
        rectangle = GeoRectangle.of(source.whole)
        north, _, west, _ = rectangle.pixel_bounds(_touching(rectangle, Place(x, y, x, y)))
        nearby = _part(source, Window(source, round(north), round(west), 2, 2))
        cell = min(nearby.cell_size, nearby.cell_north)
        x, y = rectangle.west + west * rectangle.across, rectangle.north - north * rectangle.down
        along, up = nearby.cell_size / rectangle.across, nearby.cell_north / rectangle.down
        if (crs := self._target(rectangle.crs, x, y)) and rectangle.crs:
            from terrain._formats.georeferencing.crs import metres_per_unit
            from terrain._formats.georeferencing.reprojection import moved_place

            point = moved_place(Place(x, y, x, y, rectangle.crs), crs)
            x, y, (along, up) = point.west, point.south, metres_per_unit(point)
        extent, extent_north = self.extents
        wide, deep = extent / along / 2, extent_north / up / 2
        columns, rows = (max(round(metres / cell), 1) + 1 for metres in self.extents)
        return Grid(columns, rows, extent, extent_north, Place(x - wide, y - deep, x + wide, y + deep, crs))


def window_within(grid: Grid, bounds: Bounds) -> Window:
    """The samples whose cells the bounds touch."""
    rectangle = GeoRectangle.of(grid.whole)
    wanted = rectangle.covering(_touching(rectangle, Place(*bounds)), -0.5)
    rows, columns = overlap(wanted, rectangle.whole) or rectangle.whole
    if any(max(-span.start, span.stop - length) > 1 for span, length in zip(wanted, rectangle.shape, strict=True)):
        warn(f"the bounds were trimmed to the land, which {_spans(rectangle)}")
    if min(rows.stop - rows.start, columns.stop - columns.start) < 2:
        raise InputError(f"must cover at least two samples each way, and they are {rectangle.across:.6g} apart")
    return Window(grid, rows.start, columns.start, rows.stop - rows.start, columns.stop - columns.start)


def as_map_metres(points: Doubles, window: Window) -> Doubles | None:
    """Points in the land's own coordinates or in degrees, as metres from its corner; None unless all lie on it."""
    rectangle, grid = GeoRectangle.of(window), window.grid
    try:
        pixel_bounds = np.array([rectangle.pixel_bounds(_touching(rectangle, Place(x, y, x, y))) for x, y in points])
    except InputError:
        return None
    down = np.clip(pixel_bounds[:, 0], 0, rectangle.rows - 1)
    across = np.clip(pixel_bounds[:, 2], 0, rectangle.columns - 1)
    return np.column_stack([across * grid.cell_size, (rectangle.rows - 1 - down) * grid.cell_north])


def _touching(rectangle: GeoRectangle, place: Place) -> Place:
    """The place in the rectangle's coordinates, or else in longitude and latitude, whichever meets the rectangle."""
    could_be_degrees = max(-place.west, place.east) <= 360 and max(-place.south, place.north) <= 90
    for crs in (rectangle.crs, WGS84) if rectangle.crs and could_be_degrees else (rectangle.crs,):
        try:
            north, south, west, east = rectangle.pixel_bounds(replace(place, crs=crs))
        except InputError:
            continue
        if min(south, east) >= -0.5 and north <= rectangle.rows - 0.5 and west <= rectangle.columns - 0.5:
            return replace(place, crs=crs)
    raise InputError(f"lies outside the land, which {_spans(rectangle)}")


def _spans(rectangle: GeoRectangle) -> str:
    place = rectangle.place
    named = f" in {place.crs}" if place.crs and len(place.crs) < 20 else ""
    return f"spans {place.west:.9g},{place.south:.9g},{place.east:.9g},{place.north:.9g} (west,south,east,north){named}"


def _part(source: Grid, window: Window) -> Grid:
    if window == source.whole:
        return source
    rectangle = GeoRectangle.of(source.whole).part(window.within(source.whole))
    if rectangle.crs:
        return rectangle.grid()
    return Grid(rectangle.columns, rectangle.rows, *window.extents, rectangle.place)


def _reprojected(grid: Grid, crs: str) -> Grid:
    """Square cells of about the finer spacing, on round coordinates, that cover the grid."""
    from terrain._formats.georeferencing.crs import metres_per_unit
    from terrain._formats.georeferencing.reprojection import moved_place

    place = moved_place(grid.whole.place, crs)
    cell = float(f"{min(grid.cell_size, grid.cell_north):.2g}")
    across, down = (cell / metres for metres in metres_per_unit(place))
    if math.isclose(across, down, rel_tol=0.01):
        down = across
    west, north = round(place.west / across) * across, round(place.north / down) * down
    corner = GeoRectangle(crs, west, north, across, down, 1, 1)
    return corner.part(corner.covering(place, -0.5)).grid()
