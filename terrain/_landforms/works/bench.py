"""The cross-section of a road: a bench that is level across, with cut and filled slopes beside it."""

import math

import numpy as np

from terrain._core.changes import Box, box_around
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._landforms.constraints import Road
from terrain._landforms.works.corridor import VERGE

_CUT, _FILL = 1.0, 0.67
"""Slopes that stand, as tangents. On a hillside that is as steep, they steepen until they meet it."""
_STEEPEST = 2.5
"""Of the wall between two stretches that are too close for both their slopes."""


class Bench:
    def __init__(self, road: Road, reaches: Doubles, joined: np.ndarray | None = None) -> None:
        """`reaches` are the metres from the verge within which the slopes meet the ground, at each point.

        `joined` says which points lead on to the next, where they are those of several ways.
        """
        self._table, self._width = np.column_stack([road.points * (1, -1, 1), reaches]), road.width
        self._stretches = np.arange(len(reaches) - 1) if joined is None else np.flatnonzero(joined)
        one, other = self._table[self._stretches], self._table[self._stretches + 1]
        self._starts, self._reaches = one[:, :2].T.copy(), np.maximum(one[:, 3], other[:, 3])
        self._lengths = np.hypot(*(other - one).T[:2])

    @property
    def whole_box(self) -> Box:
        """Around all of it, on a grid that is finer than the road is wide."""
        longest = self._lengths.max()
        return box_around(self._table * (1, -1, 1, 1), self._table[:, 3].max() + self._width / 2 + VERGE + longest)

    def box(self, window: Window) -> Box | None:
        stretches, margin = self._near(window)
        if not len(stretches):
            return None
        places = self._table[stretches, :2] * (1, -1)
        (west, south), (east, north) = (places - margin).min(axis=0), (places + margin).max(axis=0)
        return west, south, east, north

    def drawn(self, window: Window, ground: Samples) -> tuple[Samples, Samples, Samples, Samples]:
        """Metres from the verge (huge beyond the slopes), the height abreast, and the metres to cut and to fill."""
        east, south, stretches = window.east[0], -window.north[:, 0], self._near(window)[0]
        gaps = np.full(window.shape, 1e30, np.float32)
        levels, cuts, fills = np.zeros((3, *window.shape), np.float32)
        _draw(self._table, stretches, east, south, self._half(window.grid), ground, gaps, levels, cuts, fills)
        return gaps, levels, cuts, fills

    def built_on(self, window: Window, ground: Samples) -> tuple[Samples, Samples, Samples]:
        """Metres from the verge and the height abreast, as `drawn` gives them, and the ground with the bench in it."""
        gaps, levels, cuts, fills = self.drawn(window, ground)
        wall = _STEEPEST * np.maximum(gaps, 0)
        # A wall only corrects what the slopes did, and leaves a cliff that was there.
        heights = np.clip(
            ground - cuts + fills, np.minimum(levels - wall, ground + fills), np.maximum(levels + wall, ground - cuts)
        )
        return gaps, levels, np.where(gaps <= 0, levels, heights)

    def from_centre(self, window: Window) -> Samples:
        """Metres from the centre line, and huge beyond the slopes."""
        return self.drawn(window, np.zeros(window.shape, np.float32))[0] + np.float32(self._half(window.grid))

    def _half(self, grid: Grid) -> float:
        """Of its width. Every sample that the centre line is read from lies on it."""
        return max(self._width / 2 + VERGE, math.hypot(grid.cell_size, grid.cell_north))

    def _near(self, window: Window) -> tuple[np.ndarray, Doubles]:
        """The stretches that may reach a window, and how far each reaches from its first point."""
        margin = self._reaches + self._half(window.grid) + self._lengths
        (x, y), east, south = self._starts, window.east[0], -window.north[:, 0]
        near = (x + margin >= east[0]) & (x - margin <= east[-1]) & (y + margin >= south[0]) & (y - margin <= south[-1])
        return self._stretches[near], margin[near, None]


@kernel
def _draw(
    table: np.ndarray,
    stretches: np.ndarray,
    east: np.ndarray,
    south: np.ndarray,
    bench: float,
    ground: np.ndarray,
    gaps: np.ndarray,
    levels: np.ndarray,
    cuts: np.ndarray,
    fills: np.ndarray,
) -> None:
    across = east[1] - east[0] if len(east) > 1 else 1e30
    down = south[1] - south[0] if len(south) > 1 else 1e30
    for index in stretches:
        x0, y0, z0 = table[index, 0], table[index, 1], table[index, 2]
        dx, dy, dz = table[index + 1, 0] - x0, table[index + 1, 1] - y0, table[index + 1, 2] - z0
        squared = max(dx * dx + dy * dy, 1e-30)
        reach = bench + max(table[index, 3], table[index + 1, 3]) + math.sqrt(squared)
        top, bottom = int((y0 - reach - south[0]) / down), int((y0 + reach - south[0]) / down) + 2
        left, right = int((x0 - reach - east[0]) / across), int((x0 + reach - east[0]) / across) + 2
        for row in range(max(top, 0), min(bottom, len(south))):
            for column in range(max(left, 0), min(right, len(east))):
                x, y = east[column] - x0, south[row] - y0
                foot = (x * dx + y * dy) / squared
                share = min(max(foot, 0.0), 1.0)
                gap = math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2) - bench
                # Slopes start from the place abreast of the sample, so that stretches agree and leave no ribs.
                foot = min(max(foot, -4.0), 5.0)
                level, slopes = z0 + foot * dz, table[index, 3] + foot * (table[index + 1, 3] - table[index, 3])
                if gap >= min(slopes, reach - bench - math.sqrt(squared)):
                    continue
                if gap < gaps[row, column]:
                    gaps[row, column], levels[row, column] = gap, z0 + share * dz
                out = max(gap, 0.0)
                fade = (1 - (out / slopes) ** 2) ** 2
                # The foot of a cut and the brow of a fill are rounded.
                run = out * out / (out + 0.5)
                cuts[row, column] = max(cuts[row, column], fade * (ground[row, column] - level - _CUT * run))
                fills[row, column] = max(fills[row, column], fade * (level - _FILL * run - ground[row, column]))
