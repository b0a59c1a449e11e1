"""The grid that a file's coordinates and cell size give."""

import math
from dataclasses import replace

from terrain._core.errors import InputError
from terrain._core.grid import Grid, Place
from terrain._formats.metadata import GeoTransform, RasterMetadata

_WAYS_OUT = "give the right one as the import step's crs (--set step.1.crs=EPSG:CODE), or --cell-size to ignore it"


def locate(metadata: RasterMetadata, stated: RasterMetadata) -> tuple[RasterMetadata, Grid | None]:
    """The file's grid, unless nothing gives its extent."""
    if stated.crs and not metadata.transform:
        raise InputError("has no coordinates for crs to describe; place it with the grid's origin and crs")
    if stated.cell_size and metadata.transform and not fits_cell_size(metadata):
        notice = "its coordinates do not fit the given cell size, so its position and CRS were dropped"
        metadata = replace(metadata, transform=None, crs=None).noting(notice)
    place, extents = None, None
    if metadata.transform:
        place, extents = _on_earth(metadata, metadata.transform)
    if metadata.cell_size:
        extents = metadata.cell_size[0] * (metadata.columns - 1), metadata.cell_size[1] * (metadata.rows - 1)
    return metadata, Grid(metadata.columns, metadata.rows, *extents, place) if extents else None


def fits_cell_size(metadata: RasterMetadata) -> bool:
    """Whether the coordinates give about the stated cell size."""
    assert metadata.transform and metadata.cell_size
    try:
        extent = _on_earth(metadata, metadata.transform)[1][0]
    except InputError:
        return False
    return math.isclose(extent / (metadata.columns - 1), metadata.cell_size[0], rel_tol=0.01)


def place_of(metadata: RasterMetadata, transform: GeoTransform) -> Place:
    if transform.rotated:
        raise InputError("is rotated; make it north-up (gdalwarp does), or give --cell-size to ignore its position")
    west, east = sorted((transform.x, transform.x + transform.across * (metadata.columns - 1)))
    south, north = sorted((transform.y, transform.y + transform.down * (metadata.rows - 1)))
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise InputError(f"has cells of {transform.across:g} by {-transform.down:g}, which cannot be; give --cell-size")
    return Place(west, south, east, north, metadata.crs)


def _on_earth(metadata: RasterMetadata, transform: GeoTransform) -> tuple[Place | None, tuple[float, float]]:
    place, cell = place_of(metadata, transform), abs(transform.across)
    if place.crs is None:
        is_local = max(abs(place.west), abs(place.south)) < 1e-6 * cell
        return None if is_local else place, (place.east - place.west, place.north - place.south)
    from terrain._formats.georeferencing.crs import crs_text, ground_extents, parse_crs

    place = replace(place, crs=crs_text(parse_crs(place.crs)))
    try:
        return place, ground_extents(place, cell)
    except InputError as error:
        raise InputError(f"{error}; {_WAYS_OUT}") from None
