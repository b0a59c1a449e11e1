"""Rubble: the stripes that ice carries from its valley's walls, and the ridges that it left when it was larger."""

import math

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.randomness import generator
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, dilated, noise, ramp, slope_of
from terrain._landforms.glaciers.simulation import Glaciers
from terrain._landforms.hydrology.flooding import drained_area
from terrain._landforms.periodic_grid import PeriodicGrid, closed, raster, surrounded

_FINER = 4
"""Stripes are drawn on a grid this much finer than the simulation's."""
_MOST_SOURCES = 2500
_STRIDE = 0.3
"""Cells that a stone is carried at a time."""
_RIDGE_HEIGHT = 0.045
"""In thickness scales."""
_RIDGE_SLOPE = 0.55
_RECESSIONS = (0.0, 1.0), (0.22, 0.3), (0.5, 0.2)
"""Each ridge's distance inside the former margin, in thickness scales, and its share of the full height."""


def stripes(glaciers: Glaciers, grid: Grid, seed: int) -> Raster:
    """How much rubble lies on the ice: 1 hides it. Stones from both walls of a spur make one medial moraine."""
    ice, random, fine = glaciers.flow.thickness, generator(seed, "rockfalls"), grid.refined(_FINER)
    thick = ice > 0.04 * glaciers.scale
    sources = random.permutation(np.flatnonzero(thick & dilated(~thick)))[:_MOST_SOURCES]
    down, across = np.divmod(sources, grid.columns) + random.uniform(-0.5, 0.5, (2, len(sources)))
    load = np.minimum(0.05 * random.lognormal(0, 1.3, len(sources)), 1.5)
    # Near its margin, melting ice flows outwards. The wider flow keeps stones on their way down the valley.
    east, south = (blurred(flux, grid, 1.3 * grid.cell_size) for flux in glaciers.flow.flux())
    within = blurred(ice, grid, grid.cell_size) > 0.01 * glaciers.scale
    flow = np.stack([south / grid.cell_north, east / grid.cell_size], axis=-1) * within[..., None]
    laid = np.zeros(fine.shape, np.float32)
    _carry(down, across, load * (_STRIDE * _FINER), flow.astype(np.float32), isinstance(grid, PeriodicGrid), laid)
    return raster(blurred(laid, fine, 0.7 * fine.cell_size), fine, "smooth")


@kernel
def _carry(down: Doubles, across: Doubles, loads: Doubles, flow: Samples, wraps: bool, laid: Samples) -> None:
    """Each stone follows the `flow`, in rows and columns, and lays its load all the way."""
    rows, columns = flow.shape[0] - 1, flow.shape[1] - 1
    for stone in range(len(loads)):
        y, x = down[stone], across[stone]
        for _ in range(int(max(rows, columns) / _STRIDE)):
            y, x = (y % rows, x % columns) if wraps else (y, x)
            if not (0 <= y < rows and 0 <= x < columns):
                break
            south = east = 0.0
            for corner in range(4):
                i, j = corner >> 1, corner & 1
                weight = abs(y - int(y) - 1 + i) * abs(x - int(x) - 1 + j)
                south += weight * flow[int(y) + i, int(x) + j, 0]
                east += weight * flow[int(y) + i, int(x) + j, 1]
                share = abs(_FINER * y - int(_FINER * y) - 1 + i) * abs(_FINER * x - int(_FINER * x) - 1 + j)
                laid[int(_FINER * y) + i, int(_FINER * x) + j] += share * loads[stone]
            speed = math.sqrt(south * south + east * east)
            if speed == 0:
                break
            y, x = y + _STRIDE * south / speed, x + _STRIDE * east / speed


class MoraineRidges:
    """Lateral and end moraines along the ice's former margin, and the bare ground within it."""

    def __init__(self, glaciers: Glaciers, grid: Grid, seed: int, amount: float) -> None:
        scale, bed = glaciers.scale, glaciers.bed
        covered = blurred(np.minimum(glaciers.former, 0.1 * scale), grid, grid.cell_size) > 0.035 * scale
        self._inside = raster(blurred(_signed_distance(covered, grid), grid, 1.3 * grid.cell_size), grid)
        melting = ramp(glaciers.warmth, -0.03, 0.05) * ramp(
            blurred(glaciers.former, grid, 0.15 * scale), 0, 0.03 * scale
        )
        rests = ramp(slope_of(blurred(bed, grid, 0.08 * scale), grid), 0.75, 0.35)
        # Meltwater keeps a gap open.
        stream = ramp(np.log(drained_area(bed, grid)), np.log(2 * scale**2), np.log(8 * scale**2))
        gap = ramp(blurred(stream, grid, grid.cell_size), 0.02, 0.25)
        uneven = np.exp(0.25 * noise(grid, seed, "ridges", 0.6 * scale, 1.0))
        self._height = raster(amount * _RIDGE_HEIGHT * scale * melting * rests * uneven * (1 - gap), grid, "smooth")
        self._bare, self._scale = raster(melting * (0.5 + 0.5 * rests), grid, "smooth"), scale

    def at(self, window: Window, rough: Samples) -> tuple[Samples, Samples]:
        """Their metres, and the share of the ground that is rubble. `rough` is a noise of unit deviation."""
        inside, height = self._inside.heights(window) + 0.006 * self._scale * rough, self._height.heights(window)
        relief, width = np.zeros_like(height), height / _RIDGE_SLOPE + 0.015 * self._scale
        for distance, share in _RECESSIONS:
            away = np.abs(inside - distance * self._scale) / (1.3 * share**0.6 * width)
            flank = np.maximum(1.06 - np.sqrt(away * away + 0.0036), 0)
            np.maximum(relief, share * height * flank * np.sqrt(flank), out=relief)
        bare = self._bare.heights(window) * ramp(inside / width, -0.7, -0.1)
        return relief * (1 + 0.05 * rough), np.maximum(bare, ramp(relief, 0, 0.01 * self._scale))


def _signed_distance(covered: np.ndarray, grid: Grid) -> Samples:
    """Metres from the outline; positive within it."""
    from scipy import ndimage

    if covered.all() or not covered.any():
        return np.full(grid.shape, grid.extent if covered.any() else -grid.extent, np.float32)
    rim = max(grid.shape) // 8 if isinstance(grid, PeriodicGrid) else 0
    wide, cells = surrounded(covered, rim, rim) if rim else covered, (grid.cell_north, grid.cell_size)
    signed = ndimage.distance_transform_edt(wide, cells) - ndimage.distance_transform_edt(~wide, cells)
    return closed(signed[rim : rim + grid.rows, rim : rim + grid.columns].astype(np.float32), grid)
