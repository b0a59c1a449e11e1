"""Where snow, forest, rock, scree and sand lie: by the lie of the land, and by what the steps made of it.

Only exactly rounded arithmetic touches a sample, so its bits do not depend on the window around it.
The bare numbers have no unit: they weigh the `SiteFactors`, which are all of order one, against each other.
"""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples
from terrain._landforms.filters import ramp
from terrain._maps.cover.local_climate import positive
from terrain._maps.cover.site import SiteFactors
from terrain._maps.cover.zonation import Zonation

_TRACT, _GLADE = 520.0, 110.0
"""Metres across a wood, and across a clearing in one."""
_DROWNED = (0, 0.15)
"""Metres of water at which sand begins to replace the cover, and has."""
_SPRAY = (0.3, 3.5)
"""Metres above the sea up to which nothing grows, and from which all does."""


class Opacities(NamedTuple):
    """Each of the first five hides that share of those after it; grass is under them all."""

    snow: Samples
    forest: Samples
    rock: Samples
    scree: Samples
    sand: Samples
    dryness: Samples


def opacities_of(site: SiteFactors, zone: Zonation, sea: float | None) -> Opacities:
    """What would lie there by the climate, and then what the steps, the water and building leave of it."""
    opacities = _by_climate(site, zone)
    opacities = opacities._replace(snow=opacities.snow * site.climate.air, forest=opacities.forest * site.climate.air)
    if sea is not None:
        opacities = _by_the_sea(opacities, site, sea)
    if (scree := site.made("scree")) is not None:
        opacities = _overlaid(opacities, scree * (1 - site.overgrown), forest=0.2 * opacities.forest, scree=1)
    if (rock := site.made("rock")) is not None:
        opacities = _overlaid(opacities, rock * (1 - site.overgrown), forest=0, rock=1)
    if (beach := site.made("beach")) is not None:
        opacities = _overlaid(opacities, beach, snow=0, forest=0, rock=0, scree=0, sand=1)
    if site.varies:
        # Thin rubble lies in patches, not as a grey haze over the grass.
        opacities = opacities._replace(scree=_patchy(opacities.scree, site))
    opacities = _with_ice_and_drifts(opacities, site)
    if site.water.any():
        opacities = _overlaid(opacities, ramp(site.water, *_DROWNED), snow=0, forest=0, sand=1)
    if (bed := site.made("bed")) is not None:
        gravel = ramp(site.slope + 0.03 * site.mottle, -0.1, 0.12)
        if site.varies:
            # A dry bed is left to the sand's variants.
            gravel *= np.maximum(site.riverside, site.wet)
        opacities = _overlaid(opacities, bed, snow=0, forest=0, rock=0.5 * opacities.rock, scree=gravel, sand=1)
    if site.varies and site.mud.any():
        # That leaves grass, whose place the bog takes.
        opacities = _overlaid(opacities, site.mud, rock=0, scree=0, sand=0)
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


def _patchy(share: Samples, site: SiteFactors) -> Samples:
    """Partial cover as patches with frayed edges. None stays none, and all stays all."""
    return ramp(share + 0.45 * share * (1 - share) * np.clip(site.grain, -2, 2), 0.32, 0.68)


def _by_climate(site: SiteFactors, zone: Zonation) -> Opacities:
    climate, high, gully = site.climate, ramp(site.above_trees, 0, 3), site.gully
    exposed = site.steep + 0.5 * site.bulge / climate.cliff + 0.07 * site.mottle + 0.55 * high
    # Where a step has made the outcrops, steepness alone bares only what no soil could rest on.
    rock = ramp(exposed - 0.3 * site.settled - 0.2 * gully, 1.0 if zone.has_outcrops else 0.6, 1.75)
    parched = 0.25 * site.ridge - 0.5 * site.shady + 0.15 * site.mottle - 0.1 * site.patches
    dryness = ramp(parched + 0.9 * high - 0.4 * gully, -0.7, 1.1)
    bare = ramp(climate.barren + 0.5 * (dryness - 0.5) - 0.4 * ramp(site.stream, 0.5, 0.9), 0.35, 0.85)
    snow, forest = _snow(site, zone), _forest(site)
    if site.varies:
        # A climate changes so slowly over a plain that its zones would fade into each other.
        snow, forest, bare = ramp(snow, 0.15, 0.6), ramp(forest, 0.15, 0.75), _patchy(bare, site)
    scree = np.maximum(_scree(site, high), bare * ramp(site.steep, 0.15, 0.5))
    sand = np.maximum(bare, 0.7 * ramp(site.wash + 0.1 * site.mottle, 0.65, 1.5))
    return Opacities(snow, forest, rock, scree, sand, dryness)


def _by_the_sea(opacities: Opacities, site: SiteFactors, sea: float) -> Opacities:
    """No trees at the water's edge, and a rim of sand unless a step has made the beaches."""
    above = site.heights - sea
    shore = 1 - ramp(above - 0.6 * site.mottle - 1.2 * site.patches + 3 * site.steep, *_SPRAY)
    opacities = _overlaid(opacities, shore, snow=0, forest=0)
    if site.made("beach") is not None:
        return opacities
    return opacities._replace(
        sand=np.maximum(opacities.sand, shore * (1 - ramp(site.slope + 0.05 * site.patches, 0.08, 0.3)))
    )


def _with_ice_and_drifts(opacities: Opacities, site: SiteFactors) -> Opacities:
    """Moving sand, glaciers and their rubble, and then a step's snow in place of the snow line's."""
    if (sand := site.moving_sand) is not None:
        opacities = _overlaid(opacities, sand, snow=0, forest=0, rock=0, scree=0, sand=1)
    if site.lying_snow is not None:
        opacities = opacities._replace(snow=np.zeros_like(opacities.snow))
    if site.ice is not None:
        cracks = site.made("crevasse")
        paleness = 0.7 + 0.06 * np.clip(site.mottle, -3, 3) - (0 if cracks is None else 0.9 * cracks)
        opacities = _overlaid(opacities, site.ice, snow=1, forest=0, rock=0, scree=1, dryness=np.clip(paleness, 0, 1))
    if (moraine := site.made("moraine")) is not None:
        opacities = _overlaid(opacities, moraine, snow=0, forest=0.2 * opacities.forest, rock=0, scree=1)
    if site.lying_snow is not None:
        # Crowns hide part of it.
        opacities = _overlaid(opacities, site.lying_snow * (1 - 0.45 * opacities.forest), snow=1)
    return opacities


def _snow(site: SiteFactors, zone: Zonation) -> np.ndarray:
    """It lingers in hollows and on north faces, and slides off steep, convex ground."""
    cold = (site.heights - site.climate.snow_line) / site.climate.belt + 0.15 * site.patches + 0.55 * site.shady
    cold -= 0.3 * site.ridge + 1.2 * site.bulge
    shedding = site.slope / zone.avalanche + 0.7 * site.bulge + 0.15 * site.mottle + 0.12 * site.ridge
    shedding -= 0.4 * site.gully + 0.18 * np.clip(cold, -1, 3.5)
    if site.varies:
        # Nothing ties this snow line to the land's height, and it may leave only the steep summits.
        cold, shedding = cold + 0.4, shedding - 0.45
    return ramp(cold + 0.5 * site.gully, -1.1, 1.2) * (1 - ramp(shedding, 0.3, 1.95))


def _forest(site: SiteFactors) -> np.ndarray:
    """Trees take the hillsides, and leave valley floors, cliffs, water and avalanche chutes."""
    forest = _stands(site) if site.varies else _wooded_slopes(site)
    forest *= 1 - ramp(site.above_trees + 0.8 * site.gully, -1.2, 0.8)
    forest *= 1 - 0.9 * ramp(site.stream, 0.25, 0.5) * ramp(site.steep, 0.12, 0.35) * ramp(site.above_trees, -3, -1)
    forest *= 1 - ramp(site.steep + 0.3 * site.bulge, 1.0, 1.5)
    return forest * (1 - ramp(site.wash, 0.7, 1.0))


def _wooded_slopes(site: SiteFactors) -> np.ndarray:
    """Where one climate holds everywhere."""
    woods = site.climate.woods
    wooded = 0.5 * np.minimum(site.broad_slope / site.hillside, 1) + 0.25 * site.shady - 0.15 * site.settled
    wooded += 0.13 * site.patches + 0.04 * site.mottle + woods
    if site.close:
        # A level wants clearings, even where the woods would cover all of it.
        wooded += site.close * (0.1 * site.gully + 0.04 * site.patches - 0.6 * positive(woods - 0.3))
    return ramp(wooded, 0.5 + 0.15 * site.close, 1.0 - 0.17 * site.close)


def _stands(site: SiteFactors) -> np.ndarray:
    """Tracts of woodland with ragged edges, outlying groves and glades."""
    wooded = site.climate.woods + 0.3 * ramp(site.broad_slope, 0.02, 0.3) + 0.25 * site.shady + 0.14 * site.gully
    wooded += 0.15 * site.noise("tracts", _TRACT, 0.75) + 0.06 * site.patches + 0.035 * site.mottle
    wooded += 0.15 * site.riverside - 0.08 * site.settled - 0.06 * site.ridge - 0.22 * site.marsh
    glades = site.noise("glades", _GLADE, 0.7) - 0.8 * site.broad_slope
    return ramp(wooded, 0.47, 0.61) * ramp(glades, 1.6, 1.1)


def _scree(site: SiteFactors, high: np.ndarray) -> np.ndarray:
    """Rubble covers the high ground, and runs down the steep gullies below it."""
    loose = high + 0.5 * site.gully * ramp(site.steep, 0.3, 0.7) + 0.2 * site.steep - 0.3 * site.bulge
    tongues = 0.75 * ramp(site.stream, 0.3, 0.6) * ramp(site.steep, 0.2, 0.5) * ramp(site.above_trees, -2, 0.5)
    return np.maximum(ramp(loose + 0.06 * site.mottle, 0.45, 1.3), tongues)
