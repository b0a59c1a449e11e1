"""One erosion of a whole map, stage by stage."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.progress import Task
from terrain._core.surface import Surface
from terrain._core.varying import anywhere, lesser
from terrain._landforms.erosion.basins import with_basins
from terrain._landforms.erosion.bedrock import Bedrock, carve, levels
from terrain._landforms.erosion.deposits import deposit
from terrain._landforms.erosion.design import Design, Limits
from terrain._landforms.erosion.outcrops import with_crags, with_soil, with_strata
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.erosion.silting import Hollows, silt_up
from terrain._landforms.filters import blurred, slope_of
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.flooding import flood
from terrain._landforms.periodic_grid import closed

_FINISHING_ROUNDS = 3
"""What the stages after carving cost, for the progress bar."""
_TYPICAL_SLOPE = 0.83
"""The greatest median slope that a range keeps up, as a share of the talus."""
_ALLUVIUM = 0.02
"""The fill under a drawn floor, as a share of the valley spacing."""
_MOST_LOWERED = 0.15
"""The share of their height that landslides may take from the summits."""


@dataclass(frozen=True)
class ErosionResult:
    """Maps in metres on the simulation grid. heights = lifted - eroded + sediment."""

    before: Samples
    lifted: Samples
    eroded: Samples
    sediment: Samples
    heights: Samples
    lake: np.ndarray
    depth: Samples
    drainage: Drainage

    def exported(self, grid: Grid) -> float:
        """Cubic metres that the rivers carry off the map, as each cell adds to their load or takes from it."""
        load = self.drainage.gathered(self.eroded - self.sediment)
        return float(load.flat[self.drainage.outlets].sum(dtype=np.float64)) * grid.cell_size * grid.cell_north


def simulate(below: Surface, grid: Grid, erosion: ErosionParameters, design: Design | None = None) -> ErosionResult:
    work = sum(level.whole.count * rounds for level, rounds in levels(grid))
    with Task("Eroding", work + _FINISHING_ROUNDS * grid.whole.count) as task:
        bedrock = carve(below, grid, erosion, design or Design(), task)
        erosion = erosion.on(grid)
        before, sea, limits = bedrock.before, erosion.sea(bedrock.before), bedrock.limits
        lifted, rock = _weathered(bedrock, grid, erosion)
        rock = np.where(sea, before, rock)
        task.advance(grid.whole.count)

        eroded = np.maximum(lifted - rock, 0)
        ground = (
            deposit(rock, eroded, bedrock.area, bedrock.drainage, grid, erosion) if anywhere(erosion.sediment) else rock
        )
        if limits:
            ground = rock + (1 - limits.alluvial) * limits.free**2 * (ground - rock)
        ground = with_basins(ground, rock, bedrock.area, grid, erosion)
        ground = closed(np.where(sea, before, limits.held(ground) if limits else ground), grid)
        rock = np.minimum(np.minimum(rock, lifted), ground)
        supply, deposited = _total(lifted - rock), _total(ground - rock)
        if limits:
            # What holds a design up comes from beyond the map, if need be.
            supply = np.inf
        elif deposited > supply:
            ground = rock + (ground - rock) * np.float32(supply / deposited)
        del bedrock, eroded
        task.advance(grid.whole.count)

        flooded, drainage = flood(ground, grid, erosion.sea_level, limits.sinks if limits else False)
        hollows = silt_up(ground, flooded, max(supply - deposited, 0), grid, erosion)
        heights, lake, depth = _as_designed(hollows, before, sea, limits, grid) if limits else hollows
        rock = np.minimum(rock, heights)
        if limits:
            rock -= _ALLUVIUM * erosion.spacing * lesser(erosion.sediment, 1) * limits.floors(heights)
        task.advance(grid.whole.count)
    return ErosionResult(before, lifted, lifted - rock, heights - rock, heights, lake, depth, drainage)


def _as_designed(hollows: Hollows, before: Samples, sea: np.ndarray, limits: Limits, grid: Grid) -> Hollows:
    """No silt on kept ground, and the drawn lakes, which the solver saw as level, with their beds and water."""
    heights = np.where(sea | hollows.lake, hollows.ground, limits.held(hollows.ground))
    lake, depth = hollows.lake, hollows.depth
    for level, ashore in limits.lakes:
        wet, near = ashore < 0, ashore < 3 * max(grid.cell_size, grid.cell_north)
        heights = np.where(wet, np.minimum(before, level + 0.01 * ashore), heights)
        depth = np.where(wet, level - heights, np.where(near, np.minimum(level - heights, 0), depth))
        lake = np.where(near, wet, lake)
    return Hollows(heights, lake, depth)


def _total(depths: Samples) -> float:
    return float(depths.sum(dtype=np.float64))


def _weathered(bedrock: Bedrock, grid: Grid, erosion: ErosionParameters) -> tuple[Samples, Samples]:
    """The uplifted land and what is left of it, both raised until the summits are as high as they were."""
    before, lifted = bedrock.before, bedrock.lifted
    rock = np.minimum(bedrock.heights, lifted)
    eroded = lifted - rock
    rock = with_crags(rock, before, eroded, grid, erosion)
    if anywhere(erosion.rounding):
        rock = blurred(rock, grid, erosion.rounding * erosion.onset)
    if erosion.creep:
        rock = with_soil(rock, grid, erosion)
    # One factor for the whole map suits only land that is eroded alike everywhere.
    stretches = erosion.uplift and not bedrock.limits and not np.ndim(erosion.maturity) and not np.ndim(erosion.top)
    extra = np.float32(_stretch(before, rock, grid, erosion.uniform()) - 1 if stretches else 0)
    lifted, rock = (z + extra * np.maximum(z - erosion.base, 0) for z in (lifted, rock))
    if anywhere(erosion.strata):
        rock = with_strata(rock, eroded, grid, erosion)
    if not erosion.uplift:
        rock = np.minimum(rock, before)
    if bedrock.limits:
        rock = bedrock.limits.held(rock)
        lifted = np.maximum(lifted, rock)
    return lifted, rock


def _stretch(before: Samples, rock: Samples, grid: Grid, erosion: ErosionParameters) -> float:
    """The factor on heights above the base level that restores the summits."""

    def ratio(measure: Callable[[Samples], np.floating]) -> float:
        old, new = (float(measure(heights)) - erosion.base for heights in (before, rock))
        return old / new if min(old, new) > 1e-6 * erosion.relief else 1.0

    # The quantile keeps a lone spike, which erosion removes, from raising all the land.
    wanted = min(ratio(np.max), 1.15 * ratio(lambda heights: np.quantile(heights[::2, ::2], 0.995)))
    typical = float(np.median(slope_of(blurred(rock, grid, 0.05 * erosion.spacing), grid)[::2, ::2]))
    # Where most of a range would be steeper than scree, landslides keep it somewhat lower.
    stable = _TYPICAL_SLOPE * erosion.talus / max(typical, 1e-9)
    return max(min(wanted, stable), (1 - _MOST_LOWERED * erosion.maturity) * wanted)
