"""What the rock itself adds to the forms that rivers give it: crags, soil and ledges."""

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.parallel import both
from terrain._core.randomness import generator
from terrain._landforms.erosion.regime import Regime
from terrain._landforms.fields import blurred, noise, ramp, slope_of
from terrain._landforms.tiling import Tile

_ROUGHNESS_KEPT = 0.45
_MOST_BEDS = 2000


def with_crags(rock: Samples, before: Samples, eroded: Samples, grid: Grid, regime: Regime) -> Samples:
    """Steep ground, and crests above all, get back the roughness that the land had before."""

    def steep_and_rough() -> Samples:
        slope = blurred(slope_of(rock, grid), grid, 0.03 * regime.spacing)
        roughness = before - blurred(before, grid, 0.08 * regime.spacing)
        return _ROUGHNESS_KEPT * roughness * ramp(slope, 0.45 * regime.talus, 1.3 * regime.talus)

    def worn_and_standing() -> tuple[Samples, Samples]:
        standing = (rock - blurred(rock, grid, 0.3 * regime.spacing)) / regime.relief
        return ramp(eroded, 0, 0.1 * regime.relief), 0.35 + 0.65 * ramp(standing, -0.01, 0.03)

    crags, shares = both(steep_and_rough, worn_and_standing)
    lost, crests = shares
    return rock + crags * lost * crests


def with_soil(rock: Samples, grid: Grid, regime: Regime) -> Samples:
    """Soil creeps off crests faster than streams let it gather, so hills grow convex between sharp valleys."""
    soft = ramp(blurred(slope_of(rock, grid), grid, 0.25 * regime.spacing), 1.1 * regime.talus, 0.6 * regime.talus)
    soft *= regime.onset * ramp(noise(grid, regime.seed, "soil", 2 * regime.spacing, 1.0), -2.5, 0.5)
    if isinstance(grid, Tile):
        change = blurred(rock, grid, regime.creep) - rock
    else:
        # A blur would bend every slope that meets the map's edge, unless the slope goes on beyond it.
        rim = int(3 * regime.creep / grid.cell_size) + 2
        change = (
            blurred(np.pad(rock, rim, "reflect", reflect_type="odd"), grid, regime.creep)[rim:-rim, rim:-rim] - rock
        )
    return rock + soft * np.where(change < 0, change, 0.45 * change)


def with_strata(rock: Samples, eroded: Samples, grid: Grid, regime: Regime) -> Samples:
    """Hard beds stand as cliffs and soft ones lie back as benches.

    Slopes that depend on height alone are those of uniform rock with its heights remapped.
    """
    period = min(max(regime.strata, regime.relief / _MOST_BEDS), regime.relief)
    draws = generator(regime.seed, "strata").random((2 * int(regime.relief / period) + 8, 2))
    thickness = period * (0.5 + draws[:, 0])
    hard = 0.4 + 0.3 * draws[:, 1]
    tops = regime.top + period - np.cumsum(thickness)[::-1]
    thickness, hard = thickness[::-1], hard[::-1]
    uniform = np.column_stack([tops, tops + thickness * (1 - 0.25 * hard)]).ravel()
    bedded = np.column_stack([tops, tops + thickness * (1 - hard)]).ravel()
    folded = rock + 0.12 * period * regime.rock_variation * noise(grid, regime.seed, "folds", 4 * regime.spacing, 0.8)
    shift = np.interp(folded, uniform, bedded - uniform + 0.2 * period).astype(np.float32)
    exposed = ramp(blurred(slope_of(rock, grid), grid, grid.cell_size), 0.05, 0.35) * ramp(eroded, 0, 0.4 * period)
    return np.maximum(rock + shift * exposed, np.minimum(rock, regime.base))
