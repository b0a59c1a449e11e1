"""The places where a scatter's points may stand: a patch of blue noise, repeated over the land.

Each candidate has a rank, and stands where the wanted density is above that rank. So only the mask and the ground
depend on the output's size, and nothing depends on the window.
"""

import math
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._maths.geometry.blue_noise import blue_noise

_PATCH = 128
"""Spacings a side, at most."""
_ROUNDING = 0.002
"""Metres added to the spacing, because positions are rounded to millimetres."""


@dataclass(frozen=True)
class Candidates:
    places: Doubles
    """Metres from the corner of a patch, by rank."""
    width: float
    depth: float
    seed: int

    @classmethod
    def of(cls, grid: Grid, spacing: float, seed: int) -> "Candidates":
        """Whole patches span the map, so that land that repeats has points that do."""
        least = spacing + _ROUNDING
        width, depth = (side / math.ceil(side / (_PATCH * least)) for side in (grid.extent, grid.extent_north))
        return cls(blue_noise(seed, width / least, depth / least) * least, width, depth, seed)

    @property
    def rate(self) -> float:
        """Candidates on a square metre."""
        return len(self.places) / (self.width * self.depth)

    def choose(
        self,
        block: Window,
        heights: Samples,
        wanted: Samples,
        cells: np.ndarray,
        scales: tuple[float, float],
        out: Doubles,
    ) -> int:
        """Fills `out` with the x, y, z, rotation and scale of those that stand in these `cells` of a block.

        Returns their count, which may be more than `out` holds.
        """
        grid, bottom = block.grid, block.grid.rows - block.row - block.rows
        ranks = wanted * np.float32(len(self.places))
        heights, ranks, cells = (np.array(values[::-1]) for values in (heights, ranks, cells))
        rows, columns = (np.flatnonzero(cells.any(axis=axis)) for axis in (1, 0))
        patches = (
            _patches(bottom + rows, grid.cell_north, self.depth, grid.extent_north),
            _patches(block.column + columns, grid.cell_size, self.width, grid.extent),
        )
        lengths = np.array([grid.cell_north, grid.cell_size, self.depth, self.width, *scales], np.float64)
        places, corner = self.places[: math.ceil(ranks.max())], (int(bottom), int(block.column))
        return _place(places, np.uint64(self.seed), patches, corner, lengths, heights, ranks, cells, out)


def _patches(cells: np.ndarray, cell: float, patch: float, extent: float) -> tuple[int, int]:
    """The range of patches that reach these cells along one axis."""
    first, last = (cells[0] * cell - _ROUNDING) // patch, ((cells[-1] + 1) * cell + _ROUNDING) // patch
    return max(int(first), 0), min(int(last) + 1, round(extent / patch))


@inlined
def _between(values: np.ndarray, row: int, column: int, up: float, across: float) -> float:
    low = values[row, column] * (1 - across) + values[row, column + 1] * across
    return low * (1 - up) + (values[row + 1, column] * (1 - across) + values[row + 1, column + 1] * across) * up


@kernel
def _place(
    places: np.ndarray,
    seed: np.uint64,
    patches: tuple[tuple[int, int], tuple[int, int]],
    corner: tuple[int, int],
    lengths: np.ndarray,
    heights: np.ndarray,
    ranks: np.ndarray,
    free: np.ndarray,
    out: np.ndarray,
) -> int:
    """Rows run north here."""
    (bottom, left), (cell_north, cell_east, depth, width, smallest, largest) = corner, lengths
    count = 0
    for patch_row in range(*patches[0]):
        for patch_column in range(*patches[1]):
            for rank in range(len(places)):
                x = math.floor((patch_column * width + places[rank, 0]) * 1000) / 1000
                y = math.floor((patch_row * depth + places[rank, 1]) * 1000) / 1000
                across, up = x / cell_east, y / cell_north
                row, column = int(up) - bottom, int(across) - left
                if row < 0 or column < 0 or row >= free.shape[0] or column >= free.shape[1] or not free[row, column]:
                    continue
                across, up = across - int(across), up - int(up)
                if _between(ranks, row, column, up, across) <= rank + 0.5:
                    continue
                if count < len(out):
                    bits = seed ^ np.uint64((patch_row << 40) + (patch_column << 15) + rank)
                    for _ in range(3):
                        bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
                    turn, size = (bits >> np.uint64(44)) / 2**20, ((bits >> np.uint64(24)) & np.uint64(0xFFFFF)) / 2**20
                    out[count, 0], out[count, 1] = x, y
                    out[count, 2] = math.floor(_between(heights, row, column, up, across) * 1000 + 0.5) / 1000
                    out[count, 3] = math.floor(turn * 3600) / 10
                    out[count, 4] = math.floor((smallest + size * (largest - smallest)) * 1000 + 0.5) / 1000
                count += 1
    return count
