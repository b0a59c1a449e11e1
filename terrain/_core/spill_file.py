"""An array too large to hold, kept in a temporary file so that it need not be computed twice."""

import shutil
import tempfile

import numpy as np

from terrain._core.grid import Samples

_MOST_BYTES = 1100 << 20
_ROOM = 4
"""The temporary folder must have this many times the room free."""


class SpillFile:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape, self._file = shape, tempfile.TemporaryFile()  # noqa: SIM115

    @staticmethod
    def has_room(shape: tuple[int, int]) -> bool:
        needed = 4 * shape[0] * shape[1]
        return needed <= _MOST_BYTES and _ROOM * needed <= shutil.disk_usage(tempfile.gettempdir()).free

    def append(self, rows: Samples) -> None:
        self._file.write(rows.data)
        self._file.flush()

    def __getitem__(self, part: tuple[slice, slice]) -> Samples:
        # Mapping afresh for each read gives its pages back.
        return np.array(np.memmap(self._file, np.float32, "r", shape=self._shape)[part])

    def __del__(self) -> None:
        self._file.close()
