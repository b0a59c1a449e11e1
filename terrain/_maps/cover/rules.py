"""Where snow, forest, rock, scree and sand lie: by the lie of the land, and by what the steps made of it.

Only exactly rounded arithmetic touches a sample, so its bits do not depend on the window around it.
"""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._landforms.filters import ramp
from terrain._landforms.water.standing import with_sea
from terrain._maps.cover.zonation import Zonation, zonation
from terrain._maps.local import continued, surroundings
from terrain._maps.shape import gradient_on
from terrain._maps.water import drained_area, fresh_depth
from terrain._scene.land import Land

_LONGEST_LAG = 16


class Opacities(NamedTuple):
    """Each of the first five hides that share of those after it; grass is under them all."""

    snow: Samples
    forest: Samples
    rock: Samples
    scree: Samples
    sand: Samples
    dryness: Samples


def opacities_of(site: "SiteFactors", zone: Zonation, sea: float | None) -> Opacities:
    """What would lie there by the climate, and then what the steps, the water and building leave of it."""
    opacities = _by_climate(site, zone)
    if zone.climate.airless:
        opacities = opacities._replace(snow=np.zeros_like(opacities.snow), forest=np.zeros_like(opacities.forest))
    if sea is not None:
        opacities = _by_the_sea(opacities, site, sea)
    if (scree := site.made("scree")) is not None:
        opacities = _overlaid(opacities, scree, forest=0.2 * opacities.forest, scree=1)
    if (rock := site.made("rock")) is not None:
        opacities = _overlaid(opacities, rock, forest=0, rock=1)
    if (beach := site.made("beach")) is not None:
        opacities = _overlaid(opacities, beach, snow=0, forest=0, rock=0, scree=0, sand=1)
    if site.water.any():
        opacities = _overlaid(opacities, ramp(site.water, 0, 0.15), snow=0, forest=0, sand=1)
    if (bed := site.made("bed")) is not None:
        gravel = ramp(site.slope + 0.03 * site.mottle, -0.1, 0.12)
        opacities = _overlaid(opacities, bed, snow=0, forest=0, rock=0.5 * opacities.rock, scree=gravel, sand=1)
    if (levelled := site.levelled) is not None:
        trodden = 0.45 + 0.4 * opacities.dryness
        opacities = _overlaid(opacities, levelled, forest=0, rock=0, scree=0, dryness=trodden)
    if (road := site.road) is not None:
        opacities = _overlaid(opacities, road, snow=0.3 * opacities.snow, forest=0, rock=0, scree=0.5, sand=1)
    return opacities


def _overlaid(opacities: Opacities, share: Samples, **wanted: float | np.ndarray) -> Opacities:
    return opacities._replace(
        **{name: (1 - share) * getattr(opacities, name) + share * to for name, to in wanted.items()}
    )


def _by_climate(site: "SiteFactors", zone: Zonation) -> Opacities:
    climate, high, gully = zone.climate, ramp(site.above_trees, 0, 3), site.gully
    exposed = site.steep + 0.5 * site.bulge / climate.cliff + 0.07 * site.mottle + 0.55 * high
    # Where a step has made the outcrops, steepness alone bares only what no soil could rest on.
    rock = ramp(exposed - 0.3 * site.settled - 0.2 * gully, 1.0 if zone.has_outcrops else 0.6, 1.75)
    parched = 0.25 * site.ridge - 0.5 * site.shady + 0.15 * site.mottle - 0.1 * site.patches
    dryness = ramp(parched + 0.9 * high - 0.4 * gully, -0.7, 1.1)
    bare = ramp(climate.barren + 0.5 * (dryness - 0.5) - 0.4 * ramp(site.stream, 0.5, 0.9), 0.35, 0.85)
    scree = np.maximum(_scree(site, high), bare * ramp(site.steep, 0.15, 0.5))
    sand = np.maximum(bare, 0.7 * ramp(site.wash + 0.1 * site.mottle, 0.65, 1.5))
    return Opacities(_snow(site, zone), _forest(site, zone), rock, scree, sand, dryness)


def _by_the_sea(opacities: Opacities, site: "SiteFactors", sea: float) -> Opacities:
    """No trees at the water's edge, and a rim of sand unless a step has made the beaches."""
    above = site.heights - sea
    shore = 1 - ramp(above - 0.6 * site.mottle - 1.2 * site.patches + 3 * site.steep, 0.3, 3.5)
    opacities = _overlaid(opacities, shore, snow=0, forest=0)
    if site.made("beach") is not None:
        return opacities
    return opacities._replace(
        sand=np.maximum(opacities.sand, shore * (1 - ramp(site.slope + 0.05 * site.patches, 0.08, 0.3)))
    )


class SiteFactors:
    """What the rules know of each sample. Apart from the heights and depths, each is a number of order one."""

    def __init__(self, land: Land, window: Window) -> None:
        zone = zonation(land)
        self._land, self._window = land, window
        self.bulge, (east, north) = _bulge(land, window), gradient_on(land, window)
        self.slope = np.sqrt(east * east + north * north)
        self.broad_slope, self.shady = self.slope, -north / np.sqrt(1 + self.slope * self.slope)
        # Seen from close by, every bank and boulder is a slope, but woods follow whole hillsides.
        self.close = zone.closeness(window.grid)
        if self.close:
            self.broad_slope = self.slope + self.close * (zone.hillsides.heights(window) - self.slope)
            self.shady += self.close * (zone.shade.heights(window) - self.shady)
        self.heights, self.lake = land.heights(window), fresh_depth(land, window)
        self.water = with_sea(self.lake, land.surface, land.scene.sea_level, window, land.heights)
        self.road, self.levelled = self.made("road"), self.made("site")
        self.patches, self.mottle = zone.patches.heights(window), zone.mottle_on(window)
        self.steep = self.slope / zone.cliff
        self.ridge = np.clip((self.heights - zone.surroundings.heights(window)) / zone.valley_depth, -1.5, 1.5)
        self.above_trees = (self.heights - zone.tree_line) / zone.belt + 0.3 * self.patches + 0.2 * self.mottle

        none, sediment = np.zeros(window.shape, np.float32), land.by_product("sediment", window)
        flow = drained_area(land, window) if land.has("flow") and not zone.climate.airless else none
        self.stream = np.sqrt(np.sqrt(np.maximum(flow, 0) / zone.river_area))
        # Without beds, rivers and their gravel can only be painted from the flow.
        self.wash = none if land.has("bed") else self.stream
        self.river, self.gully = ramp(self.wash, 0.6, 1.4), ramp(self.stream, 0.2, 0.6)
        self.settled = none if sediment is None else ramp(sediment, 0.5, 8)

    def made(self, by_product: str) -> Samples | None:
        """The share of the ground that a step made into this."""
        share = self._land.by_product(by_product, self._window)
        return None if share is None else np.clip(share, 0, 1)


def _snow(site: SiteFactors, zone: Zonation) -> np.ndarray:
    """It lingers in hollows and on north faces, and slides off steep, convex ground."""
    cold = (site.heights - zone.snow_line) / zone.belt + 0.15 * site.patches + 0.55 * site.shady
    cold -= 0.3 * site.ridge + 1.2 * site.bulge
    shedding = site.slope / zone.avalanche + 0.7 * site.bulge + 0.15 * site.mottle + 0.12 * site.ridge
    shedding -= 0.4 * site.gully + 0.18 * np.clip(cold, -1, 3.5)
    return ramp(cold + 0.5 * site.gully, -1.1, 1.2) * (1 - ramp(shedding, 0.3, 1.95))


def _forest(site: SiteFactors, zone: Zonation) -> np.ndarray:
    """Trees take the hillsides, and leave valley floors, cliffs, water and avalanche chutes."""
    wooded = 0.5 * np.minimum(site.broad_slope / zone.hillside, 1) + 0.25 * site.shady - 0.15 * site.settled
    wooded += 0.13 * site.patches + 0.04 * site.mottle + zone.climate.woods
    if site.close:
        # A level wants clearings, even where the woods would cover all of it.
        wooded += site.close * (0.1 * site.gully + 0.04 * site.patches - 0.6 * max(zone.climate.woods - 0.3, 0))
    forest = ramp(wooded, 0.5 + 0.15 * site.close, 1.0 - 0.17 * site.close)
    forest *= 1 - ramp(site.above_trees + 0.8 * site.gully, -1.2, 0.8)
    forest *= 1 - 0.9 * ramp(site.stream, 0.25, 0.5) * ramp(site.steep, 0.12, 0.35) * ramp(site.above_trees, -3, -1)
    forest *= 1 - ramp(site.steep + 0.3 * site.bulge, 1.0, 1.5)
    return forest * (1 - ramp(site.wash, 0.7, 1.0))


def _scree(site: SiteFactors, high: np.ndarray) -> np.ndarray:
    """Rubble covers the high ground, and runs down the steep gullies below it."""
    loose = high + 0.5 * site.gully * ramp(site.steep, 0.3, 0.7) + 0.2 * site.steep - 0.3 * site.bulge
    tongues = 0.75 * ramp(site.stream, 0.3, 0.6) * ramp(site.steep, 0.2, 0.5) * ramp(site.above_trees, -2, 0.5)
    return np.maximum(ramp(loose + 0.06 * site.mottle, 0.45, 1.3), tongues)


def _bulge(land: Land, window: Window) -> Samples:
    """Convexity from -1 to 1, over about the same distance at any size, so that it finds gullies and not grit."""
    grid = window.grid
    lag = min(max(round(max(grid.shape) / 512), 1), _LONGEST_LAG)
    around = continued(*surroundings(land, window, lag), window, lag)
    inner, ends = slice(lag, -lag), 2 * lag
    twice = 2 * around[inner, inner]
    bulge = (twice - around[inner, :-ends] - around[inner, ends:]) / (lag * grid.cell_size)
    bulge += (twice - around[:-ends, inner] - around[ends:, inner]) / (lag * grid.cell_north)
    return bulge / (1 + np.abs(bulge))
