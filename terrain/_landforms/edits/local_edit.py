"""A mountain, valley or lake added to finished land, which it leaves as it is beyond its own reach."""

import numpy as np
from scipy import ndimage

from terrain._core.changes import Box, Change, box_of
from terrain._core.errors import warn
from terrain._core.grid import Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.raster import Raster
from terrain._core.surface import Surface, change_between, evaluate
from terrain._landforms.constraints import Edit, Road, Site, nearby
from terrain._landforms.edits.weathering import weathered
from terrain._landforms.filters import blurred, ramp

MOVED = 0.3
"""Metres. Ground that moves by more is no longer a river's bed or a beach."""
_BURIED = dict.fromkeys(("bed", "beach", "kept"), MOVED) | dict.fromkeys(("ice", "firn", "crevasse", "sand"), 10.0)
"""The by-products that are lost where the ground moves by so many metres."""
_BUILT_SAMPLES = 513
"""Across the edit, for the distance from roads and sites."""
_BUILT_SLOPE = 0.7
"""The gradient at which the change may grow away from them."""
_NOTICED = 3.0
"""Metres by which they must hold the feature back for a warning."""


def local_edit(drawn: Surface, before: Surface, grid: Grid, seed: int, erodes: bool) -> Surface:
    """`drawn` is the land `before` with the feature. See `weathered` for `erodes`."""
    change = change_between(before, drawn)
    assert change
    return Edited(weathered(drawn, before, change.box, seed, erodes), before, grid, change.box)


class Edited(Surface):
    """Earlier roads and sites stay as they were built, and ground that moved loses its old water."""

    below: Surface

    def __init__(self, below: Surface, before: Surface, grid: Grid, box: Box) -> None:
        self.below, self._before, self._edit = below, before, Edit(box)
        samples = (_BUILT_SAMPLES - 1) * grid.longer_side / max(box[2] - box[0], box[3] - box[1])
        self._inset = inset = Inset(grid.resized(int(samples) + 1), box, 2)
        self._allowed: Raster | None = None
        if len(nearby(before, Road, box)) + len(nearby(before, Site, box)) == 0:
            return
        if (built := evaluate(self._built, inset.window) > 0).any():
            cell = inset.grid.cell_size
            distance = blurred(ndimage.distance_transform_edt(~built, (inset.grid.cell_north, cell)), inset.grid, cell)
            self._allowed = Raster(_BUILT_SLOPE * np.maximum(distance - 3 * cell, 0), "smooth")
            if np.abs(evaluate(below, inset.window) - evaluate(before, inset.window))[built].max() > _NOTICED:
                middle = np.reshape(box, (2, 2)).mean(axis=0)
                warn(
                    "the local edit around [{:.0f}, {:.0f}] gives way to a road or site that it reaches".format(*middle)
                )

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        if not (self._allowed and (overlap := self._inset.overlap(window))):
            return heights
        part, rows, columns = overlap
        before, allowed = self._before.heights(part), self._allowed.on_lattice(rows, columns) * (self._built(part) == 0)
        heights = heights.copy()
        heights[part.within(window)] = np.clip(heights[part.within(window)], before - allowed, before + allowed)
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        values = self.below.by_product(name, window)
        if name == "lake" and values is not None and (bed := self.below.by_product("bed", window)) is not None:
            # Without its bed, a buried stream would pass for a lake.
            return values * (self.by_product("bed", window) == bed)
        if values is None or name not in _BURIED:
            return values
        return values * ramp(
            np.abs(self.heights(window) - self._before.heights(window)), _BURIED[name], _BURIED[name] / 2
        )

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), self._edit

    def change(self) -> Change:
        return Change(box_of(self._inset.window))

    def _built(self, window: Window) -> Samples:
        shares = (self._before.by_product(name, window) for name in ("road", "site"))
        return sum((share for share in shares if share is not None), np.zeros(window.shape, np.float32))
