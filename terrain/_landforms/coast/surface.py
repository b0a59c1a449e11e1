"""The land with its coast, as a function of position."""

import math
from typing import Any

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._core.window_cache import cached
from terrain._landforms.coast.beaches import HIGHEST_DUNE, with_beaches, with_channels
from terrain._landforms.coast.cliffs import Shore, cut, within_reach
from terrain._landforms.coast.layout import CoastLayout
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.coast.points import Points
from terrain._landforms.filters import ramp

_LAYERS = ("change", "footprint", "beach", "rock", "scree", "kept")
_STACK_SKIRT = 8.0
"""Metres beyond its radius to which joints may carry a stack."""


class Coastal(Surface):
    """Without a layout there is no shore, and the land is as it was."""

    below: Surface

    def __init__(self, below: Surface, layout: CoastLayout | None, coast: CoastParameters) -> None:
        self.below = below
        self._layout = layout
        self._coast = coast
        self._token = object()

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        if self._layout is None:
            return heights
        shaped = heights + self._layer("change", window) if _touches(self._layout.reach, window) else heights
        if _touches(self._layout.deepening, window):
            # The shallows belong to the platforms and beaches.
            depth = np.maximum(np.float32(self._coast.level - 3 * self._coast.metre) - shaped, 0)
            most = np.float32(0.6 * self._coast.scale)
            shaped = shaped - depth * most / (depth + most) * self._layout.deepening.heights(window)
        if self._layout.shelf:
            shaped = np.maximum(shaped, self._layout.shelf.heights(window) + np.float32(self._coast.level))
        return shaped

    def footprint(self, window: Window) -> Samples:
        return self._layer("footprint", window)

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), *(self._layout.deltas if self._layout else ())

    def by_product(self, name: str, window: Window) -> Samples | None:
        earlier = self.below.by_product(name, window)
        if name in _LAYERS[2:]:
            own = self._layer(name, window)
            if earlier is None:
                return own
            return np.maximum(own, earlier if name == "kept" else earlier * (1 - self.footprint(window)))
        if name == "sediment" and earlier is not None:
            return np.maximum(earlier + self._layer("change", window), 0)
        return earlier

    def _layer(self, name: str, window: Window) -> Samples:
        if self._layout is None or not _touches(self._layout.reach, window):
            return np.zeros(window.shape, np.float32)
        layers: Any = cached(self._token, window, self._layers)
        return np.ascontiguousarray(layers[..., _LAYERS.index(name)])

    def _layers(self, window: Window) -> Samples:
        layout, coast = self._layout, self._coast
        assert layout is not None
        layers = np.zeros((len(_LAYERS), *window.shape), np.float32)
        reach = layout.reach.heights(window)
        at = Points(window, reach > 0, coast.seed)
        before = at.of(self.below) - np.float32(coast.level)

        heights = before.copy()
        rock, scree, kept, buried, beach = np.zeros((5, len(before)), np.float32)

        foot, cutting, rocky = at.of(layout.foot), at.of(layout.cutting), at.of(layout.rocky)
        if (on := (rocky > 0) & within_reach(before, foot, cutting, at, coast)).any():
            part = at.where(on)
            stacks = self._inside_stacks(layout, window)[part.chosen]
            shore = Shore(foot[on], stacks, cutting[on], rocky[on], part.of(layout.offshore))
            heights[on], rock[on], scree[on], kept[on] = cut(before[on], shore, part, coast)
        sand = at.of(layout.sand)
        if (on := (sand > 0) & (heights < HIGHEST_DUNE * coast.metre)).any():
            sandy = at.where(on)
            waterline, widening = sandy.of(layout.waterline), sandy.value(layout.widening)
            heights[on], buried[on], beach[on] = with_beaches(heights[on], waterline, widening, sand[on], sandy, coast)
        heights, bed = with_channels(heights, layout.channels, at, coast)

        covered = np.maximum(buried, bed)
        beach = np.maximum(beach, bed * ramp(heights / coast.metre, 0.9, 0.4))
        rock, scree = rock * (1 - covered), scree * (1 - covered)
        footprint = np.maximum(np.maximum(rock + scree, covered), ramp(np.abs(heights - before) / coast.metre, 0.1, 1))
        shares = np.minimum(footprint, 1), beach, rock, scree, np.maximum(kept, ramp(covered, 0, 0.5))
        for layer, values in zip(layers, (heights - before, *shares), strict=True):
            layer[at.chosen] = values
        layers[:-1] *= np.minimum(reach * np.float32(1.001), 1)
        layers[-1] *= ramp(reach, 0, 0.5)
        return np.moveaxis(layers, 0, -1)

    def _inside_stacks(self, layout: CoastLayout, window: Window) -> Samples:
        skirt = _STACK_SKIRT * self._coast.metre
        inside = np.full(window.shape, -skirt, np.float32)
        east, south = window.east[0], -window.north[:, 0]
        x, y, radii, lengths, strikes = layout.stacks.T
        reach = (radii + skirt) * lengths
        left, right = np.searchsorted(east, (x - reach, x + reach))
        top, bottom = np.searchsorted(south, (-y - reach, -y + reach))
        for k in np.flatnonzero((left < right) & (top < bottom)):
            rows, columns = slice(top[k], bottom[k]), slice(left[k], right[k])
            dx, dy = east[None, columns] - x[k], -south[rows, None] - y[k]
            cosine, sine = math.cos(strikes[k]), math.sin(strikes[k])
            distance = np.sqrt(((dx * cosine + dy * sine) / lengths[k]) ** 2 + (dy * cosine - dx * sine) ** 2)
            inside[rows, columns] = np.maximum(inside[rows, columns], radii[k] - distance)
        return inside


def _touches(raster: Raster, window: Window) -> bool:
    """False if the raster is 0 all over the window."""
    rows, columns = raster.values.shape
    north, south = (int((1 - window.y[end, 0]) * (rows - 1)) for end in (0, -1))
    west, east = (int(window.x[0, end] * (columns - 1)) for end in (0, -1))
    return bool(raster.values[max(north - 2, 0) : south + 4, max(west - 2, 0) : east + 4].any())
