"""Lakes and level sites with exactly the outlines that they were given."""

from collections.abc import Iterator, Sequence

import numpy as np

from terrain._core.changes import Box, Change, widened
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.constraints import Basin, Site
from terrain._landforms.drawn.lake import DEPTH, LOW_SHORE
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Polygon, Several, Shape
from terrain._landforms.surveyed.ground import ground_along
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.earthworks import SITE_FREEBOARD, SLOPE_RUN, Earthworks
from terrain._maths.geometry.curves import interpolated
from terrain._maths.geometry.polylines import lengths_along

_RIM_POINTS = 48
_SHALLOWEST, _DEEPEST = 0.5, 30.0
"""Metres between which the default depth lies."""
_SHELF = 0.3
"""Radii from the shore at which the bed levels out."""
_SLOPE = 0.5
"""Radii from the shore within which higher ground is cut back."""
_BANK = 1 / 600
"""The width of a bank that holds water on the grid that rivers are routed on, as a share of the map."""
_NARROWEST_BANK, _WIDEST_BANK = 3.0, 50.0
_FREEBOARD = 0.05
"""All in metres."""
_LEAST_RUN = 2.0
"""Metres over which a site meets the ground around it."""


def sink_lakes(
    below: Surface, grid: Grid, shores: Sequence[Polygon], level: float | None, depth: float | None, sea: float | None
) -> Surface:
    """Each at the level of the lower ground on its shore, unless `level` is given."""
    levels = (
        np.quantile(_rims(below, grid, shores), LOW_SHORE, axis=1) if level is None else np.full(len(shores), level)
    )
    levels = (levels if sea is None else np.maximum(levels, sea)).astype(np.float32)
    return SunkenLakes(below, grid, list(map(Basin, shores, levels.tolist())), depth, eased=True)


class SunkenLakes(Surface):
    """A bed under each lake, and a bank around it that rises from the water and holds it in."""

    below: Surface

    def __init__(self, below: Surface, grid: Grid, basins: Sequence[Basin], depth: float | None, eased: bool) -> None:
        """With `eased`, ground that stands above a shore is cut back to a slope."""
        self.below, self._basins, self._eased = below, tuple(basins), eased
        self._shores = Several(tuple(basin.shore for basin in basins))
        radii = np.array([_radius(basin.shore) for basin in basins])
        self._depths = np.full(len(radii), depth) if depth else np.clip(DEPTH * radii, _SHALLOWEST, _DEEPEST)
        self._bank = min(max(_BANK * grid.longer_side, _NARROWEST_BANK), _WIDEST_BANK)
        self._shelves = np.minimum(_SHELF * radii, 8 * self._bank)
        self._slopes = np.clip(_SLOPE * radii * eased, 3 * self._bank, 16 * self._bank)

    def heights(self, window: Window) -> Samples:
        heights, bank, beds = self.below.heights(window).copy(), self._bank, []
        for number, place, ashore in self._near(window):
            level, ground = np.float32(self._basins[number].level), heights[place]
            above = ground - (level + np.float32(_FREEBOARD))
            kept = ramp(ashore, 0, self._slopes[number]) if self._eased else 1
            ground -= above * (1 - np.where(above > 0, kept, ramp(ashore, bank, 3 * bank)))
            inward = ramp(ashore, self._shelves[number], -self._shelves[number]) * 2 - 1
            beds.append((place, ashore < 0, level - np.float32(_FREEBOARD) - np.float32(self._depths[number]) * inward))
        # No bank fills a neighbouring lake.
        for place, is_wet, bed in beds:
            np.copyto(heights[place], bed, where=is_wet)
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        earlier = self.below.by_product(name, window)
        if name not in ("lake", "kept"):
            return earlier
        values = np.zeros(window.shape, np.float32) if earlier is None else earlier.copy()
        heights = self.heights(window) if name == "lake" else values
        for number, place, ashore in self._near(window):
            own = np.float32(self._basins[number].level) - heights[place] if name == "lake" else np.float32(1)
            np.copyto(values[place], own, where=ashore < 0)
        return values

    def footprint(self, window: Window) -> Samples:
        return self._shores.cover(window)

    def features(self) -> tuple[object, ...]:
        return *self.below.features(), *self._basins

    def change(self) -> Change:
        return Change(widened(self._shores.box, self._slopes.max()), frozenset({"lake", "kept"}))

    def _near(self, window: Window) -> Iterator[tuple[int, tuple[slice, slice], Samples]]:
        """Each lake that reaches the window, where it does, and the metres from its shore there."""
        for number, part in self._shores.reaching(window, self._slopes.max()):
            reach = float(max(self._slopes[number], self._shelves[number]))
            yield number, part.within(window), self._shores.parts[number].distance(part, reach)


def level_plots(
    below: Surface,
    grid: Grid,
    outlines: Sequence[Polygon],
    height: float | None,
    slope: float,
    sea_level: float | None,
    waters: Waters | None,
) -> Surface:
    """Each at the height of its own ground, unless `height` is given. `slope` is a tangent."""
    if height is not None and sea_level is not None and height <= sea_level:
        raise InputError(f"height: {height:g} m is not above the sea, at {sea_level:.1f} m, so the site would flood")
    around = _rims(below, grid, outlines)
    levels = np.median(around, axis=1) if height is None else np.full(len(outlines), height)
    if height is None and sea_level is not None:
        levels = np.maximum(levels, sea_level + SITE_FREEBOARD)
    runs = _LEAST_RUN + SLOPE_RUN * np.abs(around - levels[:, None]).max(axis=1) / slope
    return _Plots(below, waters, tuple(map(Site, outlines, levels.tolist())), runs).finished()


class _Plots(Earthworks):
    product = "site"

    def __init__(self, below: Surface, waters: Waters | None, sites: tuple[Site, ...], runs: Doubles) -> None:
        # The sites are no features, since rivers would be led around each one.
        super().__init__(below, waters, ())
        self._sites, self._runs, self._outlines = sites, runs, Several(tuple(site.shape for site in sites))

    def box(self, window: Window) -> Box:
        return widened(self._outlines.box, self._runs.max() + window.grid.cell_size)

    def change(self) -> Change:
        return self.changed_within(widened(self._outlines.box, self._runs.max()))

    def built(self, window: Window) -> Samples:
        before, tops = self.below.heights(window), []
        heights, edge = before.copy(), 0.5 * window.grid.cell_size
        for number, part in self._outlines.reaching(window, self._runs.max()):
            site, run, ground = self._sites[number], float(self._runs[number]), heights[part.within(window)]
            outside = site.shape.distance(part, run + edge)
            ground += ramp(outside, run, 0) * (np.float32(site.level) - ground)
            tops.append((part.within(window), outside <= edge, np.float32(site.level)))
        heights = self.respecting_rivers(window, before, heights)
        heights = self.keeping_earlier(window, before, heights)
        for place, is_level, level in tops:
            heights[place][is_level] = level
        return heights

    def share(self, window: Window) -> Samples:
        cell = window.grid.cell_size
        return (self._outlines.distance(window, cell) <= 0.5 * cell).astype(np.float32)

    def footprint(self, window: Window) -> Samples:
        return self._outlines.cover(window)


def _rims(land: Surface, grid: Grid, outlines: Sequence[Polygon]) -> Doubles:
    """The height of the ground or its water at even points around each outline, [outline, point]."""
    points = []
    for ring in (outline.rings[0] for outline in outlines):
        along = lengths_along(ring)
        points.append(interpolated(np.linspace(0, along[-1], _RIM_POINTS, endpoint=False), along, ring))
    cell = float(np.median([_radius(outline) for outline in outlines])) / 6
    return ground_along(land, grid, np.concatenate(points), max(cell, 1.0), ["lake"]).sum(0).reshape(-1, _RIM_POINTS)


def _radius(outline: Shape) -> float:
    """That of a disc with the same area for the length of its edge."""
    assert isinstance(outline, Polygon)
    x, y = (outline.rings[0] - outline.rings[0][0]).T
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / max(lengths_along(outline.rings[0])[-1], 1e-9)) + 1e-3
