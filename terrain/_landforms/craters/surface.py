"""Cratered ground as a function of position.

The relief of each band of sizes is held apart. A new crater wipes out the older relief of its own size and less, and
lies on that of larger craters as on a hillside. So it needs no height from outside the window.
"""

import math
from typing import Any

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.randomness import generator
from terrain._core.surface import Surface
from terrain._core.window_cache import cached
from terrain._landforms.craters.population import BAND, EAST, LOOK, NORTH, ORDER, RADIUS, REACH, Population
from terrain._landforms.filters import ramp_at
from terrain._maths.periodic_noise import fractal_noise

_LAYERS = ("relief", "footprint", "rock", "scree")
_RELIEF, _FOOTPRINT, _ROCK, _SCREE = range(len(_LAYERS))
_FINEST, _SHARP = 1.5, 3.5
"""Samples across the smallest crater that shows, and across the smallest that shows in full."""
_TEXTURE = 512
_TEXELS_PER_RADIUS = 80
_COMPLEX = 15000.0
"""Metres across the Moon's largest bowls. Wider craters are shallower, with a flat floor and a peak."""
_DEPTH, _RIM = 0.2, 0.2
"""A fresh bowl's depth over its width, and its rim's height over that depth, as on the Moon (Pike, 1977)."""
_WEAR = 30
"""At an age of 1, the oldest small craters are about this many times less fresh than new ones."""
_WORN_DEPTH, _WORN_RIM = 0.12, 0.1
"""The shares of both that no wear removes."""
_PEAK_RADIUS, _PEAK_HEIGHT = 0.28, 0.45
"""Of a central peak, as shares of the crater's radius and depth."""


class Cratered(Surface):
    below: Surface

    def __init__(self, below: Surface, population: Population, age: float) -> None:
        self.below = below
        self._population = population
        self._age = age
        random = generator(population.seed, "texture")
        outline, hummocks = (fractal_noise(random, _TEXTURE, *form) for form in ((150, 1.9), (40, 1.35)))
        self._texture = np.stack([outline, hummocks], axis=-1)
        self._token = object()

    def heights(self, window: Window) -> Samples:
        return self.below.heights(window) + self._layer("relief", window)

    def footprint(self, window: Window) -> Samples:
        return self._layer("footprint", window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        earlier = self.below.by_product(name, window)
        if name not in _LAYERS[2:]:
            return earlier
        return self._layer(name, window) if earlier is None else np.maximum(earlier, self._layer(name, window))

    def _layer(self, name: str, window: Window) -> Samples:
        layers: Any = cached(self._token, window, self._layers)
        return np.ascontiguousarray(layers[..., _LAYERS.index(name)])

    def _layers(self, window: Window) -> Samples:
        cell = max(window.grid.cell_size, window.grid.cell_north)
        craters = self._population.near(window, _FINEST * cell)
        forms = self._forms(craters, cell)
        east, south = window.east[0], -window.north[:, 0]
        reach = np.multiply.outer(REACH * craters[:, RADIUS], (-1, 1))
        boxes = np.hstack(
            [np.searchsorted(south, reach - craters[:, [NORTH]]), np.searchsorted(east, reach + craters[:, [EAST]])]
        )
        layers = np.zeros((*window.shape, len(_LAYERS)), np.float32)
        bands = int(craters[:, BAND].max(initial=0)) + 1
        # A few rows at a time, so that the bands' reliefs stay in the processor's cache.
        for top in range(0, window.rows, rows := max(32768 // window.columns, 1)):
            part = layers[top : top + rows]
            near = (boxes[:, 0] < top + rows) & (boxes[:, 1] > top)
            reliefs = np.zeros((len(part), window.columns, bands), np.float32)
            local = boxes[near] - (top, top, 0, 0)
            _strike(craters[near], forms[near], local, east, south[top : top + rows], self._texture, reliefs, part)
        return layers

    def _forms(self, craters: Doubles, cell: float) -> Doubles:
        """Each crater's freshness, depth, rim height, complexity and visibility."""
        width, order = 2 * craters[:, RADIUS], craters[:, ORDER]
        # Wear is quick at first, so few craters are fresh. Of one age, a larger crater is less worn.
        wear = _WEAR * self._age**2 * (1 - order) * (0.45 + 0.55 / (1 + 12 * width / self._population.largest))
        fresh = 1 / (1 + wear)
        complexity = np.clip(width / _COMPLEX - 1, 0, 1)
        depth = _DEPTH * width / np.sqrt(np.sqrt(np.maximum(width / _COMPLEX, 1))) ** 3
        shown = np.clip((width / cell - _FINEST) / (_SHARP - _FINEST), 0, 1)
        rim = _RIM * depth * (_WORN_RIM + (1 - _WORN_RIM) * fresh)
        return np.column_stack([fresh, depth * (_WORN_DEPTH + (1 - _WORN_DEPTH) * fresh), rim, complexity, shown])


@inlined
def _look_up(texture: np.ndarray, x: float, y: float, channel: int) -> float:
    i, j, last = int(x), int(y), _TEXTURE - 1
    u, v = x - i, y - j
    upper = (1 - u) * texture[j & last, i & last, channel] + u * texture[j & last, (i + 1) & last, channel]
    lower = (1 - u) * texture[(j + 1) & last, i & last, channel] + u * texture[(j + 1) & last, (i + 1) & last, channel]
    return float(upper + v * (lower - upper))


@kernel
def _strike(
    craters: np.ndarray,
    forms: np.ndarray,
    boxes: np.ndarray,
    east: np.ndarray,
    south: np.ndarray,
    texture: np.ndarray,
    reliefs: np.ndarray,
    layers: np.ndarray,
) -> None:
    for k in range(len(craters)):
        fresh, depth, rim, complexity, shown = forms[k, 0], forms[k, 1], forms[k, 2], forms[k, 3], forms[k, 4]
        band, inverse = int(craters[k, BAND]), 1 / craters[k, RADIUS]
        left, top = _TEXTURE * (1 + craters[k, LOOK]), _TEXTURE * (1 + 613 * craters[k, LOOK])
        rounding, floor = 0.05 + 0.3 * (1 - fresh) ** 2, 0.12 * (1 - fresh) + 0.3 * complexity
        young = ramp_at(fresh, 0.35, 0.95)
        # Only young craters still show ejecta far out, and leaving it off the others halves the work.
        reach = 1.7 + (REACH - 1.7) * ramp_at(fresh, 0.15, 0.6)
        for row in range(max(boxes[k, 0], 0), min(boxes[k, 1], len(south))):
            y = (south[row] + craters[k, NORTH]) * inverse
            for column in range(boxes[k, 2], boxes[k, 3]):
                x = (east[column] - craters[k, EAST]) * inverse
                if x * x + y * y >= reach * reach:
                    continue
                plain = math.sqrt(x * x + y * y)
                u, v = left + _TEXELS_PER_RADIUS * x, top + _TEXELS_PER_RADIUS * y
                r = plain * (1 + (0.05 - 0.02 * fresh) * _look_up(texture, u, v, 0))
                fade = shown * ramp_at(plain, reach, 0.5 * (1 + reach))

                # A parabolic bowl meets ejecta that thin as r⁻³ in a rounded crest.
                lift = math.sqrt((r * r - floor) ** 2 + 0.3 * floor * floor)
                bowl = rim + depth * (0.5 * (r * r - floor + lift) / (1 - floor) - 1)
                ejecta = rim / max(r * r * r, 0.4)
                overlap = max(1 - abs(bowl - ejecta) / (2 * rounding * depth), 0.0)
                height = min(bowl, ejecta) - 0.5 * rounding * depth * overlap * overlap
                if fresh > 0.2 or complexity > 0:
                    hummock, out = _look_up(texture, u, v, 1), _TEXELS_PER_RADIUS * (0.12 + 0.88 / (plain + 0.05))
                    ray = _look_up(texture, top + out * x, left + out * y, 1)
                    rough = ramp_at(fresh, 0.2, 0.8) * rim / (1 + r * r)
                    height += rough * (0.07 * hummock * ramp_at(r, 0.2, 1.2) + 0.05 * ray * ramp_at(r, 0.3, 0.8))
                    height += complexity * depth * ramp_at(r, _PEAK_RADIUS, 0) * (_PEAK_HEIGHT + 0.08 * hummock)
                    bright = young * fade * ramp_at(r - 0.3 * ray - 0.15 * hummock, 2.2, 0.9)
                    blocks = young * fade * ramp_at(abs(r - 0.92) - 0.07 * hummock, 0.18, 0.04)
                else:
                    bright = blocks = 0.0

                if r < 1.5:
                    wiped = fade * ramp_at(r, 1.5, 0.85)
                    for other in range(band, reliefs.shape[2]):
                        reliefs[row, column, other] *= np.float32(1 - wiped)
                    for other in range(max(band - 2, 0), band):
                        reliefs[row, column, other] *= np.float32(1 - wiped * (0.9 - 0.35 * (band - other)))
                    within = min(3 * shown, 1.0) * ramp_at(r, 1.3, 1.0)
                    layers[row, column, _FOOTPRINT] = max(layers[row, column, _FOOTPRINT], within)
                    layers[row, column, _ROCK] *= 1 - wiped
                    layers[row, column, _SCREE] *= 1 - 0.5 * wiped
                reliefs[row, column, band] += fade * height
                layers[row, column, _ROCK] = max(layers[row, column, _ROCK], blocks)
                layers[row, column, _SCREE] = max(layers[row, column, _SCREE], bright)
    for row in range(reliefs.shape[0]):
        for column in range(reliefs.shape[1]):
            for band in range(reliefs.shape[2]):
                layers[row, column, _RELIEF] += reliefs[row, column, band]
