"""The drained area as a function of position: streams are curves, so they stay smooth at any magnification."""

import math

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.periodic_grid import PeriodicGrid, raster

_STREAM_CELLS = 60
"""A stream starts where this many cells drain through one."""
_SMOOTHING_ROUNDS = 6
_SIDES = np.array([-1, 0, 1])
_BANK = 0.42
"""Simulation cells over which the area falls by a factor of e beside a stream."""


class FlowMap:
    def __init__(self, heights: Samples, drainage: Drainage, grid: Grid, seed: int) -> None:
        self._grid = grid
        area = drainage.area(grid, spread=0.0)
        least = _STREAM_CELLS * grid.cell_size * grid.cell_north
        self._slopes = raster(np.minimum(drainage.area(grid), np.float32(least)), grid, "smooth")
        period = np.subtract(grid.shape, 1)[:, None] if isinstance(grid, PeriodicGrid) else None
        if period is not None:
            area[-1] = area[:, -1] = 0

        cells = np.flatnonzero(area >= least)
        following = np.searchsorted(cells, drainage.following(area.size)[cells])
        areas = area.flat[cells]
        points = np.array(np.divmod(cells, grid.columns), np.float64)
        inland = following != np.arange(len(cells))
        points += inland * _meanders(heights, cells, areas / least, grid, seed)
        points = _smoothed(points, following, areas, inland, period)

        segments = np.column_stack([*points, *_beside(points, following, period), areas]).astype(np.float32)
        if period is not None:
            segments = _with_neighbours(segments, period[:, 0])
        self._segments = segments[np.argsort(segments[:, 0], kind="stable")]
        self._rows = self._segments[:, 0].astype(np.float64)
        self._longest = float(np.abs(segments[:, 2] - segments[:, 0]).max(initial=0))

    def __call__(self, window: Window) -> Samples:
        area = self._slopes.heights(window)
        down = (self._grid.rows - 1) / (window.grid.rows - 1)
        across = (self._grid.columns - 1) / (window.grid.columns - 1)
        # The sample nearest to a stream reads its whole area, so that streams are unbroken on any grid.
        core = 0.5 * max(down, across)
        reach = core + 3.5 * _BANK
        margin = reach + self._longest + 1
        first, last = np.searchsorted(
            self._rows, [window.row * down - margin, (window.row + window.rows) * down + margin]
        )
        _draw(self._segments[first:last], window.row, window.column, down, across, core, reach, area)
        return area


def _meanders(heights: Samples, cells: np.ndarray, sizes: Samples, grid: Grid, seed: int) -> np.ndarray:
    """Sideways shifts, in cells, for large rivers with level ground about them."""
    steep = blurred(slope_of(heights, grid), grid, 1.5 * grid.cell_size).flat[cells]
    freedom = (0.7 + 1.1 * ramp(steep, 0.16, 0.02)) * ramp(np.log(sizes), -1, 5)
    return np.array(
        [freedom * noise(grid, seed, f"meander {axis}", 5 * grid.cell_size, 2.0).flat[cells] for axis in "yx"]
    )


def _smoothed(
    points: np.ndarray, following: np.ndarray, areas: Samples, inland: np.ndarray, period: np.ndarray | None
) -> np.ndarray:
    """Each point drawn towards its neighbours on the main stem. Tributaries follow the point that they join."""
    largest = np.zeros_like(areas)
    np.maximum.at(largest, following[inland], areas[inland])
    main = np.flatnonzero(inland & (areas == largest[following]))
    preceding = np.full(len(areas), len(areas))
    np.minimum.at(preceding, following[main], main)
    preceding = np.where(inland & (preceding < len(areas)), preceding, np.arange(len(areas)))
    for _ in range(_SMOOTHING_ROUNDS):
        points = 0.4 * points + 0.3 * (_beside(points, following, period) + _beside(points, preceding, period))
    return points


def _beside(points: np.ndarray, indices: np.ndarray, period: np.ndarray | None) -> np.ndarray:
    """Each point's neighbour; on a tile, the nearest copy of it."""
    others = points.take(indices, axis=1)
    return others if period is None else others - period * np.rint((others - points) / period)


def _with_neighbours(segments: Samples, period: np.ndarray) -> Samples:
    """A tile's segments, and those of the tiles around that come near it."""
    copies = [segments + np.array([y, x, y, x, 0], np.float32) for y in period[0] * _SIDES for x in period[1] * _SIDES]
    return np.vstack([copy[((copy[:, :2] > -12) & (copy[:, :2] < period + 12)).all(axis=1)] for copy in copies])


@kernel
def _draw(
    segments: np.ndarray, row: int, column: int, down: float, across: float, core: float, reach: float, area: np.ndarray
) -> None:
    for segment in segments:
        y0, x0, y1, x1 = np.float64(segment[0]), np.float64(segment[1]), np.float64(segment[2]), np.float64(segment[3])
        left = max(int((min(x0, x1) - reach) / across), column)
        right = min(int((max(x0, x1) + reach) / across) + 1, column + area.shape[1])
        if left >= right:
            continue
        top = max(int((min(y0, y1) - reach) / down), row)
        bottom = min(int((max(y0, y1) + reach) / down) + 1, row + area.shape[0])
        dy, dx = y1 - y0, x1 - x0
        inverse = 1 / max(dy * dy + dx * dx, 1e-12)
        for y in range(top, bottom):
            for x in range(left, right):
                south, east = y * down - y0, x * across - x0
                along = min(max((south * dy + east * dx) * inverse, 0.0), 1.0)
                squared = (south - along * dy) ** 2 + (east - along * dx) ** 2
                if squared < reach * reach and segment[4] > area[y - row, x - column]:
                    aside = max(math.sqrt(squared) - core, 0.0) / _BANK
                    known, power = area[y - row, x - column], aside * aside
                    # The start of its series spares most of the exponentials.
                    if segment[4] > known * (1 + power * (1 + power * (0.5 + power / 6))):
                        area[y - row, x - column] = max(known, np.float32(segment[4] * math.exp(-power)))
