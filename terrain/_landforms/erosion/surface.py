"""The eroded land as a function of position."""

from functools import cached_property

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import typical
from terrain._landforms.constraints import Simulated
from terrain._landforms.erosion.flow_map import FlowMap
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.erosion.rills import Rills
from terrain._landforms.erosion.simulation import ErosionResult
from terrain._landforms.filters import blurred, ramp, slope_of
from terrain._landforms.periodic_grid import PeriodicGrid, plain, raster

_DETAIL_KEPT = 0.33
"""The share of the old land's finest detail that steep, worn rock shows."""


class Eroded(Surface):
    """The simulation's heights, interpolated."""

    below: Surface

    def __init__(self, below: Surface, result: ErosionResult, grid: Grid, erosion: ErosionParameters) -> None:
        self.below = below
        self._grid = grid
        self._simulated = Simulated(plain(grid), typical(erosion.talus), typical(erosion.strata), erosion)
        self._heights = raster(result.heights, grid)
        self._amounts = {
            "sediment": raster(result.sediment, grid, "smooth"),
            "wear": raster(result.eroded, grid, "smooth"),
        }
        self._lake, self._depth = raster(result.lake, grid, "linear"), raster(result.depth, grid)
        self._drainage, self._simulated_heights, self._seed = result.drainage, result.heights, erosion.seed

    def heights(self, window: Window) -> Samples:
        return self._heights.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name == "flow":
            return self._flow(window)
        if name in self._amounts:
            return np.maximum(self._amounts[name].heights(window), 0)
        if name == "lake":
            return np.maximum(self._depth.heights(window), 0) * (self._lake.heights(window) > 0)
        return super().by_product(name, window)

    def features(self) -> tuple[object, ...]:
        return (*self.below.features(), self._simulated)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._heights.bounds(grid)

    @cached_property
    def _flow(self) -> FlowMap:
        return FlowMap(self._simulated_heights, self._drainage, self._grid, self._seed)


class Rilled(Eroded):
    """Grids finer than the simulation's also get rills, and the detail of the land below that it could not see."""

    def __init__(self, below: Surface, result: ErosionResult, grid: Grid, erosion: ErosionParameters) -> None:
        super().__init__(below, result, grid, erosion)
        self._before = Raster(evaluate(below, plain(grid).whole) if isinstance(grid, PeriodicGrid) else result.before)
        cell, erosion = grid.cell_size, erosion.on(grid)
        slope = slope_of(result.heights, grid)
        bare = 1 - ramp(result.sediment, 0, 0.25 * cell) * ramp(slope, 2 * erosion.talus, 0.1)
        bare *= (result.depth == 0) * np.float32(cell / (cell + erosion.rounding))
        worn = ramp(result.eroded, 0, cell)
        steep = ramp(blurred(slope, grid, cell), 0.2 * erosion.talus, 1.5 * erosion.talus)
        self._shown = raster(bare * (1 - worn * (1 - _DETAIL_KEPT * (0.3 + 0.7 * steep))), grid, "smooth")
        self._rills = Rills(result.heights, bare * worn * (0.35 + 0.65 * steep), grid, erosion.seed)

    def heights(self, window: Window) -> Samples:
        heights = self._heights.heights(window)
        magnified = (window.grid.columns - 1) / (self._grid.columns - 1)
        if magnified <= 1:
            return heights
        detail = self.below.heights(window) - self._before.heights(window)
        if isinstance(self._grid, PeriodicGrid):
            detail *= _off_the_seam(window, self._grid)
        detail *= self._shown.heights(window)
        detail += np.float32(min(magnified - 1, 1)) * self._rills(window)
        detail += heights
        return detail


class Kept(Surface):
    """Eroded land on which kept ground is exactly the land below, at any size."""

    below: Surface

    def __init__(self, eroded: Eroded, keep: Surface) -> None:
        self.below, self._before, self._keep = eroded, eroded.below, keep

    def heights(self, window: Window) -> Samples:
        heights, whole = self.below.heights(window), ramp(self._keep.heights(window), 0.5, 1)
        return (1 - whole) * heights + whole * self._before.heights(window) if whole.any() else heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._keep.heights(window) if name == "kept" else super().by_product(name, window)

    def footprint(self, window: Window) -> Samples:
        return 1 - self._keep.heights(window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.below.bounds(grid)


def _off_the_seam(window: Window, grid: Grid) -> Samples:
    """0 on a tile's edges, where the land below need not repeat, and 1 a cell away."""
    across, down = (0.5 - abs(window.x - 0.5)) * (grid.columns - 1), (0.5 - abs(window.y - 0.5)) * (grid.rows - 1)
    return ramp(across, 0, 1) * ramp(down, 0, 1)
