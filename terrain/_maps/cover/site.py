"""What the rules for materials and plants know of each sample."""

from functools import cached_property

import numpy as np

from terrain._catalogue.niches import Factor
from terrain._core.grid import Samples, Window
from terrain._landforms.filters import ramp
from terrain._landforms.water.standing import with_sea
from terrain._maps.cover.local_climate import Lie, LocalClimate, LocalWeather, has_borders, local_climate, local_weather
from terrain._maps.cover.riverside import riverside
from terrain._maps.cover.zonation import zonation
from terrain._maps.local import continued, surroundings
from terrain._maps.shape import gradient_on
from terrain._maps.water import drained_area, fresh_depth
from terrain._scene.land import Land

_LONGEST_LAG = 16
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
        # Seen from close by, every bank and boulder is a slope, but woods follow whole hillsides.
        self.close = zone.closeness(window.grid)
        if self.close:
            self.broad_slope = self.slope + self.close * (zone.hillsides.heights(window) - self.slope)
            self.shady += self.close * (zone.shade.heights(window) - self.shady)
        self.heights, self.lake = land.heights(window), fresh_depth(land, window)
        self.water = with_sea(self.lake, land.surface, land.scene.sea_level, window, land.heights)
        self.road, self.levelled = self.made("road"), self.made("site")
        self.patches, self.mottle = zone.patches.heights(window), zone.mottle_on(window)
        self.ridge = np.clip((self.heights - zone.surroundings.heights(window)) / zone.valley_depth, -1.5, 1.5)

        none, sediment = np.zeros(window.shape, np.float32), land.by_product("sediment", window)
        flow = drained_area(land, window) if land.has("flow") and not zone.climate.airless else none
        self.stream = np.sqrt(np.sqrt(np.maximum(flow, 0) / zone.river_area))
        # Without beds, rivers and their gravel can only be painted from the flow.
        self.wash = none if land.has("bed") else self.stream
        self.river, self.gully = ramp(self.wash, 0.6, 1.4), ramp(self.stream, 0.2, 0.6)
        self.settled = none if sediment is None else ramp(sediment, 0.5, 8)

        self.varies, self.climate = land.scene.climate_varies, LocalClimate.uniform(zone)
        if self.varies:
            self.riverside = riverside(land, window, self.heights, self.lie.ragged)
            self.climate = local_climate(land, self.weather, self.lie, self.riverside)
            self.river = self.river * ramp(self.weather.rain, *_PERENNIAL)
        climate = self.climate
        self.steep = self.slope / (climate.cliff * zone.steepness)
        self.above_trees = (self.heights - climate.tree_line) / climate.belt + 0.3 * self.patches + 0.2 * self.mottle

    @cached_property
    def lie(self) -> Lie:
        return Lie(self.ridge, self.shady - 0.4 * self.ridge + 0.4 * self.gully, 0.7 * (self.patches + self.mottle))

    @cached_property
    def weather(self) -> LocalWeather:
        return local_weather(self._land, self._window, self.heights, self.lie if has_borders(self._land) else None)

    def niche_factors(self, dryness: Samples) -> dict[Factor, Samples]:
        """What the catalogue's niches speak of. Where one climate holds everywhere, they know only the exposure."""
        temperature, humidity, sea = self.climate.temperature, self.climate.humidity, self._land.scene.sea_level
        if temperature is None or humidity is None:
            return {"exposure": dryness}
        bed, beach = self.made("bed"), self.made("beach")
        shore = ramp(self.water, 0, 0.05)
        if beach is not None:
            shore = np.maximum(shore, beach)
        elif sea is not None:
            shore = np.maximum(shore, ramp(self.heights - sea, 5, 2))
        hollow = ramp(0.8 * self.ridge + 0.35 * self.patches + 0.25 * self.mottle, 0.1, -0.7)
        waterlogged = hollow * ramp(self.broad_slope, 0.04, 0.01) * ramp(humidity, 1.1, 2.0)
        wash = ramp(self.wash, 0.4, 0.9) if bed is None else bed
        return {
            "temperature": temperature,
            "humidity": humidity,
            "wetness": np.maximum(self.riverside, 0.75 * waterlogged),
            "exposure": dryness,
            "slope": self.slope,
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
    around = continued(*surroundings(land, window, lag), window, lag)
    inner, ends = slice(lag, -lag), 2 * lag
    twice = 2 * around[inner, inner]
    bulge = (twice - around[inner, :-ends] - around[inner, ends:]) / (lag * grid.cell_size)
    bulge += (twice - around[:-ends, inner] - around[ends:, inner]) / (lag * grid.cell_north)
    return bulge / (1 + np.abs(bulge))
