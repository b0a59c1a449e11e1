"""Limestone that rain has dissolved: towers, and sinkholes in the ground between them."""

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.filters import blurred, noise_in, ramp, slope_of
from terrain._landforms.strewing import sites_near

_TOWER_RADIUS = 0.56
"""Of a typical tower's foot, in spacings."""
_TOWER_PROFILE = (0, 0.12, 0.26, 0.42, 0.56, 0.7, 0.85, 1), (1, 0.965, 0.86, 0.68, 0.42, 0.16, 0.05, 0)
"""Heights by share of the radius: a round top, cliffs and a short apron."""
_SINKHOLE_RADIUS, _SINKHOLE_DEPTH = 0.3, 0.33
"""Of a typical sinkhole, in spacings and in radii."""
_F = np.float32


def towers(window: Window, seed: int, spacing: float) -> Samples:
    """From 0 to about 1. They crowd into clusters joined by saddles, and stand alone on the plains between."""
    crowding = ramp(noise_in(window, seed, "clusters", 4 * spacing, 1.4), -0.9, 0.7)
    lobes = 1 + 0.16 * noise_in(window, seed, "lobes", 0.4 * spacing, 0.85)
    total = np.zeros(window.shape, np.float32)
    for _, _, distance, size, chance in sites_near(window, derive(seed, "towers"), spacing):
        radius = _F(_TOWER_RADIUS * spacing) * (1 + 0.14 * size) * (0.8 + 0.5 * crowding)
        height = (0.72 + 0.13 * size) * ramp(chance + 3 * crowding, 0, 0.7)
        tower = height * np.interp(distance * lobes / radius, *_TOWER_PROFILE).astype(np.float32)
        total += tower * tower * tower
    return np.asarray(np.cbrt(total) * (0.8 + 0.1 * crowding) + 0.1 * crowding**2, np.float32)


class Sinkholes(Surface):
    """Funnels in the gentle ground of a region, in swarms. `weight` is the region's, on a grid for the slopes."""

    below: Surface

    def __init__(self, below: Surface, weight: Samples, window: Window, seed: int, spacing: float, sea: float | None):
        self.below, self._seed, self._spacing = below, seed, spacing
        heights, grid = evaluate(below, window), window.grid
        room = ramp(weight, 0.5, 0.9) * ramp(blurred(slope_of(heights, grid), grid, 0.1 * spacing), 0.6, 0.25)
        room *= ramp(noise_in(window, seed, "swarms", 6 * spacing, 1.2), -0.7, 0.1)
        if sea is not None:
            room *= ramp(heights - _F(sea), 0.1 * spacing, 0.25 * spacing)
        self._room = Raster(room, "smooth")

    def heights(self, window: Window) -> Samples:
        ground, room, spacing = self.below.heights(window), self._room.heights(window), self._spacing
        if not room.any() or window.grid.cell_size > spacing / 2:
            return ground
        lobes = 1 + 0.1 * noise_in(window, self._seed, "rims", 0.3 * spacing, 1.0)
        depth = np.zeros_like(ground)
        for _, _, distance, size, chance in sites_near(window, derive(self._seed, "sinkholes"), spacing):
            radius = _F(_SINKHOLE_RADIUS * spacing) * (1 + 0.3 * size + 0.06 * size * size)
            funnel = ramp(distance * lobes / radius, 1.15, -0.1)
            np.maximum(depth, _F(_SINKHOLE_DEPTH) * radius * funnel * (chance > -0.3), out=depth)
        return ground - room * depth
