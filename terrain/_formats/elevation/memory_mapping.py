"""Arrays that go to a temporary file when they are too large to hold."""

import math
import mmap
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from terrain._core.files.staging import check_writable
from terrain._core.memory import available_memory
from terrain._formats.metadata import Region

MOST_HELD = 1 << 25
"""Samples of a mosaic."""
STRIP = 1 << 22


class Spilled:
    """An array in a temporary file. It is mapped afresh for each reading, which gives its pages back.

    It is changed by plain writes, which take a third of the time of writing to a mapping.
    """

    def __init__(self, shape: tuple[int, int], kind: DTypeLike, value: float = 0) -> None:
        self.shape, self._kind = shape, np.dtype(kind)
        size = math.prod(shape) * self._kind.itemsize
        check_writable(Path(tempfile.gettempdir(), "samples"), size)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the array)
        weakref.finalize(self, self._file.close)
        row = np.full(shape[1], value, kind).tobytes() * max(STRIP // 16 // shape[1], 1)
        for _ in range(0, size if value else 0, len(row)):
            self._file.write(row)
        self._file.truncate(size)

    def mapped(self) -> NDArray[Any]:
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0), self._kind).reshape(self.shape)

    def __getitem__(self, index: Any) -> NDArray[Any]:
        if isinstance(index[0], slice):
            return np.array(self.mapped()[index])
        # Rows from all over the file, as `np.ix_` names them, would bring all its pages in at once.
        runs = np.split(index[0], np.flatnonzero(np.diff(index[0].ravel() * self.shape[1] // STRIP)) + 1)
        return np.concatenate([self.mapped()[rows, index[1]] for rows in runs])

    def __setitem__(self, region: Region, values: NDArray[Any]) -> None:
        rows, columns = region
        size = self._kind.itemsize
        for row, line in enumerate(np.ascontiguousarray(values, self._kind), rows.start):
            self._file.seek((row * self.shape[1] + columns.start) * size)
            self._file.write(line.data)
        self._file.flush()

    def min(self) -> Any:
        return min(self.mapped()[strip].min() for strip in strips(self.shape))

    def max(self) -> Any:
        return max(self.mapped()[strip].max() for strip in strips(self.shape))

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self.mapped(),)


Plane = NDArray[Any] | Spilled


def zeros(shape: tuple[int, int], kind: DTypeLike) -> NDArray[Any]:
    """In a temporary file if memory is short, so that whatever could be written can be read."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    return np.zeros(shape, kind) if size < available_memory() / 2 else Spilled(shape, kind).mapped()


def plane(shape: tuple[int, int], kind: DTypeLike, value: float = 0) -> Plane:
    """An array of one value that takes a bounded amount of memory."""
    return np.full(shape, value, kind) if math.prod(shape) <= MOST_HELD else Spilled(shape, kind, value)


def view(values: Plane, region: Region) -> NDArray[Any]:
    """A part to look at, without a copy. Its pages are held for as long as it is."""
    return (values.mapped() if isinstance(values, Spilled) else values)[region]


def strips(shape: tuple[int, ...]) -> Iterator[Region]:
    return blocks(shape, max(STRIP // shape[1], 1), shape[1])


def blocks(shape: tuple[int, ...], rows: int, columns: int) -> Iterator[Region]:
    for row in range(0, shape[0], rows):
        for column in range(0, shape[1], columns):
            yield slice(row, min(row + rows, shape[0])), slice(column, min(column + columns, shape[1]))
