"""Cinder cones, with flanks of about 30° and craters a third as wide as their feet."""

from statistics import NormalDist

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._core.surface import Surface
from terrain._landforms.filters import ramp, unit_gain
from terrain._landforms.mantle import Mantle
from terrain._landforms.strewing import sites_near
from terrain._maths.octaves.field import OctaveField

_PROFILE = (0, 0.1, 0.22, 0.31, 0.36, 0.8, 1, 1.25), (0.62, 0.64, 0.8, 1, 0.98, 0.25, 0.06, 0)
"""Heights by share of the radius: the crater, its rim, a straight flank and an apron."""
_HEIGHT = 0.36
"""In radii."""
_SPACING = 1.3
"""Widths between the places where one may stand."""


class CinderCones(Mantle):
    leaves = ("scree",)
    hides = ("rock", "lake", "bed")
    is_finished = False

    def __init__(self, below: Surface, seed: int, width: float, density: float, wraps: bool) -> None:
        super().__init__(below)
        self._seed, self._width, self._wraps = seed, width, wraps
        self._noises = [OctaveField(derive(seed, name), 0.3 * width, wraps) for name in ("lobes", "rim")]
        self._threshold = NormalDist().inv_cdf(min(density, 0.999))

    def planes(self, window: Window) -> tuple[Samples, ...]:
        ground, width = self.below.heights(window), self._width
        if width < 2 * max(window.grid.cell_size, window.grid.cell_north):
            return ground, np.zeros_like(ground), np.zeros_like(ground)
        lobes, rim = (field.at(window, 1.0, gain=unit_gain(1.0)) for field in self._noises)
        cones = np.zeros_like(ground)
        for site in sites_near(window, self._seed, _SPACING * width, self._wraps):
            radius = 0.5 * width * (0.8 + 0.17 * site.size)
            away = site.distance * (1 + 0.05 * lobes) / radius
            # Cinders fall thickest downwind, and so the rim is low on one side.
            lean = (site.east * np.sin(9 * site.size) + site.north * np.cos(9 * site.size)) / radius
            height = _HEIGHT * radius * (0.9 + 0.035 * rim + 0.5 * lean * ramp(away, 1, 0.2))
            height = height * (site.chance < self._threshold)
            np.maximum(cones, height * np.interp(away, *_PROFILE).astype(np.float32), out=cones)
        covered = ramp(cones, 0.005 * width, 0.04 * width)
        return ground + cones, covered, covered
