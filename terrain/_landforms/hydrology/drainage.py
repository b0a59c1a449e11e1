"""The way that water takes over a map, and what can be carried along it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Grid, Samples
from terrain._core.kernels.jit import kernel
from terrain._core.kernels.simd_memory import prefetch
from terrain._landforms.periodic_grid import surrounded

Indices = NDArray[np.int32]

_LEAD = 48
"""Entries ahead whose cells are fetched early, since they lie all over the map."""


class Drainage(NamedTuple):
    """One entry for each cell, each after the cells that it drains to. An outlet is its own receiver."""

    order: Indices
    receivers: Indices
    others: Indices
    """A second receiver, where the slope points between two neighbours."""
    shares: Samples
    """The part of the water that goes to the second receiver."""

    @classmethod
    def empty(cls, count: int) -> "Drainage":
        order, receivers, others = (np.empty(count, np.int32) for _ in range(3))
        return cls(order, receivers, others, np.empty(count, np.float32))

    @property
    def outlets(self) -> Indices:
        return self.order[self.order == self.receivers]

    def following(self, count: int | None = None) -> Indices:
        """The main receivers by cell, on a map of `count` cells if some have no entry."""
        following = np.empty(count or len(self.order), np.int32)
        following[self.order] = self.receivers
        return following

    def gathered(self, amounts: Samples, spread: float = 1.0) -> Samples:
        """Each cell's amount plus all that reaches it from upstream. With no `spread`, streams never split."""
        totals = np.array(amounts, np.float32, order="C")
        _gather(self, totals.ravel(), spread)
        return totals

    def area(self, grid: Grid, spread: float = 1.0) -> Samples:
        """Square metres that drain through each cell."""
        return self.gathered(np.full(grid.shape, grid.cell_size * grid.cell_north, np.float32), spread)

    def backed_up(self, levels: Samples, rise: float) -> Samples:
        """Each cell's level, or the one downstream plus `rise` a cell where that is higher."""
        raised = np.array(levels, np.float32, order="C")
        _back_up(self, raised.ravel(), rise)
        return raised


class TileDrainage(Drainage):
    """On land that repeats. The last row and column have no entries, and are copies of the first."""

    def gathered(self, amounts: Samples, spread: float = 1.0) -> Samples:
        return surrounded(Drainage(*self).gathered(amounts, spread), 0, 0)

    def backed_up(self, levels: Samples, rise: float) -> Samples:
        return surrounded(Drainage(*self).backed_up(levels, rise), 0, 0)


@kernel
def _gather(drainage: Drainage, totals: np.ndarray, spread: float) -> None:
    order, receivers, others, shares = drainage
    for entry in range(len(order) - 1, -1, -1):
        coming = np.uint64(max(entry - _LEAD, 0))
        prefetch(totals, receivers[coming])
        prefetch(totals, order[coming])
        if receivers[entry] != order[entry]:
            total = totals[np.uint32(order[entry])]
            aside = total * shares[entry] * spread
            totals[np.uint32(receivers[entry])] += total - aside
            totals[np.uint32(others[entry])] += aside


@kernel
def _back_up(drainage: Drainage, levels: np.ndarray, rise: float) -> None:
    order, receivers, others, shares = drainage
    for entry in range(len(order)):
        coming = np.uint64(min(entry + _LEAD, len(order) - 1))
        prefetch(levels, receivers[coming])
        prefetch(levels, order[coming])
        if receivers[entry] != order[entry]:
            main = levels[np.uint32(receivers[entry])]
            below = main + shares[entry] * (levels[np.uint32(others[entry])] - main)
            cell = np.uint32(order[entry])
            levels[cell] = max(levels[cell], below + rise)
