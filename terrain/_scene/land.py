"""A scene's terrain in metres: what exports, maps, pictures and measurements start from."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from terrain._core.cropping import window_in_metres
from terrain._core.errors import located, warn
from terrain._core.grid import Grid, Samples, Window
from terrain._core.layer import Layer
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.resampling import covering
from terrain._core.spill_file import SpillFile
from terrain._core.surface import BLOCK, Reader, Surface, evaluate
from terrain._formats.mosaics.crop import window_within
from terrain._scene.scene import Scene

Value = TypeVar("Value")

MOST_HELD = 4200**2
"""Up to this many samples are kept once computed. Larger maps go to a temporary file, or are computed again."""
_MOST_REFINED = 8200**2
_HEADROOM = 0.1
"""A refined world of more samples gets its coarse height range, wider by this share each way."""


class _Memo:
    """Results that are computed once, shared by every view of one landscape, and sent to workers with it."""

    def __init__(self, values: dict[Hashable, Any] | None = None) -> None:
        self.values = values or {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        if key not in self.values:
            with self._locks.setdefault(key, threading.Lock()):
                if key not in self.values:
                    self.values[key] = compute()
        return self.values[key]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Memo, (self.values,)


@dataclass(frozen=True, eq=False)
class Land:
    """A window on a landscape. Nothing is computed until it is asked for."""

    scene: Scene
    window: Window
    _memo: _Memo = field(default_factory=_Memo, repr=False)
    _held: list[tuple[Window, Samples | SpillFile]] = field(default_factory=list, repr=False)
    _sampler: Reader | None = None

    @classmethod
    def of(cls, scene: Scene) -> "Land":
        with located("grid.bounds"):
            return cls(
                scene, window_within(scene.grid, scene.bounds) if scene.bounds else scene.part or scene.grid.whole
            )

    @property
    def whole(self) -> Window:
        """All of the scene on this land's grid: the whole map, or what `grid.window` takes of it."""
        return covering(self.scene.part, self.grid) if self.scene.part else self.grid.whole

    @property
    def grid(self) -> Grid:
        return self.window.grid

    @property
    def surface(self) -> Surface:
        return self.once("surface", self.scene.surface)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """A whole-world result, such as a coarse overview, computed once for all windows. It must pickle."""
        return self._memo.get(key, compute)

    @property
    def results_kept(self) -> int:
        return len(self._memo.values)

    def sampled_by(self, sampler: Reader) -> "Land":
        """This land with its heights fetched from elsewhere, such as a cluster."""
        return replace(self, _sampler=sampler)

    def at(self, window: Window) -> "Land":
        """The same landscape on another window, of this grid or of another sampling of it."""
        return replace(self, window=window, _held=[held for held in self._held if held[0].grid == window.grid])

    @property
    def corner(self) -> tuple[float, float]:
        """Its south-west sample as users count places: from itself, but under `grid.window` from the world's corner."""
        return self.window.corner if self.scene.part else (0.0, 0.0)

    def within(self, bounds: Sequence[float] | str) -> "Land":
        """The part that covers west, south, east and north, as users count them."""
        return self.at(window_in_metres(self.window, bounds, self.corner))

    def heights(self, window: Window | None = None) -> Samples:
        """Finite metres, read-only, on any window of any grid; by default this land's own, which is kept."""
        wanted = window or self.window
        for held, values in self._held:
            if held.contains(wanted):
                return values[wanted.within(held)]
        values = evaluate(self._sampler or self.surface, wanted)
        if window is None:
            values.flags.writeable = False
            self._held.append((wanted, values))
        return values

    def by_product(self, name: str, window: Window | None = None) -> Samples | None:
        """See `Surface.by_product`."""
        if not self.has(name):
            return None
        read: Any = self.surface.by_product
        return evaluate(lambda block: read(name, block), window or self.window)

    def has(self, by_product: str) -> bool:
        return self.surface.has(by_product, self.grid)

    def hold_if_small(self) -> None:
        if self.window.count <= MOST_HELD:
            self.heights()

    def height_range(self, measure: Callable[[], tuple[float, float]] | None = None) -> tuple[float, float]:
        """The lowest and highest sample of the whole scene, so that all windows of it share one scale.

        `measure` is a quicker way to the same answer, such as a cluster or a stopped build's record.
        """
        if self.scene.is_refined and self.whole.count > _MOST_REFINED:
            return self.once(("range", self.grid), self._range_with_headroom)
        return self.once(("range", self.grid), measure or partial(self._measure_range, self.whole))

    def own_range(self) -> tuple[float, float]:
        """The lowest and highest sample of this window, which spares a small part the pass over its world."""
        if self.window == self.whole:
            return self.height_range()
        return self._measure_range(self.window)

    def code_range(self) -> tuple[float, float]:
        """The metres of the lowest and highest 16-bit code."""
        if not (stated := self.scene.export.range):
            return self.height_range()
        low, high = self._memo.values.get(("range", self.grid)) or self.own_range()
        if max(stated[0] - low, high - stated[1]) > (stated[1] - stated[0]) / 65535:
            warn(
                f"the heights run from {low:.6g} to {high:.6g} m, so 16-bit files cut them off at "
                f"export.range, {stated[0]:g} to {stated[1]:g} m"
            )
        return stated

    def height_layer(self) -> Layer:
        self.hold_if_small()
        voids: Any = (lambda window: self.by_product("void", window)) if self.has("void") else None
        layer = Layer("height", self.window, self.heights, self.code_range, voids=voids, extremes=self.own_range)
        return replace(layer, made_by=self.scene.record)

    def range_of(self, window: Window) -> tuple[float, float]:
        heights = self.heights(window)
        return float(heights.min()), float(heights.max())

    @staticmethod
    def joined_range(ranges: Iterable[tuple[float, float]], count: int) -> tuple[float, float]:
        low, high = np.inf, -np.inf
        with Task("Finding the height range", count) as task:
            for lowest, highest in ranges:
                low, high = min(low, lowest), max(high, highest)
                task.advance()
        return low, high

    def _measure_range(self, window: Window) -> tuple[float, float]:
        _ = self.surface
        if window == self.window and window.count > MOST_HELD and SpillFile.has_room(window.shape):
            return self._spill()
        blocks = list(window.blocks(BLOCK, BLOCK))
        return self.joined_range(in_order(self.range_of, blocks), len(blocks))

    def _spill(self) -> tuple[float, float]:
        """The range of this window, whose heights are then kept on disk."""
        file, bands = SpillFile(self.window.shape), list(self.window.blocks(BLOCK + 1, self.window.columns))
        rows = [list(band.blocks(band.rows, BLOCK + 1)) for band in bands]
        # The threads go on with the next band while one is written.
        blocks = in_order(self.heights, chain(*rows))

        def kept(band: Window, row: list[Window]) -> tuple[float, float]:
            file[band.within(self.window)] = heights = np.hstack([next(blocks) for _ in row])
            return float(heights.min()), float(heights.max())

        with closing(blocks):
            found = self.joined_range(map(kept, bands, rows), len(rows))
        self._held.append((self.window, file))
        return found

    def _range_with_headroom(self) -> tuple[float, float]:
        """Measuring it would refine all of a world for the sake of one window."""
        low, high = self.surface.bounds(self.grid)
        return low - _HEADROOM * (high - low), high + _HEADROOM * (high - low)

    def __reduce__(self) -> tuple[Any, ...]:
        return Land, (self.scene, self.window, self._memo)
