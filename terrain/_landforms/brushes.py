"""Brush strokes on the land, or on a mask. Each acts sample by sample, and so holds at any size and in any window."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from terrain._core.changes import Box, Change, box_around, box_of, enclosing, part_within, widened
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._landforms.filters import blurred, ramp, unit_gain
from terrain._maths.geometry.polylines import nearest
from terrain._maths.octaves.field import OctaveField

_FULL = 0.5
"""The share of its width over which a stroke that levels, smooths or paints has its whole strength."""
_SMOOTHING = 1 / 8
"""The deviation of `smooth`'s blur, as a share of the width."""
_BUMPS, _ROUGHNESS = 1 / 3, 0.8
"""The wavelength of `roughen`'s largest bumps, as a share of the width, and their exponent."""
_TILE = 64
_FEWEST_CELLS, _MOST_CELLS, _MOST_SMOOTHED = 2**6, 2**24, 512**2


@dataclass(frozen=True, eq=False)
class Stroke:
    brush: str
    points: Doubles
    width: float
    amount: float
    """Metres to raise, lower or roughen by; else a share."""
    height: float | None = None
    """That `level` brings the ground to."""

    @cached_property
    def box(self) -> Box:
        return box_around(self.points, self.width / 2)

    def weights(self, window: Window) -> Samples:
        """1 along its middle, and 0 from its edge on."""
        aside = nearest(self.points, window, self.width)[0] / np.float32(self.width / 2)
        if self.brush in ("raise", "lower"):
            return np.square(np.maximum(1 - aside * aside, 0))
        return ramp(aside, 1, _FULL)


class _Strokes:
    def __init__(self, strokes: Sequence[Stroke]) -> None:
        self.all = list(strokes)
        self._boxes = np.reshape([stroke.box for stroke in strokes], (-1, 4))

    def reaching(self, window: Window, first: int = 0, end: int | None = None) -> Iterator[tuple[int, Window]]:
        """The number of each of these strokes that reaches the window, and the part that it reaches."""
        boxes, around = self._boxes[first:end], np.array(widened(box_of(window), window.grid.cell_size))
        near = ((boxes[:, :2] <= around[2:]) & (boxes[:, 2:] >= around[:2])).all(axis=1)
        for number in (first + np.flatnonzero(near)).tolist():
            if part := part_within(window, self.all[number].box):
                yield number, part

    def footprint(self, window: Window) -> Samples:
        footprint = np.zeros(window.shape, np.float32)
        for number, part in self.reaching(window):
            place = part.within(window)
            footprint[place] = np.maximum(footprint[place], self.all[number].weights(part))
        return footprint


class Painted(Surface):
    """A mask under strokes, each of which brings it that share of the way to 1, or if negative to 0."""

    def __init__(self, base: Surface, strokes: Sequence[Stroke]) -> None:
        self._base, self._strokes = base, _Strokes(strokes)

    def heights(self, window: Window) -> Samples:
        weights = self._base.heights(window).copy()
        for number, part in self._strokes.reaching(window):
            stroke, under = self._strokes.all[number], weights[part.within(window)]
            under += abs(stroke.amount) * stroke.weights(part) * (float(stroke.amount > 0) - under)
        return weights


class Sculpted(Surface):
    below: Surface

    def __init__(self, below: Surface, grid: Grid, seed: int, strokes: Sequence[Stroke]) -> None:
        self.below, self._seed, self._strokes = below, derive(seed, "roughen"), _Strokes(strokes)
        self._smoothed: dict[int, tuple[Inset, Raster]] = {}
        # What a stroke needs to know of the ground around is settled now, so no window has to look beyond itself.
        tiles = _SculptedTiles(self, grid)
        for number, stroke in enumerate(strokes):
            if stroke.brush == "smooth":
                deviation = _SMOOTHING * stroke.width
                inset, ground = tiles.before(number, widened(stroke.box, 3 * deviation), deviation / 2)
                self._smoothed[number] = inset, Raster(blurred(ground, inset.grid, deviation))
            elif stroke.brush == "level" and stroke.height is None:
                start = np.clip(stroke.points[:1], 0, (grid.extent, grid.extent_north))
                inset, ground = tiles.before(number, box_around(start, 0.0), _SMOOTHING * stroke.width / 2)
                east, north = (start - inset.corner).T
                rows, columns = (inset.grid.extent_north - north) / inset.grid.cell_north, east / inset.grid.cell_size
                self._strokes.all[number] = replace(stroke, height=float(Raster(ground).at(rows, columns)[0]))

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window).copy()
        self.paint(heights, window)
        return heights

    def footprint(self, window: Window) -> Samples:
        return self._strokes.footprint(window)

    def change(self) -> Change:
        return Change(enclosing(stroke.box for stroke in self._strokes.all))

    def paint(self, heights: Samples, window: Window, first: int = 0, end: int | None = None) -> None:
        """Apply a range of the strokes, in place."""
        for number, part in self._strokes.reaching(window, first, end):
            stroke, ground = self._strokes.all[number], heights[part.within(window)]
            weights = np.float32(stroke.amount) * stroke.weights(part)
            if stroke.brush == "level":
                ground[...] = (1 - weights) * ground + weights * np.float32(stroke.height)
            elif stroke.brush == "smooth":
                inset, smoothed = self._smoothed[number]
                rows, columns = part.positions_in(*inset.window.grid.shape)
                ground += weights * (
                    smoothed.on_lattice(rows - inset.window.row, columns - inset.window.column) - ground
                )
            elif stroke.brush == "roughen":
                wavelength = max(_BUMPS * stroke.width, 1e-6 * window.grid.extent)
                ground += weights * OctaveField(self._seed, wavelength).at(part, _ROUGHNESS, gain=unit_gain(_ROUGHNESS))
            else:
                ground += weights if stroke.brush == "raise" else -weights


class _SculptedTiles:
    """The land as sculpted so far, in tiles of several cell sizes. Each takes each stroke once, whoever asks."""

    def __init__(self, land: Sculpted, grid: Grid) -> None:
        self._land, self._grid = land, grid
        self._tiles: dict[Window, tuple[Samples, int]] = {}

    def before(self, number: int, box: Box, cell: float) -> tuple[Inset, Samples]:
        """The ground that this stroke meets, in cells of about that size."""
        span = self._grid.longer_side
        area = min(box[2] - box[0], span) * min(box[3] - box[1], span)
        cells = 2 ** round(math.log2(span / max(cell, math.sqrt(area / _MOST_SMOOTHED))))
        inset = Inset(self._grid.resized(min(max(cells, _FEWEST_CELLS), _MOST_CELLS) + 1), box, 2)
        window, grid = inset.window, inset.window.grid
        rows, columns = (
            range(first // _TILE * _TILE, first + count, _TILE)
            for first, count in ((window.row, window.rows), (window.column, window.columns))
        )
        ground = np.empty((len(rows) * _TILE, len(columns) * _TILE), np.float32)
        covered = Window(grid, rows[0], columns[0], *ground.shape)
        for row, column in product(rows, columns):
            tile = Window(grid, row, column, min(_TILE, grid.rows - row), min(_TILE, grid.columns - column))
            heights, done = self._tiles.get(tile) or (self._land.below.heights(tile).copy(), 0)
            self._land.paint(heights, tile, done, number)
            self._tiles[tile] = heights, number
            ground[tile.within(covered)] = heights
        return inset, ground[window.within(covered)]
