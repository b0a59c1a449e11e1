"""A lake as a function of position: its water, the shore that holds it, and its outline."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._landforms.filters import dilated
from terrain._landforms.water.network import Lake
from terrain._landforms.water.routing_grid import RoutingGrid

_SHORE = 2
"""Cells around a lake in which finer ground may dip under its level."""
_RIM = 4


@dataclass(frozen=True, eq=False)
class Pool:
    level: float
    grid: Grid
    row: int
    column: int
    zone: Raster
    """Cells inside the water's limit, on the part of `grid` that starts at `row` and `column`."""
    depths: Samples
    """On the same cells, and negative on dry ground."""

    @classmethod
    def over(
        cls,
        rows: np.ndarray,
        columns: np.ndarray,
        level: float,
        ground: Callable[[np.ndarray, np.ndarray], Samples],
        routing: RoutingGrid,
    ) -> list["Pool"]:
        """The pool on these cells, with its repeats that reach a map that wraps."""
        margin = _SHORE + _RIM + 1
        down, across = (np.arange(part.min() - margin, part.max() + margin + 1) for part in (rows, columns))
        wet = np.zeros((len(down), len(across)), bool)
        wet[rows - down[0], columns - across[0]] = True
        depths = np.float32(level) - ground(down, across)
        beyond = (down < 0) | (down >= routing.grid.rows), (across < 0) | (across >= routing.grid.columns)
        off_map = np.logical_or.outer(*beyond) & (not routing.wraps)
        # Low ground that is no part of the lake lies beyond its rim.
        inside = wet | (dilated(wet, _SHORE) & ((depths <= 0) | off_map))
        inward, outward = (ndimage.distance_transform_edt(side).astype(np.float32) for side in (inside, ~inside))
        zone = np.where(inside, inward - 0.5, 0.5 - outward)
        depths = np.where(wet, depths, -np.abs(depths) - 1e-6).astype(np.float32)
        pool = cls(level, routing.grid, int(down[0]), int(across[0]), Raster(zone, "smooth"), depths)
        if not routing.wraps:
            return [pool]
        shifts = product(*((-length, 0, length) for length in routing.shape))
        repeats = (replace(pool, row=pool.row + south, column=pool.column + east) for south, east in shifts)
        return [repeat for repeat in repeats if repeat.part(routing.grid.whole)]

    def part(self, window: Window) -> tuple[tuple[slice, slice], Doubles, Doubles] | None:
        """The samples of a window that lie over the pool, and their rows and columns in its arrays."""
        slices, places = [], []
        for axis, (first, start) in enumerate(((window.row, self.row), (window.column, self.column))):
            samples = np.arange(first, first + window.shape[axis])
            place = samples * (self.grid.shape[axis] - 1) / (window.grid.shape[axis] - 1) - start
            low, high = np.searchsorted(place, (0, self.depths.shape[axis] - 1))
            if low == high:
                return None
            slices.append(slice(low, high))
            places.append(place[low:high])
        return (slices[0], slices[1]), places[0], places[1]

    def flood(self, window: Window, levels: Samples) -> None:
        """Put the level into `levels` wherever ground below it would be under this lake."""
        if found := self.part(window):
            part, rows, columns = found
            levels[part][self.zone.on_lattice(rows, columns) > 0] = self.level

    def hold(self, window: Window, heights: Samples) -> None:
        """Raise the ground where finer detail would let the water out."""
        if found := self.part(window):
            part, rows, columns = found
            cell = self.grid.cell_size
            aside = np.abs(self.zone.on_lattice(rows, columns))
            crest = np.maximum(aside - np.float32(min(max(window.grid.cell_size / cell, 0.3), 2)), 0)
            lacking = np.float32(self.level + 0.01 * cell) - np.float32(0.25 * cell) * crest * crest - heights[part]
            heights[part] += np.maximum(lacking, 0) * np.clip((_RIM - aside) / 2, 0, 1)

    def lakes(self) -> list[Lake]:
        """The outline. The edge of a map that wraps can cut it into several."""
        import contourpy

        grid = self.grid
        rows, columns = (
            np.arange(max(start, 0), min(start + length, end))
            for start, length, end in zip((self.row, self.column), self.depths.shape, grid.shape, strict=True)
        )
        if min(len(rows), len(columns)) < 2:
            return []
        depths = self.depths[np.ix_(rows[::-1] - self.row, columns - self.column)]
        east, north = columns * grid.cell_size, grid.extent_north - rows[::-1] * grid.cell_north
        outlines = contourpy.contour_generator(east, north, depths, fill_type="OuterOffset").filled(0, np.inf)
        lakes = [
            Lake(tuple(np.split(points, starts[1:-1])), self.level) for points, starts in zip(*outlines, strict=True)
        ]
        # A cell that touches the lake by a corner alone gets an outline to itself.
        return [lake for lake in lakes if len(lake.rings[0]) > 9 or len(lakes) == 1]
