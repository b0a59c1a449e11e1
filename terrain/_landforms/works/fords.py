"""A road is level across and a stream is not, so at a ford the stream is made level, and steeper on either side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from terrain._core.changes import Box, Change, box_around, overlap
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.smoothstep import smoothstep
from terrain._core.surface import Surface
from terrain._landforms.constraints import Road
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.network import Reach
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.earthworks import just_watered
from terrain._maths.geometry.polylines import lengths_along, runs_of

_TOUCHING = 0.75
"""The share of the bench's half-width within which water makes a ford."""
_BACKWATER, _MOST_SHIFT = 60.0, 2.5
"""Metres along a stream, and metres up or down, by which it may be brought to the road."""
_MOVED_BANKS = 14.0
"""Metres beside the water that move with it."""


class Stretch(NamedTuple):
    """The points of one reach that lie on the road."""

    reach: int
    first: int
    last: int


class Ford(NamedTuple):
    points: np.ndarray
    """Of the road's line."""
    stretches: list[Stretch]


class Crossings:
    """The rivers near a road, with levels that change as its fords are levelled one by one."""

    def __init__(self, waters: Waters, line: Doubles, bench: float, earlier: Sequence[Road]) -> None:
        self._waters, self._reaches, self._bench = waters, waters.reaches_near(box_around(line, _BACKWATER)), bench
        self._levels = [reach.points[:, 2].copy() for reach in self._reaches]
        self._fixed_points: dict[int, np.ndarray] = {}
        self._earlier = earlier
        self.forded: list[np.ndarray] = []
        """The points of the line at each ford that could be levelled."""

        rivers = np.array([shapely.linestrings(reach.points[:, :2]) for reach in self._reaches], object)
        places, widths = shapely.points(line), np.array([reach.width.max() for reach in self._reaches])
        # One entry for each reach and each point of the road beside it.
        self._reach, self._point = shapely.STRtree(places).query(rivers, "dwithin", widths / 2 + 3 * bench)
        self._station = shapely.line_locate_point(rivers[self._reach], places[self._point])
        self._gap = shapely.distance(rivers[self._reach], places[self._point])
        self._gap -= self._beside([reach.width for reach in self._reaches]) / 2

    def fords(self) -> Iterator[Ford]:
        touching = self._gap < _TOUCHING * self._bench
        for run in runs_of(np.unique(self._point[touching]), stride=2):
            on = touching & (self._point >= run[0]) & (self._point <= run[-1])
            stretches = []
            for index in np.unique(self._reach[on]).tolist():
                stations, along = self._station[on & (self._reach == index)], self._along(index)
                first, last = np.searchsorted(along, (stations.min() - self._bench, stations.max() + self._bench))
                stretches.append(Stretch(index, max(int(first) - 1, 0), min(int(last), len(along) - 1)))
            yield Ford(np.arange(run[0], run[-1] + 1), stretches)

    def level(self, ford: Ford, low: float, high: float) -> float | None:
        """Level the water at a height between these, and give it. None if the river cannot be brought there."""
        main = max(ford.stretches, key=lambda on: self._reaches[on.reach].area[on.first])
        least, most = -np.inf, np.inf
        for stretch in ford.stretches:
            levels, along = self._levels[stretch.reach], self._along(stretch.reach)
            above, below = self._free(stretch)
            above = max(above, min(int(np.searchsorted(along, along[stretch.first] - _BACKWATER)), stretch.first))
            below = min(below, int(np.searchsorted(along, along[stretch.last] + _BACKWATER)))
            least = max(least, levels[below], levels[stretch.last] - _MOST_SHIFT)
            most = min(most, levels[above], levels[stretch.first] + _MOST_SHIFT)
        # Near a lake or a confluence upstream the water is rather raised, since lowering it would breach their banks.
        levels, along, (above, _) = self._levels[main.reach], self._along(main.reach), self._free(main)
        near = along[main.first] - along[above] < _MOVED_BANKS and levels[above] - levels[main.first] < _MOST_SHIFT / 2
        natural = levels[above] if near else levels[[main.first, main.last]].mean()
        level = float(np.clip(np.clip(natural, least, most), low, high))
        if low > high + 1e-6 or not least - 1e-6 <= level <= most + 1e-6:
            return None
        for stretch in ford.stretches:
            self._flatten(stretch, level)
        self.forded.append(ford.points)
        return level

    def banks(self) -> tuple[np.ndarray, Doubles]:
        """The line's points near water, and the heights that keep them above it."""
        points, entries = np.unique(self._point, return_inverse=True)
        levels = np.full(len(points), -np.inf)
        np.maximum.at(levels, entries, self._beside(self._levels) - np.maximum(self._gap - 2 * self._bench, 0))
        return points, levels

    def levelled(self, land: Surface) -> tuple[Surface, Waters]:
        """The land and its waters with the fords so far."""
        reaches = list(self._reaches)
        changed = [index for index in self._fixed_points if (self._levels[index] != reaches[index].points[:, 2]).any()]
        if not changed:
            return land, self._waters
        for index in changed:
            points = np.column_stack([reaches[index].points[:, :2], self._levels[index]])
            reaches[index] = replace(reaches[index], points=points)
        old, new = (np.vstack([both[index].points for index in changed]) for both in (self._reaches, reaches))
        moved = new[:, 2] != old[:, 2]
        channels, shifts = self._waters.channels.shifted(new[moved, :2], (new - old)[moved, 2])
        if symmetry := self._waters.symmetry:
            # The road is copied afterwards, with its beds. The water of the copies is levelled here.
            for move in symmetry.moves[1:]:
                places, rises = symmetry.points(move, new[moved, :2]), (new - old)[moved, 2]
                channels, reaches = channels.shifted(places, rises)[0], _raised(reaches, places, rises)
        waters = replace(self._waters, network=replace(self._waters.network, reaches=tuple(reaches)), channels=channels)
        widest = max(reaches[index].width.max() + np.diff(self._along(index)).max() for index in changed)
        return _Shifted(land, shifts, waters, box_around(new[moved], _MOVED_BANKS + 2 * widest)), waters

    def _along(self, index: int) -> Doubles:
        return lengths_along(self._reaches[index].points)

    def _beside(self, values: Sequence[Doubles]) -> Doubles:
        """A quantity of the reaches, at the place abreast of each entry."""
        found = np.zeros(len(self._reach))
        for index in np.unique(self._reach).tolist():
            own = self._reach == index
            found[own] = np.interp(self._station[own], self._along(index), values[index])
        return found

    def _free(self, stretch: Stretch) -> tuple[int, int]:
        """The nearest points up and down stream that must stay: a confluence, a lake or another ford."""
        fixed = np.flatnonzero(self._fixed(stretch.reach))
        middle = (stretch.first + stretch.last) / 2
        return int(fixed[fixed <= middle].max()), int(fixed[fixed >= middle].min())

    def _fixed(self, index: int) -> np.ndarray:
        if index in self._fixed_points:
            return self._fixed_points[index]
        reach = self._reaches[index]
        fixed = np.zeros(len(reach.points), bool)
        fixed[[0, -1]] = True
        around, places = box_around(reach.points, reach.width.max()), shapely.points(reach.points[:, :2])
        for road in (road for road in self._earlier if overlap(road.surroundings, around)):
            fixed |= shapely.dwithin(shapely.linestrings(road.points[:, :2]), places, road.width + reach.width / 2)
        return fixed

    def _flatten(self, stretch: Stretch, level: float) -> None:
        levels, along = self._levels[stretch.reach], self._along(stretch.reach)
        (above, below), fixed = self._free(stretch), self._fixed(stretch.reach)
        first, last = max(stretch.first, above + 1), min(stretch.last, below - 1)
        if first > last:
            return
        for edge, end, side, bound in (
            (first, above, slice(above + 1, first), np.maximum),
            (last, below, slice(last + 1, below), np.minimum),
        ):
            shift = level - levels[edge]
            length = min(2 * (along[last] - along[first]) + self._bench + 6 * abs(shift), abs(along[end] - along[edge]))
            eased_in = levels[side] + shift * smoothstep(np.abs(along[side] - along[edge]), max(length, 1e-9), 0)
            levels[side] = bound(eased_in, level)
        levels[first : last + 1], fixed[first : last + 1] = level, True
        levels[above:below] = np.maximum(np.minimum.accumulate(levels[above:below]), levels[below])
        self._fixed_points[stretch.reach] = fixed


def _raised(reaches: list[Reach], places: Doubles, rises: Doubles) -> list[Reach]:
    tree, found = KDTree(places), []
    for reach in reaches:
        rise = np.append(rises, 0)[tree.query(reach.points[:, :2], distance_upper_bound=1e-9)[1]]
        levels = np.minimum.accumulate(reach.points[:, 2] + rise)
        found.append(replace(reach, points=np.column_stack([reach.points[:, :2], levels])) if rise.any() else reach)
    return found


class _Shifted(Surface):
    """Beds and banks rise and fall with their water."""

    below: Surface

    def __init__(self, below: Surface, shifts: Channels, waters: Waters, box: Box) -> None:
        self.below, self._shifts, self._waters, self._box = below, shifts, waters, box

    def change(self) -> Change:
        return Change(self._box)

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        if not (found := self._shifts.section(window, least_reach=_MOVED_BANKS)):
            return heights
        near = np.flatnonzero(found.gap < _MOVED_BANKS)
        gap = found.gap.take(near)
        shift = np.where(gap < 0, found.level.take(near), found.beside(near)) * smoothstep(gap, _MOVED_BANKS, 0)
        for built in ("road", "site"):
            if (share := self.below.by_product(built, window)) is not None:
                shift *= share.take(near) == 0
        last = just_watered(self.below)
        depth = last.depths(window, self.below.heights) if last else self.below.by_product("lake", window)
        if depth is not None:
            shift *= (gap < 0) | (depth.take(near) == 0)
        heights, bank_heights = np.array(heights, order="C"), self._waters.bank_heights(window).take(near)
        heights.ravel()[near] = np.maximum(heights.take(near) + shift, np.where(shift != 0, bank_heights, -np.inf))
        return heights
