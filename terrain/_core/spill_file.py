"""An array too large to hold, kept in a temporary file."""

import math
import mmap
import shutil
import tempfile
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

STRIP = 1 << 22
"""Samples that are worked on at a time."""

_MOST_BYTES = 1100 << 20
_ROOM = 4
"""The temporary folder must have this many times the room free."""


class SpillFile:
    """It is mapped afresh for each reading, which gives its pages back.

    It is changed by plain writes, which take a third of the time of writing to a mapping.
    """

    def __init__(self, shape: tuple[int, int], kind: DTypeLike = np.float32, value: float = 0) -> None:
        self.shape, self._kind = shape, np.dtype(kind)
        size = math.prod(shape) * self._kind.itemsize
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the array)
        weakref.finalize(self, self._file.close)
        if value:
            rows = np.full(shape[1], value, kind).tobytes() * max(STRIP // 16 // shape[1], 1)
            for _ in range(0, size, len(rows)):
                self._file.write(rows)
        self._file.truncate(size)

    @staticmethod
    def has_room(shape: tuple[int, int]) -> bool:
        """For heights that could also be computed again."""
        needed = 4 * math.prod(shape)
        return needed <= _MOST_BYTES and _ROOM * needed <= shutil.disk_usage(tempfile.gettempdir()).free

    def mapped(self) -> NDArray[Any]:
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0), self._kind).reshape(self.shape)

    def __getitem__(self, index: Any) -> NDArray[Any]:
        if isinstance(index[0], slice):
            return np.array(self.mapped()[index])
        # Rows from all over the file, as `np.ix_` names them, would bring all its pages in at once.
        runs = np.split(index[0], np.flatnonzero(np.diff(index[0].ravel() * self.shape[1] // STRIP)) + 1)
        return np.concatenate([self.mapped()[rows, index[1]] for rows in runs])

    def __setitem__(self, part: tuple[slice, slice], values: NDArray[Any]) -> None:
        rows, columns = part
        for row, line in enumerate(np.ascontiguousarray(values, self._kind), rows.start):
            self._file.seek((row * self.shape[1] + columns.start) * self._kind.itemsize)
            self._file.write(line.data)
        self._file.flush()

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self.mapped(),)
