"""LAS and LAZ, through laspy: the ground's points, gathered on a grid."""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._core.extras import require
from terrain._core.grid import Samples
from terrain._core.memory import require_memory
from terrain._formats.elevation.voids import fill_voids
from terrain._formats.metadata import GeoTransform, RasterMetadata, damaged

_GROUND, _NOISE = (2, 9), (7, 18)
"""Classes of the ASPRS: ground and water; low and high noise."""
_WIDEST_GAP = 12
"""Cells from a point within which ground is filled in, as under trees and houses. Beyond them it is a void."""
_CHUNK = 1 << 21
_BYTES_A_CELL = 64
_SYSTEM_KEYS, _UNIT_KEY = (3072, 2048), 4099
_UNITS = {9001: "m", 9002: "ft", 9003: "us-ft"}
"""These are GeoTIFF's keys and codes."""


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    with _opened(path) as reader:
        header = reader.header
    (west, south), (east, north) = header.mins[:2].tolist(), header.maxs[:2].tolist()
    if not (header.point_count and 0 < (east - west) * (north - south) < math.inf and east > west):
        raise InputError("has no points that span an area")
    if not header.are_points_compressed and path.stat().st_size < header.point_count * header.point_format.size:
        raise damaged(f"it is too short for {header.point_count} points")
    metadata = _system(header, stated)
    if stated.cell_size:
        cell = stated.cell_size[0] / _metres_a_unit(stated.crs or metadata.crs, west, south)
    else:
        # One figure, so that the tiles of a survey share a lattice.
        cell = float(f"{math.sqrt((east - west) * (north - south) / header.point_count):.1g}")
        metadata = metadata.noting(f"is a point cloud, and was gridded in cells of {cell:g}; or give --cell-size")
    left, right, bottom, top = (round(edge / cell) for edge in (west, east, south, north))
    transform = GeoTransform(left * cell, top * cell, cell, -cell)
    return replace(metadata, shape=(right - left + 1, top - bottom + 1), sample_type="float32", transform=transform)


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[Samples]:
    from scipy import ndimage

    shape, transform = (metadata.rows, metadata.columns), metadata.transform
    if not transform:
        raise InputError("cell_size: must be one number for a point cloud")
    require_memory(_BYTES_A_CELL * math.prod(shape), "gridding its points", "give a larger --cell-size")
    sums, lowest = np.zeros((4, math.prod(shape))), np.full(math.prod(shape), np.nan)
    with _opened(path) as reader:
        for points in reader.chunk_iterator(_CHUNK):
            rows = (np.asarray(points.y) - transform.y) / transform.down
            columns = (np.asarray(points.x) - transform.x) / transform.across
            nearest = np.rint([rows, columns]).astype(np.intp)
            cells, heights = np.ravel_multi_index(tuple(nearest), shape, "clip"), np.asarray(points.z)
            classes, used = np.asarray(points.classification), ~np.asarray(points.withheld, bool)
            ground, other = used & np.isin(classes, _GROUND), used & ~np.isin(classes, _NOISE)
            for total, values in zip(sums, (ground, heights, rows - nearest[0], columns - nearest[1]), strict=True):
                np.add.at(total, cells[ground], values[ground].astype(np.float64))
            np.fmin.at(lowest, cells[other], heights[other])
    if sums[0].any():
        heights = _at_cell_centres(sums.reshape(4, *shape))
    else:
        warn(f"{path.name}: no point is classed as ground, so each cell has its lowest; trees and roofs may remain")
        heights = lowest.reshape(shape).astype(np.float32)
    if not (empty := np.isnan(heights)).all():
        fill_voids(heights)
        heights[ndimage.distance_transform_cdt(empty) > _WIDEST_GAP] = np.nan
    yield heights


def _at_cell_centres(sums: np.ndarray) -> Samples:
    """A cell's points lie off its centre, so their mean is moved there along the slope."""
    with np.errstate(invalid="ignore"):
        heights, down, across = (sums[1:] / sums[0]).astype(np.float32)
    fill_voids(filled := heights.copy())
    southward, eastward = np.gradient(filled)
    return heights - southward * down - eastward * across


def _system(header: Any, stated: RasterMetadata) -> RasterMetadata:
    from terrain._formats.georeferencing.crs import crs_metadata, parse_crs

    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    texts = [record.string.strip("\0 ") for record in records if record.record_id == 2112 and hasattr(record, "string")]
    codes = [
        f"EPSG:{keys[key]}"
        for key in _SYSTEM_KEYS[: 1 if _SYSTEM_KEYS[0] in keys else 2]
        if 0 < keys.get(key, 0) < 32767
    ]
    unit = RasterMetadata(unit=_UNITS.get(keys.get(_UNIT_KEY, 0)))
    text = next(filter(None, (*texts, *codes)), None)
    return crs_metadata(parse_crs(text)).over(unit) if text and not stated.crs else unit


def _metres_a_unit(crs: str | None, x: float, y: float) -> float:
    from terrain._core.grid import Place
    from terrain._formats.georeferencing.crs import metres_per_unit

    return metres_per_unit(Place(x, y, x, y, crs))[0]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    require("laspy", "a point cloud")
    import laspy

    try:
        with laspy.open(path) as reader:
            yield reader
    except InputError:
        raise
    except (laspy.LaspyException, ValueError, RuntimeError, OverflowError, struct.error) as error:
        raise damaged(str(error)[:200]) from None
