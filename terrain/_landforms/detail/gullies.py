"""Gullies, cut on ever finer grids (after Schott and others, 2024).

Each level doubles the last, disturbs it a little, routes water a few cells further and cuts where it gathers. Its
reach is exactly `MARGIN` cells, so any window has the bits of the whole map and nothing is blended at a seam.
These gullies are simulated and join up. `erosion/rills.py` and `amplification/gullies.py` are cheaper textures.
"""

import math
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._landforms.detail import stencils
from terrain._landforms.detail.parameters import DetailParameters

_ROUNDS = 4
_PASSES = 3
_STRIDES = (1, 2, 4)
MARGIN = 1 + _ROUNDS * (_PASSES + 3) + sum(_STRIDES)
BORDER = 2 * MARGIN + 10
"""Cells beyond the map's edge that the first level needs: its own margin, and those of all the finer ones."""

_FINEST = 0.8
"""Metres. Finer cells are interpolated: real rills are no smaller."""
_BUMPS = 0.3
"""The height of the bumps that turn water aside, as a share of the fall over two cells."""
_FIRST_INCISION, _INCISION, _RETREAT = 0.45, 0.6, 0.25
"""Shares of its fall that a cell loses in a round: in a stream on the first level, on later ones, and on any slope."""
_LEAST_STREAM = 12
"""Cells that must drain through one before it is incised. Fine levels need more."""
_HEALED = 0.45
"""Metres across the gullies that soil creep heals."""
_INHERITED = np.float32(2.2)
"""A sheet of water crosses twice the cells on the next level, and a stream drains four times as many."""
_RESTORED = np.float32(0.8)
"""The share of the local mean that is given back, so that a coarse output is a fair picture of a fine one."""


class Level(NamedTuple):
    """A rectangle of one level's grid, which goes on past the map's edges."""

    row: int
    column: int
    heights: Samples
    flow: Samples
    """Cells that drain through each, the distant ones counting for less."""
    cut: Samples
    """Metres that the levels have taken."""
    gullying: Samples
    """How readily the ground is cut, about 1."""

    def at(self, values: Samples, rows: Doubles, columns: Doubles, smooth: bool = False) -> Samples:
        """An array of this level, where these fractional rows cross these fractional columns of the level's grid."""
        return Raster(values, "smooth" if smooth else "cubic").on_lattice(rows - self.row, columns - self.column)


class Gullies:
    def __init__(self, uncut: Level, grid: Grid, detail: DetailParameters) -> None:
        self._grid, self._detail = grid, detail
        self.first = self._cut(uncut, 0)

    def depth_for(self, output: Grid) -> int:
        """How many levels after the first an output of this sampling shows."""
        wanted = math.ceil(math.log2(self._grid.cell_size / output.cell_size) - 0.25)
        return max(min(wanted, math.floor(math.log2(self._grid.cell_size / _FINEST))), 0)

    def covering(self, depth: int, rows: Doubles, columns: Doubles) -> Level:
        """Enough of a level to interpolate it at these rising, fractional positions of its grid."""
        if depth == 0:
            return self.first
        down, across = (np.arange(p[0] // 1 - 2 - MARGIN, p[-1] // 1 + 4 + MARGIN) for p in (rows, columns))
        coarse = self.covering(depth - 1, down / 2, across / 2)
        heights = coarse.at(coarse.heights, down / 2, across / 2)
        others = (coarse.at(values, down / 2, across / 2, smooth=True) for values in coarse[3:])
        return self._cut(Level(int(down[0]), int(across[0]), heights, *others), depth)

    def _cut(self, level: Level, depth: int) -> Level:
        """Changes the level's arrays in place."""
        grid, (count, width) = self._grid.refined(2**depth), level.heights.shape
        rows, columns = level.row + np.arange(count), level.column + np.arange(width)
        if self._detail.wraps:
            rows, columns = rows % (grid.rows - 1), columns % (grid.columns - 1)
        heights, flow, cut, gullying = (values.reshape(-1) for values in level[2:])
        cell = grid.cell_size
        inverse = 1 / np.array([cell, grid.cell_north, math.hypot(cell, grid.cell_north)], np.float32)
        # Soil creep heals the smallest gullies, unless the ground is so soft that it is all rills.
        healing, threshold = np.float32(_HEALED / cell), np.float32(_LEAST_STREAM + 50 / cell**1.5)
        # A real place's coarse forms are all in its file already.
        allowed = min(12 / cell, 1) if self._detail.measured else 1
        incision = np.float32(allowed * (_INCISION * min(cell / 10, 1) ** 0.1 if depth else _FIRST_INCISION))
        retreat = np.float32(allowed * _RETREAT * min(cell / 8, 1))
        spread, carried, spare = (np.zeros_like(heights) for _ in range(3))

        stencils.draw(derive(self._detail.seed, "gullies", depth) & 0x7FFFFFFF, rows, columns, spare)
        stencils.disturb(heights, spare, gullying, width, np.float32(allowed * _BUMPS), healing, carried)
        heights += carried
        flow *= _INHERITED
        before = heights.copy()
        for _ in range(_ROUNDS):
            stencils.share_out(heights, flow, width, inverse, spread, carried)
            for _ in range(_PASSES):
                stencils.pass_on(heights, carried, spread, width, inverse, flow, spare)
                carried, spare = spare, carried
            stencils.incise(heights, flow, gullying, width, incision, threshold, retreat, spare)
            stencils.slump(spare, width, heights)

        lost = np.subtract(before, heights, out=spread)
        for stride in _STRIDES:
            stencils.blur(lost, width, stride, spare)
            lost, spare = spare, lost
        lost *= 1 if self._detail.measured else _RESTORED
        heights += lost
        before -= heights
        cut += before
        return level
