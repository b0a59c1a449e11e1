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
