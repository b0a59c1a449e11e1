"""The shortest ways on foot, between two places or between a scene's named sites."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import ndimage

from terrain._core.cropping import span_in_words
from terrain._core.errors import InputError, located, unknown, warn
from terrain._core.grid import Doubles, Window
from terrain._core.memory import require_memory
from terrain._core.progress import Task
from terrain._maps.walkable import MAX_SLOPE, passable
from terrain._maths.geometry.curves import interpolated
from terrain._maths.geometry.polylines import lengths_along
from terrain._maths.geometry.shortest_paths import shortest_paths
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.steps.works import Flatten

WADED = 0.5
"""Metres of water that the report lets a walker cross where there is no dry way."""
MOST_SITES = 20
_REPORT_SAMPLES = 2049
_BYTES_PER_SAMPLE = 40


@dataclass(frozen=True)
class Walk:
    start: str
    end: str
    distance: float
    """Metres between the two sites, in a straight line on the map."""
    length: float | None = None
    """Metres along the ground; None if the one is cut off from the other."""
    ascent: float | None = None
    descent: float | None = None
    wades: bool = False
    """Whether there is no dry way, and this one crosses shallow water."""


def route(land: Land, start: Any, end: Any, max_slope: float, max_depth: float) -> Doubles | None:
    """Rows of east, north and height. Each end is a site's name, or a place. Places count as `Land.corner` says."""
    for key, value, most in (("max_slope", max_slope, 90), ("max_depth", max_depth, math.inf)):
        if not (isinstance(value, Real) and 0 <= value <= most):
            raise InputError(f"{key}: must be a number from 0 to {most:g}, not {value!r:.60}")
    ends = np.array([_place(land, key, place) for key, place in (("a", start), ("b", end))])
    way = _WalkableGround(land, max_slope, max_depth).ways(ends[0], ends[1:])[0]
    return None if way is None else way + np.array([*land.corner, 0])


def walks(land: Land) -> tuple[Walk, ...]:
    """Between each two named sites in the land's window."""
    sites = {name: place for name, place in _sites(land).items() if _is_within(place, land.window)}
    if len(sites) < 2:
        return ()
    if len(sites) > MOST_SITES:
        warn(f"walks are measured between the first {MOST_SITES} of the {len(sites)} named sites")
    if land.window == land.grid.whole:
        land = land.at(land.grid.at_most(_REPORT_SAMPLES).whole)
    names, places = list(sites)[:MOST_SITES], np.array(list(sites.values()))[:MOST_SITES]
    dry, waded, found = _WalkableGround(land, MAX_SLOPE, 0.0), _WalkableGround(land, MAX_SLOPE, WADED), []
    with Task("Walking between sites", len(names) - 1) as task:
        for first, (name, place) in enumerate(zip(names[:-1], places, strict=False), 1):
            ways = dry.ways(place, places[first:])
            wet_ways = iter(waded.ways(place, places[first:][[way is None for way in ways]]))
            for other, goal, way in zip(names[first:], places[first:], ways, strict=True):
                walked = next(wet_ways) if way is None else way
                found.append(_measured(name, other, math.dist(place, goal), walked, wades=way is None))
            task.advance()
    return tuple(found)


def _measured(start: str, end: str, distance: float, way: Doubles | None, wades: bool) -> Walk:
    if way is None:
        return Walk(start, end, distance)
    steps = np.diff(way, axis=0)
    ascent, descent = (float(np.maximum(sign * steps[:, 2], 0).sum()) for sign in (1, -1))
    return Walk(start, end, distance, float(np.linalg.norm(steps, axis=1).sum()), ascent, descent, wades)


class _WalkableGround:
    def __init__(self, land: Land, max_slope: float, max_depth: float) -> None:
        window, grid = land.window, land.grid
        what = f"finding a way over {window.columns}x{window.rows} samples"
        require_memory(_BYTES_PER_SAMPLE * window.count, what, "use a smaller size or a window")
        self._heights, self._free = land.heights(), passable(land, window, max_slope, max_depth)
        self._spacing = grid.cell_north, grid.cell_size

    def ways(self, start: Doubles, goals: Doubles) -> list[Doubles | None]:
        paths = shortest_paths(self._free, self._spacing, self._indices(start), self._indices(goals))
        return [None if corners is None else self._on_ground(corners) for corners in paths]

    def _indices(self, places: Doubles) -> Doubles:
        last = np.subtract(self._free.shape, 1)
        return np.clip(places[..., ::-1] / self._spacing * (-1, 1) + (last[0], 0), 0, last)

    def _on_ground(self, corners: Doubles) -> Doubles:
        along = lengths_along(corners)
        rows, columns = interpolated(np.union1d(np.arange(0, along[-1]), along), along, corners).T
        heights = ndimage.map_coordinates(self._heights, [rows, columns], np.float64, order=1, mode="nearest")
        return np.column_stack([columns * self._spacing[1], (len(self._free) - 1 - rows) * self._spacing[0], heights])


def _sites(land: Land) -> dict[str, Doubles]:
    """The middle of each, in metres from the window's south-west corner. The first copy of `base` is `base#2`."""
    corner, symmetry, sites = land.window.corner, land.scene.symmetry, {}
    for entry in land.scene.entries:
        if isinstance(entry.step, Flatten) and (name := entry.shared.name) and entry.shared.enabled:
            middle = entry.step.middle(land.grid)
            sites[name] = middle - corner
            for number, move in enumerate(symmetry.moves[1:] if symmetry else (), 2):
                if symmetry and not np.allclose(image := symmetry.points(move, middle[None])[0], middle):
                    sites[f"{name}#{number}"] = image - corner
    return sites


def _place(land: Land, key: str, given: Any) -> Doubles:
    with located(key):
        if isinstance(given, str):
            if not (sites := _sites(land)):
                raise InputError(f"{given!r:.60} is no site, as the scene has no `flatten` step with a name")
            if (place := sites.get(variable(given))) is None:
                raise unknown("site", given, sites)
        else:
            try:
                place = np.array(given, np.float64)
            except (TypeError, ValueError):
                place = np.empty(0)
            if place.shape not in ((2,), (3,)):
                raise InputError(f"must be (east, north) in metres, or a site's name, not {given!r:.60}")
            place = place[:2] - land.corner
        if not _is_within(place, land.window):
            (east, north), span = place + land.corner, span_in_words(land.window, land.corner)
            raise InputError(f"[{east:g}, {north:g}] is off the map, which spans {span}")
        return place


def _is_within(place: Doubles, window: Window) -> bool:
    slack = 1e-6 * window.grid.cell_size
    return bool(((place >= -slack) & (place <= np.add(window.extents, slack))).all())
