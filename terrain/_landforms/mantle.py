"""What ice, snow, sand and cinders have in common: they lie on the land below, and hide what was on it."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface, evaluate
from terrain._core.window_cache import cached
from terrain._landforms.periodic_grid import plain

_FAINT = 0.1
"""Of a mask's greatest weight."""
_DEPTHS = ("ice", "snow_depth")
"""The by-products that add to those of an earlier step. Of shares, the greater holds."""


def allowed_by(mask: Surface | None, grid: Grid) -> Samples | None:
    """1 wherever a mask lets a step act at all, and 0 elsewhere."""
    if mask is None:
        return None
    weights = evaluate(mask, plain(grid).whole)
    return (weights > _FAINT * weights.max()).astype(np.float32)


class Mantle(Surface):
    below: Surface
    leaves: ClassVar[tuple[str, ...]]
    """Its by-products."""
    hides: ClassVar[tuple[str, ...]]
    """The by-products of the land below that fade where it lies."""
    is_finished: ClassVar[bool] = True
    """Whether it is `kept` from a later `detail`."""

    def __init__(self, below: Surface) -> None:
        self.below = below
        self._token = object()

    @abstractmethod
    def planes(self, window: Window) -> tuple[Samples, ...]:
        """The heights, the share of the ground that is covered, and each of `leaves`."""

    def heights(self, window: Window) -> Samples:
        return self._plane(0, window)

    def footprint(self, window: Window) -> Samples:
        return self._plane(1, window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        before = self.below.by_product(name, window)
        if name in self.hides and before is not None:
            return before * (1 - self.footprint(window))
        if name not in self.leaves and not (name == "kept" and self.is_finished):
            return before
        own = self.footprint(window) if name == "kept" else self._plane(2 + self.leaves.index(name), window)
        return own if before is None else before + own if name in _DEPTHS else np.maximum(before, own)

    def _plane(self, index: int, window: Window) -> Samples:
        planes: Any = cached(self._token, window, self._stacked)
        return np.ascontiguousarray(planes[..., index])

    def _stacked(self, window: Window) -> Samples:
        return np.moveaxis(np.stack(self.planes(window), dtype=np.float32), 0, -1)
