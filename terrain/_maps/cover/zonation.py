"""What the whole land decides about its cover: the snow line, the slope of a cliff, and so on."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from terrain._catalogue.climates import CLIMATES, Climate
from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive, generator
from terrain._core.raster import Raster
from terrain._core.surface import Reader
from terrain._core.symmetry import Symmetry
from terrain._landforms.filters import tent_blurred, unit_gain
from terrain._maps.shape import gradient_on
from terrain._maths.octaves.field import OctaveField
from terrain._maths.periodic_noise import fractal_noise
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_OVERVIEW = 257
_SEAM = 0.02
"""The share of a symmetric map on each side of a border over which noise fades into its image."""
_MOTTLE = 384
_GRAINS = 5
_HILLSIDE = 25.0
"""Metres each way over which a slope is a hillside."""
_LEVEL, _CLOSE_CELL = 4000, 4
"""Metres. `closeness` fades on maps two to three times as wide as the first, with cells once to twice the second."""
_FINE_CELL = 16.0
"""Metres between samples that show single hillsides and woods in full. At twice this they show none."""
_WIDEST_OVERVIEW = {True: 12_000.0, False: 30_000.0}
"""Metres, by whether the climate varies."""
_BELT_SHARE, _BELTS = 0.09, (20, 320)
"""Of the relief, and the least and most metres, for `Zonation.belt`."""
_RIVER_SHARE, _LEAST_RIVER_AREA = 130, 2.5e6
"""The smallest visible river drains one part in so many of the land, and at least so many square metres."""
_SUMMITS = 0.985
"""The quantile of the heights above which the slopes decide `Zonation.avalanche`."""
_LEAST_PATCH = 500.0
"""Metres across the largest woods and meadows, at least."""


@dataclass(frozen=True)
class Zonation:
    """What the whole land decides for every window of it."""

    climate: Climate
    """That of `render.palette`. It and the two lines count only where the climate does not vary."""
    snow_line: float
    tree_line: float
    belt: float
    """Metres of height over which one zone gives way to the next."""
    steepness: float
    """The gradient at which rock shows, before the climate scales it."""
    hillside: float
    """The gradient that parts gentle meadows from wooded slopes."""
    avalanche: float
    """The gradient that sheds half of its snow."""
    river_area: float
    """The square metres that the smallest visible river drains."""
    surroundings: Raster
    """Smoothed heights: land below them is valley, and land above them is ridge."""
    valley_depth: float
    hillsides: Raster
    """The gradient of whole slopes."""
    shade: Raster
    """How much they face north."""
    patches: Raster
    mottle: Raster
    seed: int
    wraps: bool
    widest_overview: float
    """Metres across the widest map whose overview shows its hillsides."""
    has_outcrops: bool
    """Whether a step has made the bare rock all over the land."""
    symmetry: Symmetry | None

    def closeness(self, grid: Grid) -> float:
        """1 on a level, or where the samples are far closer than a hillside is wide; 0 on a coarse, wide map."""
        return float(np.clip(max(3 - grid.extent / _LEVEL, 2 - grid.cell_size / _CLOSE_CELL), 0, 1))

    def magnification(self, grid: Grid) -> float:
        """1 where the samples show hillsides that the overview of a wide map cannot, and else 0."""
        wide = grid.longer_side > self.widest_overview
        return float(np.clip(2 - grid.cell_size / _FINE_CELL, 0, 1)) if wide else 0.0

    def noise(self, name: str, metres: float, hurst: float, window: Window) -> Samples:
        """Of unit deviation, in patches about so many metres across on a map of any extent. Each name has its own."""
        field = OctaveField(derive(self.seed, name), max(metres, 1e-6 * window.grid.extent), self.wraps)
        return self.symmetric(partial(field.at, hurst=hurst, gain=unit_gain(hurst)), window)

    def symmetric(self, read: Reader, window: Window) -> Samples:
        """On a symmetric map, woods and meadows have to lie where the trees of the sector are repeated."""
        return self.symmetry.repeated(read, window, _SEAM * window.grid.extent) if self.symmetry else read(window)

    def mottle_on(self, window: Window) -> Samples:
        """With the same noise again, smaller and turned, as far as the grid can show it."""
        mottle, visible = self.mottle.heights(window), min(max(window.grid.shape) / _MOTTLE - 1, 2)
        if visible <= 0:
            return mottle
        grain = self.mottle.on_lattice(*(_MOTTLE * (_GRAINS * side.ravel() % 1) for side in (window.x, window.y)))
        return 0.9 * mottle + 0.3 * visible * grain.T


def zonation(land: Land) -> Zonation:
    return land.once(("zonation", *cover_key(land.scene)), lambda: _measured(land))


def cover_key(scene: Scene) -> tuple[Hashable, ...]:
    """What the cover depends on besides the land. Edits of one scene may share a land."""
    render = scene.render
    return scene.climate_varies, scene.weather, render.palette, render.snow_line, render.tree_line, scene.sea_level


def _measured(land: Land) -> Zonation:
    settings, sea = land.scene.render, land.scene.sea_level
    climate, grid = CLIMATES[settings.palette], land.grid.resized(_OVERVIEW)
    heights, (east, north) = land.heights(grid.whole), gradient_on(land, grid.whole)
    dry = heights > sea if sea is not None and heights.max() > sea else np.full(grid.shape, True)

    natural = max(climate.lowest_snow_line, float(np.quantile(heights[dry], 1 - climate.snow_share)))
    snow_line = natural if settings.snow_line is None else settings.snow_line
    tree_line = min(snow_line - climate.treeless_belt, climate.highest_tree_line)
    surroundings, slopes = tent_blurred(heights, 6, land.scene.wraps), np.hypot(east, north)
    reach = min(max(round(_HILLSIDE / grid.cell_size), 1), 8)
    patch = _MOTTLE * float(np.clip(_LEAST_PATCH / grid.longer_side, 1 / 12, 1 / 3))
    random = generator(land.scene.seed, "materials")
    return Zonation(
        climate,
        snow_line,
        tree_line if settings.tree_line is None else settings.tree_line,
        belt=float(np.clip(_BELT_SHARE * np.ptp(heights[dry]), *_BELTS)),
        steepness=float(np.clip(1.15 * np.quantile(slopes[dry], 0.75), 0.7, 1.6)),
        hillside=float(np.clip(np.quantile(slopes[dry], 0.65), 0.05, 0.4)),
        avalanche=float(np.clip(np.quantile(slopes[heights >= np.quantile(heights, _SUMMITS)], 0.7), 0.8, 2.4)),
        river_area=max(grid.extent * grid.extent_north / _RIVER_SHARE, _LEAST_RIVER_AREA),
        surroundings=Raster(surroundings),
        valley_depth=max(2 * float(np.std((heights - surroundings)[dry])), 1.0),
        hillsides=Raster(tent_blurred(slopes, reach, land.scene.wraps)),
        shade=Raster(tent_blurred(-north / np.sqrt(1 + slopes * slopes), reach, land.scene.wraps)),
        patches=_repeating(fractal_noise(random, _MOTTLE, patch, 0.7)),
        mottle=_repeating(fractal_noise(random, _MOTTLE, _MOTTLE / 40, 0.2)),
        seed=derive(land.scene.seed, "cover"),
        wraps=land.scene.wraps,
        widest_overview=_WIDEST_OVERVIEW[land.scene.climate_varies],
        has_outcrops=any(entry.step.refines and entry.shared.enabled for entry in land.scene.entries),
        symmetry=land.scene.symmetry,
    )


def _repeating(noise: Samples) -> Raster:
    """With its first row and column again at the end, so that opposite edges of the land agree."""
    return Raster(np.pad(noise, (0, 1), "wrap"))
