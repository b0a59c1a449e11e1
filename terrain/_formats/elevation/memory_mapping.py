"""Arrays that go to a temporary file when they are too large to hold."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from terrain._core.files.staging import check_writable
from terrain._core.memory import available_memory
from terrain._core.spill_file import STRIP, SpillFile
from terrain._formats.metadata import Region

MOST_HELD = 1 << 25
"""Samples of a mosaic."""

Plane = NDArray[Any] | SpillFile


def zeros(shape: tuple[int, int], kind: DTypeLike) -> NDArray[Any]:
    """In a temporary file if memory is short, so that whatever could be written can be read."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    return np.zeros(shape, kind) if size < available_memory() / 2 else _spilled(shape, kind).mapped()


def plane(shape: tuple[int, int], kind: DTypeLike, value: float = 0) -> Plane:
    """An array of one value that takes a bounded amount of memory."""
    return np.full(shape, value, kind) if math.prod(shape) <= MOST_HELD else _spilled(shape, kind, value)


def _spilled(shape: tuple[int, int], kind: DTypeLike, value: float = 0) -> SpillFile:
    check_writable(Path(tempfile.gettempdir(), "samples"), math.prod(shape) * np.dtype(kind).itemsize)
    return SpillFile(shape, kind, value)


def extremes(values: Plane) -> NDArray[Any]:
    """The lowest and the highest."""
    parts = (view(values, strip) for strip in strips(values.shape))
    lows, highs = zip(*((part.min(), part.max()) for part in parts), strict=True)
    return np.array([min(lows), max(highs)])


def view(values: Plane, region: Region) -> NDArray[Any]:
    """A part to look at, without a copy. Its pages are held for as long as it is."""
    return (values.mapped() if isinstance(values, SpillFile) else values)[region]


def strips(shape: tuple[int, ...]) -> Iterator[Region]:
    return blocks(shape, max(STRIP // shape[1], 1), shape[1])


def blocks(shape: tuple[int, ...], rows: int, columns: int) -> Iterator[Region]:
    for row in range(0, shape[0], rows):
        for column in range(0, shape[1], columns):
            yield slice(row, min(row + rows, shape[0])), slice(column, min(column + columns, shape[1]))
