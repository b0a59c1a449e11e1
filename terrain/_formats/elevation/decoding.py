"""From a file's samples to metres and voids."""

import math
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import InputError, warn
from terrain._core.grid import Samples
from terrain._core.memory import require_memory
from terrain._core.progress import Task
from terrain._formats.elevation.colours import ColouredError, likely_channel, one_channel
from terrain._formats.elevation.elevation_file import ElevationFile, reading
from terrain._formats.elevation.memory_mapping import zeros
from terrain._formats.elevation.plausibility import holds_plain_heights
from terrain._formats.elevation.scaling import scaling_of
from terrain._formats.elevation.stored_surface import PixelBounds, StoredSurface, in_metres
from terrain._formats.elevation.voids import fill_voids
from terrain._formats.metadata import Region
from terrain._formats.storage import row_chunks

NO_HEIGHTS = "has no heights: every sample is nodata"

_USUAL_NODATA = (-9999.0, -32767.0, -32768.0, -99999.0, -999999.0, -999.0, 32767.0, 65535.0)
_FAR = 1000
"""A value this far beyond all others marks voids, and is not the end of the heights."""
_HUGE = 1e30

Voids = NDArray[np.bool_] | None


def load_surface(file: ElevationFile, pixel_bounds: PixelBounds | None = None, is_patch: bool = False) -> StoredSurface:
    """Read all the samples, and say what had to be assumed. The voids of a patch are expected."""
    notices = list(file.metadata.notices)
    with reading(file.path), file.extracted() as ready:
        codes, voids, scaling = _decoded(ready, file.metadata.whole, notices)
        if voids is not None:
            if voids.all():
                raise InputError(NO_HEIGHTS)
            require_memory(7.0 * codes.size, "filling its voids", "read a part with --bounds")
            codes = np.asarray(codes, np.float32)
            codes[voids] = np.nan
            with Task("Filling voids"):
                fill_voids(codes)
            notices += [] if is_patch else [filled_notice(int(np.count_nonzero(voids)))]
    for notice in notices:
        warn(f"{file.path}: {notice}")
    return StoredSurface(codes, scaling, voids, pixel_bounds)


def read_metres(file: ElevationFile, region: Region, notices: list[str]) -> Samples:
    """A part of a file, counted from its north-west corner, with NaN for voids."""
    codes, voids, scaling = _decoded(file, region, notices)
    with np.errstate(all="ignore"):
        metres = in_metres(codes, scaling)
    if voids is not None:
        metres[voids] = np.nan
    return metres


def filled_notice(count: int) -> str:
    return f"voids (nodata) were filled in at {count} of its samples; .tif and .asc keep them as nodata"


def _decoded(
    file: ElevationFile, region: Region, notices: list[str]
) -> tuple[NDArray[Any], Voids, tuple[float, float]]:
    """The stored values, the voids if there are any, and the scale and offset that give metres."""
    try:
        codes, voids = _read_codes(file, region)
    except ColouredError:
        with closing(file.bands()) as bands, np.errstate(all="ignore"):
            if not (likely := likely_channel(bands)):
                raise
        notices.append(likely[1])
        codes, voids = _read_codes(replace(file, metadata=replace(file.metadata, channel=likely[0])), region)
    voids, low, high = _with_undeclared_voids(file, codes, voids, notices)
    if low > high:
        return codes, voids, (1.0, 0.0)
    scale, offset = scaling_of(file, low, high, region == file.metadata.whole, notices)
    if not max(abs(scale * low + offset), abs(scale * high + offset)) <= MAX_METRES:
        raise InputError(f"its values, {low:g} to {high:g}, are not heights in metres; give --elevation or nodata")
    return codes, voids, (scale, offset)


def _read_codes(file: ElevationFile, region: Region) -> tuple[NDArray[Any], Voids]:
    """One number a sample, north row first."""
    metadata, (rows, columns) = file.metadata, region
    shape = rows.stop - rows.start, columns.stop - columns.start
    small = metadata.sample_type in ("uint8", "uint16", "int16") and not metadata.encoding
    codes, voids = zeros(shape, str(metadata.sample_type) if small else np.float32), None
    if south_first := metadata.first_row == "south" or (metadata.transform is not None and metadata.transform.down > 0):
        rows = slice(metadata.rows - rows.stop, metadata.rows - rows.start)
    if east_first := metadata.transform is not None and metadata.transform.across < 0:
        columns = slice(metadata.columns - columns.stop, metadata.columns - columns.start)
    as_stored = np.s_[:: -1 if south_first else 1, :: -1 if east_first else 1]
    row = 0
    with (
        Task(f"Reading {file.path.name}", shape[0]) as task,
        np.errstate(all="ignore"),
        closing(file.bands((rows, columns))) as bands,
    ):
        for band in bands:
            values, missing = one_channel(np.atleast_3d(band), metadata)
            if values.dtype.kind == "f":
                missing |= ~(np.abs(values) < np.float32(_HUGE))
            if metadata.nodata is not None:
                # Headers round the value, so it is compared at float32's precision.
                missing |= values.astype(np.float32, copy=False) == np.float32(metadata.nodata)
            codes[as_stored][row : row + len(band)] = values
            if missing.any():
                voids = zeros(shape, np.bool_) if voids is None else voids
                voids[as_stored][row : row + len(band)] = missing
            row += len(band)
            task.advance(len(band))
    return codes, voids


def _with_undeclared_voids(
    file: ElevationFile, codes: NDArray[Any], voids: Voids, notices: list[str]
) -> tuple[Voids, float, float]:
    """The voids, with any extreme that is a usual nodata value, and the extremes of the rest."""
    metadata, (low, high) = file.metadata, _extremes(codes, voids)
    if file.stated.nodata is not None or metadata.encoding or not holds_plain_heights(metadata):
        return voids, low, high
    usual = list(_USUAL_NODATA)
    while value := next((value for value in usual if value in (low, high)), None):
        usual.remove(value)
        # Codes may well reach 65535, and a file that declares a nodata value is believed unless there is a gap.
        needs_gap = metadata.nodata is not None or metadata.is_picture or value in (65535, -999)
        if needs_gap and low == high:
            break
        more = codes == value if voids is None else voids | (codes == value)
        rest = _extremes(codes, more)
        gap = min(abs(value - end) for end in rest)
        if needs_gap and gap < (value / 2 if value > 0 else min(_FAR, -value / 2)):
            continue
        stated = "no nodata value, so" if metadata.nodata is None else f"the nodata value {metadata.nodata:g}, but"
        taken = "taken for it" if metadata.nodata is None else "taken for one too"
        notices.append(f"states {stated} {value:g} was {taken}; or give the step's nodata")
        voids, (low, high) = more, rest
    return voids, low, high


def _extremes(codes: NDArray[Any], voids: Voids) -> tuple[float, float]:
    """Infinite, and the wrong way round, if all are voids."""
    low, high = math.inf, -math.inf
    for rows in row_chunks(codes):
        known = codes[rows] if voids is None else codes[rows][~voids[rows]]
        if known.size:
            low, high = min(low, float(known.min())), max(high, float(known.max()))
    return low, high
