"""ESRI's ASCII grid."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError, warn
from terrain._core.files.text import read_text
from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel
from terrain._core.layer import Layer
from terrain._core.memory import available_memory
from terrain._core.parallel import in_order
from terrain._formats.metadata import GeoTransform, RasterMetadata, damaged
from terrain._formats.storage import Storage, nodata_value, row_chunks, with_voids

_KEYS = {
    **{key: key for key in ("ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize")},
    **{"xllcentre": "xllcenter", "yllcentre": "yllcenter", "nodata_value": "nodata", "nodata": "nodata"},
    **{"dx": "dx", "dy": "dy", "xcellsize": "dx", "ycellsize": "dy", "xdim": "dx", "ydim": "dy"},
}
_HEADER_LINE = re.compile(
    r"[\s\u200b]*+(?!nan\b|inf\b)([a-z_]++)(?:[^\S\n]*+[\n=:;,]|[^\S\n])[^\S\n]*+(\S+)", re.IGNORECASE
)
_PLAIN = str.maketrans({"−": "-", ";": " ", "\n": " ", "\u200b": None})
_SEPARATING_COMMA = re.compile(r",[^\s;]*,|,(?!\d)|\.\d*,|,\d*\.")
_DECIMAL_COMMA = re.compile(r",(?!\d{3}\b)")
_HUNDREDS = re.compile(r"\s\d{3}\s")
_PIECE = 1 << 20
_LONGEST_NUMBER = 20
_POWERS = 10.0 ** np.arange(60)


def write(file: Path, layer: Layer, storage: Storage) -> None:
    window, transform = layer.window, GeoTransform.of(layer.window)
    west, _, _, north, _, _ = transform.to_gdal()
    header = {"ncols": window.columns, "nrows": window.rows, "xllcorner": west}
    header["yllcorner"] = north + window.rows * transform.down
    if math.isclose(transform.across, -transform.down, rel_tol=1e-9):
        header["cellsize"] = transform.across
    else:
        warn("the cells are not square, so the ASCII grid has dx and dy, which GDAL and QGIS read and ArcGIS does not")
        header |= {"dx": transform.across, "dy": -transform.down}
    if (nodata := nodata_value(layer)) is not None:
        header["NODATA_value"] = nodata
    with file.open("wb") as out:
        for key, value in header.items():
            out.write(f"{key:13}{np.format_float_positional(value, trim='-')}\n".encode())
        for band, values in layer.bands():
            values = with_voids(layer, band, values, nodata)
            out.writelines(in_order(_as_text, [values[rows] for rows in row_chunks(values)]))


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    text = _text(path)
    header, start = _header(text)
    across, down = (header.get(key, header.get("cellsize", 0.0)) for key in ("dx", "dy"))
    for key, value in (("ncols", header.get("ncols", 0.0)), ("nrows", header.get("nrows", 0.0))):
        if not (value > 0 and value.is_integer()):
            raise InputError(f"is not an ESRI ASCII grid: its header needs {key}, a whole number above 0")
    if not (across > 0 and down > 0):
        raise InputError("its header needs cellsize, a number above 0")
    columns, rows = int(header["ncols"]), int(header["nrows"])
    if 2 * columns * rows - 1 > len(text) - start:
        raise damaged(f"it is too short for {columns}x{rows} values")
    west, south = _first_centre(header, "x", across), _first_centre(header, "y", down)
    transform = GeoTransform(west, south + (rows - 1) * down, across, -down)
    metadata = RasterMetadata((columns, rows), "float64", nodata=header.get("nodata"), transform=transform)
    if last := _cut_number(text, start, metadata.nodata):
        return metadata.noting(
            f"has no final line end and its last value, {last}, is unlike the others; it may be cut short"
        )
    return metadata


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[NDArray[Any]]:
    """Lines need not be rows: some tools wrap them."""
    text = _text(path)
    start = _header(text)[1]
    comma = _meaning_of_comma(text, start)
    left, count = np.empty(0), 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        values = _numbers(text, start, end, comma)
        start, count, left = end, count + len(values), np.concatenate((left, values))
        if count <= metadata.columns * metadata.rows and (whole := len(left) // metadata.columns * metadata.columns):
            yield left[:whole].reshape(-1, metadata.columns)
            left = left[whole:]
    if count != metadata.columns * metadata.rows:
        raise damaged(f"it has {count} values, but its header promises {metadata.columns}x{metadata.rows}")


def _text(path: Path) -> str:
    return read_text(path, available_memory() // 4)


def _header(text: str) -> tuple[dict[str, float], int]:
    """The header's values, and where the heights start."""
    header: dict[str, float] = {}
    position = 0
    while line := _HEADER_LINE.match(text, position):
        if (key := _KEYS.get(line[1].lower())) is None:
            raise InputError(f"is not an ESRI ASCII grid: {line[1]!r:.40} is not a key of its header")
        try:
            header[key] = float(line[2].rstrip(",;").translate(_PLAIN).replace(",", "."))
        except ValueError:
            raise InputError(f"{line[1]}: {line[2]!r:.40} is not a number") from None
        position = line.end()
    return header, position


def _first_centre(header: dict[str, float], axis: str, cell: float) -> float:
    if f"{axis}llcenter" in header:
        return header[f"{axis}llcenter"]
    if f"{axis}llcorner" in header:
        return header[f"{axis}llcorner"] + cell / 2
    raise InputError(f"its header needs {axis}llcorner or {axis}llcenter")


def _cut_number(text: str, start: int, nodata: float | None) -> str | None:
    """The last value, if the file may end inside it. Many whole files lack the final line end too."""
    if text[-1] not in "0123456789.":
        return None
    tail = text[max(start, len(text) - 1000) :].translate(_PLAIN).replace(",", _meaning_of_comma(text, start))
    try:
        *before, (last, value) = [(word, float(word)) for word in tail.split()[-9:]]
    except ValueError:
        return None
    if value == nodata or not before:
        return None
    words, values = zip(*([pair for pair in before if pair[1] != nodata] or before), strict=True)
    is_far = abs(value - values[-1]) > 5 * (max(values) - min(values)) + 1
    return last if is_far or len(last) < min(map(len, words)) else None


def _meaning_of_comma(text: str, start: int) -> str:
    """A space or a decimal point."""
    if text.find(",", start) < 0 or _SEPARATING_COMMA.search(text, start):
        return " "
    # 1,234 could be either, and a plain 987 among the values speaks for thousands.
    if "," not in text[:start] and not _DECIMAL_COMMA.search(text, start) and _HUNDREDS.search(text, start):
        raise InputError("has numbers like 1,234, where the comma may mark thousands; save it without separators")
    return "."


def _numbers(text: str, start: int, end: int, comma: str) -> NDArray[np.float64]:
    line = text[start:end].translate(_PLAIN).replace(",", comma)
    try:
        return np.loadtxt([line], comments=None, ndmin=1) if line.strip() else np.empty(0)
    except ValueError as error:
        word = str(error).partition("string ")[2].rpartition(" to float")[0]
        number = text.count("\n", 0, max(text.find(word[1:-1], start), start)) + 1
        raise InputError(f"line {number}: {word:.40} is not a number") from None


def _as_text(values: Samples) -> bytes:
    out = np.empty(values.size * _LONGEST_NUMBER, np.uint8)
    return out[: _print_rows(np.array(values, np.float32, order="C"), _POWERS, out)].tobytes()


@kernel
def _print_rows(values: np.ndarray, powers: np.ndarray, out: np.ndarray) -> int:
    """Each value with the fewest decimals that give it back exactly; tiny and huge ones with an exponent."""
    end = 0
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            value = abs(values[row, column])
            exact, decimals = np.float64(value), 0
            while decimals < 56 and np.float32(np.rint(exact * powers[decimals]) / powers[decimals]) != value:
                decimals += 1
            scaled, exponent = exact * powers[decimals], 0
            if decimals > 12:
                decimals, exponent = 0, -decimals
            while scaled > 1e12:
                scaled, exponent = scaled / 10, exponent + 1
            if values[row, column] < 0:
                out[end] = ord("-")
                end += 1
            end = _print_digits(np.int64(np.rint(scaled)), decimals, out, end)
            if exponent:
                out[end], out[end + 1] = ord("e"), ord("-") if exponent < 0 else ord("+")
                end = _print_digits(np.int64(abs(exponent)), np.int64(0), out, end + 2)
            out[end] = ord(" ")
            end += 1
        out[end - 1] = ord("\n")
    return end


@kernel
def _print_digits(number: Any, decimals: Any, out: np.ndarray, start: int) -> int:
    count, bound = 1, 10
    while number >= bound or count <= decimals:
        count, bound = count + 1, bound * 10
    end = position = start + count + (1 if decimals else 0)
    for digit in range(count):
        if digit == decimals and decimals:
            position -= 1
            out[position] = ord(".")
        position -= 1
        out[position] = ord("0") + number % 10
        number //= 10
    return end
