"""Telling longitudes and latitudes from metres, where no CRS says which they are."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Place
from terrain._formats.metadata import RasterMetadata

_STEEPEST = 5.0
"""Rise over run. No land is steeper than this over half of its area."""
_ENOUGH = 10000


def could_be_degrees(place: Place, cell: float) -> bool:
    """A corner at zero is how tools write a grid that has no position."""
    on_earth = -181 <= place.west <= place.east <= 361 and -91 <= place.south <= place.north <= 91
    return on_earth and max(abs(place.west), abs(place.south)) > cell


def looks_like_degrees(place: Place, cell: float) -> bool:
    return could_be_degrees(place, cell) and cell < 0.02


def too_steep_for_metres(bands: Iterable[NDArray[Any]], metadata: RasterMetadata, cell: float) -> bool:
    """Whether the heights would be cliffs if the samples were `cell` metres apart. Reads as few bands as it can."""
    steep = count = 0
    limit = _STEEPEST * cell / (abs(metadata.scaling[0]) or 1 if metadata.scaling else 1)
    for band in bands:
        with np.errstate(all="ignore"):
            values = np.atleast_3d(band)[..., 0].astype(np.float32)
            # Voids and the sea are flat at any cell size.
            values[(values == 0) | (values == np.float32(metadata.nodata or 0))] = np.nan
            rises = np.hypot(np.diff(values, axis=0)[:, :-1], np.diff(values, axis=1)[:-1])
        steep, count = steep + int((rises > limit).sum()), count + int(np.isfinite(rises).sum())
        if count >= _ENOUGH:
            break
    return 2 * steep > count
