"""The valleys and lakes of the coarse land itself, which every finer level keeps."""

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.surface import Surface, evaluate
from terrain._landforms.filters import slope_of
from terrain._landforms.hydrology.drainage import Indices
from terrain._landforms.hydrology.flooding import exits
from terrain._landforms.hydrology.routing import route
from terrain._landforms.refinement.dissection import RefineParameters, yields_on
from terrain._landforms.refinement.thalwegs import Thalwegs, bank_height
from terrain._landforms.refinement.tracing import VALLEY_CELLS, Flow, single_file, trace
from terrain._landforms.water.guidance import guide
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid

_BELOW_THE_MEAN = 0.12
"""How far a river lies under the mean height of its cell, as a share of the fall across the cell."""


def great_rivers(land: Surface, grid: Grid, parameters: RefineParameters) -> tuple[Thalwegs, list[Pool]]:
    routing, heights = RoutingGrid(grid, False), evaluate(land, grid.whole)
    pools = _pools(land, heights, routing)
    still = still_water(grid.whole, pools, parameters.sea_level)
    outlets = np.zeros(grid.shape, bool)
    outlets.flat[exits(heights, grid, parameters.sea_level)] = True
    guidance, spacing = guide(heights, routing, (), ()), (grid.cell_size, grid.cell_north)
    drainage = single_file(route(heights, guidance.ranks, outlets, guidance.forced, spacing, False)[1], outlets)

    areas, cell_area = drainage.area(grid, spread=0.0), np.float32(grid.cell_size * grid.cell_north)
    yields = drainage.gathered(yields_on(grid.whole, parameters.runoff), 0.0)
    chosen, drowned = areas >= VALLEY_CELLS * cell_area, heights < still
    floors = heights - _BELOW_THE_MEAN * grid.cell_size * slope_of(heights, grid) - bank_height(yields)
    levels = np.where(chosen, np.maximum(floors, still), np.inf).astype(np.float32)
    # A dam across a valley is mostly a gorge that is narrower than a cell.
    _cut_through(drainage.order, drainage.receivers, levels.ravel())
    levels = drainage.backed_up(np.where(drowned, still, np.where(chosen, levels, heights)), 0.0)
    flow = Flow(grid.whole.east + 1j * grid.whole.north, levels, areas, yields)
    return trace(drainage, flow, chosen, grid.whole, parameters.seed), pools


def still_water(window: Window, pools: list[Pool], sea_level: float | None) -> Samples:
    """The level up to which ground would be under a lake or the sea, or minus infinity."""
    levels = np.full(window.shape, -np.inf if sea_level is None else sea_level, np.float32)
    for pool in pools:
        pool.flood(window, levels)
    return levels


def _pools(land: Surface, heights: Samples, routing: RoutingGrid) -> list[Pool]:
    depths = land.by_product("lake", routing.grid.whole)
    if depths is None:
        return []

    def ground(rows: np.ndarray, columns: np.ndarray) -> Samples:
        return heights.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")

    pools = []
    for rows, columns in ndimage.value_indices(ndimage.label(depths > 0, np.ones((3, 3)))[0], ignore_value=0).values():
        pools += Pool.over(
            rows, columns, float((heights[rows, columns] + depths[rows, columns]).min()), ground, routing
        )
    return pools


@kernel
def _cut_through(order: Indices, receivers: Indices, levels: np.ndarray) -> None:
    for entry in range(len(order) - 1, -1, -1):
        levels[receivers[entry]] = min(levels[receivers[entry]], levels[order[entry]])
