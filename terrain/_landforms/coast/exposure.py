"""How hard the waves strike the shore."""

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples
from terrain._landforms.filters import blurred
from terrain._landforms.signed_distance import sign_changes

_DIRECTIONS = 24
_STEPS = 28
_MOST_POINTS = 3000
_FULL_FETCH = 8000.0
"""Metres of open water beyond which the waves count as fully grown."""
_OPEN = 0.3
"""A map whose most exposed shores get less than this share of the waves has no open coast."""


def exposure(inland: Samples, grid: Grid, waves: float | None, spread: float) -> Samples:
    """The waves' strength at the nearest shores, about 1 on the most open. `inland` is the signed distance.

    Their height grows with the root of the fetch. The sea or land at the map's edge is taken to go on beyond it.
    """
    dry = inland > 0
    offshore = sign_changes(inland + 1.5 * grid.cell_size)
    rows, columns = np.nonzero(offshore)
    if not len(rows):
        return np.zeros(grid.shape, np.float32)
    chosen = np.random.default_rng(0).permutation(len(rows))[:_MOST_POINTS]
    rows, columns = rows[chosen], columns[chosen]

    longest = max(min(_FULL_FETCH, 4 * grid.longer_side), 20 * grid.cell_size)
    bearings = (np.arange(_DIRECTIONS) + 0.5) * 2 * np.pi / _DIRECTIONS
    clear, height = np.ones((len(rows), _DIRECTIONS), bool), np.zeros((len(rows), _DIRECTIONS), np.float32)
    for fetch in np.geomspace(2 * grid.cell_size, longest, _STEPS):
        down = np.rint(-fetch * np.cos(bearings) / grid.cell_north).astype(np.intp)
        across = np.rint(fetch * np.sin(bearings) / grid.cell_size).astype(np.intp)
        clear &= ~dry[
            (rows[:, None] + down).clip(0, grid.rows - 1), (columns[:, None] + across).clip(0, grid.columns - 1)
        ]
        height[clear] = np.sqrt(fetch / longest)
    if waves is None:
        waves = float(np.angle(height.sum(axis=0) @ np.exp(1j * bearings)))
    strength = (height**2 * (1 + 0.7 * np.cos(bearings - waves))).mean(axis=1)
    strength /= max(np.quantile(strength, 0.9), _OPEN)

    known, values = np.zeros(grid.shape, np.float32), np.zeros(grid.shape, np.float32)
    known[rows, columns], values[rows, columns] = 1, strength
    return spread_from(values, known, grid, spread)


def from_shore(values: Samples, inland: Samples, grid: Grid) -> Samples:
    """Each sample takes the value at its nearest point of the shore."""
    nearest = ndimage.distance_transform_edt(~sign_changes(inland), return_distances=False, return_indices=True)
    return blurred(values[nearest[0], nearest[1]], grid, grid.cell_size)


def spread_from(values: Samples, weights: Samples, grid: Grid, metres: float) -> Samples:
    """The weighted mean of `values` over about `metres`, or over four times that where no weight is so near."""
    sums, totals = (blurred(part, grid, metres) for part in (values * weights, weights))
    sums, totals = (part + np.float32(0.02) * blurred(part, grid, 4 * metres) for part in (sums, totals))
    return np.asarray(sums / (np.maximum(totals, 0) + np.float32(1e-7)), np.float32)
