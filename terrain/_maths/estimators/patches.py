"""Measuring a map of any size: all of a small one, and patches of a large one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Window
from terrain._core.parallel import for_each
from terrain._core.progress import Task

MOST_WHOLE = 2300**2
"""Larger maps are measured on patches, at their full resolution."""
PATCH_GAP = 32
"""Voids between the patches: no difference at this lag or a shorter one can join two of them."""

_PATCH = 256
_PATCHES = 64
_MOST_SCANNED = 16400**2


@dataclass(frozen=True)
class MeasuredMap:
    """A surface that is read piece by piece, with NaN in its voids."""

    window: Window
    read: Callable[[Window], Doubles]

    @classmethod
    def of_array(cls, values: np.ndarray) -> "MeasuredMap":
        whole = Grid.of(values.shape[1], values.shape[0]).whole
        return cls(whole, lambda window: finite(values[window.within(whole)]))

    @property
    def is_large(self) -> bool:
        return self.window.count > MOST_WHOLE

    def patches(self, side: int, count: int) -> list[list[Window]]:
        """Rows of about `count` windows in all, spread evenly and without overlap."""
        window = self.window
        rows, columns = min(side, window.rows), min(side, window.columns)
        down = int(np.clip(round((count * window.rows / window.columns) ** 0.5), 1, min(window.rows // rows, count)))
        across = min(max(round(count / down), 1), window.columns // columns)

        def starts(first: int, length: int, size: int, number: int) -> list[int]:
            return [first + (2 * index + 1) * length // (2 * number) - size // 2 for index in range(number)]

        return [
            [
                Window(window.grid, row, column, rows, columns)
                for column in starts(window.column, window.columns, columns, across)
            ]
            for row in starts(window.row, window.rows, rows, down)
        ]

    def samples(self) -> tuple[Doubles, int]:
        """The whole map, or else a mosaic of patches with voids between them; and how many samples were read."""
        if not self.is_large:
            return self.read(self.window), self.window.count
        patches = self.patches(_PATCH, _PATCHES)
        pieces = [for_each(self.read, row) for row in patches]
        mosaic = np.block([[np.pad(piece, (0, PATCH_GAP), constant_values=np.nan) for piece in row] for row in pieces])
        return mosaic[:-PATCH_GAP, :-PATCH_GAP], sum(piece.size for row in pieces for piece in row)

    def extremes(self) -> Doubles:
        """The lowest and highest sample of every block; none for a map that would take minutes to read."""
        blocks = list(self.window.blocks(1024, 1024)) if self.window.count <= _MOST_SCANNED else []

        def scan(block: Window) -> list[float]:
            values = self.read(block)
            task.advance()
            return [np.fmin.reduce(values, None), np.fmax.reduce(values, None)]

        with Task("Finding the height range", len(blocks)) as task:
            return np.ravel(for_each(scan, blocks))


def finite(values: np.ndarray) -> Doubles:
    values = np.array(values, np.float64)
    values[np.isinf(values)] = np.nan
    return values
