"""The refined land as a function of position. Each level has twice the samples of the one above."""

import math
from functools import partial

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.resampling import covering, resampled
from terrain._core.surface import Surface, evaluate
from terrain._landforms.refinement.blocks import Block, BlockCache, blended, blocks_near
from terrain._landforms.refinement.dissection import FADE, MARGIN, SIDE, Dissected, RefineParameters, dissect
from terrain._landforms.refinement.great_rivers import great_rivers, still_water
from terrain._landforms.refinement.thalwegs import Thalwegs
from terrain._landforms.refinement.tracing import VALLEY_CELLS

FINEST_CELL = 9.0
"""Metres. Finer ground is the work of `detail`."""
_BLOCKS_KEPT = 480
"""Each takes about 0.7 MB."""


class RefinedLand(Surface):
    """It lists itself among its features, for the later steps to go on from its levels."""

    below: Surface

    def __init__(self, below: Surface, grid: Grid, parameters: RefineParameters) -> None:
        self.below, self.grid, self.parameters = below, grid, parameters
        self.deepest = max(math.floor(math.log2(grid.cell_size / FINEST_CELL)), 1)
        with Task("Tracing the great rivers"):
            self.coarse = Raster(evaluate(below, grid.whole))
            self._great_rivers, self.pools = great_rivers(below, grid, parameters)
        self.greatest_yield = self._great_rivers.yields.max(initial=0)
        self._blocks: BlockCache[Dissected] = BlockCache(_BLOCKS_KEPT)

    def level(self, depth: int) -> Grid:
        return self.grid.refined(2**depth)

    def depth_for(self, output: Grid) -> int:
        """The level that an output of this sampling shows, were there no end to them."""
        return max(math.ceil(math.log2(self.grid.cell_size / output.cell_size) - 0.25), 0)

    def depth_with(self, area: float) -> int:
        """The first level whose valleys begin at no more than so many square metres."""
        return min(max(math.ceil(math.log(VALLEY_CELLS * self.grid.cell_size**2 / area, 4)), 0), self.deepest)

    def heights(self, window: Window) -> Samples:
        depth = min(self.depth_for(window.grid), self.deepest)
        return resampled(partial(self._heights, depth), self.level(depth), window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        depth = min(self.depth_for(window.grid), self.deepest)
        if name != "flow" or not depth:
            return self.below.by_product(name, window)

        def read(block: Block, part: Window) -> Samples:
            done = self._dissected(depth, block)
            return np.sqrt(done.areas[part.within(done.window)])

        return resampled(lambda part: blended(part, SIDE, FADE, read), self.level(depth), window, "smooth") ** 2

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), self

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.coarse.bounds(grid)

    def thalwegs(self, window: Window, depth: int) -> Thalwegs:
        """The valleys near a window of any grid, of the levels down to this one."""
        parts = [self._great_rivers.near(window)]
        for level in range(1, depth + 1):
            near = blocks_near(covering(window, self.level(level)), SIDE, MARGIN + 2)
            parts += [self._dissected(level, block).thalwegs.near(window) for block in near]
        return Thalwegs.joined(parts)

    def _heights(self, depth: int, window: Window) -> Samples:
        def read(block: Block, part: Window) -> Samples:
            done = self._dissected(depth, block)
            return done.heights[part.within(done.window)]

        return blended(window, SIDE, FADE, read) if depth else self.coarse.heights(window)

    def _dissected(self, depth: int, block: Block) -> Dissected:
        def compute() -> Dissected:
            window = block.padded(MARGIN)
            coarse = resampled(partial(self._heights, depth - 1), self.level(depth - 1), window)
            still = still_water(window, self.pools, self.parameters.sea_level)
            return dissect(block, coarse, still, self.thalwegs(window, depth - 1), self.parameters)

        return self._blocks.get(block, compute)
