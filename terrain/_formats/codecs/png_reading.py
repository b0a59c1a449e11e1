"""Reading PNG of any size, band by band. Imaging libraries limit the size, and cut 16-bit colour to 8 bits."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from terrain._core.kernels.jit import kernel
from terrain._core.memory import require_memory
from terrain._formats.codecs.png import COLOUR_TYPES, SIGNATURE
from terrain._formats.metadata import RasterMetadata, damaged

_PALETTE = 3
_CHANNELS = {kind: channels for channels, kind in COLOUR_TYPES.items()} | {_PALETTE: 1}
_DEPTHS = {0: (1, 2, 4, 8, 16), _PALETTE: (1, 2, 4, 8)}
# Adam7: each pass's first row, first column, row step and column step.
_PASSES = ((0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1))
_MOST_DEFLATION = 1032
_PIECE = 1 << 20


@dataclass(frozen=True)
class _Header:
    columns: int
    rows: int
    bits: int
    colour_type: int
    interlaced: bool

    @property
    def channels(self) -> int:
        return _CHANNELS[self.colour_type]

    def row_bytes(self, columns: int) -> int:
        return (columns * self.channels * self.bits + 7) // 8


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    with path.open("rb") as file:
        header = _header(_chunks(file))
    if header.rows * header.row_bytes(header.columns) > _MOST_DEFLATION * path.stat().st_size:
        raise damaged(f"it is too short for {header.columns}x{header.rows} samples")
    if header.interlaced:
        require_memory(
            4.0 * header.rows * header.row_bytes(header.columns), "reading it", "save it without interlacing"
        )
    return RasterMetadata((header.columns, header.rows), "uint16" if header.bits == 16 else "uint8", is_picture=True)


def read_bands(path: Path, facts: RasterMetadata) -> Iterator[NDArray[Any]]:
    with path.open("rb") as file:
        chunks = _chunks(file)
        header = _header(chunks)
        stream = _Inflater(chunks)
        whole = _interlaced(stream, header) if header.interlaced else None
        above = np.zeros(header.row_bytes(header.columns) + 1, np.uint8)
        for rows in facts.bands():
            if whole is None:
                yield _shades(_lines(stream, header, rows.stop - rows.start, header.columns, above), header, stream)
            else:
                yield _shades(whole[rows], header, stream)
        stream.finish()


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """(kind, data) up to the end mark, with long chunks in pieces."""

    def take(count: int) -> bytes:
        if len(data := file.read(count)) < count:
            raise damaged("it ends early")
        return data

    if file.read(8) != SIGNATURE:
        raise damaged("it does not begin as a PNG does")
    while True:
        length, kind = struct.unpack(">I4s", take(8))
        if kind == b"IEND":
            return
        checksum = isal_zlib.crc32(kind)
        for start in range(0, length, _PIECE):
            data = take(min(_PIECE, length - start))
            checksum = isal_zlib.crc32(data, checksum)
            yield kind, data
        # A chunk named in lower case is one that readers may skip.
        if take(4) != checksum.to_bytes(4) and kind[:1].isupper():
            raise damaged("a checksum is wrong")


def _header(chunks: Iterator[tuple[bytes, bytes]]) -> _Header:
    kind, data = next(chunks, (b"", b""))
    if kind == b"IHDR" and len(data) == 13:
        header = _Header(*struct.unpack(">IIBBxx?", data))
        if header.colour_type in _CHANNELS and header.bits in _DEPTHS.get(header.colour_type, (8, 16)):
            return header
    raise damaged("its header is not valid")


class _Inflater:
    """The image's filtered bytes, and the palette and transparency that come before them."""

    def __init__(self, chunks: Iterator[tuple[bytes, bytes]]) -> None:
        self.tables = {b"PLTE": b"", b"tRNS": b""}
        self._chunks = chunks
        self._unpacker = isal_zlib.decompressobj()

    def read(self, count: int) -> bytearray:
        out = bytearray()
        try:
            while len(out) < count:
                data = self._unpacker.decompress(self._unpacker.unconsumed_tail, count - len(out))
                out += data or self._unpacker.decompress(self._next_data(), count - len(out))
        except (isal_zlib.error, EOFError) as error:
            raise damaged(error) from None
        return out

    def finish(self) -> None:
        """Check the checksums that are left."""
        for _ in self._chunks:
            pass

    def _next_data(self) -> bytes:
        for kind, data in self._chunks:
            if kind == b"IDAT":
                return self._unpacker.unconsumed_tail + data
            if kind in self.tables:
                self.tables[kind] = data
        raise EOFError("it has too few rows")


def _lines(stream: _Inflater, header: _Header, rows: int, columns: int, above: NDArray[np.uint8]) -> NDArray[Any]:
    """The next rows as [row, column, channel]. `above` holds the row before, and is updated."""
    lines = np.frombuffer(stream.read(rows * len(above)), np.uint8).reshape(rows, -1)
    if lines[:, 0].max() > 4:
        raise damaged("a row has an unknown filter")
    _unfilter(lines, above, max(header.channels * header.bits // 8, 1))
    above[:] = lines[-1]
    data = np.ascontiguousarray(lines[:, 1:])
    if header.bits == 16:
        data = data.view(">u2").astype(np.uint16)
    elif header.bits < 8:
        shifts = np.arange(8 - header.bits, -1, -header.bits, dtype=np.int8).astype(np.uint8)
        data = ((data[..., None] >> shifts) & (2**header.bits - 1)).reshape(rows, -1)[:, :columns]
    return data.reshape(rows, columns, header.channels)


def _interlaced(stream: _Inflater, header: _Header) -> NDArray[Any]:
    whole = np.empty((header.rows, header.columns, header.channels), np.uint16 if header.bits == 16 else np.uint8)
    for row, column, down, across in _PASSES:
        part = whole[row::down, column::across]
        if part.size:
            rows, columns, _ = part.shape
            part[...] = _lines(stream, header, rows, columns, np.zeros(header.row_bytes(columns) + 1, np.uint8))
    return whole


def _shades(samples: NDArray[Any], header: _Header, stream: _Inflater) -> NDArray[Any]:
    """Grey or colour over the whole range of 8 or 16 bits, followed by alpha if anything can be transparent."""
    palette, clear = (np.frombuffer(stream.tables[kind], np.uint8) for kind in (b"PLTE", b"tRNS"))
    if header.colour_type == _PALETTE:
        colours = np.full((len(palette) // 3, 4), 255, np.uint8)
        colours[:, :3] = palette[: 3 * len(colours)].reshape(-1, 3)
        colours[: len(clear), 3] = clear[: len(colours)]
        if samples.max() >= len(colours):
            raise damaged("its palette is too short")
        return colours[samples[..., 0]]
    shades = samples * np.uint8(255 // (2**header.bits - 1)) if header.bits < 8 else samples
    if header.channels in (1, 3) and len(clear) == 2 * header.channels:
        return np.concatenate((shades, (samples != clear.view(">u2")).any(axis=2, keepdims=True)), axis=2)
    return shades


@kernel
def _unfilter(lines: np.ndarray, first_above: np.ndarray, stride: int) -> None:
    for row in range(len(lines)):
        line = lines[row]
        above = lines[row - 1] if row else first_above
        kind = line[0]
        if kind == 2:
            for index in range(1, len(line)):
                line[index] += above[index]
        elif kind:
            for index in range(1, len(line)):
                up = np.int32(above[index])
                left = np.int32(line[index - stride]) if index > stride else np.int32(0)
                corner = np.int32(above[index - stride]) if index > stride else np.int32(0)
                guess = left if kind == 1 else (left + up) >> 1
                if kind == 4:
                    to_left, to_up, to_corner = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
                    guess = left if to_left <= min(to_up, to_corner) else up if to_up <= to_corner else corner
                line[index] += guess
