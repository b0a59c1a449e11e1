"""The grid that a file's coordinates and cell size give."""

import math
from dataclasses import replace

from terrain._core.errors import InputError
from terrain._core.grid import Grid, Place
from terrain._formats.metadata import GeoTransform, RasterMetadata

_WAYS_OUT = "give the right one as the import step's crs (--set step.1.crs=EPSG:CODE), or --cell-size to ignore it"


def locate(facts: RasterMetadata, stated: RasterMetadata) -> tuple[RasterMetadata, Grid | None]:
    """The file's grid, unless nothing gives its extent."""
    if stated.crs and not facts.lattice:
        raise InputError("has no coordinates for crs to describe; place it with the grid's origin and crs")
    if stated.cell_size and facts.lattice and not fits_cell_size(facts):
        notice = "its coordinates do not fit the given cell size, so its position and CRS were dropped"
        facts = replace(facts, lattice=None, crs=None).noting(notice)
    place, extents = None, None
    if facts.lattice:
        place, extents = _on_earth(facts, facts.lattice)
    if facts.cell_size:
        extents = facts.cell_size[0] * (facts.columns - 1), facts.cell_size[1] * (facts.rows - 1)
    return facts, Grid(facts.columns, facts.rows, *extents, place) if extents else None


def fits_cell_size(facts: RasterMetadata) -> bool:
    """Whether the coordinates give about the stated cell size."""
    assert facts.lattice and facts.cell_size
    try:
        extent = _on_earth(facts, facts.lattice)[1][0]
    except InputError:
        return False
    return math.isclose(extent / (facts.columns - 1), facts.cell_size[0], rel_tol=0.01)


def place_of(facts: RasterMetadata, lattice: GeoTransform) -> Place:
    if lattice.rotated:
        raise InputError("is rotated; make it north-up (gdalwarp does), or give --cell-size to ignore its position")
    west, east = sorted((lattice.x, lattice.x + lattice.across * (facts.columns - 1)))
    south, north = sorted((lattice.y, lattice.y + lattice.down * (facts.rows - 1)))
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise InputError(f"has cells of {lattice.across:g} by {-lattice.down:g}, which cannot be; give --cell-size")
    return Place(west, south, east, north, facts.crs)


def _on_earth(facts: RasterMetadata, lattice: GeoTransform) -> tuple[Place | None, tuple[float, float]]:
    place, cell = place_of(facts, lattice), abs(lattice.across)
    if place.crs is None:
        is_local = max(abs(place.west), abs(place.south)) < 1e-6 * cell
        return None if is_local else place, (place.east - place.west, place.north - place.south)
    from terrain._formats.georeferencing.crs import crs_text, ground_extents, parse_crs

    place = replace(place, crs=crs_text(parse_crs(place.crs)))
    try:
        return place, ground_extents(place, cell)
    except InputError as error:
        raise InputError(f"{error}; {_WAYS_OUT}") from None
