"""Work in blocks that are fixed to the world, so that any window has the same bits."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, Generic, TypeVar

import numpy as np

from terrain._core.grid import Grid, Samples, Window

Value = TypeVar("Value")


@dataclass(frozen=True)
class Block:
    grid: Grid
    side: int
    """Cells."""
    row: int
    column: int
    """Counted in blocks."""

    def padded(self, cells: int) -> Window:
        rows, columns = (min(self.side + 1, total - index * self.side) for index, total in self._places())
        return Window(self.grid, self.row * self.side, self.column * self.side, rows, columns).padded(cells)

    def owns(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Each place, given in samples of the grid, belongs to just one block."""
        down, across = (
            np.clip(place // self.side, 0, _count(total, self.side) - 1) == index
            for place, (index, total) in zip((rows, columns), self._places(), strict=True)
        )
        return down & across

    def weights(self, part: Window, fade: int) -> Samples:
        """They sum to 1 over the blocks, and change within `fade` cells of a border."""
        ramps = []
        for first, length, (index, total) in zip((part.row, part.column), part.shape, self._places(), strict=True):
            inside = np.arange(first, first + length) - index * self.side
            rising = np.clip(0.5 + inside / (2 * fade), 0, 1) if index else np.ones(length)
            falling = np.clip(0.5 + (inside - self.side) / (2 * fade), 0, 1) * (index < _count(total, self.side) - 1)
            ramps.append((rising - falling).astype(np.float32))
        return np.outer(ramps[0], ramps[1])

    def _places(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (self.row, self.grid.rows), (self.column, self.grid.columns)


def blocks_near(window: Window, side: int, cells: int) -> Iterator[Block]:
    """Those that come within so many cells of the window, always in the same order."""
    spans = (
        range(max(first - cells - 1, 0) // side, min((first + length - 1 + cells) // side + 1, _count(total, side)))
        for first, length, total in zip((window.row, window.column), window.shape, window.grid.shape, strict=True)
    )
    return (Block(window.grid, side, row, column) for row, column in product(*spans))


def blended(window: Window, side: int, fade: int, read: Callable[[Block, Window], Samples]) -> Samples:
    """The blocks' own values, faded into each other at their borders."""
    out = np.zeros(window.shape, np.float32)
    for block in blocks_near(window, side, fade):
        own = block.padded(fade)
        row, column = max(own.row, window.row), max(own.column, window.column)
        rows = min(own.row + own.rows, window.row + window.rows) - row
        columns = min(own.column + own.columns, window.column + window.columns) - column
        if rows > 0 and columns > 0:
            part = Window(window.grid, row, column, rows, columns)
            out[part.within(window)] += block.weights(part, fade) * read(block, part)
    return out


def _count(samples: int, side: int) -> int:
    return max(-(-(samples - 1) // side), 1)


class BlockCache(Generic[Value]):
    """The latest results. Threads that want the same one wait for the first; a copy for a worker starts empty."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[threading.Lock, list[Value]]] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            lock, held = self._entries.setdefault(key, (threading.Lock(), []))
            self._entries.move_to_end(key)
            if len(self._entries) > self._most:
                self._entries.popitem(last=False)
        with lock:
            if not held:
                held.append(compute())
        return held[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockCache, (self._most,)
