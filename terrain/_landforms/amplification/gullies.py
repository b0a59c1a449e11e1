"""Ribs and gullies that run down the fall line, as a function of position.

Each octave is a sum of short wave packets on a jittered lattice, whose crests point downhill (Gabor noise; Lagae
and others, 2009). Folding the sum's two phases turns the waves into sharp ribs and V-shaped gullies.
Unlike `erosion/rills.py` it never repeats, and unlike `detail/gullies.py` it routes no water.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._maths.lattice import normals

_RADIUS = 1.3
"""Of a packet, in lattice cells."""
_WAVES = 0.42
"""Per lattice cell, before folding doubles them."""
_FINEST = 2.0
"""Samples per lattice cell, below which ribs would alias."""


@dataclass(frozen=True)
class FallLineGullies:
    seed: int
    spacing: float
    """Metres between the packets of the first octave."""
    east: Raster
    south: Raster
    """With `east`, the direction of the slope."""

    def at(self, window: Window, ratio: Samples) -> Samples:
        """Two octaves, as far as the grid can show them, the second `ratio` times as high. More look like fur."""
        total = np.zeros(window.shape, np.float32)
        for level in (1, 0):
            if self.spacing / 2**level >= _FINEST * max(window.grid.cell_size, window.grid.cell_north):
                total = total * ratio + self._octave(window, level)
        return total

    def _octave(self, window: Window, level: int) -> Samples:
        grid, spacing = window.grid, self.spacing / 2**level
        down = np.arange(window.row, window.row + window.rows) * (grid.cell_north / spacing)
        across = np.arange(window.column, window.column + window.columns) * (grid.cell_size / spacing)
        rows, columns = (np.arange(int(along[0]) - 2, int(along[-1]) + 4) for along in (down, across))
        height, width = self.east.values.shape
        lattice = rows * (spacing * (height - 1) / grid.extent_north), columns * (spacing * (width - 1) / grid.extent)
        phases = np.zeros((2, *window.shape), np.float32)
        slope = self.east.on_lattice(*lattice), self.south.on_lattice(*lattice)
        draws = special.ndtr([normals(derive(self.seed, level, part), rows + 2, columns + 2) for part in range(4)])
        _add_packets(draws, rows, columns, *slope, down, across, phases)
        return np.abs(phases[0]) - np.abs(phases[1])


@inlined
def _wave(turns: float) -> float:
    """Close to a cosine, and much cheaper."""
    ramp = 4 * abs(turns - np.floor(turns) - 0.5) - 1
    return ramp * (1.5 - 0.5 * ramp * ramp)


@inlined
def _first_from(positions: Doubles, start: int, limit: float) -> int:
    while start < len(positions) and positions[start] < limit:
        start += 1
    return start


@kernel
def _add_packets(
    draws: Doubles,
    rows: np.ndarray,
    columns: np.ndarray,
    east: Samples,
    south: Samples,
    down: Doubles,
    across: Doubles,
    phases: Samples,
) -> None:
    """Positions are in lattice cells. Packets are added in the lattice's order, so windows agree bit for bit."""
    top = 0
    for i in range(len(rows)):
        top, left = _first_from(down, top, rows[i] - 0.5 - _RADIUS), 0
        for j in range(len(columns)):
            left = _first_from(across, left, columns[j] - 0.5 - _RADIUS)
            y, x = rows[i] + draws[0, i, j] - 0.5, columns[j] + draws[1, i, j] - 0.5
            waves = _WAVES * (0.6 + 0.8 * draws[2, i, j]) / (math.hypot(east[i, j], south[i, j]) + 1e-30)
            first, start = _first_from(across, left, x - _RADIUS), _first_from(down, top, y - _RADIUS)
            end = _first_from(across, first, x + _RADIUS)
            for row in range(start, _first_from(down, start, y + _RADIUS)):
                dy = down[row] - y
                for column in range(first, end):
                    dx = across[column] - x
                    envelope = max(1 - (dx * dx + dy * dy) / _RADIUS**2, 0.0) ** 2
                    turns = draws[3, i, j] + waves * (dx * south[i, j] - dy * east[i, j])
                    phases[0, row, column] += envelope * _wave(turns)
                    phases[1, row, column] += envelope * _wave(turns + 0.25)
