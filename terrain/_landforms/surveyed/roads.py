"""Roads along surveyed lines. No way is searched for, so they cost in proportion to their length."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial import KDTree

from terrain._core.errors import warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.smoothstep import smoothstep
from terrain._core.surface import Surface
from terrain._core.window_cache import cached
from terrain._landforms.constraints import Road
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.surveyed.ground import ground_along
from terrain._landforms.surveyed.ways import Ways
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.bench import Bench
from terrain._landforms.works.corridor import ABOVE_WATER, VERGE
from terrain._landforms.works.grading import USED_GRADE
from terrain._landforms.works.road import EARTHWORK_RUN, Roadworks
from terrain._maths.geometry.curves import normals
from terrain._maths.geometry.polylines import lengths_along

_MOST_STATIONS = 1_500_000
_DEEPEST = 4.0
"""Metres of cut or fill. Unless its grade was asked for, a road that would need more is steeper instead."""
_FEWEST_FIXES = 8
_FAR_OFF = 10.0
"""Metres. Heights that all lie as far above or below the ground are measured from something else."""


def doubt_about_heights(below: Surface, grid: Grid, line: Doubles, grade: float) -> str | None:
    """Why a file's heights cannot be those of a road, if they cannot."""
    if len(line) < 3 or not np.isfinite(line[:, 2]).all():
        return None
    patch = Patch(below, grid, 0, line, 0.0, lengths_along(line)[-1] / 256)
    offsets = line[:, 2] - patch.at(patch.ground, line)
    if abs(usual := float(np.median(offsets))) > _FAR_OFF and np.abs(offsets - usual).max() < 0.5 * abs(usual):
        return f"lie about {abs(usual):.0f} m {'above' if usual > 0 else 'below'} the ground"
    slopes = np.diff(line[:, 2]) / np.diff(lengths_along(line))
    if len(line) >= _FEWEST_FIXES and min(np.mean(slopes > grade), np.mean(slopes < -grade)) > 0.05:
        return "rise and fall too fast for a road"
    return None


def build_ways(
    below: Surface,
    grid: Grid,
    name: str | None,
    lines: Sequence[Doubles],
    width: float,
    grade: float,
    sea_level: float | None,
    waters: Waters | None,
    *,
    is_track: bool,
    holds_grade: bool,
) -> Surface:
    """`grade` is a tangent. The lines' own heights play no part."""
    spacing = max(width / 2, 1.0, sum(lengths_along(line)[-1] for line in lines) / _MOST_STATIONS)
    ways = Ways.of(lines, width, spacing, is_track)
    across = np.concatenate([normals(way) for way in np.split(ways.points, ways.starts)]) * (width / 2 + spacing)
    places = np.concatenate([ways.points, ways.points + across, ways.points - across])
    ground, depth, bed, site = (
        values.reshape(3, -1) for values in ground_along(below, grid, places, spacing, ("lake", "bed", "site"))
    )
    # A road fords a river, and crosses still water on a causeway.
    surface = ground[0] + depth[0] + ABOVE_WATER * ((depth[0] > 0) & (bed[0] == 0))
    if sea_level is not None:
        surface = np.where(surface <= sea_level, sea_level + ABOVE_WATER, surface)
    natural, used = ways.smoothed(surface), USED_GRADE * grade
    heights = ways.smoothed(ways.within_grade(natural, used))
    if not holds_grade:
        heights = ways.smoothed(np.clip(heights, natural - _DEEPEST, natural + _DEEPEST))
    fixed = np.where(site[0] >= 1, ground[0], _of_earlier_roads(below, ways.points, width))
    ramps = used if holds_grade else 3 * used
    highest, lowest = (
        sign * ways.under(np.nan_to_num(sign * fixed, nan=np.inf, posinf=np.inf), ramps) for sign in (1, -1)
    )
    # This also brings the ways of a junction to one height.
    heights = ways.within_grade(np.clip(heights, lowest, highest), used if holds_grade else 1.0)
    runs = np.hypot(*np.diff(ways.points, axis=0).T)
    is_steep = ways.joined & (np.abs(np.diff(heights)) > 1.2 * used * runs + 1e-3)
    if (steep := runs[is_steep].sum()) > 10 * width:
        warn(
            f"{name or 'road'}: follows the ground, so {steep:.0f} m of it are steeper than {100 * grade:g}%; "
            f"give grade = {100 * grade:g} to cut and fill more deeply instead"
        )
    work = maximum_filter1d(np.abs(ground - heights).max(axis=0), 7)
    line = np.column_stack([ways.points, heights])
    bench = Bench(Road(name, line, width), EARTHWORK_RUN * work + 0.5 * width + 2 * spacing, ways.joined)
    roads = tuple(Road(name, way, width) for way in np.split(line, ways.starts))
    return _Roadways(below, waters, roads, bench).finished()


def _of_earlier_roads(below: Surface, points: Doubles, width: float) -> Doubles:
    """Their height at each point that is on one, and else NaN."""
    if not (earlier := below.found(Road)):
        return np.full(len(points), np.nan)
    built = np.concatenate([np.column_stack([road.points, np.full(len(road.points), road.width)]) for road in earlier])
    reach = built[:, 3].max() / 2 + VERGE + width / 2
    distances, nearest = KDTree(built[:, :2]).query(points, distance_upper_bound=reach)
    met = built.take(nearest, 0, mode="clip")
    return np.where(distances < met[:, 3] / 2 + VERGE + width / 2, met[:, 2], np.nan)


class _Roadways(Roadworks):
    def built(self, window: Window) -> Samples:
        before = np.array(self.below.heights(window), np.float32, order="C")
        gaps, _, heights = self._bench.built_on(window, before)
        return self.keeping_earlier(window, before, self.respecting_rivers(window, before, heights, gaps <= 0))

    def share(self, window: Window) -> Samples:
        return np.asarray(cached((self._token, "share"), window, self._share))

    def _share(self, window: Window) -> Samples:
        beyond_edge = self._bench.from_centre(window) - np.float32(self._width / 2)
        return smoothstep(0.5 - beyond_edge / np.float32(max(window.grid.cell_size, window.grid.cell_north)))
