"""The ground that a road may take, and its way across it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.smoothstep import smoothstep
from terrain._core.surface import Surface
from terrain._landforms.drawn.patch import Patch
from terrain._landforms.filters import dilated, slope_of
from terrain._landforms.works.pathfinding import STEP, CostMaps, find_way
from terrain._maths.geometry.curves import curvatures, interpolated, smoothed
from terrain._maths.geometry.polylines import lengths_along

ABOVE_WATER = 0.5
"""Metres that a road stays above a lake or the sea."""
VERGE = 0.6
"""Level metres beside the road."""
_LONGEST_PIER = 0.1
"""As a share of the map's longer side."""

# What a unit of road costs, where one on level ground costs 1.
_SLOPE_COST = 2.5
"""For the square of the ground's gradient."""
_BANK_COST, _CAUSEWAY_COST, _EDGE_COST, _RETRACING_COST = 25, 40, 6, 10
"""Beside water, over still water, at the corridor's edge, and along the road's last leg."""
_EARTHWORK_COST, _FIXED_HEIGHT_COST = 12, 500
"""For the square of its cut or fill in pitches: anywhere, and at a site, a road or a ford."""


@dataclass(frozen=True)
class RoadParameters:
    below: Surface
    grid: Grid
    width: float
    grade: float
    """As a tangent."""
    sea_level: float | None
    coarseness: float = 1
    """Multiplies the distance between the nodes of the search."""
    searched_share: float = 0.86
    """The share of the grade that the search uses. The rest is for rounding its corners, and for fords."""

    @property
    def finest(self) -> float:
        """Metres between nodes in a search that makes the tightest hairpins that suit the width."""
        return self.coarseness * max(1.3 * self.width, 5.0)


class Corridor:
    """The ground within `margin` of a path, searched on a grid of about `nodes` a side, `pitch` metres apart."""

    def __init__(self, parameters: RoadParameters, path: Doubles, margin: float, nodes: int) -> None:
        below, grid, sea_level = parameters.below, parameters.grid, parameters.sea_level
        self._grade, self._width, span = parameters.grade, parameters.width, grid.longer_side
        self._searched_share = parameters.searched_share
        across = np.minimum(path[:, :2].max(0) + margin, (grid.extent, grid.extent_north))
        across -= np.maximum(path[:, :2].min(0) - margin, 0)
        pitch = max(parameters.finest, parameters.coarseness * math.sqrt(across.prod()) / nodes)
        self.patch = patch = Patch(below, grid, 0, path, margin, pitch / 2)
        self.pitch = 2 * patch.cell
        self._corner = np.array([patch.window.east[0, 0], patch.window.north[0, 0]])
        self._scale = np.array([self.pitch, -2 * patch.grid.cell_north])

        depth, bed = patch.by_product("lake"), patch.by_product("bed")
        self._wet, sea = depth > 0, patch.by_product("sea") > 0
        self.surface = patch.ground + depth
        """The ground, a river's water, or a causeway over still water."""
        if sea_level is not None:
            sea |= patch.ground <= sea_level
            np.maximum(self.surface, sea_level, out=self.surface)
        self.still = self._wet & (bed == 0) | sea
        self.surface += np.float32(ABOVE_WATER) * self.still
        self._banks = patch.blurred(self._wet | self.still, 0.7 * self.pitch)
        self._open_sea = sea & ~self._piers(path, sea, _LONGEST_PIER * span)

    def _piers(self, path: Doubles, sea: np.ndarray, longest: float) -> np.ndarray:
        """The sea that a road may cross to reach its points. Where the shore lies varies with the seed."""
        window, allowed = self.patch.window, np.zeros(sea.shape, bool)
        for index in np.flatnonzero(self.patch.at(sea.astype(np.float32), path) > 0).tolist():
            distance = np.hypot(window.east - path[index, 0], window.north - path[index, 1])
            if (ashore := float(distance[~sea].min(initial=np.inf))) > longest:
                raise InputError(f"path: {_point_name(path, index)} is in the sea, more than {longest:g} m from land")
            allowed |= distance < 1.5 * ashore + 4 * self.pitch
        return allowed

    def line(self, path: Doubles, bearing: float | None = None) -> tuple[Doubles, np.ndarray]:
        """Even points through those of the path, and the index of each of these. `bearing` is the way the road came."""
        grade, spacing = self._grade, max(self._width / 3, self.pitch / 8)
        heights = np.where(np.isnan(path[:, 2]), self.patch.at(self.surface, path), path[:, 2])
        stops = np.column_stack([(path[:, :2] - self._corner) / self._scale, heights / self.pitch])
        costs = self._cost_maps(path, heights)
        legs = [stops[:1, :2]]
        for number, (start, goal) in enumerate(pairwise(stops)):
            east, south, rise = goal - start
            if (run := math.hypot(east, south)) < 5 * STEP and abs(rise) < grade * run + 0.3:
                legs.append(goal[None, :2])
                bearing = math.atan2(south, east)
                continue
            way = find_way(costs, start, goal, bearing, self._searched_share * grade)
            if way is None:
                raise no_way(path, number, number + 1, grade)
            legs.append(np.vstack([way[1:, :2], goal[:2]]))
            bearing = float(way[-1, 3])
            _discourage(costs.length_cost, way[:-2])

        line, marks = respaced(
            np.vstack(legs) * self._scale + self._corner, np.cumsum(list(map(len, legs))) - 1, spacing
        )
        step = STEP * self.pitch / spacing
        line = smoothed(line, 0.6 * step, pinned=True)
        for deviation in (7 * step, 3 * step, 1.5 * step):
            line = self._straightened(line, marks, deviation, costs)
        return respaced(line, marks, spacing)

    def holds(self, points: Doubles) -> np.ndarray:
        east, north = self.patch.window.east[0], self.patch.window.north[:, 0]
        return np.all((points >= (east[0], north[-1])) & (points <= (east[-1], north[0])), axis=1)

    def _straightened(self, line: Doubles, marks: np.ndarray, deviation: float, costs: CostMaps) -> Doubles:
        """The line without the wobble of its arcs, where a straighter one lies on much the same ground."""
        straighter = smoothed(line, deviation, pinned=True)
        turning = np.abs(curvatures(line)) * self.pitch / 0.25
        turning[marks] += np.hypot(*(straighter - line)[marks].T) / (0.25 * self.pitch)
        rise = np.abs(self.patch.at(costs.ground, straighter) - self.patch.at(costs.ground, line))
        wetter = self.patch.at(self._banks, straighter) - self.patch.at(self._banks, line)
        # A bend that must stay holds its neighbours too, or they would sharpen it.
        held = smoothstep(np.maximum(turning, np.maximum(rise / 0.12, wetter / 0.1)), 0.6, 1.0)
        held = smoothed(maximum_filter1d(held, int(2 * deviation) | 1), deviation / 2)
        return line + (1 - held)[:, None] * (straighter - line)

    def _cost_maps(self, path: Doubles, heights: Doubles) -> CostMaps:
        patch, window = self.patch, self.patch.window
        ground = patch.blurred(self.surface, 0.4 * self.pitch)
        # A ford is at the water's own level, which blurring would lose.
        fords = -dilated(np.where(self._wet, -self.surface, -np.inf))
        ground = np.minimum(ground, fords)
        # The road must come to each point's own height, so the ground is taken to.
        for (east, north, given), wanted in zip(path, heights - patch.at(ground, path), strict=True):
            if np.isfinite(given) and abs(wanted) > 0.1 * self.pitch:
                radius = abs(wanted) / self._grade + 2 * self.pitch
                ground += wanted * np.maximum(1 - np.hypot(window.east - east, window.north - north) / radius, 0)
        length_cost = 1 + _SLOPE_COST * np.minimum(slope_of(ground, patch.grid), 2) ** 2
        length_cost += _BANK_COST * self._banks + _CAUSEWAY_COST * self.still
        for edge in (length_cost[:5], length_cost[-5:], length_cost[:, :5], length_cost[:, -5:]):
            edge += _EDGE_COST
        length_cost[self._open_sea] = np.inf
        fixed: Samples = np.maximum(np.maximum(patch.by_product("site"), patch.by_product("road")), fords < np.inf)
        earthwork_cost = _EARTHWORK_COST + _FIXED_HEIGHT_COST * patch.blurred(fixed, 0.5 * self.pitch)
        maps = ground / self.pitch, length_cost, earthwork_cost
        return CostMaps(*(np.ascontiguousarray(values, np.float32) for values in maps))


def _discourage(length_cost: Samples, way: Doubles) -> None:
    """Keep the next leg from running along this one."""
    for column, row in (2 * way[:, :2]).astype(int).tolist():
        length_cost[max(row - 4, 0) : row + 5, max(column - 4, 0) : column + 5] += _RETRACING_COST


def respaced(points: Doubles, marks: np.ndarray, spacing: float) -> tuple[Doubles, np.ndarray]:
    along = lengths_along(points)
    stations = np.linspace(0, along[-1], math.ceil(along[-1] / spacing) + 2)
    return interpolated(stations, along, points), np.rint(along[marks] / stations[1]).astype(int)


def _point_name(path: Doubles, index: int) -> str:
    return f"point {index + 1}, [{path[index, 0]:g}, {path[index, 1]:g}],"


def no_way(path: Doubles, first: int, last: int, grade: float) -> InputError:
    return InputError(
        f"path: found no way from {_point_name(path, first)} to {_point_name(path, last)} over dry land "
        f"within a grade of {100 * grade:g}%; allow a steeper grade, or move or add a point"
    )
