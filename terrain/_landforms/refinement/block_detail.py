"""`detail` on refined land: each block of the finest level is detailed as a small map of its own."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.inset import local_grid
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.resampling import resampled
from terrain._core.surface import Surface
from terrain._core.varying import local, within
from terrain._landforms.constraints import Refined
from terrain._landforms.cutout import Cutout
from terrain._landforms.detail.parameters import DetailParameters
from terrain._landforms.detail.surface import Detailed
from terrain._landforms.filters import blurred, ramp, slope_of
from terrain._landforms.refinement.blocks import Block, BlockCache, blended
from terrain._landforms.refinement.dissection import FADE, SIDE
from terrain._landforms.refinement.surface import RefinedLand
from terrain._landforms.refinement.thalwegs import STREAM_AREA, cells_of
from terrain._landforms.water.hydraulics import natural_width

_MARGIN = 24
_BLOCKS_KEPT = 24
"""Each takes about 12 MB."""
_FINEST_FACTOR = 64
_BESIDE_STREAMS = 0.04, 0.35
"""The gradients at which the detail may fall and rise away from a stream, whose level is fixed already."""
_ROCK_SLOPES = 1.35, 1.9
_SCREE_SLOPES = 1.05, 1.45
"""For a view from afar: the gradient plus the share of the highest altitude, where each begins and is complete."""
_HILL_SLOPES, _ROUGHNESS = (0.01, 0.16), (0.85, 0.9)
"""Plains are smoother than hills: the gradients of each, and the factors on their roughness."""
_SHARES, _DEPTHS = ("rock", "scree"), ("sediment", "wear")
"""The by-products."""


class _DetailedBlock(NamedTuple):
    window: Window
    land: Detailed
    plain: Raster
    """The ground without detail."""
    from_streams: Raster


class BlockDetailed(Surface):
    below: Surface

    def __init__(self, below: Surface, refined: RefinedLand, detail: DetailParameters) -> None:
        self.below, self._refined, self._grid = below, refined, refined.level(refined.deepest)
        low, high = below.bounds(refined.grid)
        self._elevation = low if detail.sea_level is None else max(low, detail.sea_level), high
        self._detail = replace(detail, elevation=self._elevation, measured=False, gentle_floors=False)
        self._blocks: BlockCache[_DetailedBlock] = BlockCache(_BLOCKS_KEPT)

    def heights(self, window: Window) -> Samples:
        def read(block: _DetailedBlock, part: Window) -> Samples:
            plain, (down, up) = block.plain.heights(part), _BESIDE_STREAMS
            away = np.maximum(block.from_streams.heights(part), 0)
            return np.clip(
                block.land.heights(part), plain - down * away * (1 + away / 25), plain + up * away * (1 + away / 25)
            )

        return self._read(window, read) if self._shows(window) else self.below.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        before = self.below.by_product(name, window)
        if name not in _SHARES + _DEPTHS:
            return before
        if self._shows(window):
            values = self._read(window, lambda block, part: np.asarray(block.land.by_product(name, part)))
            values = np.clip(values, 0, 1 if name in _SHARES else np.inf)
        else:
            values = self._from_afar(name, window)
        if before is None:
            return values
        return np.maximum(before, values) if name in _SHARES else before + values

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), Refined(self._grid, self._detail)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.below.bounds(grid)

    def _shows(self, window: Window) -> bool:
        return self._refined.depth_for(window.grid) > self._refined.deepest

    def _from_afar(self, name: str, window: Window) -> Samples:
        if name not in _SHARES:
            return np.zeros(window.shape, np.float32)
        around, (low, high) = window.padded(1), self._elevation
        heights = self.below.heights(around)
        steep = slope_of(heights, window.grid) * np.float32(min(max(window.grid.cell_size / 50, 1) ** 0.25, 1.8))
        rocky = (steep + np.clip((heights - low) / np.float32(max(high - low, 1e-3)), 0, 1))[window.within(around)]
        rock = ramp(rocky, *_ROCK_SLOPES)
        return rock if name == "rock" else 0.5 * (1 - rock) * ramp(rocky, *_SCREE_SLOPES)

    def _read(self, window: Window, read: Callable[[_DetailedBlock, Window], Samples]) -> Samples:
        factor = min(2 ** (self._refined.depth_for(window.grid) - self._refined.deepest), _FINEST_FACTOR)

        def of_block(fine: Block, part: Window) -> Samples:
            block = Block(self._grid, SIDE, fine.row, fine.column)
            done = self._blocks.get(block, lambda: self._detailed(block))
            row, column = part.row - factor * done.window.row, part.column - factor * done.window.column
            return read(done, Window(local_grid(done.window).refined(factor), row, column, *part.shape))

        grid = self._grid.refined(factor)
        return resampled(lambda part: blended(part, factor * SIDE, factor * FADE, of_block), grid, window)

    def _detailed(self, block: Block) -> _DetailedBlock:
        window = block.padded(_MARGIN)
        grid, heights = local_grid(window), self.below.heights(window)
        plain = Cutout(heights, self.below.by_product("lake", window))
        detail = replace(within(self._detail, window), seed=derive(self._detail.seed, block.row, block.column))
        hilly = ramp(blurred(slope_of(heights, grid), grid, 5 * grid.cell_size), *_HILL_SLOPES)
        roughness = local(detail.roughness, grid.whole) * np.interp(hilly, (0, 1), _ROUGHNESS)
        detail = replace(detail, roughness=Raster(roughness, "linear"))

        lines = self._refined.thalwegs(window, self._refined.depth_with(STREAM_AREA))
        lines = lines.where(lines.areas[:, 0] >= STREAM_AREA).subdivided(window, grid.cell_size)
        inside, cells = cells_of(lines.ends[:, 0], window)
        halves = np.zeros(grid.shape, np.float32)
        halves.flat[cells] = 0.5 * natural_width(lines.yields[inside, 0]) + 1e-3
        distance = np.full(grid.shape, grid.extent)
        if len(cells):
            distance, nearest = ndimage.distance_transform_edt(halves == 0, grid.cell_size, return_indices=True)
            distance -= halves[*nearest] + 0.3 * grid.cell_size
        return _DetailedBlock(window, Detailed(plain, grid, detail), plain, Raster(distance, "smooth"))
