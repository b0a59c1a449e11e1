"""A terrain is a function of position: a `Surface` gives its values on any window of any grid."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from terrain._core.changes import NOWHERE, Change
from terrain._core.grid import Grid, Samples, Window
from terrain._core.memory import require_memory
from terrain._core.parallel import in_order, thread_count
from terrain._core.progress import Task

BLOCK = 512
PROBE = 257
_FINEST_ASKED = 1025
BAND = (BLOCK + 2) ** 2
"""Samples that a thread takes at once. With fewer, NumPy's calls are so short that threads queue for the GIL."""

Feature = TypeVar("Feature")
Reader = Callable[[Window], Samples]


class Surface(ABC):
    """Heights over the land.

    A sample's bits depend only on its grid and position, never on the window around it. Methods are serial
    and safe to call from several threads, callers do not write to their results, and instances can be pickled.
    """

    below: "Surface | None" = None
    """The surface that this one reshapes, whose by-products it passes on."""
    fills_in_place = False
    """Whether `fill` makes no arrays of its own, so that larger blocks are quicker."""

    @abstractmethod
    def heights(self, window: Window) -> Samples: ...

    def fill(self, window: Window, out: Samples) -> None:
        """Write `heights(window)` to `out`. Overridden where that saves a copy."""
        out[...] = self.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        """One of `BY_PRODUCTS`, or None where no step has left it."""
        return self.below.by_product(name, window) if self.below else None

    def has(self, by_product: str, grid: Grid) -> bool:
        # Even one sample of a fine grid could cost a block of every level of `refine`.
        asked = grid.at_most(_FINEST_ASKED)
        return self.by_product(by_product, Window(asked, 0, 0, 1, 1)) is not None

    def footprint(self, window: Window) -> Samples | None:
        """Where the step that made this surface acted, from 0 to 1; None for everywhere."""
        return None

    def change(self) -> Change | None:
        """Where this surface differs from `below`; None for anywhere."""
        return None

    def features(self) -> tuple[object, ...]:
        """What the land holds as points, lines and outlines, oldest first: drawn valleys, roads, its rivers."""
        return self.below.features() if self.below else ()

    def found(self, kind: type[Feature]) -> list[Feature]:
        return [feature for feature in self.features() if isinstance(feature, kind)]

    def bounds(self, grid: Grid) -> tuple[float, float]:
        """The lowest and highest value, taken from fixed probes so that `grid`'s size does not matter."""
        return extreme(self.heights, grid, -1), extreme(self.heights, grid, 1)


class Flat(Surface):
    def __init__(self, height: float = 0.0) -> None:
        self.height = height

    def heights(self, window: Window) -> Samples:
        return np.full(window.shape, self.height, np.float32)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.height, self.height


def change_between(before: Surface, after: Surface) -> Change | None:
    """Where a surface differs from one further below it; None for anywhere."""
    change = Change(NOWHERE)
    while after is not before:
        if after.below is None or not (own := after.change()):
            return None
        change, after = change | own, after.below
    return change


def evaluate(source: Surface | Reader, window: Window, channels: int = 1) -> Samples:
    """All of a window, computed block by block on the pool."""
    require_memory(
        4.0 * window.count * channels,
        f"a map of {window.columns}x{window.rows}",
        "use a smaller size, a window or tiles",
    )
    out = np.empty(window.shape if channels == 1 else (*window.shape, channels), np.float32)

    def fill(block: Window) -> int:
        if isinstance(source, Surface):
            source.fill(block, out[block.within(window)])
        else:
            out[block.within(window)] = source(block)
        return block.count

    plenty = window.count >= 4 * thread_count() * (2 * BLOCK) ** 2
    side = 2 * BLOCK if plenty and isinstance(source, Surface) and source.fills_in_place else BLOCK
    with Task("Sampling", window.count) as task:
        # Going down the columns keeps threads from faulting in the same pages of memory at once.
        blocks = sorted(window.blocks(_even(window.rows, side), _even(window.columns, side)), key=lambda b: b.column)
        for count in in_order(fill, blocks):
            task.advance(count)
    return out


def _even(length: int, side: int) -> int:
    """A block length near `side` that leaves no sliver of a 2^n + 1 grid."""
    return -(-length // max(round(length / side), 1))


def extreme(read: Reader, grid: Grid, sign: int, looks: Sequence[int] = (12, 6, 3)) -> float:
    """The highest (`sign` 1) or lowest (-1) value: a fixed probe, then ever finer looks at its best spots.

    Each look is four times finer than the last, and `looks` gives how many spots each takes.
    """
    windows = [grid.resized(PROBE).whole]
    best = -np.inf
    for kept in (*looks, 0):
        spots = sorted(spot for window in windows for spot in _summits(sign * read(window), window, kept or 1))
        best = max(best, spots[-1][0])
        finer = windows[0].grid.refined(4)
        windows = [Window(finer, 4 * row, 4 * column, 1, 1).padded(15) for _, row, column in spots[-kept:]]
    return sign * best


def _summits(values: Samples, window: Window, count: int) -> list[tuple[float, int, int]]:
    """The `count` highest samples that are not neighbours, as (value, row, column)."""
    found = []
    for _ in range(count):
        row, column = divmod(int(values.argmax()), window.columns)
        found.append((float(values[row, column]), window.row + row, window.column + column))
        values[max(row - 3, 0) : row + 4, max(column - 3, 0) : column + 4] = -np.inf
    return found
