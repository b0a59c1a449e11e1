"""The samples of a window that lie near the shore."""

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._core.surface import Surface
from terrain._core.varying import Local, Varying
from terrain._landforms.filters import unit_gain
from terrain._maths.octaves.field import OctaveField

_COARSEST_READER = 1024
"""Cells across the grid on which later steps read the land. They blur a cliff over one of them."""


class Points:
    """Flat arrays, with one entry for each chosen sample."""

    def __init__(self, window: Window, chosen: np.ndarray, seed: int) -> None:
        self.window, self.chosen, self._seed = window, chosen, seed
        self.east, self.north = (np.broadcast_to(axis, window.shape)[chosen] for axis in (window.east, window.north))
        self.cell = max(window.grid.cell_size, window.grid.cell_north)
        self.margin = 1.5 * window.grid.longer_side / _COARSEST_READER

    def where(self, wanted: np.ndarray) -> "Points":
        """Those of these points for which `wanted` is true."""
        chosen = self.chosen.copy()
        chosen[self.chosen] = wanted
        return Points(self.window, chosen, self._seed)

    def of(self, surface: Surface) -> Samples:
        return np.asarray(surface.heights(self.window)[self.chosen])

    def value(self, value: Varying) -> Local:
        return self.of(value) if isinstance(value, Surface) else value

    def noise(self, name: str, wavelength: float, hurst: float) -> Samples:
        """A fractal field of about unit deviation, or none where the samples are too far apart to show it."""
        if wavelength < self.cell / 2 or not len(self.east):
            return np.zeros(len(self.east), np.float32)
        field = OctaveField(derive(self._seed, name), wavelength)
        return np.asarray(field.at(self.window, hurst, gain=unit_gain(hurst))[self.chosen])
