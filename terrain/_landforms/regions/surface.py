"""The regions' ground joined into one land. The higher of two neighbours climbs from the lower, on its own side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from terrain._catalogue.landforms import Landform, scale_of
from terrain._core.grid import Grid, Samples, Window
from terrain._core.parallel import for_each
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.filters import noise, ramp
from terrain._landforms.regions.partition import Partition
from terrain._landforms.regions.relief import RELIEFS, Canvas, Ground
from terrain._landforms.regions.valleys import valley_sides

_SAMPLES = 1025
_FOOT, _BAYS = 0.2, 0.19
"""As shares of a front's width: how far it reaches beyond the border, and how far it wanders."""
_FOOTHILLS, _VALLEY_DEPTH = 0.35, 0.8
"""The shares of its height that foothills have, and that its valleys take."""
_FOOTHILL_BELT = -1.3, 0.4
"""Where foothills begin and are complete, from the border inwards, in distances between spurs."""
_NARROW_SPURS = 0.7
"""The greatest distance between spurs, as a share of that from the border to the range's middle."""
_VALLEY_LENGTH = 6.0
"""How far valleys reach into the range, in the distances between them."""
_STEEPEST_RANGE = 0.65
"""The gradient from a range's floor at its border to its summits, unless its elevation was asked for."""
_DESCENT = 0.14
"""The gradient at which the highest of a neighbour's ground comes down to a region's floor."""
_WORLD_SPANS, _LOWEST_TRACT = (30e3, 200e3), 0.25
"""Metres across the maps on which tracts begin and are complete, and the share of its relief that the lowest has."""
_MOST_STRETCH = 1.6
"""How much a region whose highest ground lies on its front may be raised, to reach its elevation."""


@dataclass(frozen=True)
class RegionLand:
    name: str
    landform: Landform
    elevation: tuple[float, float]
    is_elevation_given: bool


class RegionalLand(Surface):
    def __init__(self, regions: Sequence[RegionLand], partition: Partition, seed: int) -> None:
        grid = partition.grid.resized(_SAMPLES)
        present = [index for index in range(len(regions)) if not partition.is_empty(index)]
        rising = sorted(present, key=lambda index: sum(regions[index].elevation))

        def depth(index: int, others: Sequence[int]) -> Samples:
            return Raster(partition.depth(index, others), "smooth").heights(grid.whole)

        def drawn(index: int) -> tuple[Ground, Samples]:
            region, inside = regions[index], depth(index, [other for other in present if other != index])
            wavelength = region.landform.wavelength * scale_of(grid.longer_side)[0]
            return RELIEFS[region.landform.relief](Canvas(grid, derive(seed, region.name), wavelength, inside)), inside

        heights, hardness = np.zeros((2, *grid.shape), np.float32)
        for rank, (index, (ground, inside)) in enumerate(zip(rising, for_each(drawn, rising), strict=True)):
            region = regions[index]
            low, high = region.elevation
            if rank and region.landform.spurs and not region.is_elevation_given:
                high = min(high, low + _STEEPEST_RANGE * max(float(inside.max()), 0))
            own = np.float32(low) + np.float32(high - low) * ground.heights * _massifs(region, grid, seed)
            if rank:
                share = _front(own - heights, depth(index, rising[:rank]), inside, region, grid, seed)
                heights = _raised(heights, share * (own - heights), inside, high)
            else:
                share, heights = np.ones_like(own), own
            hardness += share * ((0 if ground.hardness is None else ground.hardness) - hardness)
        self._heights, self._hardness = Raster(heights), Raster(hardness, "linear") if hardness.any() else None

    def heights(self, window: Window) -> Samples:
        return self._heights.heights(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._hardness.heights(window) if name == "hardness" and self._hardness else None

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._heights.bounds(grid)


def _massifs(region: RegionLand, grid: Grid, seed: int) -> Samples | float:
    """A factor up to 1. A map that holds very many of a landform has higher and lower tracts of it."""
    span = grid.longer_side
    share = float(np.interp(span, _WORLD_SPANS, (0, 1 - _LOWEST_TRACT)))
    return 1 - share * ramp(noise(grid, seed, f"tracts {region.name}", span / 6, 0.8), 1.3, -1.1) if share else 1.0


def _front(rise: Samples, depth: Samples, inside: Samples, region: RegionLand, grid: Grid, seed: int) -> Samples:
    """From 0 on the lower ground to 1 at the top of the front, with headlands and bays along it."""
    typical = float(np.abs(rise[inside >= min(inside.max(), 0)]).mean())
    width = max(1.5 * typical / region.landform.front, 4 * grid.cell_size)
    bent = depth + _BAYS * width * noise(grid, seed, f"front {region.name}", 0.9 * width, 0.9)
    climbing = ramp(bent, -_FOOT * width, (1 - _FOOT) * width)
    if region.landform.spurs:
        spacing = region.landform.spurs * scale_of(grid.longer_side)[0]
        climbing = _with_spurs(climbing, bent, spacing, grid, derive(seed, region.name))
    # Where the neighbour is the higher after all, it comes down on its own side.
    descent = max(float(-rise[abs(depth) < width].min(initial=0)) / _DESCENT, 4 * grid.cell_size)
    return np.where(rise > 0, climbing, ramp(bent, -descent, 0))


def _with_spurs(front: Samples, depth: Samples, spacing: float, grid: Grid, seed: int) -> Samples:
    """With foothills, and cut by valleys. Where those of its two sides meet, a narrow range has saddles."""
    spacing = min(spacing, max(_NARROW_SPURS * float(depth.max()), 4 * grid.cell_size))
    front = front + _FOOTHILLS * (ramp(depth / spacing, *_FOOTHILL_BELT) - front)
    sides = valley_sides(grid, seed, depth < -spacing, True, spacing, spacing / 2)
    return front * (1 - _VALLEY_DEPTH * ramp(depth, _VALLEY_LENGTH * spacing, 0) * (1 - sides))


def _raised(heights: Samples, rise: np.ndarray, inside: Samples, top: float) -> np.ndarray:
    own = (inside > 0) & (rise > 0)
    stretch = float(((top - heights[own]) / rise[own]).min()) if own.any() else 1.0
    return heights + np.where(rise > 0, np.float32(np.clip(stretch, 1, _MOST_STRETCH)), np.float32(1)) * rise
