"""Valleys and ridges: rivers and landslides against uplift, on ever finer grids.

Each round solves for the heights given the drained areas, and then for the areas given the heights. A coarse
grid finds the main valleys in many cheap rounds, and each finer one adds a tier of tributaries in a few.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import Local, anywhere, at_cells, typical
from terrain._landforms.erosion.design import Design, Limits
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.erosion.resistance import Resistance
from terrain._landforms.filters import blurred, noise
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.flooding import exits
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step
from terrain._landforms.multigrid import coarse_to_fine
from terrain._landforms.periodic_grid import PeriodicGrid, made_periodic, plain

_ROUNDS = {33: 10, 65: 10, 129: 10, 257: 6, 513: 4, 1025: 3}
"""For each size of grid."""
_FINE_ROUNDS = 2
_FLOW_SPREAD = 0.3
"""0 keeps each stream in single file, and 1 shares its water between two receivers in full."""
_FINEST_UPLIFT = 257
"""Finer grids than this keep the uplift that they are handed."""
_MOST_UPLIFT = 4.0
"""As a factor on heights above the base level."""
_UPLIFT_WIDTH = 0.6
"""Valley spacings over which uplift is smoothed."""
_GENTLEST = 0.018
"""The least fall of a river over the map's length, as a share of the relief."""
_BEYOND = 6.0
"""Valley spacings from the map's edge to where its rivers meet the base level."""
_BEYOND_DRAWN = 24.0
"""The same around a design, whose water would be taken by small rivers that left the map low down."""
_TALLEST_PROP = 0.45
"""The most uplift around drawn water, in valley spacings."""
_INFLOW, _INLET_SPACING = 2.5, 0.7
"""Valley spacings of land beyond an edge that drain in, and over which their water gathers into one river."""
_INLET_FOCUS = 6.0
_BEND = 0.9
"""Coarse cells by which a river is moved on the next grid."""


@dataclass(frozen=True)
class Bedrock:
    before: Samples
    """The land below, on the simulation grid."""
    lifted: Samples
    """That land after uplift, had nothing been taken from it."""
    heights: Samples
    area: Samples
    drainage: Drainage
    limits: Limits | None


def levels(grid: Grid) -> list[tuple[Grid, int]]:
    return coarse_to_fine(grid, _ROUNDS, _FINE_ROUNDS)


def carve(below: Surface, grid: Grid, parameters: ErosionParameters, design: Design, task: Task) -> Bedrock:
    gain, area = np.ones((2, 2), np.float32), np.zeros((2, 2), np.float32)
    solver = _Constrained(design) if design.has_limits else _Unconstrained()
    for level, rounds in levels(grid):
        erosion = parameters.on(level)
        most_uplift = 1 + (_MOST_UPLIFT - 1) * erosion.maturity
        before = made_periodic(evaluate(below, plain(level).whole), level)
        hard = None if design.hardness is None else Raster(design.hardness, "linear").heights(level.whole)
        resistance = Resistance(before, level, erosion, hard)
        area = _upsampled(area, level, erosion.seed)
        gain = Raster(gain, "linear").heights(level.whole)
        solver.move_to(level, before, erosion)
        lifts = max(level.shape) <= _FINEST_UPLIFT and anywhere(erosion.maturity) and erosion.uplift
        wanted = _summits(before, level, erosion) if lifts else None
        for _ in range(rounds):
            lifted, heights, drainage = solver.solve(gain, *resistance.against(area))
            area = drainage.gathered(_catchments(heights, level, erosion), spread=_FLOW_SPREAD)
            if wanted is not None:
                # Each district's summits are brought back towards their first height.
                gain = np.clip(gain * (wanted / _summits(heights, level, erosion)) ** 0.1, 1, most_uplift)
                # Uplift piles up around a summit that landslides hold down; spreading it leaves no rim.
                gain = blurred(gain, level, _UPLIFT_WIDTH * typical(erosion.spacing))
                gain = np.minimum(gain, most_uplift) if np.ndim(most_uplift) else gain
            task.advance(level.whole.count)
    return Bedrock(before, lifted, heights, area, drainage, solver.limits)


class _Unconstrained:
    """Rounds that answer only to the rock and the base level."""

    limits: Limits | None = None

    def move_to(self, grid: Grid, before: Samples, erosion: ErosionParameters) -> None:
        self._grid, self._before, self._erosion, self._gentlest = grid, before, erosion, _gentlest(grid, erosion)
        self._exits = exits(before, grid, self._erosion.sea_level)
        self._above_base = np.maximum(before - self._erosion.base, 0)

    def solve(self, gain: Samples, reach: Samples, steepest: Samples) -> tuple[Samples, Samples, Drainage]:
        """The uplifted land, what is left of it, and its drainage."""
        before, cells, erosion = self._before, self._exits, self._erosion
        lifted = before + (gain - 1) * self._above_base
        outlets = Outlets(
            cells, _outlet_levels(before.flat[cells], lifted.flat[cells], reach.flat[cells], cells, _BEYOND, erosion)
        )
        return lifted, *implicit_step(self._grid, lifted, outlets, reach, self._gentlest, steepest)


class _Constrained:
    """Rounds within a design's limits. Each adds uplift where the last one leant on them, so that they do not show."""

    limits: Limits

    def __init__(self, design: Design) -> None:
        self._design = design
        self._has_cores = bool(design.summits) or design.keep is not None
        self._props, self._cores = np.zeros((2, 2, 2), np.float32)
        """Metres of uplift around drawn water, and the logarithm of a factor on the strength of mountains."""

    def move_to(self, grid: Grid, before: Samples, erosion: ErosionParameters) -> None:
        self._grid, self._before, self._erosion, self._gentlest = grid, before, erosion, _gentlest(grid, erosion)
        self.limits = limits = Limits(self._design, before, grid, erosion.uniform())
        self._props, self._cores = (Raster(old, "linear").heights(grid.whole) for old in (self._props, self._cores))
        self._exits = exits(before, grid, self._erosion.sea_level, limits.sinks)
        self._above_base = np.maximum(before - limits.base, 0) * limits.rising
        self._least_fall = np.where(limits.level, np.float32(1e-3 * self._gentlest), np.float32(self._gentlest))

    def solve(self, gain: Samples, reach: Samples, steepest: Samples) -> tuple[Samples, Samples, Drainage]:
        grid, before, cells, limits, erosion = self._grid, self._before, self._exits, self.limits, self._erosion
        if self._has_cores:
            core = np.exp(self._cores)
            gain, reach, steepest = gain * np.minimum(core, 1), reach * limits.free / core, steepest * core
        lifted = before + (gain - 1) * self._above_base + self._props * (1 - limits.alluvial) * limits.rising
        start = np.where(limits.level, limits.lowest, np.maximum(lifted, limits.lowest))

        edge = before.flat[cells]
        graded = _outlet_levels(edge, start.flat[cells], reach.flat[cells], cells, _BEYOND_DRAWN, erosion)
        graded = np.maximum(graded, np.minimum(edge, limits.base.flat[cells]))
        graded = np.clip(graded, limits.lowest.flat[cells], np.maximum(limits.highest.flat[cells], erosion.base))
        heights, drainage = implicit_step(
            grid, start, Outlets(cells, graded), reach, self._least_fall, steepest, limits.lowest
        )

        if self._has_cores and max(grid.shape) <= _FINEST_UPLIFT:
            self._cores = np.clip(
                self._cores + (0.25 - 0.18 * limits.free) * limits.weakness(heights), -0.3, 1.5 - 0.95 * limits.free
            )
        if max(grid.shape) <= _FINEST_UPLIFT and erosion.uplift and limits.alluvial.any():
            self._props = np.minimum(
                self._props + limits.needed_uplift(heights), _TALLEST_PROP * erosion.spacing * erosion.onset
            )
        return lifted, heights, drainage


def _catchments(heights: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """The square metres that each cell drains by itself. Those on an edge also drain the land beyond it.

    Without that, nothing would wear a high edge down, and it would be left as one long divide.
    """
    own, spacing = np.full(grid.shape, grid.cell_size * grid.cell_north, np.float32), typical(erosion.spacing)
    if not erosion.inflow or isinstance(grid, PeriodicGrid):
        return own
    for areas, ground, cell in ((own, heights, grid.cell_size), (own.T, heights.T, grid.cell_north)):
        for row in (min(1, len(areas) - 1), max(len(areas) - 2, 0)):
            along = partial(ndimage.gaussian_filter1d, sigma=min(_INLET_SPACING * spacing / cell, len(ground[row])))
            # It enters by the passes.
            above = ground[row] - along(ground[row])
            share = np.exp(np.clip(-_INLET_FOCUS * above / (above.std() + 1e-9), -30, 30, dtype=np.float64))
            areas[row] += erosion.inflow * _INFLOW * spacing * cell * share / along(share)
    return own


def _gentlest(grid: Grid, erosion: ErosionParameters) -> Local:
    return _GENTLEST * erosion.onset * erosion.relief / grid.longer_side


def _outlet_levels(
    before: Samples, lifted: Samples, reach: Samples, cells: np.ndarray, spacings: float, erosion: ErosionParameters
) -> Samples:
    """Rivers go on beyond the edge, to meet the base level further off: large ones leave low, small ones high."""
    beyond = spacings * at_cells(erosion.spacing, cells)
    graded = erosion.base + (lifted - erosion.base) * (beyond / (beyond + reach))
    return np.maximum(np.minimum(graded, before), erosion.base)


def _upsampled(area: Samples, grid: Grid, seed: int) -> Samples:
    """A coarser grid's drained areas, bent at random so that its straight runs do not survive."""
    rows, columns = area.shape
    roots = Raster(np.sqrt(area), "linear")
    down, across = (_BEND * noise(grid, seed, f"bend {axis} {rows}", 4 * grid.cell_size, 1.5) for axis in "yx")

    def read(block: Window) -> Samples:
        part = block.within(grid.whole)
        y, x = down[part] + (1 - block.y) * (rows - 1), across[part] + block.x * (columns - 1)
        return (roots.at(y % (rows - 1), x % (columns - 1)) if isinstance(grid, PeriodicGrid) else roots.at(y, x)) ** 2

    return evaluate(read, grid.whole)


def _summits(heights: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """A local mean of the sixth power, which the highest ground dominates."""
    high = np.clip((heights - erosion.base) / erosion.relief, 0, _MOST_UPLIFT) + 0.05
    return np.maximum(blurred(np.square(high * high * high), grid, 2 * typical(erosion.spacing)), 1e-9)
