"""Cracks that open across the way in which ice stretches most (Nye, 1952).

So they cross a glacier where it steepens, and point up the valley from its margins, where it shears.
"""

import itertools

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.randomness import generator
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.glaciers.simulation import Glaciers
from terrain._landforms.periodic_grid import PeriodicGrid

EAST, SOUTH, ALONG_EAST, ALONG_SOUTH, LENGTH, WIDTH, BEND = range(7)
"""A crack's columns. The length and width are from its middle, and the bend is its tips' offset, in metres."""
_LENGTH, _WIDTH = 0.2, 0.011
"""Of a typical crack, in thickness scales."""
_OPEN = 0.3
"""The share of the most stretched ice that is open."""
_DEPTH, _DEEPEST = 2.4, 30.0
"""In half widths, and in metres: deeper ice flows shut."""
_STRETCHED = 0.3, 0.85
"""The quantiles of the stretching rate at which cracks begin, and are densest."""
_SHEAR = 0.4
"""How much shear counts beside spreading. At 1, the rate would be the greater principal one."""
_PATCHINESS = 0.5
"""Bumps of the bed that the simulation does not see make the rate uneven."""
_MOST_CRACKS = 60000


class Crevasses:
    def __init__(self, glaciers: Glaciers, grid: Grid, seed: int, amount: float) -> None:
        random, scale, ice = generator(seed, "crevasses"), glaciers.scale, glaciers.flow.thickness
        rate, cosine, sine = _stretching(glaciers, grid)
        thick = ramp(ice, 0.04 * scale, 0.09 * scale)
        low, high = np.quantile(rate[thick > 0], _STRETCHED) if thick.any() else (0, 0)
        rate *= np.exp(_PATCHINESS * noise(grid, seed, "crevasse fields", 0.8 * scale, 1.0))
        # Snow bridges most of them above the snow line.
        chance = ramp(rate, float(low), float(high) + 1e-6) * thick * (0.25 + 0.75 * ramp(glaciers.warmth, -0.08, 0))
        chance *= amount * _OPEN * grid.cell_size * grid.cell_north / (3 * _LENGTH * _WIDTH * scale**2)
        chance *= min(_MOST_CRACKS / (float(chance.sum()) + 1), 1)
        cells = np.repeat(np.arange(chance.size), random.poisson(chance.ravel()))
        down, across = np.divmod(cells, grid.columns) + random.uniform(-0.5, 0.5, (2, len(cells)))
        size = np.clip(random.lognormal(0, 0.35, len(cells)), 0.4, 2)
        length = _LENGTH * scale * size

        def bearing(down: Doubles, across: Doubles) -> Doubles:
            return np.arctan2(Raster(sine).at(down, across), Raster(cosine).at(down, across)) / 2 + np.pi / 2

        angle = bearing(down, across)
        east, south = np.cos(angle), np.sin(angle)
        rows, columns = length * south / grid.cell_north, length * east / grid.cell_size
        turn = np.sin(2 * (bearing(down + rows, across + columns) - bearing(down - rows, across - columns))) / 2
        width = _WIDTH * scale * size * random.uniform(0.6, 1.3, len(cells))
        places = across * grid.cell_size, down * grid.cell_north
        self.cracks = np.column_stack([*places, east, south, length, width, length * turn / 4])
        if isinstance(grid, PeriodicGrid):
            shifts = itertools.product((0, -grid.extent, grid.extent), (0, -grid.extent_north, grid.extent_north))
            self.cracks = np.vstack([self.cracks + np.pad(shift, (0, 5)) for shift in shifts])

    def at(self, window: Window, rough: Samples) -> tuple[Samples, Samples]:
        """Their depth, and the share of the ice that is open. `rough` is a noise of unit deviation."""
        grid, cracks = window.grid, self.cracks
        east, south = window.east[0], grid.extent_north - window.north[:, 0]
        narrowest = 0.8 * max(grid.cell_size, grid.cell_north)
        aside = np.abs(cracks[:, BEND]) + 2 * cracks[:, WIDTH] + narrowest
        boxes = []
        for places, middle, along in ((south, SOUTH, ALONG_SOUTH), (east, EAST, ALONG_EAST)):
            reach = cracks[:, LENGTH] * np.abs(cracks[:, along]) + aside
            boxes += [np.searchsorted(places, cracks[:, middle] + sign * reach) for sign in (-1, 1)]
        depth, opened = np.zeros((2, *window.shape), np.float32)
        _crack(cracks, np.column_stack(boxes), east, south, np.clip(rough, -2, 2), narrowest, depth, opened)
        return depth, opened


def _stretching(glaciers: Glaciers, grid: Grid) -> tuple[Samples, Samples, Samples]:
    """The rate of stretching a year, and twice its main axis's angle from east to south, as a cosine and a sine."""
    blur = max(0.12 * glaciers.scale, grid.cell_size)
    ice = blurred(glaciers.flow.thickness, grid, blur) + 0.01 * glaciers.scale
    (u_south, u_east), (v_south, v_east) = (
        np.gradient(blurred(flux, grid, blur) / ice, grid.cell_north, grid.cell_size) for flux in glaciers.flow.flux()
    )
    cosine, sine = (u_east - v_south) / 2, (u_south + v_east) / 2
    return (u_east + v_south) / 2 + _SHEAR * np.hypot(cosine, sine), cosine, sine


@kernel
def _crack(
    cracks: Doubles,
    boxes: np.ndarray,
    east: Doubles,
    south: Doubles,
    rough: Samples,
    narrowest: float,
    depth: Samples,
    opened: Samples,
) -> None:
    for k in range(len(cracks)):
        crack = cracks[k]
        for row in range(boxes[k, 0], boxes[k, 1]):
            for column in range(boxes[k, 2], boxes[k, 3]):
                x, y = east[column] - crack[EAST], south[row] - crack[SOUTH]
                along = (x * crack[ALONG_EAST] + y * crack[ALONG_SOUTH]) / crack[LENGTH]
                aside = y * crack[ALONG_EAST] - x * crack[ALONG_SOUTH] - crack[BEND] * along * along
                width = crack[WIDTH] * (1 - along * along)
                # One that is narrower than the samples is drawn wider and fainter, or it would break into dots.
                drawn = max(width, narrowest)
                within = 1 - abs(aside + 0.4 * crack[WIDTH] * rough[row, column]) / drawn
                if width > 0 and within > 0:
                    share = min(1.6 * within, 1.0) * width / drawn
                    opened[row, column] = max(opened[row, column], share)
                    depth[row, column] = max(depth[row, column], share * min(_DEPTH * width, _DEEPEST))
