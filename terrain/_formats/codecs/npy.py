"""NumPy's `.npy`."""

from collections.abc import Iterator
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError
from terrain._core.layer import Layer
from terrain._formats.metadata import RasterMetadata, damaged
from terrain._formats.storage import Storage


def write(file: Path, layer: Layer, storage: Storage) -> None:
    shape = layer.window.shape if layer.channels == 1 else (*layer.window.shape, layer.channels)
    with file.open("wb") as out:
        np.lib.format.write_array_header_1_0(out, {"descr": "<f4", "fortran_order": False, "shape": shape})
        for _, values in layer.bands():
            out.write(np.ascontiguousarray(values, "<f4").data)


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    values = _mapped(path)
    return RasterMetadata((values.shape[1], values.shape[0]), values.dtype.name)


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[NDArray[Any]]:
    # Mapping afresh for each band gives its pages back.
    for rows in metadata.bands():
        yield np.array(_mapped(path)[rows])


def _mapped(path: Path) -> NDArray[Any]:
    try:
        values = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, SyntaxError, OverflowError, TokenError) as error:
        if "Python objects" in str(error):
            raise InputError("holds Python objects, not numbers") from None
        raise damaged(error) from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"holds values of type {values.dtype}, not real numbers")
    plane = values.squeeze() if values.ndim > 2 else values
    if plane.ndim != 2:
        raise InputError(f"has the shape {values.shape}, but heights are [rows, columns]")
    return plane
