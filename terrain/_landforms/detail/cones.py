"""Cones of debris, which spread from where a gully leaves the rock or nears its valley's floor."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.randomness import generator
from terrain._core.varying import at_cells
from terrain._landforms.detail.gullies import BORDER
from terrain._landforms.detail.parameters import DetailParameters
from terrain._landforms.detail.texture import wave
from terrain._landforms.filters import ramp
from terrain._landforms.hydrology.drainage import Indices

_BURIED = -1e4
_REACH = 1.3
"""Of a cone's length: where it has surely gone under the ground."""
_LENGTH, _CATCHMENT, _LENGTH_EXPONENT = 190, 2e4, 0.28
"""A cone is this many metres long below this many square metres, and grows as this power of them, on 20 m cells."""
_LONGEST = 320
"""Metres, likewise."""
_THICKNESS = 0.045
"""As a share of its length, on a gradient of 1."""
_GENTLEST, _STEEPEST = (0.08, 0.2), (0.95, 0.75)
"""The gradients over which cones fade in, from below and from above."""
_LEAST_FIT = 0.22
"""The score, from 0 to about 1, that a site needs."""
_APART = 6
"""Cells. The likeliest apex in each such square is taken, so that one gully builds one cone."""


class Slopes(NamedTuple):
    """The bordered maps that say where a cone can lie."""

    heights: Samples
    area: Samples
    cut: Samples
    rocky: Samples
    scree: Samples
    room: Samples
    """Metres to the nearest water, which a cone must not dam."""


@dataclass(frozen=True)
class Cones:
    table: Doubles
    """A row for each: its apex's metres east and south, its direction east and south, its length and thickness."""

    @classmethod
    def sited(cls, land: Slopes, following: Indices, grid: Grid, detail: DetailParameters) -> "Cones":
        cell, width, random = grid.cell_size, land.area.shape[1], generator(detail.seed, "cones")
        scale = (cell / 20) ** 0.6
        cells = np.flatnonzero((land.area > 8 * cell * cell) & (land.room > 3 * cell) & (land.cut > 0.01 * cell))
        area = land.area.take(cells)
        lengths = scale * np.minimum(_LENGTH * (area / (_CATCHMENT * scale**2)) ** _LENGTH_EXPONENT, _LONGEST)
        lengths = np.minimum(lengths * random.uniform(0.7, 1.3, len(cells)), 1.1 * land.room.take(cells))
        chance = (lengths > 3.5 * cell) * random.uniform(0.5, 1, len(cells))
        toes = cells.copy()
        _go_downstream(toes, np.asarray(lengths / (1.15 * cell), np.float64), following)
        below = land.rocky.take(toes)
        fit = ramp(land.rocky.take(cells) - below, 0.15, 0.7) * ramp(below, 0.2, -0.3)
        fit *= ramp(land.cut.take(cells) - land.cut.take(toes), -0.05 * cell, 0.1 * cell)
        fed = (0.35 + land.scree.take(toes)) * np.sqrt(np.minimum(area / (40 * cell * cell), 1))
        fed = fed * at_cells(detail.scree, cells)
        # Its shape can only count against a cone, so most are ruled out before that is weighed.
        likely = np.flatnonzero(fit * fed * chance > 0.99 * _LEAST_FIT)
        cells, toes, lengths, fit = cells[likely], toes[likely], lengths[likely], fit[likely]

        (rows, columns), (toe_rows, toe_columns) = np.divmod(cells, width), np.divmod(toes, width)
        east, south = (toe_columns - columns) * cell, (toe_rows - rows) * grid.cell_north
        run = np.maximum(np.hypot(east, south), cell)
        slopes = np.maximum(land.heights.take(cells) - land.heights.take(toes), 0) / run
        fit *= ramp(run / lengths, 0.6, 0.8) * ramp(slopes, *_GENTLEST) * ramp(slopes, *_STEEPEST)
        fit *= fed[likely]
        fit *= chance[likely]

        chosen = np.flatnonzero(fit > _LEAST_FIT)
        chosen = chosen[np.argsort(-fit[chosen], kind="stable")]
        for shift in (0, _APART // 2):
            squares = (rows[chosen] + shift) // _APART * width + (columns[chosen] + shift) // _APART
            chosen = chosen[np.sort(np.unique(squares, return_index=True)[1])]
        apexes = (columns - BORDER) * cell, (rows - BORDER) * grid.cell_north
        parts = *apexes, east / run, south / run, lengths, _THICKNESS * lengths * np.sqrt(slopes)
        table = np.column_stack([part[chosen] for part in parts])
        if detail.wraps:
            spare = _REACH * table[:, 4:5]
            inside = (table[:, :2] > spare) & (table[:, :2] + spare < (grid.extent, grid.extent_north))
            table = table[inside.all(axis=1)]
        return cls(table)

    def thickness(self, window: Window) -> Samples:
        """Metres above the land without its gullies; far below it where there is no cone."""
        grid, (east, south), reach = window.grid, self.table.T[:2], _REACH * self.table[:, 4]
        west, north = window.column * grid.cell_size, window.row * grid.cell_north
        near = (east + reach > west) & (east - reach < west + window.columns * grid.cell_size)
        near &= (south + reach > north) & (south - reach < north + window.rows * grid.cell_north)
        out = np.full(window.shape, _BURIED, np.float32)
        _heap(self.table, np.flatnonzero(near), window.row, window.column, grid.cell_size, grid.cell_north, out)
        return out


@kernel
def _go_downstream(cells: np.ndarray, steps: np.ndarray, following: np.ndarray) -> None:
    for index in range(len(cells)):
        cell, step = cells[index], 0.5
        while step < steps[index]:
            cell, step = following[np.uint64(cell)], step + 1
        cells[index] = cell


@kernel
def _heap(table: np.ndarray, near: np.ndarray, row: int, column: int, dx: float, dy: float, out: np.ndarray) -> None:
    for cone in near:
        east, south, ahead_east, ahead_south = table[cone, 0], table[cone, 1], table[cone, 2], table[cone, 3]
        length, thickness, radius = table[cone, 4], table[cone, 5], 0.8 * table[cone, 4]
        middle_east, middle_south = east + 0.5 * length * ahead_east, south + 0.5 * length * ahead_south
        left, top = max(int((middle_east - radius) / dx), column), max(int((middle_south - radius) / dy), row)
        right = min(int((middle_east + radius) / dx) + 1, column + out.shape[1])
        for y in range(top, min(int((middle_south + radius) / dy) + 1, row + out.shape[0])):
            line = out[y - row, left - column :]
            # Without branches, this is a vector loop.
            for i in range(right - left):
                x = left + i
                rim = ((x * dx - middle_east) ** 2 + (y * dy - middle_south) ** 2) / (radius * radius)
                eastward, southward = x * dx - east, y * dy - south
                along = eastward * ahead_east + southward * ahead_south
                aside = southward * ahead_east - eastward * ahead_south
                inside = (rim < 1) & (abs(aside) <= 0.5 * max(along, 0.0) + 0.3 * length) & (along >= -0.3 * length)
                height = _height(cone, along, aside, rim, length, thickness)
                line[i] = max(line[i], np.float32(height if inside else _BURIED))


@inlined
def _height(cone: int, along: float, aside: float, rim: float, length: float, thickness: float) -> float:
    """At these metres from the apex. `rim` is 0 in the middle of the cone's circle, and 1 on it."""
    distance = math.sqrt(along * along + aside * aside) + 1e-6
    u = distance / length
    lobes = wave(cone + 3 + 4 * (aside > 0), 4 * u)
    half_width = (0.42 + 0.08 * lobes) * max(along, 0.0) + 0.02 * length
    swell = 6.75 * thickness * u * (1 - u) * max(abs(1 - u), 0.35)
    height = swell - (abs(swell) + 0.1 * thickness) * min(abs(aside) / half_width, 1.0) ** 2
    height -= 0.45 * (max(abs(aside) - half_width, 0.0) + max(-along, 0.0)) * max(1 - u, 0.25)
    height -= 7 * max(abs(aside) - half_width, -along, 0.0) ** 2 / length
    height -= 1.2 * length * max(rim - 0.5, 0.0) ** 2
    # The tracks of debris flows fan out from the apex.
    bearing = aside / distance
    tracks = wave(cone, 7 * bearing + 0.5 * wave(cone + 1, 5 * u)) + 0.5 * wave(cone + 2, 19 * bearing + u)
    return height + min(0.09 * thickness, 0.05 * max(height + 2 * thickness, 0.0)) * min(u, 1.0) * tracks
