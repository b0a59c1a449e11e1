"""A road as a function of position: a bench that is level across, with cut and filled slopes beside it."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.jit import kernel
from terrain._core.surface import Surface
from terrain._landforms.intent import Road
from terrain._landforms.shapes import Strip
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.alignment import Alignment, align
from terrain._landforms.works.corridor import Brief
from terrain._landforms.works.earthworks import Box, Earthworks
from terrain._landforms.works.fords import Crossings
from terrain._landforms.works.grading import heights_along
from terrain._maths.curves import normals, smoothed

_CUT, _FILL = 1.0, 0.67
"""Slopes that stand, as tangents. On a hillside that is as steep, they steepen until they meet it."""
_VERGE = 0.6
"""Level metres beside the road."""
_STEEPEST = 2.5
"""Of the wall between two stretches that are too close for both their slopes."""
_GENTLER = (0.72, 0.58)


def build_road(
    below: Surface,
    grid: Grid,
    name: str | None,
    path: Doubles,
    width: float,
    grade: float,
    sea_level: float | None,
    waters: Waters | None,
    rough: bool = False,
) -> Surface:
    """`grade` is a tangent."""
    brief = Brief(below, grid, width, grade, sea_level, 2 if rough else 1)
    alignment, heights, crossings = _with_fewest_gaps(brief, path, waters)
    if crossings:
        below, waters = crossings.levelled(below)
        for gap in crossings.gaps:
            place = "[{:.0f}, {:.0f}]".format(*alignment.line[gap.points].mean(axis=0))
            warn(f"a road cannot ford the river at {place} within its grade, so it leaves a gap there for a bridge")
    road = Road(name, np.column_stack([alignment.line, heights]), width)
    return _Roadway(below, waters, road, grade, _reaches(road, alignment)).finished()


def _with_fewest_gaps(
    brief: Brief, path: Doubles, waters: Waters | None
) -> tuple[Alignment, Doubles, Crossings | None]:
    """A road that cannot get down to a ford is searched again as a longer one, which has more grade to spare."""
    if not waters:
        alignment = align(brief, path)
        return alignment, heights_along(alignment, path, None), None

    def attempt(brief: Brief) -> tuple[Alignment, Doubles, Crossings]:
        alignment = align(brief, path)
        crossings = Crossings(waters, alignment.line, brief.width / 2 + _VERGE, brief.below.found(Road))
        return alignment, heights_along(alignment, path, crossings), crossings

    best = attempt(brief)
    with suppress(InputError):
        for share in _GENTLER:
            if best[2].gaps:
                best = min(best, attempt(replace(brief, searched=share)), key=lambda tried: len(tried[2].gaps))
    return best


def _reaches(road: Road, alignment: Alignment) -> Doubles:
    """Metres from the verge within which the slopes meet the ground, at each point."""
    from scipy.ndimage import maximum_filter1d

    line, across = road.points[:, :2], normals(road.points)
    reaches = np.zeros(len(line))
    for offset in np.linspace(-1, 1, 5) * (road.width / 2 + alignment.place / 2):
        work = np.abs(alignment.surface(line + offset * across) - road.points[:, 2])
        reaches = np.maximum(reaches, work)
    return smoothed(maximum_filter1d(2.2 * reaches + 0.5 * road.width + alignment.place, 13), 6.0)


class _Roadway(Earthworks):
    product = "road"

    def __init__(self, below: Surface, waters: Waters | None, road: Road, grade: float, reaches: Doubles) -> None:
        super().__init__(below, waters, road)
        self.dip = min(self.dip, grade / 2)
        self._table = np.column_stack([road.points * (1, -1, 1), reaches])
        self._strip = Strip(road.points, road.width / 2)

    def box(self, window: Window) -> Box | None:
        stretches, margin = self._near(window)
        if not len(stretches):
            return None
        places = self._table[stretches, :2] * (1, -1)
        (west, south), (east, north) = (places - margin).min(axis=0), (places + margin).max(axis=0)
        return west, south, east, north

    def built(self, window: Window) -> Samples:
        east, south, stretches = window.east[0], -window.north[:, 0], self._near(window)[0]
        before = np.array(self.below.heights(window), np.float32, order="C")
        gaps = np.full(window.shape, 1e30, np.float32)
        levels, cuts, fills = np.zeros((3, *window.shape), np.float32)
        _draw(self._table, stretches, east, south, self._bench(window.grid), before, gaps, levels, cuts, fills)
        wall = _STEEPEST * np.maximum(gaps, 0)
        # A wall only mends what the slopes did, and leaves a cliff that was there.
        heights = np.clip(
            before - cuts + fills, np.minimum(levels - wall, before + fills), np.maximum(levels + wall, before - cuts)
        )
        heights = self.giving_way(window, before, np.where(gaps <= 0, levels, heights), gaps <= 0)
        if (road := self.below.by_product("road", window)) is not None:
            heights = np.where((road > 0) & (gaps > 0), before, heights)
        site = self.below.by_product("site", window)
        return heights if site is None else np.where(site >= 1, before, heights)

    def share(self, window: Window) -> Samples:
        if not self._strip.near(window, 2 * max(window.grid.cell_size, window.grid.cell_north)):
            return np.zeros(window.shape, np.float32)
        return self._strip.cover(window)

    def footprint(self, window: Window) -> Samples:
        return self.share(window)

    def _bench(self, grid: Grid) -> float:
        """Half its width. Every sample that the centre line is read from lies on it, so the grade holds on any grid."""
        return max(self._strip.radius + _VERGE, math.hypot(grid.cell_size, grid.cell_north))

    def _near(self, window: Window) -> tuple[np.ndarray, Doubles]:
        """The stretches that may reach a window, and how far each reaches from its first point."""
        one, other = self._table[:-1], self._table[1:]
        margin = (
            np.maximum(one[:, 3:], other[:, 3:]) + self._bench(window.grid) + np.hypot(*(other - one).T[:2])[:, None]
        )
        first, last = ((window.east[0, end], -window.north[end, 0]) for end in (0, -1))
        stretches = np.flatnonzero(((one[:, :2] + margin >= first) & (one[:, :2] - margin <= last)).all(axis=1))
        return stretches, margin[stretches]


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
        rows = range(
            max(int((y0 - reach - south[0]) / down), 0), min(int((y0 + reach - south[0]) / down) + 2, len(south))
        )
        first, end = (
            max(int((x0 - reach - east[0]) / across), 0),
            min(int((x0 + reach - east[0]) / across) + 2, len(east)),
        )
        for row in rows:
            for column in range(first, end):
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
