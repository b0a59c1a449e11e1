"""Land with glaciers, as a function of position.

The ice is a smooth surface of its own that dips under the ground, so its margin is as fine as the samples are close.
"""

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import typical
from terrain._landforms.constraints import Glaciation
from terrain._landforms.filters import blurred, dilated, ramp, unit_gain
from terrain._landforms.glaciers.crevasses import Crevasses
from terrain._landforms.glaciers.moraines import MoraineRidges, stripes
from terrain._landforms.glaciers.simulation import GlacierParameters, Glaciers, simulate
from terrain._landforms.mantle import Mantle
from terrain._landforms.periodic_grid import PeriodicGrid, plain, raster
from terrain._maths.octaves.field import OctaveField

# Lengths in thickness scales, which are about 600 m on a map of 20 km and 200 m on one of 2 km.
_THINNEST = 0.02
"""Thinner ice is only a film of snow on its way down a slope."""
_LIP = 0.014
"""The height of the rounded wall in which ice ends."""
_HUMMOCK_LENGTH, _HUMMOCK_HEIGHT = 0.09, 0.0014
_RUBBLE_HEIGHT = 0.008
"""Rubble shades the ice, which is left standing as a ridge."""


class Glaciated(Mantle):
    leaves = ("ice", "firn", "crevasse", "moraine")
    hides = ("rock", "scree", "lake", "bed", "beach", "road", "site", "sand")

    def __init__(self, below: Surface, grid: Grid, glacier: GlacierParameters) -> None:
        super().__init__(below)
        glaciers = simulate(evaluate(below, plain(grid).refined(2).whole), grid, glacier)
        ice, scale, seed = glaciers.flow.thickness, glaciers.scale, glacier.seed
        self._glacier, self._scale = glacier, scale
        self._level = raster(_level(glaciers, grid), grid, "smooth")
        self._most = raster(3 * dilated(ice) - 2 * _THINNEST * scale, grid, "smooth")
        self._carved = raster(glaciers.carved, grid, "smooth") if glacier.carving else None
        self._warmth = raster(blurred(glaciers.warmth, grid, grid.cell_size), grid, "smooth")
        self._hummocks = OctaveField(derive(seed, "hummocks"), _HUMMOCK_LENGTH * scale, isinstance(grid, PeriodicGrid))
        self._stripes = stripes(glaciers, grid, seed) if glacier.moraines else None
        self._ridges = MoraineRidges(glaciers, grid, seed, glacier.moraines) if glacier.moraines else None
        self._crevasses = Crevasses(glaciers, grid, seed, glacier.crevasses)

    def features(self) -> tuple[object, ...]:
        return (*self.below.features(), Glaciation(typical(self._glacier.snow_line)))

    def planes(self, window: Window) -> tuple[Samples, ...]:
        ground, scale = self.below.heights(window), self._scale
        if self._carved:
            ground = ground - self._carved.heights(window)
        rough, warmth = self._hummocks.at(window, 0.8, gain=unit_gain(0.8)), self._warmth.heights(window)
        ice = np.maximum(np.minimum(self._level.heights(window) - ground, self._most.heights(window)), 0)
        melting = ramp(warmth + 0.004 * rough, -0.012, 0.012)
        rubble = self._rubble(window, ice, warmth, rough)
        depth, opened = self._crevasses.at(window, rough)
        relief = scale * (_LIP * melting + _RUBBLE_HEIGHT * rubble)
        relief += (scale * _HUMMOCK_HEIGHT) * rough * (0.15 + 0.6 * melting + 1.5 * rubble)
        ice += relief * ice / (ice + 0.5 * _LIP * scale)
        ice -= np.minimum(depth, 0.8 * ice)
        covered = ramp(ice, 0, 0.003 * scale)
        heights, moraine = ground + np.maximum(ice, 0), covered * rubble * (1 - opened)
        if self._ridges:
            ridge, bare = self._ridges.at(window, rough)
            off = ice <= 0
            heights += off * ridge * ramp(self._most.heights(window), 0.05 * scale, -_THINNEST * scale)
            moraine += (1 - covered) * bare
        return heights, covered, np.maximum(ice, 0), covered * (1 - melting) * (1 - opened), covered * opened, moraine

    def _rubble(self, window: Window, ice: Samples, warmth: Samples, rough: Samples) -> Samples:
        """Stones are buried above the snow line. Below it they melt out, and gather at the margins and the snout."""
        if self._stripes is None:
            return np.zeros_like(ice)
        margin = ramp(ice, 0.11 * self._scale, 0) * ramp(warmth, 0.02, 0.2)
        load = self._stripes.heights(window) * ramp(warmth, -0.01, 0.1) * (1 + 4 * np.maximum(warmth, 0)) + margin
        load *= self._glacier.moraines * np.maximum(1 + 0.2 * rough, 0)
        return load * load / (load * load + 0.2)


def _level(glaciers: Glaciers, grid: Grid) -> Samples:
    """The ice's surface, continued level into the valley's walls and down into the ground before the snout."""
    ice, thinnest = glaciers.flow.thickness, _THINNEST * glaciers.scale
    surface, solid = glaciers.bed + ice, ramp(ice, 0.5 * thinnest, 3 * thinnest)
    weight = solid + np.float32(1e-4)
    around = blurred(surface * weight, grid, grid.cell_size) / blurred(weight, grid, grid.cell_size)
    buried = np.minimum(around, surface) - thinnest
    return buried + solid * (surface + 0.6 * (around - surface) * (around < surface) - buried)
