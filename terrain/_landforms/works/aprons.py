"""Gravel gathers on both sides of a ford, so that the river's bed rises to the road instead of ending at a sill."""

from collections.abc import Sequence

import numpy as np

from terrain._core.changes import Change, widened
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Several, Strip
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.earthworks import FORD_DEPTH


class Aprons(Surface):
    below: Surface

    def __init__(self, below: Surface, waters: Waters, fords: Sequence[Doubles], width: float, length: float) -> None:
        """`fords` are the parts of a road's line that lie in water, and `length` is from its edge to an apron's end."""
        self.below, self._channels, self._length = below, waters.channels, length
        self._fords = Several(tuple(Strip(line, width / 2) for line in fords))

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        share = ramp(self._fords.distance(window, self._length), self._length, 0)
        if not (share.any() and (found := self._channels.section(window))):
            return heights
        return heights + share * (found.depth > 0) * np.maximum(found.level - np.float32(FORD_DEPTH) - heights, 0)

    def change(self) -> Change:
        return Change(widened(self._fords.box, self._length))
