"""Taking points and places from one CRS to another."""

import math
import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rasterio.errors import RasterioError
from rasterio.warp import transform, transform_bounds

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Place
from terrain._formats.georeferencing.crs import parse_crs
from terrain._formats.georeferencing.gdal_access import environment
from terrain._formats.metadata import WGS84


def to_map_metres(points: Doubles, crs: str | None, grid: Grid) -> Doubles:
    """Rows of x, y and more in `crs` (by default longitude and latitude), as metres from the south-west corner."""
    place = grid.place
    assert place and place.crs
    if crs is None and (np.abs(points[:, :2]) > (360, 90)).any():
        raise InputError("the land lies on Earth, so these must be longitudes and latitudes, or state their crs")
    x, y = moved_points(_urn_as_code(crs or WGS84), place.crs, points[:, 0], points[:, 1], place.west)
    east = (x - place.west) * (grid.extent / (place.east - place.west))
    north = (y - place.south) * (grid.extent_north / (place.north - place.south))
    return np.column_stack([east, north, points[:, 2:]])


def to_longitude_latitude(points: Doubles, grid: Grid) -> Doubles:
    """The inverse of `to_map_metres`."""
    place = grid.place
    assert place and place.crs
    x = place.west + points[:, 0] * ((place.east - place.west) / grid.extent)
    y = place.south + points[:, 1] * ((place.north - place.south) / grid.extent_north)
    return np.column_stack([*moved_points(place.crs, WGS84, x, y), points[:, 2:]])


def _urn_as_code(crs: str) -> str:
    """OGC names a code as a URN or in the form of a web address, which is only read."""
    return re.sub(r"(?i)^(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)(\w+)[:/][\d.]*[:/]", r"\1:", crs)


def moved_points(source: str, target: str, x: Doubles, y: Doubles, near: float | None = None) -> Doubles:
    """Longitudes are those of the turn of the Earth that is `near`."""
    try:
        with environment():
            moved = np.array(transform(parse_crs(source), parse_crs(target), x, y))
    except RasterioError:
        moved = np.array(np.nan)
    if not np.isfinite(moved).all():
        raise InputError(f"the points cannot be taken from {source:.40} to {target:.40}")
    if near is not None and parse_crs(target).is_geographic:
        moved[0] += 360 * round((near - moved[0].mean()) / 360)
    return moved


def moved_place(place: Place, crs: str, near: float | None = None) -> Place:
    """The box around a place in `crs`. Longitudes are those of the turn of the Earth that is `near`."""
    if place.crs and place.crs != crs:
        try:
            with environment():
                box = transform_bounds(
                    parse_crs(place.crs), parse_crs(crs), place.west, place.south, place.east, place.north
                )
        except RasterioError:
            box = (math.nan,) * 4
        if not np.isfinite(box).all():
            raise InputError(f"the land cannot be taken from {place.crs:.40} to {crs:.40}")
        place = Place(box[0], box[1], box[2] + (360 if box[2] < box[0] else 0), box[3])
    turn = 360 * round((near - (place.west + place.east) / 2) / 360) if near is not None and _in_degrees(crs) else 0
    return replace(place, west=place.west + turn, east=place.east + turn, crs=crs)


def utm_zone(crs: str, x: float, y: float) -> str:
    """The UTM zone of a point, or near a pole its stereographic projection."""
    point = moved_place(Place(x, y, x, y, crs), WGS84, near=0)
    if not -80 <= point.south <= 84:
        return "EPSG:3413" if point.south > 0 else "EPSG:3031"
    return f"EPSG:{(32601 if point.south >= 0 else 32701) + int((point.west + 180) // 6) % 60}"


@lru_cache(maxsize=32)
def _in_degrees(crs: str) -> bool:
    return parse_crs(crs).is_geographic and math.isclose(parse_crs(crs).units_factor[1], math.pi / 180)
