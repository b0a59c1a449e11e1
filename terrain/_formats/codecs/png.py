"""Writing PNG, band by band. Pieces are deflated on their own, in parallel, and join into one stream."""

import struct
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from terrain._core.grid import Samples
from terrain._core.layer import Layer
from terrain._core.parallel import in_order
from terrain._formats.storage import Storage, row_chunks, to_codes, to_colours

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
"""By the number of channels."""

_UP = 2
_STREAM_START = b"\x78\x01"
_LAST_BLOCK = b"\x03\x00"


def write(file: Path, layer: Layer, storage: Storage) -> None:
    window, limits = layer.window, (0.0, 0.0) if storage.encoding else layer.limits()
    bits = np.iinfo(storage.sample_type).bits
    colour_type = _COLOUR_TYPES[3 if storage.encoding else layer.channels]

    def as_bytes(values: Samples) -> NDArray[np.uint8]:
        codes: NDArray[Any]
        if storage.encoding:
            codes = to_colours(values, storage.encoding)
        else:
            codes = to_codes(values, limits, storage.sample_type).astype(f">u{bits // 8}")
        return np.ascontiguousarray(codes).reshape(len(values), -1).view(np.uint8)

    def deflate(values: Samples, before: Samples | None, rows: slice) -> tuple[NDArray[np.uint8], bytes]:
        above = values[rows.start - 1 : rows.start] if rows.start else before
        lines = _filtered(as_bytes(values[rows]), None if above is None else as_bytes(above)[0])
        packer = isal_zlib.compressobj(1, isal_zlib.DEFLATED, -15)
        return lines, _chunk(b"IDAT", packer.compress(lines.data) + packer.flush(isal_zlib.Z_FULL_FLUSH))

    with file.open("wb") as out:
        out.write(_SIGNATURE)
        out.write(_chunk(b"IHDR", struct.pack(">IIBBBBB", window.columns, window.rows, bits, colour_type, 0, 0, 0)))
        out.write(_chunk(b"IDAT", _STREAM_START))
        checksum, before = 1, None
        for _, values in layer.bands():
            for lines, chunk in in_order(partial(deflate, values, before), row_chunks(values, 1 << 18)):
                checksum = isal_zlib.adler32(lines.data, checksum)
                out.write(chunk)
            before = values[-1:].copy()
        out.write(_chunk(b"IDAT", _LAST_BLOCK + struct.pack(">I", checksum)))
        out.write(_chunk(b"IEND", b""))


def encode(pixels: NDArray[np.uint8]) -> bytes:
    """The file of a whole 8-bit image, [row, column] or [row, column, channel]."""
    rows, columns, channels = np.atleast_3d(pixels).shape
    stream = isal_zlib.compress(_filtered(pixels.reshape(rows, -1), None).data, 1)
    header = _chunk(b"IHDR", struct.pack(">IIBBBBB", columns, rows, 8, _COLOUR_TYPES[channels], 0, 0, 0))
    data = _chunk(b"IDAT", _STREAM_START) + _chunk(b"IDAT", stream[len(_STREAM_START) :])
    return _SIGNATURE + header + data + _chunk(b"IEND", b"")


def _filtered(rows: NDArray[np.uint8], above: NDArray[np.uint8] | None) -> NDArray[np.uint8]:
    lines = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
    lines[:, 0] = _UP
    lines[0, 1:] = rows[0] if above is None else rows[0] - above
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
    return lines.reshape(-1)


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = isal_zlib.crc32(data, isal_zlib.crc32(kind))
    return b"".join((struct.pack(">I", len(data)), kind, data, struct.pack(">I", checksum)))
