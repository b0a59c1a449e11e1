"""The ground that a road may take, and its way across it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.smoothstep import smoothstep
from terrain._core.surface import Surface
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.filters import dilated, slope_of
from terrain._landforms.works.earthworks import on_patch
from terrain._landforms.works.pathfinding import STEP, Country, find_way
from terrain._maths.geometry.curves import curvatures, interpolated, smoothed
from terrain._maths.geometry.polylines import lengths_along

ABOVE_WATER = 0.5
"""Metres that a road stays above a lake or the sea."""
VERGE = 0.6
"""Level metres beside the road."""
_LONGEST_PIER = 0.1
"""As a share of the map's longer side."""


@dataclass(frozen=True)
class Brief:
    below: Surface
    grid: Grid
    width: float
    grade: float
    """As a tangent."""
    sea_level: float | None
    coarseness: float = 1
    """Multiplies the distance between the places that are searched."""
    searched: float = 0.86
    """The share of the grade that the search uses. The rest is for rounding its corners, and for fords."""

    @property
    def finest(self) -> float:
        """Metres between places in a search that makes the tightest hairpins that suit the width."""
        return self.coarseness * max(1.3 * self.width, 5.0)


class Corridor:
    """The ground within `margin` of a path."""

    def __init__(self, brief: Brief, path: Doubles, margin: float, places: int) -> None:
        below, grid, sea_level = brief.below, brief.grid, brief.sea_level
        self._grade, self._width, span = brief.grade, brief.width, max(grid.extent, grid.extent_north)
        self._searched = brief.searched
        across = np.minimum(path[:, :2].max(0) + margin, (grid.extent, grid.extent_north))
        across -= np.maximum(path[:, :2].min(0) - margin, 0)
        place = max(brief.finest, brief.coarseness * math.sqrt(across.prod()) / places)
        self.patch = patch = Patch(below, grid, 0, path, margin, place / 2)
        self.place = 2 * patch.cell
        self._corner = np.array([patch.window.east[0, 0], patch.window.north[0, 0]])
        self._scale = np.array([self.place, -2 * patch.grid.cell_north])

        depth, bed = on_patch(patch, "lake"), on_patch(patch, "bed")
        self._wet, sea = depth > 0, on_patch(patch, "sea") > 0
        self.surface = patch.ground + depth
        """The ground, a river's water, or a causeway over still water."""
        if sea_level is not None:
            sea |= patch.ground <= sea_level
            np.maximum(self.surface, sea_level, out=self.surface)
        self.still = self._wet & (bed == 0) | sea
        self.surface += np.float32(ABOVE_WATER) * self.still
        self._banks = patch.blurred(self._wet | self.still, 0.7 * self.place)
        self._open_sea = sea & ~self._piers(path, sea, _LONGEST_PIER * span)

    def _piers(self, path: Doubles, sea: np.ndarray, longest: float) -> np.ndarray:
        """The sea that a road may cross to reach its points. Where the shore lies varies with the seed."""
        window, allowed = self.patch.window, np.zeros(sea.shape, bool)
        for index in np.flatnonzero(self.patch.at(sea.astype(np.float32), path) > 0).tolist():
            distance = np.hypot(window.east - path[index, 0], window.north - path[index, 1])
            if (ashore := float(distance[~sea].min(initial=np.inf))) > longest:
                raise InputError(f"path: {named(path, index)} is in the sea, more than {longest:g} m from land")
            allowed |= distance < 1.5 * ashore + 4 * self.place
        return allowed

    def line(self, path: Doubles, bearing: float | None = None) -> tuple[Doubles, np.ndarray]:
        """Even points through those of the path, and the index of each of these. `bearing` is the way the road came."""
        grade, spacing = self._grade, max(self._width / 3, self.place / 8)
        heights = np.where(np.isnan(path[:, 2]), self.patch.at(self.surface, path), path[:, 2])
        stops = np.column_stack([(path[:, :2] - self._corner) / self._scale, heights / self.place])
        country = self._country(path, heights)
        legs = [stops[:1, :2]]
        for number, (start, goal) in enumerate(pairwise(stops)):
            east, south, rise = goal - start
            if (run := math.hypot(east, south)) < 5 * STEP and abs(rise) < grade * run + 0.3:
                legs.append(goal[None, :2])
                bearing = math.atan2(south, east)
                continue
            way = find_way(country, start, goal, bearing, self._searched * grade)
            if way is None:
                raise no_way(path, number, number + 1, grade)
            legs.append(np.vstack([way[1:, :2], goal[:2]]))
            bearing = float(way[-1, 3])
            _discourage(country.toll, way[:-2])

        line, marks = evenly(np.vstack(legs) * self._scale + self._corner, np.cumsum(list(map(len, legs))) - 1, spacing)
        step = STEP * self.place / spacing
        line = smoothed(line, 0.6 * step, pinned=True)
        for deviation in (7 * step, 3 * step, 1.5 * step):
            line = self._straightened(line, marks, deviation, country)
        return evenly(line, marks, spacing)

    def holds(self, points: Doubles) -> np.ndarray:
        east, north = self.patch.window.east[0], self.patch.window.north[:, 0]
        return np.all((points >= (east[0], north[-1])) & (points <= (east[-1], north[0])), axis=1)

    def _straightened(self, line: Doubles, marks: np.ndarray, deviation: float, country: Country) -> Doubles:
        """The line without the wobble of its arcs, where a straighter one lies on much the same ground."""
        from scipy.ndimage import maximum_filter1d

        straighter = smoothed(line, deviation, pinned=True)
        turning = np.abs(curvatures(line)) * self.place / 0.25
        turning[marks] += np.hypot(*(straighter - line)[marks].T) / (0.25 * self.place)
        rise = np.abs(self.patch.at(country.ground, straighter) - self.patch.at(country.ground, line))
        wetter = self.patch.at(self._banks, straighter) - self.patch.at(self._banks, line)
        # A bend that must stay holds its neighbours too, or they would sharpen it.
        held = smoothstep(np.maximum(turning, np.maximum(rise / 0.12, wetter / 0.1)), 0.6, 1.0)
        held = smoothed(maximum_filter1d(held, int(2 * deviation) | 1), deviation / 2)
        return line + (1 - held)[:, None] * (straighter - line)

    def _country(self, path: Doubles, heights: Doubles) -> Country:
        patch, window = self.patch, self.patch.window
        ground = patch.blurred(self.surface, 0.4 * self.place)
        # A ford is at the water's own level, which blurring would lose.
        fords = -dilated(np.where(self._wet, -self.surface, -np.inf))
        ground = np.minimum(ground, fords)
        # The road must come to each point's own height, so the ground is taken to.
        for (east, north, given), wanted in zip(path, heights - patch.at(ground, path), strict=True):
            if np.isfinite(given) and abs(wanted) > 0.1 * self.place:
                radius = abs(wanted) / self._grade + 2 * self.place
                ground += wanted * np.maximum(1 - np.hypot(window.east - east, window.north - north) / radius, 0)
        toll = 1 + 2.5 * np.minimum(slope_of(ground, patch.grid), 2) ** 2
        toll += 25 * self._banks + 40 * self.still
        for edge in (toll[:5], toll[-5:], toll[:, :5], toll[:, -5:]):
            edge += 6
        toll[self._open_sea] = np.inf
        fixed: Samples = np.maximum(np.maximum(on_patch(patch, "site"), on_patch(patch, "road")), fords < np.inf)
        care = 12 + 500 * patch.blurred(fixed, 0.5 * self.place)
        return Country(*(np.ascontiguousarray(values, np.float32) for values in (ground / self.place, toll, care)))


def _discourage(toll: Samples, way: Doubles) -> None:
    """Keep the next leg from running along this one."""
    for column, row in (2 * way[:, :2]).astype(int).tolist():
        toll[max(row - 4, 0) : row + 5, max(column - 4, 0) : column + 5] += 10


def evenly(points: Doubles, marks: np.ndarray, spacing: float) -> tuple[Doubles, np.ndarray]:
    along = lengths_along(points)
    stations = np.linspace(0, along[-1], math.ceil(along[-1] / spacing) + 2)
    return interpolated(stations, along, points), np.rint(along[marks] / stations[1]).astype(int)


def named(path: Doubles, index: int) -> str:
    return f"point {index + 1}, [{path[index, 0]:g}, {path[index, 1]:g}],"


def no_way(path: Doubles, first: int, last: int, grade: float) -> InputError:
    return InputError(
        f"path: found no way from {named(path, first)} to {named(path, last)} over dry land within a grade of "
        f"{100 * grade:g}%; allow a steeper grade, or move or add a point"
    )
