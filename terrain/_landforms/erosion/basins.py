"""Lake basins: stretches where ice dug a valley's floor below its outlet."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.varying import anywhere, greatest, lesser
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.filters import blurred, noise, ramp, slope_of

_SMALLEST_RADIUS, _RADIUS_RANGE = 0.4, 1.2
"""In valley spacings. The nth basin has the smallest radius plus 1/n of the range."""
_FILL_REMOVED = 0.6
"""The share of a valley's sediment that the ice also takes."""
_LEAST_CATCHMENT = 2
"""Of a basin's river, in squares of the valley spacing."""
_STEEPEST_SITE = 0.012
"""The fall of its floor over one valley spacing, as a share of the relief."""
_DEPTH = 0.018
"""Of a basin, as a share of the relief."""


def with_basins(ground: Samples, rock: Samples, area: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """The ground with up to `erosion.lakes` basins, each smaller than the last."""
    depth = _DEPTH * erosion.relief * lesser(erosion.glaciers, 1) * erosion.maturity * lesser(erosion.lakes, 1)
    if not anywhere(depth):
        return ground
    glaciated, depth, erosion = depth > greatest(depth) / 2, greatest(depth), erosion.uniform()
    rows, columns = _sites(ground, area * glaciated, grid, erosion)
    trough = blurred(area, grid, 0.12 * erosion.spacing)
    ragged = noise(grid, erosion.seed, "shores", 0.3 * erosion.spacing, 0.7)
    south, east = np.arange(grid.rows) * grid.cell_north, np.arange(grid.columns) * grid.cell_size
    ground = ground.copy()
    for number in range(erosion.lakes):
        if not len(rows):
            break
        site = rows[0], columns[0]
        radius = erosion.spacing * (_SMALLEST_RADIUS + _RADIUS_RANGE / (1 + number))
        down, across = (south - south[site[0]]) / radius, (east - east[site[1]]) / radius
        near = np.ix_(abs(down) < 1, abs(across) < 1)
        dug = ramp(np.hypot(down[near[0]], across[near[1]]), 1, 0.3) * ramp(ground[near] - ground[site], 3 * depth, 0)
        follows_valley = ramp(np.log(trough[near] / trough[site]), -4.5, 0) * np.exp(0.25 * ragged[near])
        ground[near] -= dug * (depth * follows_valley + _FILL_REMOVED * (ground[near] - rock[near]))
        apart = np.hypot(down[rows], across[columns]) > 2 + erosion.spacing / radius
        rows, columns = rows[apart], columns[apart]
    return ground


def _sites(ground: Samples, area: Samples, grid: Grid, erosion: ErosionParameters) -> tuple[np.ndarray, np.ndarray]:
    """Gentle reaches of fair-sized rivers, clear of the edges and the sea, the likeliest first."""
    fit = (area > _LEAST_CATCHMENT * erosion.spacing**2) & (ground > erosion.base + 0.03 * erosion.relief)
    fit &= slope_of(ground, grid) < _STEEPEST_SITE * erosion.relief / erosion.spacing
    rows, columns = (int(1.6 * erosion.spacing / cell) + 1 for cell in (grid.cell_north, grid.cell_size))
    fit[:rows] = fit[-rows:] = fit[:, :columns] = fit[:, -columns:] = False
    sites = np.flatnonzero(fit)
    # Chance is a field, not a draw for each cell, so that every resolution picks much the same places.
    chance = noise(grid, erosion.seed, "lakes", erosion.spacing, 2.0).flat[sites]
    chance += 10 * erosion.altitude(ground.flat[sites])
    return np.divmod(sites[np.argsort(-chance, kind="stable")], grid.columns)
