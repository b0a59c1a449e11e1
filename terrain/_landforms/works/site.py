"""A level site. It spreads where the ground is near its height, and meets the rest in cut and filled slopes."""

import numpy as np
from scipy import ndimage

from terrain._core.changes import Box, Change, enclosing, widened
from terrain._core.errors import InputError, warn
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.constraints import Site
from terrain._landforms.drawn.patch import Patch, Patched
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Shape
from terrain._landforms.water.waters import Waters
from terrain._landforms.works.earthworks import SITE_FREEBOARD, SLOPE_RUN, Earthworks

_CELLS_PER_RADIUS = 40
_WIDEST_APRON = 0.75
"""In radii."""
_LEAST_APRON, _EASY_APRON = 0.2, 0.3
"""Radii of level ground around any site, and what is added where the ground is already near its height."""


def level_site(
    below: Surface,
    grid: Grid,
    seed: int,
    shape: Shape,
    height: float | None,
    slope: float,
    sea_level: float | None,
    waters: Waters | None,
    rough: bool = False,
    among: Shape | None = None,
) -> Surface:
    """`slope` is the tangent that the earthworks add to the ground's own, at most.

    `among` is all the sites of a step that has several, and so its footprint.
    """
    corners = np.reshape(shape.box, (2, 2))
    radius = _radius(below, grid, shape, corners)
    cells = _CELLS_PER_RADIUS / (2.5 if rough else 1)
    close = Patch(below, grid, seed, corners, 0.2 * radius, radius / cells)
    covered = _covered(shape, close)
    level = _level(close, covered, height, sea_level)
    reach = (_WIDEST_APRON + 0.5) * radius + 2.2 * float(np.abs(close.ground[covered] - level).max()) / slope

    patch = Patch(below, grid, seed, corners, 1.2 * reach, max(radius, 0.3 * reach) / cells)
    outside = _distance(shape, patch)
    rise = patch.ground - np.float32(level)
    work = patch.blurred(np.abs(rise), 0.2 * radius)
    # A natural bench follows the contours, and has bays and spurs.
    apron = np.exp(-work / (0.12 * radius)) * _EASY_APRON + _LEAST_APRON
    apron *= radius * np.exp(0.85 * patch.noise("apron", 0.4 * radius, 1.7))
    apron = _WIDEST_APRON * radius * np.tanh(apron / (_WIDEST_APRON * radius))
    run = (0.25 * radius + SLOPE_RUN * work / slope) * np.exp(0.16 * patch.noise("slopes", 0.6 * radius, 2.0))
    # Both stop short of a river or a lake, which would otherwise be left in a slot.
    ashore = patch.metres_from((patch.by_product("lake") > 0) & (outside > 0.1 * radius))
    apron = np.clip(outside + ashore - SLOPE_RUN * work / slope, 0, apron)
    bench = _joined(outside < patch.cell + apron, outside <= patch.cell)
    beyond = np.maximum(patch.metres_from(bench) - patch.cell, 0)
    run = np.minimum(run, np.minimum(beyond + ashore + patch.cell, reach - _WIDEST_APRON * radius))
    kept = ramp(beyond / run, 0, 1)
    graded = Patched(patch, np.float32(level) + kept * rise, 1 - kept, 0.99 * ramp(kept, 0.06, 0.01), ())
    return _Levelled(below, waters, Site(shape, level), graded, reach + 4 * patch.cell, among or shape).finished()


def _radius(below: Surface, grid: Grid, shape: Shape, corners: np.ndarray) -> float:
    """That of the largest disc inside it, which suits a long or scattered site too."""
    size = float(np.ptp(corners, axis=0).max())
    rough = Patch(below, grid, 0, corners, 0.0, size / 64)
    return max(-float(shape.distance(rough.window, size).min()), size / 64)


def _covered(shape: Shape, patch: Patch) -> np.ndarray:
    distance = shape.distance(patch.window, 4 * patch.cell)
    return distance <= max(patch.cell, distance.min())


def _distance(shape: Shape, patch: Patch) -> Samples:
    """Metres from the site. Far from it cells do, as each of an outline's points costs the square of the reach."""
    near = shape.distance(patch.window, 8 * patch.cell)
    return np.maximum(near, patch.metres_from(near <= max(0, near.min())) - 2 * patch.cell)


def _joined(cells: np.ndarray, to: np.ndarray) -> np.ndarray:
    labels, _ = ndimage.label(cells | to)
    return np.isin(labels, labels[to])


def _level(patch: Patch, covered: np.ndarray, height: float | None, sea_level: float | None) -> float:
    ground, depth = patch.ground[covered], patch.by_product("lake")[covered]
    still = (depth > 0) & (patch.by_product("bed")[covered] == 0)
    levels = {"sea": sea_level, "lake": float((ground + depth)[still].max()) if still.any() else None}
    waters = {name: level for name, level in levels.items() if level is not None}
    if sea_level is not None and np.median(ground) < sea_level:
        warn("flatten: most of the site lies in the sea, so it is built up as new land; move it if that is not meant")
    if height is None:
        return max([float(np.median(ground)), *(level + SITE_FREEBOARD for level in waters.values())])
    for name, level in waters.items():
        if height <= level:
            raise InputError(f"height: {height:g} m is not above the {name}, at {level:.1f} m, so the site would flood")
    return height


class _Levelled(Earthworks):
    product = "site"

    def __init__(
        self, below: Surface, waters: Waters | None, site: Site, graded: Patched, reach: float, outline: Shape
    ) -> None:
        super().__init__(below, waters, (site,))
        self._site, self._graded, self._reach, self._outline = site, graded, reach, outline

    def box(self, window: Window) -> Box:
        return widened(self._site.shape.box, self._reach + window.grid.cell_size)

    def change(self) -> Change:
        return self.changed_within(enclosing([widened(self._site.shape.box, self._reach), self._graded.change().box]))

    def built(self, window: Window) -> Samples:
        before = self.below.heights(window)
        heights = self.respecting_rivers(window, before, self._graded.heights(window))
        heights = self.keeping_earlier(window, before, heights)
        return np.where(self._on_site(window), np.float32(self._site.level), heights)

    def share(self, window: Window) -> Samples:
        return np.maximum(self._graded.footprint(window), self._on_site(window))

    def footprint(self, window: Window) -> Samples:
        return self._outline.cover(window)

    def by_product(self, name: str, window: Window) -> Samples | None:
        values = super().by_product(name, window)
        return values * ~self._on_site(window) if values is not None and name in ("lake", "sea") else values

    def _on_site(self, window: Window) -> np.ndarray:
        cell = window.grid.cell_size
        if not self._site.shape.near(window, cell):
            return np.zeros(window.shape, bool)
        return self._site.shape.distance(window, cell) <= 0.5 * cell
