"""Which craters there are. Each band of sizes is drawn in tiles that are fixed to the map, so any window agrees."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from terrain._core.grid import Doubles, Window
from terrain._core.randomness import generator

EAST, NORTH, RADIUS, BAND, ORDER, LOOK = range(6)
"""The columns of a list of craters. ORDER runs from 0 for the oldest to 1, and LOOK is a random share."""
REACH = 2.6
"""Radii from a crater's centre to the end of its ejecta."""

_EQUILIBRIUM = 0.08
"""On old lunar plains about this many craters wider than D lie in an area of D²."""
_SATURATION = 0.4
"""The most there can be, likewise: each new crater then wipes out an old one."""
_BAND_RATIO = math.sqrt(2)
_PER_TILE = 512
_MOST_BANDS = 48


@dataclass(frozen=True)
class Population:
    """The number wider than D in a unit of area is 0.08 density largest⁻² ((D / largest)^-exponent - 1)."""

    seed: int
    largest: float
    smallest: float
    density: float
    exponent: float
    wraps: bool

    def near(self, window: Window, finest: float) -> Doubles:
        """The craters wider than `finest` that reach the window, oldest first."""
        least = max(self.smallest, finest)
        bands = min(math.ceil(math.log(self.largest / least, _BAND_RATIO)), _MOST_BANDS)
        craters = np.concatenate(
            [np.empty((0, 6)), *(tile for band in range(bands) for tile in self._tiles(band, window))]
        )
        reach, east, north = REACH * craters[:, RADIUS], window.east[0], window.north[:, 0]
        wanted = 2 * craters[:, RADIUS] >= least
        wanted &= (craters[:, EAST] + reach > east[0]) & (craters[:, EAST] - reach < east[-1])
        wanted &= (craters[:, NORTH] + reach > north[-1]) & (craters[:, NORTH] - reach < north[0])
        craters = craters[wanted]
        return craters[np.argsort(craters[:, ORDER], kind="stable")]

    def _tiles(self, band: int, window: Window) -> list[Doubles]:
        widest, ratio = self.largest / _BAND_RATIO**band, _BAND_RATIO**self.exponent
        crowding = min(_EQUILIBRIUM * self.density * (self.largest / widest) ** (self.exponent - 2), _SATURATION)
        per_area = crowding * (ratio - 1) / widest**2
        extents, reach = (window.grid.extent, window.grid.extent_north), REACH * widest / 2
        counts = [max(round(extent * math.sqrt(per_area / _PER_TILE)), 1) for extent in extents]
        sides = np.divide(extents, counts)
        spans = [
            range(math.floor((axis.min() - reach) / side), math.floor((axis.max() + reach) / side) + 1)
            for axis, side in zip((window.east, window.north), sides, strict=True)
        ]
        tiles = []
        for tile in product(*spans):
            i, j = np.mod(tile, counts).tolist() if self.wraps else tile
            random = generator(self.seed, band, i, j)
            craters = random.random((random.poisson(per_area * sides.prod()), 6))
            craters[:, :2] = (craters[:, :2] + tile) * sides
            craters[:, RADIUS] = widest / 2 * (1 + craters[:, RADIUS] * (ratio - 1)) ** (-1 / self.exponent)
            craters[:, BAND] = band
            tiles.append(craters)
        return tiles
