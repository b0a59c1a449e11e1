"""SRTM's `.hgt`: big-endian metres on one square degree, which the file's name gives."""

import math
import re
from dataclasses import replace
from pathlib import Path

from terrain._formats.codecs.raw import read_bands
from terrain._formats.metadata import WGS84, GeoTransform, RasterMetadata, damaged

__all__ = ["read_bands", "read_header"]

_METRES_PER_DEGREE = 111195.0
_THINNED = (1801, 3601)
"""Some tiles beyond 50° of latitude have every second column."""


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    size = path.stat().st_size
    side = math.isqrt(size // 2)
    columns, rows = stated.shape or (_THINNED if size == 2 * math.prod(_THINNED) else (side, side))
    # A tile's cells are whole seconds or thirds of one, so a file that is cut to another square is found out.
    if size != 2 * columns * rows or size < 8 or not (stated.shape or 21600 % (rows - 1) == 0):
        raise damaged(f"its {size} bytes are not a tile of 1201x1201 or 3601x3601 samples")
    metadata = RasterMetadata((columns, rows), "int16", stated.byte_order or "big", unit="m", nodata=-32768)
    if name := re.search(r"([NS])(\d\d)_?([EW])(\d\d\d)", path.name.upper()):
        south, west = int(name[2]) * (1 if name[1] == "N" else -1), int(name[4]) * (1 if name[3] == "E" else -1)
        return replace(metadata, transform=GeoTransform(west, south + 1, 1 / (columns - 1), -1 / (rows - 1)), crs=WGS84)
    if stated.cell_size:
        return metadata
    cell = _METRES_PER_DEGREE / (columns - 1), _METRES_PER_DEGREE / (rows - 1)
    return replace(metadata, cell_size=cell).noting(
        f"has no name like N44W072 to place it, so the equator's cells of {cell[0]:.3g} m were assumed; "
        "restore its name or give --cell-size EAST,NORTH"
    )
