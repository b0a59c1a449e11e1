"""Coordinate reference systems, and the metres on the ground that their coordinates span."""

import math
import os
import re
from functools import lru_cache
from pathlib import Path

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.errors import RasterioError
from rasterio.warp import transform

from terrain._core.errors import InputError
from terrain._core.grid import Place
from terrain._formats.georeferencing.degrees import looks_like_degrees
from terrain._formats.georeferencing.gdal_access import environment
from terrain._formats.metadata import RasterMetadata

TOLERATED_DISTORTION = 0.02
"""Within this, a projection's metres count as metres on the ground, so that 30 m cells in UTM stay 30 m."""

_CODE = re.compile(r"(?:(EPSG|ESRI|OGC|IAU_2015)\s*:+\s*)?(\d{1,9}(?:\+\d{1,9})?|CRS84)", re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"(grids|file|init|model)\s*=\s*(?!@null(?![\w,./\\])|epsg:\d+(?!\S))|PARAMETERFILE|PROJ4_GRIDS|://", re.IGNORECASE
)
_FIGURE = ("datum", "ellps", "a", "b", "rf", "f", "R")
_LOCAL = ("LOCAL_CS", "ENGCRS")


def _use_fitting_database() -> None:
    """PostGIS, QGIS and conda point PROJ at databases of their own versions, which rasterio's PROJ cannot read."""
    bundled = Path(rasterio.__file__).with_name("proj_data")
    if not ((names := os.environ.keys() & {"PROJ_LIB", "PROJ_DATA"}) and bundled.is_dir()):
        return
    try:
        with environment():
            CRS.from_epsg(32632)
    except (ValueError, RasterioError):
        # Without these, each new `rasterio.Env` turns to the bundled database.
        for name in names:
            del os.environ[name]


_use_fitting_database()


def place_at(crs: str, west: float, south: float, extent: float, extent_north: float) -> Place:
    """The place of a grid of these metres whose south-west sample is at (west, south) in `crs`."""
    system = parse_crs(crs)
    name = crs_text(system)
    place = Place(west, south, west, south, name)
    # The scale is that at the centre, which itself depends on the scale.
    for _ in range(30):
        along, up = _metres_per_unit(system, place)
        before, place = place, Place(west, south, west + extent / along, south + extent_north / up, name)
        if place == before:
            break
    if system.is_geographic and max(-south, place.north) * system.units_factor[1] > math.pi / 2 + 1e-6:
        raise InputError(f"origin: land of this extent at latitude {south:g} passes the pole; use a polar CRS")
    if system.is_geographic and (place.east - west) * system.units_factor[1] > 2.01 * math.pi:
        raise InputError(f"origin: land of this extent at latitude {south:g} spans over 360°; use a projected CRS")
    return place


def ground_extents(place: Place, cell: float) -> tuple[float, float]:
    """The metres east and north across a file's place, at its centre. `cell` is in the units of the CRS."""
    width, depth = place.east - place.west, place.north - place.south
    assert place.crs
    system = parse_crs(place.crs)
    if system.is_projected and looks_like_degrees(place, cell):
        raise _contradiction(system, place, f"is in {system.linear_units}s, but these look like degrees")
    along, up = _metres_per_unit(system, place)
    return width * along, depth * up


def metres_per_unit(place: Place) -> tuple[float, float]:
    """On the ground at the centre of a place, east and north."""
    return _metres_per_unit(parse_crs(place.crs), place) if place.crs else (1.0, 1.0)


@lru_cache(maxsize=32)
def parse_crs(text: str) -> CRS:
    """An authority's code, WKT or PROJ text. GDAL's own parser would also fetch a URL or open a path."""
    text = text.strip()
    if _NAMES_A_FILE.search(re.sub(r'\b(REMARK|URI)\["[^"]*"\]', "", text)):
        raise InputError("crs: may not name a file or an address; give an EPSG code, or WKT or PROJ text without one")
    try:
        with environment():
            if code := _CODE.fullmatch(text):
                system = CRS.from_user_input(_urn(code[1] or "EPSG", code[2]))
            elif text.startswith("+"):
                system = CRS.from_proj4(text)
            else:
                system = CRS.from_wkt(text)
            if system.is_geographic or system.is_projected or system.to_wkt().startswith(_LOCAL):
                return system
    except (ValueError, RasterioError):
        pass
    raise InputError(f'crs: {text!r:.60} is not a map CRS; give a code such as "EPSG:32632", WKT or PROJ text')


@lru_cache(maxsize=32)
def crs_text(system: CRS) -> str:
    """The EPSG code where that says all, else WKT."""
    with environment():
        code = system.to_epsg(confidence_threshold=90)
        return f"EPSG:{code}" if code else system.to_wkt()


def crs_metadata(system: CRS) -> RasterMetadata:
    """A file's CRS, and the unit of its heights if it states one. Heights in feet leave it, as they become metres."""
    description = system.to_dict(projjson=True)
    if description.get("type") != "CompoundCRS":
        return RasterMetadata(crs=crs_text(system))
    horizontal, vertical = description["components"][:2]
    axis = vertical.get("source_crs", vertical)["coordinate_system"]["axis"][0]
    unit = axis.get("unit", "metre")
    name = unit if isinstance(unit, str) else unit["name"]
    metadata = RasterMetadata(crs=crs_text(system if name == "metre" else CRS.from_dict(horizontal)), unit=name)
    if axis.get("direction") == "down":
        return metadata.noting(
            "its CRS measures depths, but its values were read as heights, so the land may be upside down; "
            "gdal_translate -a_scale -1 -a_srs HORIZONTAL_CRS turns it over"
        )
    return metadata


def is_in_feet(crs: str) -> bool:
    return parse_crs(crs).is_projected and 0.3 < parse_crs(crs).units_factor[1] < 0.31


def esri_text(crs: str) -> str:
    """What a `.prj` holds."""
    try:
        with environment():
            return parse_crs(crs).to_wkt(version="WKT1_ESRI")
    except (ValueError, RasterioError):
        return parse_crs(crs).to_wkt()


def _urn(authority: str, code: str) -> str:
    """`32632+5773` is a horizontal and a vertical CRS."""
    parts = [f"crs:{authority.upper()}::{part}" for part in code.upper().split("+")]
    return f"urn:ogc:def:{parts[0]}" if len(parts) == 1 else f"urn:ogc:def:crs,{','.join(parts)}"


def _metres_per_unit(system: CRS, place: Place) -> tuple[float, float]:
    x, y = (place.west + place.east) / 2, (place.south + place.north) / 2
    unit = system.units_factor[1]
    if system.is_geographic:
        degrees = math.degrees(unit)
        if max(abs(place.south), abs(place.north)) * degrees > 90.5 or abs(place.west) * degrees > 361:
            raise _contradiction(system, place, "is in degrees, but these are not longitudes and latitudes")
        across, along_meridian = _radii(system, y * unit)
        return max(across * math.cos(y * unit), 1e-6) * unit, along_meridian * unit
    if not system.is_projected:
        return unit, unit
    along, up = _distortion(system, place, x, y)
    return (unit, unit) if max(abs(along - 1), abs(up - 1)) < TOLERATED_DISTORTION else (unit * along, unit * up)


def _distortion(system: CRS, place: Place, x: float, y: float) -> tuple[float, float]:
    """Metres on the ground per projected metre, along each axis: a half at 60° north in Web Mercator."""
    unit, step = system.units_factor[1], 10.0
    with environment():
        # Both sides share one datum, so PROJ has no shift grid to look for.
        projection = {key: value for key, value in system.to_dict().items() if key not in ("towgs84", "nadgrids")}
        if "proj" not in projection:
            return 1.0, 1.0
        figure = {key: value for key, value in projection.items() if key in (*_FIGURE, "pm")}
        try:
            with environment():
                points = [x, x + step / unit, x], [y, y, y + step / unit]
                angles = transform(CRS(projection), CRS(proj="longlat", **figure), *points)
        except (ValueError, RasterioError):
            angles = np.full((2, 3), np.nan)
    if not np.isfinite(angles).all():
        raise _contradiction(system, place, "does not reach that far")
    longitude, latitude = np.radians(angles)
    across, along_meridian = _radii(system, latitude[0])
    east = across * np.sqrt(np.cos(latitude[0]) * np.cos(latitude[1:])) * 2 * np.sin((longitude[1:] - longitude[0]) / 2)
    along, up = np.hypot(east, along_meridian * (latitude[1:] - latitude[0])) / step
    if min(along, up) < (0.9 if projection["proj"] in ("utm", "tmerc") else 0.01):
        raise _contradiction(system, place, "does not reach that far")
    return float(along), float(up)


def _radii(system: CRS, latitude: float) -> tuple[float, float]:
    """The ellipsoid's radii of curvature, across the meridian and along it."""
    figure = re.search(r'(?:SPHEROID|ELLIPSOID)\["[^"]*",([\d.eE+]+),([\d.eE+]+)', system.to_wkt())
    radius, inverse_flattening = map(float, figure.groups()) if figure else (6378137.0, 298.257223563)
    flattening = 1 / inverse_flattening if inverse_flattening else 0.0
    eccentricity_squared = flattening * (2 - flattening)
    shrink = 1 - eccentricity_squared * math.sin(latitude) ** 2
    return radius / math.sqrt(shrink), radius * (1 - eccentricity_squared) / shrink**1.5


def _contradiction(system: CRS, place: Place, cause: str) -> InputError:
    name = crs_text(system)
    name = name if name.startswith("EPSG") else repr(name.split('"')[1])
    span = f"x {place.west:.8g} to {place.east:.8g}, y {place.south:.8g} to {place.north:.8g}"
    return InputError(f"the CRS contradicts the coordinates ({span}): {name} {cause}")
