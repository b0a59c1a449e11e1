"""A road as a function of position, among the rivers, sites and roads that were there before it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from terrain._core.changes import Box, Change, box_of, overlap, spare_metres, widened
from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.constraints import Road
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Strip
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.alignment import Alignment, align
from terrain._landforms.works.aprons import Aprons
from terrain._landforms.works.bench import Bench
from terrain._landforms.works.corridor import RoadParameters
from terrain._landforms.works.earthworks import Earthworks
from terrain._landforms.works.grading import Graded, graded
from terrain._maths.geometry.curves import normals, smoothed

_GENTLER = (0.72, 0.58)
"""The shares of the grade with which a flawed road is searched again."""
EARTHWORK_RUN = 2.2
"""Metres beside a road within which its slopes meet the ground, for each metre of cut or fill."""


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
    apron: float = 0.0,
) -> Surface:
    """`grade` is a tangent, and `apron` the metres over which a river's bed rises to a ford."""
    parameters = RoadParameters(below, grid, width, grade, sea_level, 2 if rough else 1)
    alignment, heights, crossings, flaws = _with_fewest_flaws(parameters, path, waters)
    for flaw in flaws:
        warn(f"within its grade, a road {flaw}")
    if crossings:
        below, waters = crossings.levelled(below)
        if apron and crossings.forded:
            below = Aprons(below, waters, [alignment.line[points] for points in crossings.forded], width, apron)
    road = Road(name, np.column_stack([alignment.line, heights]), width)
    return _Roadway(below, waters, road, grade, _reaches(road, alignment)).finished()


def _with_fewest_flaws(parameters: RoadParameters, path: Doubles, waters: Waters | None) -> Graded:
    """A road that cannot meet a ford or another road is searched again as a longer one, with more grade to spare."""
    best = graded(align(parameters, path), path, waters)
    with suppress(InputError):
        for share in _GENTLER:
            if best.flaws:
                longer = graded(align(replace(parameters, searched_share=share), path), path, waters)
                best = longer if len(longer.flaws) < len(best.flaws) else best
    return best


def _reaches(road: Road, alignment: Alignment) -> Doubles:
    """Metres from the verge within which the slopes meet the ground, at each point."""
    line, across = road.points[:, :2], normals(road.points)
    reaches = np.zeros(len(line))
    for offset in np.linspace(-1, 1, 5) * (road.width / 2 + alignment.pitch / 2):
        work = np.abs(alignment.surface(line + offset * across) - road.points[:, 2])
        reaches = np.maximum(reaches, work)
    return smoothed(maximum_filter1d(EARTHWORK_RUN * reaches + 0.5 * road.width + alignment.pitch, 13), 6.0)


class Roadworks(Earthworks):
    """Roads on a bench."""

    product = "road"

    def __init__(self, below: Surface, waters: Waters | None, roads: tuple[Road, ...], bench: Bench) -> None:
        super().__init__(below, waters, roads)
        self._bench, self._width = bench, roads[0].width

    def box(self, window: Window) -> Box | None:
        return self._bench.box(window)

    def change(self) -> Change:
        return self.changed_within(self._bench.whole_box)

    def footprint(self, window: Window) -> Samples:
        return self.share(window)


class _Roadway(Roadworks):
    def __init__(self, below: Surface, waters: Waters | None, road: Road, grade: float, reaches: Doubles) -> None:
        super().__init__(below, waters, (road,), Bench(road, reaches))
        self.dip = min(self.dip, grade / 2)
        self._earlier = below.found(Road)
        self._strip = Strip(road.points, road.width / 2)

    def built(self, window: Window) -> Samples:
        before = np.array(self.below.heights(window), np.float32, order="C")
        gaps, levels, heights = self._bench.built_on(window, before)
        held, width = np.zeros(window.shape, bool), self._width
        # An earlier road stays as it is, and this one tilts to meet its slope unless it passes above or below.
        around = widened(box_of(window), width + spare_metres(window))
        for other in (road for road in self._earlier if overlap(road.surroundings, around)):
            apart, met, _, _ = Bench(other, np.full(len(other.points), width)).drawn(window, before)
            joined = ramp(apart, 0.8 * width, 0) * ramp(np.abs(met - levels), 0.3 * width, 0.15 * width)
            heights += joined * ramp(gaps, 0.5 * width, 0) * (met - heights)
            held |= apart <= 0
        heights = self.respecting_rivers(window, before, heights, gaps <= 0)
        if (site := self.below.by_product("site", window)) is not None:
            held |= site >= 1
        return np.where(held, before, heights)

    def share(self, window: Window) -> Samples:
        if not self._strip.near(window, 2 * max(window.grid.cell_size, window.grid.cell_north)):
            return np.zeros(window.shape, np.float32)
        return self._strip.cover(window)
