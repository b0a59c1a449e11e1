"""What a designer asked erosion to respect, as limits that the solver works within."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Course, Summits
from terrain._landforms.drawn.neighbours import FREEBOARD, bed_of, beside, depth_within, from_shore, radius_of
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.erosion.peaks import Peak
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.hydrology.stream_power import Outlets, least_cost
from terrain._landforms.periodic_grid import closed, plain

_UNLIMITED = np.float32(1e12)
_PROP = 0.06
"""The most uplift that one round adds, as a share of the valley spacing."""
_SIDES_KEPT = 0.25
"""The share of a drawn valley's depth that its sides keep, so that no other river takes its water."""


@dataclass(frozen=True, eq=False)
class Design:
    summits: tuple[Summits, ...] = ()
    courses: tuple[Course, ...] = ()
    basins: tuple[Basin, ...] = ()
    keep: Samples | None = None
    hardness: Samples | None = None
    """Both from 0 to 1, on the simulation grid."""

    @property
    def is_drawn(self) -> bool:
        return bool(self.summits or self.courses or self.basins)

    @property
    def has_limits(self) -> bool:
        return self.is_drawn or self.keep is not None


def sampled(mask: Surface, grid: Grid, widened: bool = False) -> Samples:
    """A mask on the simulation grid. `widened` takes the most within a cell, so that a thin line is not missed."""
    if not widened:
        return closed(evaluate(mask, plain(grid).whole), grid)
    values = evaluate(mask, plain(grid).refined(2).whole)
    for view in (values, values.T, values, values.T):
        view[1:] = np.maximum(view[1:], view[:-1])
        view[:-1] = np.maximum(view[:-1], view[1:])
    return closed(values[::2, ::2].copy(), grid)


class Water(NamedTuple):
    """One drawn lake on a grid."""

    level: float
    inland: Samples
    """Metres from its shore, negative inside."""


class Limits:
    """The lowest and highest that the ground may end, on one grid."""

    def __init__(self, design: Design, before: Samples, grid: Grid, erosion: ErosionParameters) -> None:
        self._before, self._grid, self._erosion = before, grid, erosion
        self.lowest, self.highest = np.full(grid.shape, -_UNLIMITED), np.full(grid.shape, _UNLIMITED)
        self.rising = np.ones(grid.shape, np.float32)
        """The share of the uplift that the ground takes."""
        self.free = np.ones(grid.shape, np.float32)
        """0 on kept ground, rising to 1 where rivers cut and fill as they like."""
        self.base = np.full(grid.shape, erosion.base, np.float32)
        """The level that rivers cut down to: near drawn water, its own."""
        self.alluvial = np.zeros(grid.shape, np.float32)
        """1 on drawn floors, which are as full of sediment as they were meant to be."""
        self.level = np.zeros(grid.shape, bool)
        """Where water needs no fall: the drawn floors and lakes, and kept ground."""
        self.sinks = np.zeros(grid.shape, bool)
        """Lakes that no drawn valley leaves, where the solver's rivers end."""
        self.lakes: list[Water] = []
        peaks = [Peak(point, each.width, before, grid) for each in design.summits for point in each.points]
        self._smooth = blurred(before, grid, 0.15 * erosion.spacing) if design.courses or design.basins else before
        # Distances are stretched at random, so that where a limit shows it is no ring or strip.
        self._uneven = np.exp(0.3 * noise(grid, erosion.seed, "limits", 1.2 * erosion.spacing, 0.8))

        for peak in peaks:
            self.highest[peak.near] = np.minimum(self.highest[peak.near], peak.highest)
        self._of_summits = self.highest.copy()
        channels = [self._hold_valley(course) for course in design.courses]
        self.lowest = np.minimum(self.lowest, self.highest)
        for basin in design.basins:
            self._hold_lake(basin, design.courses)
        for channel, floor in channels:
            channel &= ~self._wet() & (~self.level | (floor < self.highest))
            self.lowest[channel] = self.highest[channel] = floor[channel]
            self.level |= channel
        self._of_water = self.lowest.copy()
        if design.keep is not None:
            self._hold_kept(Raster(design.keep, "linear").heights(grid.whole))
        for peak in peaks:
            near = peak.near
            self.lowest[near] = np.maximum(self.lowest[near], np.minimum(peak.lowest, self.highest[near]))
        self.lowest, self.highest = closed(self.lowest, grid), closed(np.maximum(self.highest, self.lowest), grid)

    def held(self, heights: Samples) -> Samples:
        return np.clip(heights, self.lowest, self.highest)

    def needed_uplift(self, heights: Samples) -> Samples:
        """Metres of uplift to add where only a limit holds the ground up, so that hills come to do it."""
        propped = (heights <= self._of_water + 1e-3 * self._erosion.spacing) * (1 - self.alluvial) * self.rising
        return (
            _PROP * self._erosion.spacing * self._uneven**3 * blurred(propped, self._grid, 0.4 * self._erosion.spacing)
        )

    def weakness(self, heights: Samples) -> Samples:
        """Up to 1 where a mountain or the edge of kept ground leans on its limit, and -2 where one outgrows it."""
        leaning = (heights <= self.lowest + 1e-3 * self._erosion.spacing) & (self.lowest > self._of_water) & ~self.level
        balance = leaning.astype(np.float32) - 2 * (heights > self._of_summits)
        return blurred(balance, self._grid, 0.35 * self._erosion.spacing)

    def floors(self, heights: Samples) -> Samples:
        """1 on the level ground beside drawn water, and 0 on its slopes."""
        return self.alluvial * ramp(slope_of(heights, self._grid), 0.25, 0.1)

    def _wet(self) -> np.ndarray:
        return np.any([np.zeros(self._grid.shape, bool), *(lake.inland < 0 for lake in self.lakes)], axis=0)

    def _hold_valley(self, course: Course) -> tuple[np.ndarray, Samples]:
        grid, width = self._grid, course.width
        cell = max(grid.cell_size, grid.cell_north)
        reach = max(1.5 * width, 10 * cell)
        distance, floor = beside(course, grid.whole, reach)
        near, away = distance < 0.99 * reach, self._uneven * distance / np.float32(width)
        bed = bed_of(course, distance, floor, self._erosion.sea_level)
        sides = bed + _SIDES_KEPT * np.maximum(self._smooth - bed, 0)
        sides -= ramp(away, 0.3, 0.5) * np.maximum(sides - self._smooth, 0)
        sides -= width * (2 * np.maximum(away - 0.6, 0) ** 2 + 10 * ramp(distance, 0.8 * reach, reach))
        self.lowest = np.maximum(self.lowest, np.where(near, sides, -_UNLIMITED))
        # Fans may spread over the floor, but not so far as to dam it.
        walls = bed + ramp(away, 0.02, 0.1) * np.maximum(self._before - bed, 0) + distance * (0.03 + 3 * away)
        self.highest = np.minimum(self.highest, np.where(near, walls, _UNLIMITED))
        self.base += ramp(distance, reach, 0.3 * reach) * (floor - self.base)
        self.alluvial = np.maximum(self.alluvial, ramp(away, 0.45, 0.08))
        return distance < 0.71 * cell, floor

    def _hold_lake(self, basin: Basin, courses: tuple[Course, ...]) -> None:
        grid, level, radius = self._grid, np.float32(basin.level), radius_of(basin)
        cell = max(grid.cell_size, grid.cell_north)
        reach = max(6 * radius, 5 * cell)
        inland = from_shore(basin, grid.whole, reach)
        near, wet = inland < 0.99 * reach, inland < 0
        outside = np.maximum(inland, 0)
        bank = level + FREEBOARD * radius * ramp(inland, 0, 0.15 * radius)
        bank += _SIDES_KEPT * ramp(inland, 0, radius) * np.maximum(self._smooth - bank, 0)
        bank -= ramp(inland, 0.1 * radius + cell, 0.3 * radius + 2 * cell) * np.maximum(bank - self._smooth, 0)
        bank -= 0.12 * np.maximum(outside * self._uneven - max(0.8 * radius, 3 * cell), 0) ** 2 / radius
        bank -= 10 * radius * ramp(inland, 0.8 * reach, reach)
        # A valley that passes lower down may cut into all but the bank itself.
        bank -= ramp(inland, 0.05 * radius + cell, 0.2 * radius + 2 * cell) * np.maximum(bank - self.highest, 0)
        self.lowest = np.where(near, np.maximum(self.lowest, bank), self.lowest)
        shore = np.maximum(self._before, level) + outside * (0.05 + 2 * outside / radius)
        self.highest = np.where(near, np.minimum(self.highest, shore), self.highest)
        # A valley's camber would otherwise stand around the lake as a bluff.
        self.lowest -= ramp(inland, 1.5 * radius, 0) * np.where(near, np.maximum(self.lowest - bank, 0), 0)
        self.lowest[wet] = self.highest[wet] = level
        self.base += ramp(inland, reach, 0.4 * reach) * np.maximum(level - self.base, 0)
        self.alluvial = np.maximum(self.alluvial, ramp(inland, 0.4 * radius, 0))
        self.level |= wet
        crossings = (depth_within(basin, course.points)[0] > 0 for course in courses)
        if not any(inside.any() and not inside[-1] for inside in crossings):
            self.sinks |= wet
        self.lakes.append(Water(basin.level, inland))

    def _hold_kept(self, keep: Samples) -> None:
        """The change that is allowed grows with the distance from kept ground, so no step forms at its edge."""
        grid, erosion = self._grid, self._erosion
        if not keep.any():
            return
        margin = 0.5 * erosion.spacing
        cells = np.flatnonzero(closed(keep, grid) > 0)
        first = (margin * 2 * (1 - keep.flat[cells])).astype(np.float32)
        per_metre: np.ndarray = 1 + 0.7 * np.tanh(noise(grid, erosion.seed, "kept edge", 0.35 * erosion.spacing, 0.4))
        away = least_cost(grid, Outlets(cells, first), per_metre, 8 * margin)
        allowed = erosion.talus * away * (0.1 + 0.8 * away / margin)
        self.lowest = np.maximum(np.minimum(self.lowest, self._before + allowed), self._before - allowed)
        self.highest = np.minimum(np.maximum(self.highest, self._before - allowed), self._before + allowed)
        self.free *= ramp(away, 0, 1.5 * margin)
        self.rising *= ramp(away, margin, 7 * margin)
        self.level |= away == 0
