"""A lake: a wandering shore, a bed under it, and banks that hold the water in."""

import numpy as np
import shapely

from terrain._core.changes import Change, enclosing, overlap
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive, generator
from terrain._core.surface import Surface
from terrain._landforms.constraints import Basin, Course
from terrain._landforms.drawn.course import through_lake
from terrain._landforms.drawn.lines import bent, evenly_spaced, smoothed_ring
from terrain._landforms.drawn.neighbours import (
    FREEBOARD,
    clear_of_summits,
    clear_of_water,
    depth_within,
    from_shore,
    radius_of,
)
from terrain._landforms.drawn.patch import Patch, Patched
from terrain._landforms.drawn.valley import regrade
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Polygon, Several, Shape, Strip
from terrain._maths.geometry.polylines import lengths_along

_CELLS_PER_RADIUS = 26
_SHORE_POINTS = 400
_TRIES = 30
_REACH, _LOCAL_REACH = 6.0, 3.5
"""Radii from the shore beyond which nothing changes: in general, and for a local edit."""
_LOCAL_BANK = 0.6
"""The gradient of its cut banks."""
DEPTH = 0.08
"""The default, as a share of the radius."""
LOW_SHORE = 0.15
"""The share of the ground along its shore that lies under a lake's natural level."""
_SHORE_STRETCH = 0.17
"""The share by which the shore moves out where the ground is one deviation lower."""
_RIM_HEIGHT, _HINTERLAND_HEIGHT = 0.03, 0.06
"""Radii above the water to which low ground is lifted at the shore, and how much more two radii inland."""
_NARROWEST_BANK, _WIDEST_BANK = 0.9, 2.5
"""Radii over which the banks rise to low and to high land."""


def fill_lakes(
    below: Surface,
    grid: Grid,
    seed: int,
    drawn: list[Shape],
    level: float | None,
    depth: float | None,
    sea: float | None,
    local: bool = False,
) -> Surface:
    """Each shape is a disc or one polygon."""
    for number, shape in enumerate(drawn):
        below = _with_lake(below, grid, derive(seed, number), shape, level, depth, sea, local)
        # At its natural level a lake fits a valley as it is, which a local edit should leave alone.
        if not local or level is not None:
            below = _regraded(below, grid, derive(seed, number), sea)
    return _Flooded(below, below.found(Basin)[-len(drawn) :] if drawn else [])


def _with_lake(
    below: Surface,
    grid: Grid,
    seed: int,
    drawn: Shape,
    level: float | None,
    depth: float | None,
    sea: float | None,
    local: bool,
) -> Surface:
    radius, radii = radius_of(Basin(drawn, 0.0)), _LOCAL_REACH if local else _REACH
    patch = Patch(below, grid, seed, np.reshape(drawn.box, (2, 2)), (radii + 0.3) * radius, radius / _CELLS_PER_RADIUS)
    shore = _natural_shore(drawn, radius, patch)
    basin = Basin(shore, _natural_level(shore, patch, sea) if level is None else level)
    heights, smoothness, wet = _bed_and_banks(patch, basin, radius, depth or DEPTH * radius, sea, local)
    return Patched(patch, heights, smoothness, wet, (*below.features(), basin))


def _regraded(land: Surface, grid: Grid, seed: int, sea: float | None) -> Surface:
    basin = land.found(Basin)[-1]
    for number, course in enumerate(land.found(Course)):
        if not overlap(course.surroundings, basin.surroundings):
            continue
        if ((new := through_lake(course, basin)).points != course.points).any():
            land = regrade(land, grid, derive(seed, number), course, new, sea)
    return land


def _natural_shore(drawn: Shape, radius: float, patch: Patch) -> Polygon:
    random = generator(patch.seed, "shore")
    if isinstance(drawn, Strip):
        angles = np.linspace(0, 2 * np.pi, _SHORE_POINTS, endpoint=False)
        centre, rays = drawn.points[0, :2], np.column_stack([np.cos(angles), np.sin(angles)])
        # Water reaches further where the ground is low.
        around = smoothed_ring(patch.at(patch.ground, centre + radius * rays), _SHORE_POINTS / 30)
        lengths = np.exp(-_SHORE_STRETCH * (around - around.mean()) / (around.std() + 0.01 * radius))
        ring = centre + radius * rays * (lengths / np.sqrt(np.mean(lengths**2)))[:, None]
        rings = [_lobed(ring - centre, radius, random) + centre]
    else:
        assert isinstance(drawn, Polygon)
        step = max(radius / 40, lengths_along(drawn.rings[0])[-1] / 2000)
        parts = [smoothed_ring(evenly_spaced(r, min(step, lengths_along(r)[-1] / 24))[:-1], 5) for r in drawn.rings]
        rings = np.split(bent(np.vstack(parts), random, 1.6 * radius, 0.2, 3), np.cumsum([len(p) for p in parts])[:-1])
    return Polygon(tuple(np.vstack([ring, ring[:1]]) for ring in rings))


def _lobed(ring: Doubles, radius: float, random: np.random.Generator) -> Doubles:
    """A ring with bays and points, but with open water at its centre and no strait that sampling would close."""
    for _ in range(_TRIES):
        lobed = bent(bent(ring, random, 4 * radius, 0.4, 2), random, radius, 0.24, 3)
        lobed -= lobed.mean(axis=0)
        lake = shapely.Polygon(lobed)
        deep = lake.buffer(-0.1 * radius)
        if lake.is_valid and deep.geom_type == "Polygon" and deep.contains(shapely.Point(0, 0).buffer(0.45 * radius)):
            return lobed
    return ring


def _natural_level(shore: Polygon, patch: Patch, sea_level: float | None) -> float:
    """That of the valley floor which leaves it, or else of the lower ground on its shore."""
    for course in patch.nearby(Course):
        wet = depth_within(Basin(shore, 0.0), course.points)[0] > 0
        if wet.any():
            return float(course.points[wet, 2].min())
    level = float(np.quantile(patch.at(patch.ground, shore.rings[0]), LOW_SHORE))
    return level if sea_level is None else max(level, sea_level)


def _bed_and_banks(
    patch: Patch, basin: Basin, radius: float, depth: float, sea: float | None, local: bool
) -> tuple[Samples, Samples, Samples]:
    """The heights, how smooth they are, and the share that is under water."""
    level, ground, radii = basin.level, patch.ground, _LOCAL_REACH if local else _REACH
    ashore = from_shore(basin, patch.window, radii * radius)
    broad = patch.blurred(ground, 0.5 * radius)
    uneven = np.exp(0.35 * patch.noise("banks", 0.9 * radius, 0.8))

    # Low ground is lifted broadly, with its own relief, so that no dam shows.
    rim = _RIM_HEIGHT + _HINTERLAND_HEIGHT * ramp(ashore, 0, 2 * radius)
    shortfall = np.maximum(level + radius * uneven * rim - broad, 0)
    lobes = np.exp(0.3 * patch.noise("hinterland", 2.5 * radius, 1.0))
    reach = min(3 * radius + 9 * float(shortfall[ashore < 0.3 * radius].max(initial=0)), radii * radius)
    lifted = ramp(ashore * lobes, reach, 0.25 * reach) * ramp(ashore, radii * radius, 0.6 * radii * radius)
    lifted *= np.maximum(clear_of_water(patch.nearby(Course), [], patch.window), ramp(ashore, 0.6 * radius, 0))
    lifted *= clear_of_water([], patch.nearby(Basin), patch.window)
    if sea is not None:
        lifted *= np.maximum(ramp(broad, sea - 0.1 * radius, sea + 0.1 * radius), ramp(ashore, 1.5 * radius, 0))
    land = ground + patch.blurred(shortfall, 0.3 * radius) * lifted
    least = level + 2 * FREEBOARD * radius * uneven
    land += ramp(ashore, 1.2 * radius, 0.4 * radius) * (0.5 * (least - land + np.hypot(least - land, 0.02 * radius)))

    run = np.clip(3 * (broad - level), _NARROWEST_BANK * radius, _WIDEST_BANK * radius) * uneven**1.5
    rise = 1 - (1 - np.clip(ashore / run, 0, 1)) ** 2
    rise *= 0.35 + 0.65 * ramp(ashore / run, 0, 0.6)
    rise = np.maximum(rise, ramp(ashore, 0.7 * radii * radius, radii * radius))
    banks = level + rise * (land - level)
    if local:
        # A hill beside a local edit is cut back no further than its foot needs.
        cut = _LOCAL_BANK * patch.blurred(uneven, 0.4 * radius) * ashore * ramp(ashore, -0.3 * radius, 0.8 * radius)
        banks = np.maximum(banks, np.minimum(land, level + cut))
        # Beyond its own bank, it must not fill the bed of a river.
        from_water = patch.metres_from(patch.by_product("lake") > 0)
        clear = np.maximum(ramp(from_water, 0.1 * radius, 1.2 * radius), ramp(ashore, 0.6 * radius, 0.2 * radius))
        banks -= (1 - clear) * np.maximum(banks - ground, 0)
    banks += (1 - clear_of_summits(patch.below, patch.window)) * ramp(ashore, 0, 0.3 * radius) * (ground - banks)

    inward = patch.blurred(np.maximum(-ashore, 0), 0.05 * radius) * uneven
    bowl = np.tanh(2 * np.minimum(inward, -2 * ashore) / max(float(inward.max()), patch.cell))
    bed = level - depth * bowl / np.tanh(2)
    return np.where(ashore > 0, banks, bed), 1 - np.sqrt(rise), ramp(ashore, patch.cell, -patch.cell)


class _Flooded(Surface):
    below: Surface

    def __init__(self, below: Surface, basins: list[Basin]) -> None:
        self.below, self._basins = below, basins

    def heights(self, window: Window) -> Samples:
        return self.below.heights(window)

    def footprint(self, window: Window) -> Samples:
        return Several(tuple(basin.shore for basin in self._basins)).cover(window)

    def change(self) -> Change:
        return Change(enclosing(basin.surroundings for basin in self._basins), frozenset({"lake"}))

    def by_product(self, name: str, window: Window) -> Samples | None:
        known = super().by_product(name, window)
        if name != "lake":
            return known
        depth = np.zeros(window.shape, np.float32) if known is None else known
        for basin in self._basins:
            margin = 0.05 * radius_of(basin)
            if basin.shore.near(window, margin):
                within = basin.shore.distance(window, 2 * margin) < margin
                depth = np.where(within, np.maximum(np.float32(basin.level) - self.heights(window), 0), depth)
        return depth
