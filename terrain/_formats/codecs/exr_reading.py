"""Reading OpenEXR, through its library."""

import mmap
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

from terrain._core.errors import InputError
from terrain._core.memory import require_memory
from terrain._formats.codecs.exr import SIGNATURE
from terrain._formats.metadata import COLOUR_CHANNELS, RasterMetadata, damaged

_TILED, _DEEP_OR_MULTIPART = 0x200, 0x1800
_ATTRIBUTE = re.compile(rb"[^\0]+\0[^\0]+\0(.{4})", re.DOTALL)


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    _check_whole(path)
    header = _opened(path, header_only=True).header()
    first, last = header["dataWindow"]
    columns, rows = (int(last[axis]) - int(first[axis]) + 1 for axis in (0, 1))
    require_memory(
        4.0 * columns * rows * (len(header["channels"]) + 1), "reading it", "use GeoTIFF or PNG at this size"
    )
    return RasterMetadata((columns, rows), "float32")


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[NDArray[Any]]:
    channels = {name: channel.pixels for name, channel in _opened(path, separate_channels=True).channels().items()}
    planes = [channels[name] for name in _height_channels(channels, metadata.channel)]
    if any(plane.shape != (metadata.rows, metadata.columns) or plane.dtype == object for plane in planes):
        raise InputError("has deep or subsampled channels, which are not heights")
    return (np.stack([plane[rows] for plane in planes], axis=-1) for rows in metadata.bands())


def _height_channels(channels: dict[str, NDArray[Any]], chosen: str | None) -> list[str]:
    """Grey may be one channel, or all of red, green and blue, or red with the other two left at zero."""
    if chosen == "alpha" and "A" in channels:
        return ["A", "A"]
    if chosen and chosen not in COLOUR_CHANNELS:
        if not (named := [name for name in channels if name.lower() == chosen]):
            raise InputError(f"channel: it has {', '.join(channels)}, not {chosen!r:.40}")
        return named[:1]
    names = [name for name in channels if name != "A"]
    if {"R", "G", "B"} <= set(names):
        return ["R", "G", "B"] if chosen or channels["G"].any() or channels["B"].any() else ["R"]
    named = [name for name in names if name.upper() in ("Y", "Z", "R", "HEIGHT")]
    if len(named or names) != 1:
        raise InputError(
            f"has the channels {', '.join(channels)}, and none is plainly the heights; choose with --channel"
        )
    return named or names


def _check_whole(path: Path) -> None:
    """Find a truncated file at once. The library finds it late, and prints a line for each missing block."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data[:4] != SIGNATURE:
            raise damaged("it does not begin as an EXR does")
        try:
            (flags,), position = struct.unpack_from("<I", data, 4), 8
            if flags & _DEEP_OR_MULTIPART:
                return
            while attribute := _ATTRIBUTE.match(data[position : position + 520]):
                position += attribute.end() + int.from_bytes(attribute[1], "little")
            # The table of the blocks' offsets ends where the first block starts.
            position, first, last = position + 1, len(data), 0
            while position < first or not last:
                (offset,) = struct.unpack_from("<Q", data, position)
                position, first, last = position + 8, min(first, offset), max(last, offset)
            leader = struct.Struct("<16xI" if flags & _TILED else "<4xI")
            whole = first > 0 and last + leader.size + leader.unpack_from(data, last)[0] <= len(data)
        except (struct.error, OverflowError):
            whole = False
    if not whole:
        raise damaged("it ends early")


def _opened(path: Path, **options: bool) -> Any:
    try:
        file = OpenEXR.File(str(path), **options)
    except (RuntimeError, ValueError) as error:
        raise damaged(error) from None
    if not file.parts:
        raise damaged("its pixels cannot be decoded")
    return file
