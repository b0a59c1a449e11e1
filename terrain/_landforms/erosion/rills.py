"""Gullies and ribs finer than the simulation grid.

One repeating texture of creased streaks is laid in eight bearings, and each sample blends the two that lie
nearest to its fall line. Turning the texture itself from place to place would smear it.
It is the cheapest of the gullies: `amplification/gullies.py` never repeats, and `detail/gullies.py` routes water.
"""

import math
from functools import lru_cache

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.periodic_grid import PeriodicGrid, raster, surrounded
from terrain._maths.octaves.field import OctaveField

_DEPTH = 0.16
"""As a share of the fall over one simulation cell."""
_ELONGATION = 2.5
"""A streak's length over its width."""
_PERIOD = 64
"""Simulation cells after which the texture repeats."""
_FINEST = 16
"""The most texels to a simulation cell."""
_SEAM = 3
"""Simulation cells over which one tile's texture fades into the next one's."""
_BEARINGS = 8
_ANGLES = np.pi * np.arange(_BEARINGS + 1) / _BEARINGS
_AXES = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_AXES[-1] = _AXES[0]


class Rills:
    def __init__(self, heights: Samples, bare: Samples, grid: Grid, seed: int) -> None:
        self._grid, self._seed = grid, seed
        smooth = blurred(heights, grid, 0.8 * grid.cell_size)
        if isinstance(grid, PeriodicGrid):
            south, east = (part[1:-1, 1:-1] for part in np.gradient(surrounded(smooth, 1, 1)))
        else:
            south, east = np.gradient(smooth)
        drop = np.sqrt(south * south + east * east)
        # Doubling the angle makes the two sides of a ridge agree on their bearing.
        scale = 1 / np.maximum(drop, 1e-12)
        self._cosine = Raster((east * east - south * south) * scale, "linear")
        self._sine = Raster(2 * east * south * scale, "linear")
        self._depth = raster(_DEPTH * bare * np.minimum(drop, 1.5 * grid.cell_size), grid, "smooth")

    def __call__(self, window: Window) -> Samples:
        """Metres to add to the heights."""
        grid = window.grid
        if not isinstance(self._grid, PeriodicGrid):
            return self._laid(window, 0, 0)
        # Towards the east and south edges the texture gives way to that of the next tile.
        east = ramp((1 - window.x) * (self._grid.columns - 1), _SEAM, 0)
        south = ramp(window.y * (self._grid.rows - 1), _SEAM, 0)
        rills = np.zeros(window.shape, np.float32)
        for down, rows in ((1 - south, 0), (south, grid.rows - 1)):
            for across, columns in ((1 - east, 0), (east, grid.columns - 1)):
                if down.any() and across.any():
                    rills += down * across * self._laid(window, rows, columns)
        return rills

    def _laid(self, window: Window, rows_back: int, columns_back: int) -> Samples:
        down = (self._grid.rows - 1) / (window.grid.rows - 1)
        across = (self._grid.columns - 1) / (window.grid.columns - 1)
        density = min(2 ** max(round(-math.log2(across)), 1), _FINEST)
        depth = self._depth.heights(window)
        bearing = np.ascontiguousarray(self._cosine.heights(window)), np.ascontiguousarray(self._sine.heights(window))
        _lay(
            _texture(self._seed, density),
            *bearing,
            window.row - rows_back,
            window.column - columns_back,
            down * density,
            across * density,
            _AXES,
            depth,
        )
        return depth


@lru_cache(maxsize=4)
def _texture(seed: int, density: int) -> Samples:
    """Streaks along the rows, in octaves down to the texel. The last row and column repeat the first."""
    side = _PERIOD * density + 1
    tile = Grid(side, side, _PERIOD / _ELONGATION, _PERIOD).whole
    texture = np.zeros(tile.shape, np.float32)
    for octave in range(density.bit_length()):
        width = 2.0 ** (1 - octave)
        streaks = OctaveField(derive(seed, "rills", octave), width, wrap=True).at(tile, 1.6)
        creased = np.abs(streaks) * (1 if octave % 2 else -1)
        texture += 3.3 * width**0.9 * (creased - creased.mean()) * (0.6 if octave == 0 else 1)
    return texture


@inlined
def _read(texture: np.ndarray, axes: np.ndarray, bearing: int, south: float, east: float) -> float:
    mask = texture.shape[0] - 2
    along = east * axes[bearing, 0] + south * axes[bearing, 1]
    aside = south * axes[bearing, 0] - east * axes[bearing, 1]
    left, top = np.floor(along), np.floor(aside)
    row, column = np.uint32(np.int64(top) & mask), np.uint32(np.int64(left) & mask)
    below, right = row + np.uint32(1), column + np.uint32(1)
    upper = texture[row, column] + (along - left) * (texture[row, right] - texture[row, column])
    lower = texture[below, column] + (along - left) * (texture[below, right] - texture[below, column])
    return upper + (aside - top) * (lower - upper)


@kernel
def _lay(
    texture: np.ndarray,
    cosines: np.ndarray,
    sines: np.ndarray,
    row: int,
    column: int,
    down: float,
    across: float,
    axes: np.ndarray,
    depth: np.ndarray,
) -> None:
    for y in range(depth.shape[0]):
        for x in range(depth.shape[1]):
            if depth[y, x] == 0:
                continue
            # A diamond's perimeter stands in for the angle: exact at each of the bearings, and much cheaper.
            turn = 1 - cosines[y, x] / (abs(cosines[y, x]) + abs(sines[y, x]) + 1e-30)
            turn = (turn if sines[y, x] >= 0 else 4 - turn) * (_BEARINGS / 4)
            bearing = min(int(turn), _BEARINGS - 1)
            t = turn - bearing
            south, east = (row + y) * down, (column + x) * across
            first, second = _read(texture, axes, bearing, south, east), _read(texture, axes, bearing + 1, south, east)
            depth[y, x] *= (first + t * (second - first)) * (1 + 1.6 * t * (1 - t))
