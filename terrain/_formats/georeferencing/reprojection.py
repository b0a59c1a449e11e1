"""Taking places from one CRS to another."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rasterio.errors import RasterioError
from rasterio.warp import transform_bounds

from terrain._core.errors import InputError
from terrain._core.grid import Place
from terrain._formats.georeferencing.crs import parse_crs
from terrain._formats.georeferencing.gdal_access import environment
from terrain._formats.metadata import WGS84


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
