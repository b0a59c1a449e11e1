"""How a step's surface joins the land below it."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from terrain._core.by_products import is_footprint
from terrain._core.changes import Change
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface, extreme

Blend = Literal["add", "subtract", "multiply", "min", "max", "replace"]

_MOST_NESTED = 20
"""Past this many blends, bounds come from the probe alone: each finer look goes through all the steps below, so
their cost grows as the square. The first release took 2^n times as long for n such blends, so no saved land changes."""

_OPERATIONS: dict[str, Callable[[Samples, Samples], Samples]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
    "replace": lambda _, above: above,
}


class Blended(Surface):
    below: Surface

    def __init__(
        self, below: Surface, above: Surface, blend: Blend, mask: Surface | None, reshapes: bool, nested: int
    ) -> None:
        """`reshapes` says that `above` reads `below`. `nested` counts the blends so far that read their land twice."""
        self.below = below
        self._reshapes, self._nested = reshapes, nested
        self._above = above
        self._blend = blend
        self._mask = mask

    def heights(self, window: Window) -> Samples:
        # A reshaping step goes first: it may read a wider window of the land below, which then holds this one.
        # A model goes last, so that its heights are not held while all the steps below are computed.
        early = self._above.heights(window) if self._reshapes else None
        below = self.below.heights(window)
        above = self._above.heights(window) if early is None else early
        return self._masked(below, _OPERATIONS[self._blend](below, above), window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        if self._nested <= _MOST_NESTED:
            return super().bounds(grid)
        return extreme(self.heights, grid, -1, looks=()), extreme(self.heights, grid, 1, looks=())

    def footprint(self, window: Window) -> Samples | None:
        own = None if self._above is self.below else self._above.footprint(window)
        if self._mask is None:
            return own
        return self._mask.heights(window) if own is None else own * self._mask.heights(window)

    def change(self) -> Change | None:
        adds = self._blend in ("add", "subtract") and self._mask is None and not self._reshapes
        return self._above.change() if adds else None

    def features(self) -> tuple[object, ...]:
        return tuple({id(feature): feature for feature in (*self.below.features(), *self._above.features())}.values())

    def by_product(self, name: str, window: Window) -> Samples | None:
        above, below = self._above.by_product(name, window), self.below.by_product(name, window)
        if above is None or is_footprint(name):
            return above if below is None else below
        if name == "holder":
            return self._exponent(below, above, window)
        return self._masked(np.zeros_like(above) if below is None else below, above, window)

    def _exponent(self, below: Samples | None, above: Samples, window: Window) -> Samples | None:
        if below is None:
            return above if self._mask is None and self._blend in ("add", "subtract", "replace") else None
        if self._blend in ("add", "subtract", "multiply"):
            above = np.minimum(below, above)
        elif self._blend != "replace":
            above = np.where(self.heights(window) == self.below.heights(window), below, above)
        return self._masked(below, above, window)

    def _masked(self, below: Samples, blended: Samples, window: Window) -> Samples:
        if self._mask is None:
            return blended
        weight = self._mask.heights(window)
        return (1 - weight) * below + weight * blended


class Footprint(Surface):
    """Where a step acted, as a mask, within any other mask."""

    def __init__(self, shaped: Surface, mask: Surface | None) -> None:
        self._shaped = shaped
        self._mask = mask

    def heights(self, window: Window) -> Samples:
        footprint = self._shaped.footprint(window)
        assert footprint is not None
        return footprint if self._mask is None else footprint * self._mask.heights(window)
