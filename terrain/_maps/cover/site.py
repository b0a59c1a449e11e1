"""What the rules for materials and plants know of each sample."""

from functools import cached_property

import numpy as np

from terrain._catalogue.landforms import LANDFORMS
from terrain._catalogue.niches import Factor
from terrain._core.by_products import footprint_of
from terrain._core.grid import Samples, Window
from terrain._landforms.filters import ramp
from terrain._landforms.water.standing import with_sea
from terrain._maps.cover.hillsides import hillsides_around
from terrain._maps.cover.local_climate import (
    Amount,
    LocalClimate,
    LocalWeather,
    Topography,
    has_borders,
    local_climate,
    local_weather,
)
from terrain._maps.cover.riverside import riverside
from terrain._maps.cover.zonation import Zonation, zonation
from terrain._maps.local import continued, heights_around
from terrain._maps.shape import gradient_on
from terrain._maps.water import drained_area, fresh_depth
from terrain._scene.land import Land

_LONGEST_LAG = 16
_PATCH, _MOTTLE, _GRAIN = 250.0, 70.0, 30.0
"""Metres across the large, middling and small patches of a level's cover."""
_HILLSIDE = 0.15
"""The gradient that parts meadows from wooded slopes on a level."""
_THIN_ICE, _THIN_SNOW = (0.2, 2.0), (0.01, 0.2)
"""Metres at which each begins to hide the ground, and at which it has."""
_SEDIMENT = (0.5, 8)
"""Metres at which ground begins to count as a valley's fill, and does in full."""
_COAST, _SHORE = (24.0, 8.0), (5, 2)
"""Metres above the sea at which each begins, and is complete."""
_WET = (0, 0.05)
"""Metres of water, likewise."""
_PERENNIAL = (250.0, 450.0)
"""Millimetres of rain a year between which a river without a bed goes from a dry wash to running water."""


class SiteFactors:
    """What the rules know of each sample. Apart from the heights and depths, each is a number of order one."""

    def __init__(self, land: Land, window: Window) -> None:
        zone = zonation(land)
        self._land, self._window = land, window
        self.bulge, (east, north) = _bulge(land, window), gradient_on(land, window)
        self.slope = np.sqrt(east * east + north * north)
        self.broad_slope, self.shady = self.slope, -north / np.sqrt(1 + self.slope * self.slope)
        self.heights, self.lake = land.heights(window), fresh_depth(land, window)
        self.water = with_sea(self.lake, land.surface, land.scene.sea_level, window, land.heights)
        self.road, self.levelled = self.made("road"), self.made("site")
        self.patches, self.mottle = (zone.symmetric(read, window) for read in (zone.patches.heights, zone.mottle_on))
        self.ridge = np.clip((self.heights - zone.surroundings.heights(window)) / zone.valley_depth, -1.5, 1.5)
        self.close, self.hillside = zone.closeness(window.grid), zone.hillside
        if magnified := zone.magnification(window.grid):
            self._add_local_relief(zone, magnified)
        elif self.close:
            # Seen from close by, every bank and boulder is a slope, but woods follow whole hillsides.
            self.broad_slope = self.slope + self.close * (zone.hillsides.heights(window) - self.slope)
            self.shady += self.close * (zone.shade.heights(window) - self.shady)
        if zone.symmetry and zone.symmetry.name != "mirror":
            # A turn makes a shady slope a sunny one.
            self.shady *= 0

        none, sediment = np.zeros(window.shape, np.float32), land.by_product("sediment", window)
        flow = drained_area(land, window) if land.has("flow") and not zone.climate.airless else none
        self.stream = np.sqrt(np.sqrt(np.maximum(flow, 0) / zone.river_area))
        if magnified and land.has("bed"):
            # Water was routed on cells far wider than these, and its lines would show as broad, straight bands.
            self.stream = self.stream * (1 - 0.6 * magnified)
        # Without beds, rivers and their gravel can only be painted from the flow.
        self.wash = none if land.has("bed") else self.stream
        self.river, self.gully = ramp(self.wash, 0.6, 1.4), ramp(self.stream, 0.2, 0.6)
        self.settled = none if sediment is None else ramp(sediment, *_SEDIMENT)

        self.varies, self.climate = land.scene.climate_varies, LocalClimate.uniform(zone)
        if self.varies:
            self.riverside = riverside(land, window, self.heights, self.topography.ragged, magnified)
            self.climate = local_climate(land, self.weather, self.topography, self.riverside)
            self.river = self.river * ramp(self.weather.rain, *_PERENNIAL)
        climate = self.climate
        self.steep = self.slope / (climate.cliff * climate.steepness)
        self.above_trees = (self.heights - climate.tree_line) / climate.belt + 0.3 * self.patches + 0.2 * self.mottle

    def _add_local_relief(self, zone: Zonation, share: float) -> None:
        """A window of a wide map gets the hillsides, woods and clearings that a map of its own size would have."""
        near, window = hillsides_around(self._land, self._window), self._window
        self.broad_slope = self.slope + share * (near.slope - self.slope)
        self.shady += share * (near.shade - self.shady)
        self.ridge += share * (0.8 * near.ridge - 0.5 * self.ridge)
        patches = 0.9 * zone.noise("patches", _PATCH, 0.7, window) + 0.4 * self.patches
        self.patches = self.patches + np.float32(share) * (patches - self.patches)
        self.mottle = self.mottle + share * (zone.noise("mottle", _MOTTLE, 0.3, window) - self.mottle)
        self.close, self.hillside = max(self.close, share), self.hillside + share * (_HILLSIDE - self.hillside)

    @cached_property
    def grain(self) -> Samples:
        """Noise that frays edges, down to the samples of any grid."""
        return self.noise("grain", _GRAIN, 0.35)

    @cached_property
    def topography(self) -> Topography:
        shelter = self.shady - 0.4 * self.ridge + 0.4 * self.gully
        ragged = np.float32(0.6) * (self.patches + self.mottle + self.grain)
        return Topography(self.ridge, shelter, ragged, ramp(self.broad_slope, 0.2, 0.6))

    @cached_property
    def wet(self) -> Samples:
        """1 under any water."""
        return ramp(self.water, *_WET)

    @cached_property
    def marsh(self) -> Samples:
        """1 on the flats of the regions whose landform is waterlogged, with frayed edges."""
        frayed = self._waterlogged * (1 + 0.3 * self.topography.ragged - 0.3 * self.ridge)
        return ramp(frayed - 4 * self.broad_slope, 0.35, 0.5)

    @cached_property
    def mud(self) -> Samples:
        """1 on the beds of those regions' ponds and creeks."""
        bed = self.made("bed")
        fresh = np.maximum(self.lake > 0, np.float32(0) if bed is None else ramp(bed, 0, 0.3))
        return fresh * ramp(self._waterlogged, 0.35, 0.5)

    @cached_property
    def _waterlogged(self) -> Samples:
        regions = [each for each in self._land.scene.regions if each.landform and LANDFORMS[each.landform].waterlogged]
        weights = (self.made(footprint_of(region.name)) for region in regions)
        return sum((each for each in weights if each is not None), np.zeros_like(self.slope))

    @cached_property
    def overgrown(self) -> Amount:
        """The share of the outcrops and scree that a wet climate's plants hide, where they can hold on."""
        if self.climate.humidity is None:
            return 0.0
        lush = ramp(self.climate.humidity, 0.9, 1.5) * ramp(self.above_trees, 0, -1.5)
        return lush * ramp(self.slope + 0.1 * self.mottle, 1.25, 0.85)

    @cached_property
    def ice(self) -> Samples | None:
        """The share of the ground that is a glacier."""
        thickness = self._land.by_product("ice", self._window)
        return None if thickness is None else ramp(thickness, *_THIN_ICE)

    @cached_property
    def lying_snow(self) -> Samples | None:
        """The share of the ground that the snow of a step hides."""
        depth = self._land.by_product("snow_depth", self._window)
        return None if depth is None else ramp(depth * (1 + 0.25 * np.clip(self.mottle, -2, 2)), *_THIN_SNOW)

    @cached_property
    def moving_sand(self) -> Samples | None:
        share = self.made("sand")
        return None if share is None else ramp(share, 0.1, 0.5)

    def noise(self, name: str, metres: float, hurst: float) -> Samples:
        """As `Zonation.noise`, but it fades where the samples are too far apart to show it."""
        visible = min(max(0.5 * metres / self._window.grid.cell_size - 0.25, 0), 1)
        return visible * zonation(self._land).noise(name, metres, hurst, self._window)

    @cached_property
    def weather(self) -> LocalWeather:
        return local_weather(
            self._land, self._window, self.heights, self.topography if has_borders(self._land) else None
        )

    def niche_factors(self, dryness: Samples) -> dict[Factor, Samples]:
        """What niches speak of. Where one climate holds everywhere, they know only exposure and ice."""
        temperature, humidity, sea = self.climate.temperature, self.climate.humidity, self._land.scene.sea_level
        known: dict[Factor, Samples] = {"exposure": dryness}
        if self.ice is not None:
            covers = [share for share in (self.made("firn"), self.lying_snow) if share is not None]
            known["ice"] = self.ice * (1 - np.maximum.reduce([np.zeros_like(self.ice), *covers]))
        if temperature is None or humidity is None:
            return known
        bed, beach = self.made("bed"), self.made("beach")
        shore = self.wet
        if beach is not None:
            shore = np.maximum(shore, beach)
        elif sea is not None:
            shore = np.maximum(shore, ramp(self.heights - sea, *_SHORE))
        if self.moving_sand is not None:
            shore = np.maximum(shore, self.moving_sand)
        coast = np.zeros_like(shore) if sea is None else ramp(self.heights - sea + 3 * self.patches, *_COAST)
        hollow = ramp(0.8 * self.ridge + 0.35 * self.patches + 0.25 * self.mottle, 0.1, -0.7)
        waterlogged = hollow * ramp(self.broad_slope, 0.04, 0.01) * ramp(humidity, 1.1, 2.0)
        wash = ramp(self.wash, 0.4, 0.9) if bed is None else bed
        banks = self.riverside * np.clip(0.72 + 0.2 * self.noise("banks", _MOTTLE, 0.6), 0, 1)
        fen = self.marsh * (0.7 + 0.13 * self.noise("fen", _MOTTLE, 0.6) + 0.2 * self.riverside)
        named = self.climate.regions
        parched = ramp(humidity, 0.55, 0.25) * ramp(temperature, 6, 14) * (1 - sum(named.values()))
        return {
            **known,
            "desert": parched + named.get("desert", 0),
            "temperature": temperature,
            "humidity": humidity,
            "wetness": np.maximum.reduce([banks, fen, 0.75 * waterlogged, self.mud]),
            "slope": np.minimum(self.slope, 1.5 * self.broad_slope) * (1 - self.mud),
            "coast": coast,
            "shore": shore,
            "wash": wash * ramp(humidity, 1.2, 0.9),
        }

    def made(self, by_product: str) -> Samples | None:
        """The share of the ground that a step made into this."""
        share = self._land.by_product(by_product, self._window)
        return None if share is None else np.clip(share, 0, 1)


def _bulge(land: Land, window: Window) -> Samples:
    """Convexity from -1 to 1, over about the same distance at any size, so that it finds gullies and not grit."""
    grid = window.grid
    lag = min(max(round(max(grid.shape) / 512), 1), _LONGEST_LAG)
    around = continued(*heights_around(land, window, lag), window, lag)
    inner, ends = slice(lag, -lag), 2 * lag
    twice = 2 * around[inner, inner]
    bulge = (twice - around[inner, :-ends] - around[inner, ends:]) / (lag * grid.cell_size)
    bulge += (twice - around[:-ends, inner] - around[ends:, inner]) / (lag * grid.cell_north)
    return bulge / (1 + np.abs(bulge))
