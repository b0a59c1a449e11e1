"""A heightmap set down on the land, fading out along an outline of its own."""

import math

import numpy as np
from scipy import fft

from terrain._core.changes import Change, box_around
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import generator
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.filters import ramp
from terrain._maths.periodic_noise import fractal_noise

_OUTLINE = 128
_MEMBRANE = 513
"""Samples a side on which a replacing stamp is bent to the ground around it."""


class Stamped(Surface):
    """Metres to add: `values` less their level around the outline, and 0 beyond it."""

    def __init__(
        self,
        values: Samples,
        centre: tuple[float, float],
        size: tuple[float, float],
        rotation: float,
        falloff: float,
        seed: int,
    ) -> None:
        """`size` is the metres across and up the picture, and `rotation` is anticlockwise, in radians."""
        self._centre, self._size, self._falloff = centre, size, falloff
        self._turn = math.cos(rotation), math.sin(rotation)
        bays = fractal_noise(generator(seed, "outline"), _OUTLINE, _OUTLINE / 2, 2.5)
        self._bays = Raster(0.5 + 0.5 * np.tanh(0.8 * bays))
        around = np.exp(2j * np.pi * np.arange(256) / 256)
        self._values = Raster(values - np.median(_read(Raster(values), around.real, around.imag)))

    def heights(self, window: Window) -> Samples:
        heights = np.zeros(window.shape, np.float32)
        inside, across, up = self._covered(window)
        heights[inside] = self._weights(across, up) * _read(self._values, across, up)
        return heights

    def footprint(self, window: Window) -> Samples:
        footprint = np.zeros(window.shape, np.float32)
        inside, across, up = self._covered(window)
        footprint[inside] = self._weights(across, up)
        return footprint

    def change(self) -> Change:
        return Change(box_around(np.array([self._centre]), math.hypot(*self._size) / 2))

    def replacing(self, land: Surface, grid: Grid) -> Surface:
        """Its heights in the place of the land's, bent as little as it takes to meet the land at the picture's edge."""
        patch = Patch(land, grid, 0, np.array([self._centre]), math.hypot(*self._size) / 2, max(self._size) / _MEMBRANE)
        across, up = np.meshgrid(np.linspace(-1, 1, _MEMBRANE), np.linspace(1, -1, _MEMBRANE))
        edge = np.maximum(np.abs(across), np.abs(up)) == 1
        offsets = (across[edge] * self._size[0] + 1j * up[edge] * self._size[1]) / 2 * complex(*self._turn)
        places = np.column_stack([offsets.real, offsets.imag]) + self._centre
        gaps = np.zeros(edge.shape)
        gaps[edge] = patch.at(patch.ground, places) - _read(self._values, across[edge], up[edge])
        return _Replacing(self, Raster(_harmonic(gaps), "linear"))

    def lifted(self, window: Window, lift: Raster) -> Samples:
        """Its heights in full, on top of another picture of the same place."""
        heights = np.zeros(window.shape, np.float32)
        inside, across, up = self._covered(window)
        heights[inside] = _read(self._values, across, up) + _read(lift, across, up)
        return heights

    def _covered(self, window: Window) -> tuple[np.ndarray, Doubles, Doubles]:
        """The samples on the picture, and their places on it from -1 to 1."""
        east, north, (cosine, sine) = window.east - self._centre[0], window.north - self._centre[1], self._turn
        if max(np.abs(east).min(), np.abs(north).min()) > math.hypot(*self._size) / 2:
            return np.zeros(window.shape, bool), np.empty(0), np.empty(0)
        across = (east * cosine + north * sine) / (self._size[0] / 2)
        up = (north * cosine - east * sine) / (self._size[1] / 2)
        inside = (np.abs(across) <= 1) & (np.abs(up) <= 1)
        return inside, across[inside], up[inside]

    def _weights(self, across: Doubles, up: Doubles) -> Samples:
        if not self._falloff:
            return np.ones(len(across), np.float32)
        # A narrow falloff keeps nearly all of the picture, and a wide one rounds its corners away.
        square = np.maximum(np.abs(across), np.abs(up))
        squared = across * across + up * up
        rounded = np.sqrt(np.sqrt(squared * squared - 0.8 * (across * up) ** 2))
        distance = square + min(4 * self._falloff, 1) * (rounded - square)
        distance *= 1 + 0.4 * self._falloff * _read(self._bays, across, up).clip(0, 1)
        return ramp(distance, 1, 1 - self._falloff)


class _Replacing(Surface):
    def __init__(self, stamp: Stamped, lift: Raster) -> None:
        self._stamp, self._lift = stamp, lift

    def heights(self, window: Window) -> Samples:
        return self._stamp.lifted(window, self._lift)

    def footprint(self, window: Window) -> Samples:
        return self._stamp.footprint(window)


def _harmonic(edges: Doubles) -> Doubles:
    """Solves Laplace's equation inside a square array that holds only its outermost values."""
    beside = edges[:-2, 1:-1] + edges[2:, 1:-1] + edges[1:-1, :-2] + edges[1:-1, 2:]
    modes = 2 - 2 * np.cos(np.pi * np.arange(1, len(edges) - 1) / (len(edges) - 1))
    return edges + np.pad(fft.idstn(fft.dstn(beside, 1) / np.add.outer(modes, modes), 1), 1)


def _read(picture: Raster, across: Doubles, up: Doubles) -> Samples:
    rows, columns = picture.values.shape
    return picture.at((1 - up) * ((rows - 1) / 2), (1 + across) * ((columns - 1) / 2))
