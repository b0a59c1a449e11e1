"""What sites and roads share: they clear the ground that they cover, and leave the water its way."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from terrain._core.changes import NOWHERE, Box, Change, part_within
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._core.window_cache import cached
from terrain._landforms.water.standing import with_water
from terrain._landforms.water.surface import Watered
from terrain._landforms.water.waters import Waters

FORD_DEPTH = 0.12
"""Metres of water over a road."""
SITE_FREEBOARD = 0.6
"""Metres that a site stands above the water around it, unless its height is given."""
SLOPE_RUN = 1.5
"""A smooth step is this many times as steep in its middle as on average, so it needs that much more room."""
_CLEARED = ("flow", "rock", "scree", "bed", "beach")
_BANKS = 30.0
"""Metres from a river within which works give way to it."""
_ROAD_BANK, _FILLED_BANK = 3.0, 0.8
"""The gradients at which a roadway, and any other fill, may rise from the water."""


class Earthworks(Surface):
    below: Surface
    product: ClassVar[str]
    """The by-product that gives its `share`."""
    dip = 0.04
    """The slope of what is built, where it runs under water."""

    def __init__(self, below: Surface, waters: Waters | None, features: tuple[object, ...]) -> None:
        self.below, self._waters, self._features = below, waters, features
        self._token = object()

    @abstractmethod
    def box(self, window: Window) -> Box | None:
        """West, south, east and north of all that the works may change in this window."""

    @abstractmethod
    def built(self, window: Window) -> Samples:
        """The new heights."""

    @abstractmethod
    def share(self, window: Window) -> Samples:
        """How much of each sample is built on."""

    def heights(self, window: Window) -> Samples:
        built = cached(self._token, window, self._heights)
        return self.below.heights(window) if built is None else built

    def _heights(self, window: Window) -> Samples | None:
        if not ((box := self.box(window)) and (part := part_within(window, box))):
            return None
        heights = self.below.heights(window).copy()
        heights[part.within(window)] = self.built(part)
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        earlier = self.below.by_product(name, window)
        if name in (self.product, "kept"):
            return self.share(window) if earlier is None else np.maximum(earlier, self.share(window))
        if earlier is None:
            return None
        if name == "lake":
            return np.maximum(earlier + (self.below.heights(window) - self.heights(window)), 0) * (earlier > 0)
        return earlier * (1 - self.share(window)) if name in _CLEARED else earlier

    def changed_within(self, box: Box) -> Change:
        return Change(box, frozenset({self.product, "kept"}))

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), *self._features

    def finished(self) -> Surface:
        """Itself, marked as land that the rivers still fit."""
        return _StillWatered(self, self._waters) if self._waters else self

    def keeping_earlier(self, window: Window, before: Samples, after: Samples) -> Samples:
        """`after`, except on the roads and sites that were there."""
        for name in ("road", "site"):
            if (share := self.below.by_product(name, window)) is not None:
                after = np.where(share >= 1, before, after)
        return after

    def respecting_rivers(
        self, window: Window, before: Samples, after: Samples, roadway: np.ndarray | None = None
    ) -> Samples:
        """`after`, but neither damming a river nor letting it out of its banks. A `roadway` is never raised."""
        if not (self._waters and (found := self._waters.channels.section(window, least_reach=_BANKS))):
            return after
        near = np.flatnonzero(((found.gap < 0) | (found.weights > 0)) & (after != before))
        gap, before, after = found.gap.take(near), before.take(near), np.array(after, order="C")
        level = np.where(gap < 2 * window.grid.cell_size, found.level.take(near), found.beside(near))
        beside = np.maximum(gap, 0)
        freed = beside / np.maximum(1 - (beside / _BANKS) ** 2, 1e-6)
        held = np.zeros(len(near), bool) if roadway is None else roadway.take(near)
        highest = (
            level
            + np.where(held, _ROAD_BANK, _FILLED_BANK) * freed
            - np.clip(-self.dip * gap, 0, FORD_DEPTH)
            - 0.004 * (gap < 0)
        )
        lowest = np.where(held, -np.inf, level - np.maximum(freed - 1.5 * window.grid.cell_size, 0))
        after.ravel()[near] = np.clip(after.take(near), np.minimum(before, lowest), np.maximum(before, highest))
        return after


class _StillWatered(Watered):
    def change(self) -> Change:
        return Change(NOWHERE, renews=frozenset({"lake", "flow"}))


def just_watered(land: Surface) -> Watered | None:
    """What the last step left, if that step minded the water."""
    return land.below if isinstance(land.below, Watered) and not isinstance(land, Watered) else None


def rivers_of(land: Surface, grid: Grid, sea_level: float | None, wraps: bool) -> Waters | None:
    """The waters, if a step has cut beds that still fit the land."""
    last = just_watered(land) or (with_water(land, grid, sea_level, wraps) if land.found(Watered) else None)
    return last.waters if last and last.waters.cut else None
