"""Headerless samples: `.r16`, `.raw` and `.r32`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError
from terrain._core.layer import Layer
from terrain._formats.metadata import RasterMetadata
from terrain._formats.storage import Storage, row_chunks, to_codes

_LEAST_TO_JUDGE = 128


def write(file: Path, layer: Layer, storage: Storage) -> None:
    window, limits = layer.window, layer.limits()
    stored = ">u2" if storage.byte_order == "big" else "<u2"
    with file.open("wb") as out:
        for band, values in layer.bands():
            if storage.south_first:
                out.seek(2 * window.columns * (window.row + window.rows - band.row - band.rows))
                values = values[::-1]
            for rows in row_chunks(values):
                out.write(to_codes(values[rows], limits, "uint16").astype(stored, order="C").data)


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    sample_type = stated.sample_type or ("float32" if path.suffix.lower() == ".r32" else "uint16")
    if not stated.sample_type and sample_type == "uint16" and _holds_floats(path):
        count = path.stat().st_size // 4
        if count != math.prod(stated.shape or [math.isqrt(count)] * 2):
            raise InputError(
                f"has no header, and seems to hold {count} floats; give --shape COLUMNSxROWS for those, "
                'or else the import step\'s sample_type = "uint16"'
            )
        notice = "its bytes are floats, not 16-bit codes, so they were read so; or give the import step's sample_type"
        return read_header(path, replace(stated, sample_type="float32")).noting(notice)
    size, width = path.stat().st_size, np.dtype(sample_type).itemsize
    side = math.isqrt(size // width)
    metadata = RasterMetadata(
        stated.shape or (side, side), sample_type, stated.byte_order, is_picture=sample_type[0] == "u"
    )
    if size != (needed := metadata.columns * metadata.rows * width):
        if not stated.shape:
            raise InputError(
                f"has no header, and its {size} bytes are not a square of {sample_type} samples; "
                "unless it is truncated, give --shape COLUMNSxROWS"
            )
        other = {needed // width: "uint8", needed // width * 2: "uint16", needed // width * 4: "float32"}.get(size)
        raise InputError(
            f"has {size} bytes, but {metadata.columns}x{metadata.rows} {sample_type} samples take {needed}: "
            "it is truncated or the shape is wrong"
            + (f'; if it holds {other}, give the import step sample_type = "{other}"' if other else "")
        )
    if not stated.shape:
        metadata = metadata.noting(f"has no header, so {side}x{side} samples were assumed; otherwise give --shape")
    if not stated.byte_order and width > 1 and size >= _LEAST_TO_JUDGE and _is_big_endian(path, metadata):
        metadata = replace(metadata, byte_order="big").noting(
            "was read as big-endian, since the other byte order is noise"
        )
    return metadata


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[NDArray[Any]]:
    stored = np.dtype(metadata.sample_type).newbyteorder(">" if metadata.byte_order == "big" else "<")
    with path.open("rb") as file:
        for rows in metadata.bands():
            yield np.fromfile(file, stored, (rows.stop - rows.start) * metadata.columns).reshape(-1, metadata.columns)


def _holds_floats(path: Path) -> bool:
    """Read as codes, the two halves of a float are unrelated, while the upper halves of neighbours are alike."""
    size = path.stat().st_size
    if size % 4 or size < _LEAST_TO_JUDGE:
        return False
    starts = range(0, size // 4, max(size // 64, 1024))
    data = b"".join(np.fromfile(path, np.uint32, 1024, offset=4 * start).tobytes() for start in starts)
    for order in "<>":
        floats, halves = np.frombuffer(data, f"{order}f4"), np.frombuffer(data, f"{order}u2").astype(np.int32)
        # Zeros are the same either way, and voids may be anything.
        known = np.abs(floats[np.isfinite(floats) & (floats != 0)])
        uppers = halves[order == "<" :: 2]
        is_plausible = len(known) > 16 and np.mean(((known > 1e-4) & (known < 1e5)) | (known > 1e38)) > 0.98
        if is_plausible and np.abs(np.diff(halves)).mean() > 8 * (np.abs(np.diff(uppers)).mean() + 1):
            return True
    return False


def _is_big_endian(path: Path, metadata: RasterMetadata) -> bool:
    """In the wrong byte order, neighbours are unrelated. Floats are judged by their bits, which rise with them."""
    width, count = np.dtype(metadata.sample_type).itemsize, metadata.columns * metadata.rows
    kind = "i" if metadata.sample_type == "int16" else "u"
    length = min(count, 4096)
    starts = range(0, count - length + 1, max(count // 61, length))
    runs = np.array([np.fromfile(path, f"<{kind}{width}", length, offset=start * width) for start in starts])

    def roughness(codes: NDArray[Any]) -> float:
        values = codes.astype(np.float64)
        return float(np.abs(np.diff(values)).mean() / (values.std() or 1))

    return 2 * roughness(runs.byteswap()) < roughness(runs)
