"""What the rock itself adds to the forms that rivers give it: crags, soil and ledges."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.randomness import generator
from terrain._core.varying import for_each_level, greatest, typical
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.periodic_grid import PeriodicGrid

_ROUGHNESS_KEPT = 0.45
"""The share of the old land's roughness that crags show."""
_CRAG_WIDTH = 0.08
"""In valley spacings."""
_CRAG_SLOPES = 0.45, 1.3
"""The slopes at which crags begin and are complete, as multiples of the talus."""
_SOIL_SLOPES = 1.1, 0.6
"""Likewise for soil."""
_HOLLOWS_FILLED = 0.45
"""The share of the soil that creeps into a hollow and is not washed out."""
_FOLD_HEIGHT, _FOLD_LENGTH = 0.12, 4
"""As a share of a bed's thickness, and in valley spacings."""
_MOST_BEDS = 2000


def with_crags(rock: Samples, before: Samples, eroded: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """Steep ground, and crests above all, get back the roughness that the land had before."""
    slope = blurred(slope_of(rock, grid), grid, 0.03 * typical(erosion.spacing))
    roughness = before - blurred(before, grid, _CRAG_WIDTH * erosion.spacing)
    crags = _ROUGHNESS_KEPT * roughness * ramp(slope, *(share * erosion.talus for share in _CRAG_SLOPES))
    standing = (rock - blurred(rock, grid, 0.3 * typical(erosion.spacing))) / erosion.relief
    return rock + crags * ramp(eroded, 0, 0.1 * erosion.relief) * (0.35 + 0.65 * ramp(standing, -0.01, 0.03))


def with_soil(rock: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """Soil creeps off crests faster than streams let it gather, so hills grow convex between sharp valleys."""
    slope = blurred(slope_of(rock, grid), grid, 0.25 * typical(erosion.spacing))
    soft = ramp(slope, *(share * erosion.talus for share in _SOIL_SLOPES))
    soft *= erosion.onset * ramp(noise(grid, erosion.seed, "soil", 2 * typical(erosion.spacing), 1.0), -2.5, 0.5)
    if isinstance(grid, PeriodicGrid):
        change = blurred(rock, grid, erosion.creep) - rock
    else:
        # A blur would bend every slope that meets the map's edge, unless the slope goes on beyond it.
        rim = int(3 * erosion.creep / grid.cell_size) + 2
        extended = np.pad(rock, rim, "reflect", reflect_type="odd")
        change = blurred(extended, grid, erosion.creep)[rim:-rim, rim:-rim] - rock
    return rock + soft * np.where(change < 0, change, _HOLLOWS_FILLED * change)


def with_strata(rock: Samples, eroded: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """Hard beds stand as cliffs and soft ones lie back as benches.

    Slopes that depend on height alone are those of uniform rock with its heights remapped.
    """
    return for_each_level(
        erosion.strata, lambda period: _bedded(rock, eroded, grid, erosion, period) if period else rock
    )


def _bedded(rock: Samples, eroded: Samples, grid: Grid, erosion: ErosionParameters, period: float) -> Samples:
    relief = greatest(erosion.relief)
    period = min(max(period, relief / _MOST_BEDS), relief)
    draws = generator(erosion.seed, "strata").random((2 * int(relief / period) + 8, 2))
    thickness = period * (0.5 + draws[:, 0])
    hard = 0.4 + 0.3 * draws[:, 1]
    tops = greatest(erosion.top) + period - np.cumsum(thickness)[::-1]
    thickness, hard = thickness[::-1], hard[::-1]
    uniform = np.column_stack([tops, tops + thickness * (1 - 0.25 * hard)]).ravel()
    bedded = np.column_stack([tops, tops + thickness * (1 - hard)]).ravel()
    folds = noise(grid, erosion.seed, "folds", _FOLD_LENGTH * typical(erosion.spacing), 0.8)
    folded = rock + _FOLD_HEIGHT * period * erosion.rock_variation * folds
    shift = np.interp(folded, uniform, bedded - uniform + 0.2 * period).astype(np.float32)
    exposed = ramp(blurred(slope_of(rock, grid), grid, grid.cell_size), 0.05, 0.35) * ramp(eroded, 0, 0.4 * period)
    return np.maximum(rock + shift * exposed, np.minimum(rock, erosion.base))
