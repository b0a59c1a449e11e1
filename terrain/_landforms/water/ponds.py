"""The ponds of a wetland: shallow, each at its own level, on the flat ground between the creeks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.window_cache import cached
from terrain._landforms.filters import blurred, dilated, noise, ramp, slope_of
from terrain._landforms.signed_distance import signed_distance
from terrain._landforms.water.network import Lake
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream

_ACROSS, _FEWEST_CELLS = 50.0, 5.0
"""Metres across a usual pond, and the fewest cells that it is drawn on."""
_STEEPEST, _LEVEL = 0.035, 0.012
"""The gradients at which ponds end, and begin to thin out."""
_DEPTH, _SHELF = 0.9, 5.0
"""Metres of water in the middle, and from the shore to where it is half as deep."""
_FREEBOARD, _SHORE_SLOPE = 0.12, 0.03
_APART = 2
"""Cells around a pond that belong to no other."""


@dataclass(frozen=True, eq=False)
class Ponds:
    """They are read as a `Pool` is."""

    grid: Grid
    inside: Raster
    """Metres from the shore, negative on land."""
    levels: Samples
    """Of the pond in or beside each cell, and else minus infinity."""

    def part(self, window: Window) -> bool:
        """Whether any pond may reach a window."""
        rows, columns = self._cells(window)
        return bool(self.levels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].max() > -np.inf)

    def flood(self, window: Window, levels: Samples) -> None:
        if self.part(window):
            np.copyto(levels, self._levels(window), where=self._inside(window) > 0)

    def hold(self, window: Window, heights: Samples) -> None:
        """Dig their beds, and bring the ground around to their shores."""
        level = self._levels(window)
        near = level > -np.inf
        inside, level, ground = self._inside(window)[near], level[near], heights[near]
        shore = level + np.float32(0.02) - _SHORE_SLOPE * inside
        shore += ramp(inside, 0, -(_APART - 0.6) * self.grid.cell_size) * (ground - shore)
        bed = level - np.float32(0.01) - _DEPTH * inside / (np.abs(inside) + _SHELF)
        heights[near] = np.where(inside > 0, bed, shore)

    def lakes(self) -> list[Lake]:
        import contourpy

        grid = self.grid
        east, north = grid.whole.east[0], grid.whole.north[::-1, 0]
        shores = contourpy.contour_generator(
            east, north, self.inside.values[::-1], fill_type="OuterOffset", quad_as_tri=True
        )
        lakes = []
        for points, starts in zip(*shores.filled(0, np.inf), strict=True):
            x, y = points[0].tolist()
            cell = round((grid.extent_north - y) / grid.cell_north), round(x / grid.cell_size)
            lakes.append(
                Lake(tuple(points[first:end] for first, end in pairwise(starts.tolist())), float(self.levels[cell]))
            )
        return lakes

    def _inside(self, window: Window) -> Samples:
        return np.asarray(
            cached(self, window, lambda part: self.inside.on_lattice(*part.positions_in(*self.grid.shape)))
        )

    def _levels(self, window: Window) -> Samples:
        rows, columns = self._cells(window)
        return self.levels[rows].take(columns, axis=1)

    def _cells(self, window: Window) -> list[np.ndarray]:
        places = zip(window.positions_in(*self.grid.shape), self.grid.shape, strict=True)
        return [np.rint(place).astype(np.intp).clip(0, length - 1) for place, length in places]


def dig_ponds(
    streams: Sequence[Stream], heights: Samples, free: Samples, routing: RoutingGrid, rivers: RiverParameters
) -> Ponds | None:
    """`free` is 0 on ground that has to stay, and by the sea and the lakes. None if there is no room."""
    grid, cell = routing.grid, routing.cell
    heights, across = routing.whole(heights), max(_ACROSS, _FEWEST_CELLS * cell)
    creeks = cells_beside(streams, routing)
    wetness = routing.whole(routing.on_cells(rivers.wetland) * free * ~creeks)
    wetness *= ramp(slope_of(blurred(heights, grid, 2 * cell), grid), _STEEPEST, _LEVEL)
    # Some quarters are mostly water, and others have a few small pans.
    field = noise(grid, rivers.seed, "ponds", across, 1.0) + 0.45 * noise(grid, rivers.seed, "fens", 7 * across, 1.2)
    # Creeks build their banks up with silt, and water stands in the low ground between them.
    field -= 2.2 * blurred(routing.whole(creeks), grid, 0.5 * across)
    field = np.minimum(field + 0.9 * wetness - 1.4, 6 * blurred(np.minimum(wetness, 0.5), grid, 0.8 * cell) - 1.6)
    if routing.wraps:
        # No pond or shore may reach the seam.
        rim = _APART + 2
        field[:rim] = field[-rim:] = field[:, :rim] = field[:, -rim:] = -1
    labels, count = ndimage.label(field > 0, np.ones((3, 3)))
    if not count:
        return None

    wet = labels > 0
    lowest = np.full(count + 1, np.inf, np.float32)
    np.minimum.at(lowest, labels[wet], heights[wet])
    highest, least = dilated(labels, _APART), -dilated(np.where(wet, -labels, -count - 1), _APART)
    levels = np.where(highest > 0, lowest[highest] - np.float32(_FREEBOARD), -np.inf).astype(np.float32)
    drowned = levels <= rivers.sea
    # Where two ponds come close, both draw back and leave a bank between their levels.
    shared = dilated((highest > least) | (drowned & (highest > 0)))
    field = blurred(np.where(shared, np.minimum(field, -0.3), field), grid, 0.6 * cell)
    field = np.where(shared | ~dilated(wet), np.minimum(field, -0.05), field)
    return Ponds(grid, Raster(signed_distance(field, grid)), levels) if field.max() > 0 else None


def cells_beside(streams: Sequence[Stream], routing: RoutingGrid) -> np.ndarray:
    """The cells of the channels and their banks."""
    reach = np.zeros(routing.shape, np.float32)
    for stream in streams:
        halfway = np.vstack([stream.points, (stream.points[1:] + stream.points[:-1]) / 2])
        cells = routing.nearest_cells(halfway)
        np.maximum.at(reach.ravel(), cells, 0.8 * np.append(stream.width, stream.width[1:]) / routing.cell + 1)
    for _ in range(int(reach.max())):
        reach = np.maximum(reach, routing.widened(reach) - 1)
    return reach > 0
