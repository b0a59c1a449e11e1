"""Branching valleys to draw ground around, where erosion alone would not cut them deep or far enough apart."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step, least_cost

_WINDING = 0.8
"""The deviation of the logarithm of what a metre costs a stream. Streams gather on the cheap ways."""
_SOURCE, _GROWN = 0.04, 1.6
"""The areas drained where a valley begins and where it has its full depth, in squares of the spacing."""
_BEYOND = 0.6
"""Spacings of land beyond the map that drain into it. Without them no valley would reach an edge."""
_ALCOVES = 0.35
"""The deviation of the logarithm of the sides' gradient."""


def valley_sides(
    grid: Grid, seed: int, mouths: np.ndarray, drained: np.ndarray | bool, spacing: float, run: float
) -> Samples:
    """From 0 in `mouths` and the large valleys that lead there, to 1 at `run` metres from them.

    The valleys are about `spacing` metres apart, and deepen with the area of `drained` ground upstream.
    """
    if not mouths.any():
        return np.ones(grid.shape, np.float32)
    outlets = Outlets(np.flatnonzero(mouths), np.zeros(mouths.sum(), np.float32))
    cost = np.exp(_WINDING * noise(grid, seed, "valleys", 0.5 * spacing, 0.7))
    farthest = np.full(grid.shape, grid.extent + grid.extent_north, np.float32)
    own = np.full(grid.shape, grid.cell_size * grid.cell_north / spacing**2, np.float32)
    own[[1, -2], :] = own[:, [1, -2]] = _BEYOND * grid.cell_size / spacing
    area = implicit_step(grid, farthest, outlets, 0.0, cost, cost)[1].gathered(own * drained, spread=0.0)
    floors = np.where(
        mouths, np.float32(0), ramp(np.log(np.maximum(area, _SOURCE / 2)), np.log(_GROWN), np.log(_SOURCE))
    )
    cells = np.flatnonzero(floors < 1)
    gradient = np.exp(_ALCOVES * noise(grid, seed, "alcoves", 0.8 * run, 0.7)) / np.float32(run)
    sides = least_cost(grid, Outlets(cells, floors.flat[cells]), gradient, 1.0)
    return blurred(np.minimum(sides, 1), grid, grid.cell_size)
