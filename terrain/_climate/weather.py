"""The year's temperature and rain on any surface. Both are worked out on a fixed grid, whatever the output's size."""

import math
from dataclasses import dataclass

import numpy as np

from terrain._catalogue.climates import CLIMATES
from terrain._climate.orographic import rain_factor
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate

_SAMPLES = 129
_HIGHEST = 30_000.0
"""Metres. No weather lies above this."""
_REGIONAL_RELIEF = 0.4
"""The power of the relief's effect on rain that a named climate feels, so that a desert's hills stay dry."""
_LEAST_RAIN = 0.01
"""Millimetres a year. Regions are blended by their logarithms."""


@dataclass(frozen=True)
class Weather:
    """All that decides temperature and rain, besides the land."""

    temperature: tuple[float, float] = (12.0, 12.0)
    """°C at sea level, in the south and in the north."""
    rain: float = 1000.0
    """The land's mean, in millimetres a year."""
    wind: float = 270.0
    """The side that it blows from, in degrees."""
    lapse_rate: float = 6.5
    """°C lost in a kilometre of height."""
    regions: tuple[tuple[str, str], ...] = ()
    """Those with a climate of their own: the by-product that holds the region's weight, and the climate's name."""

    @classmethod
    def of_climate(cls, climate: str) -> "Weather":
        row = CLIMATES[climate]
        return cls((row.temperature, row.temperature), row.rain)


def rain_on(land: Surface, grid: Grid, weather: Weather, sea_level: float | None, wraps: bool = False) -> Raster:
    """Millimetres a year."""
    factor = relief_factor(land, grid, weather, sea_level, wraps)
    rain = usual = np.maximum(weather.rain * factor, _LEAST_RAIN)
    for climate, share in climate_shares(land, grid.resized(_SAMPLES), weather).items():
        rain = rain * (regional_rain(climate, factor) / usual) ** share
    return Raster(rain, "smooth")


def relief_factor(land: Surface, grid: Grid, weather: Weather, sea_level: float | None, wraps: bool) -> Doubles:
    """Rain as a multiple of its mean above the sea."""
    fixed, floor = grid.resized(_SAMPLES), -np.inf if sea_level is None else sea_level
    heights = evaluate(land, fixed.whole).astype(np.float64)
    # Air that cools faster as it rises gives up its water on lower hills.
    felt = np.maximum(heights, floor) * math.sqrt(weather.lapse_rate / Weather.lapse_rate)
    factor = rain_factor(np.clip(felt, -_HIGHEST, _HIGHEST), fixed, weather.wind, wraps)
    return factor / (factor[heights > floor].mean() if heights.max() > floor else factor.mean())


def regional_rain(climate: str, factor: Doubles) -> Doubles:
    return max(CLIMATES[climate].rain, _LEAST_RAIN) * factor**_REGIONAL_RELIEF


class Temperature(Surface):
    """The year's mean in °C, on the ground or on the sea."""

    def __init__(self, land: Surface, grid: Grid, weather: Weather, sea_level: float | None) -> None:
        fixed, (south, north) = grid.resized(_SAMPLES), weather.temperature
        usual = np.broadcast_to(south + (north - south) * fixed.whole.y, fixed.shape)
        shares = climate_shares(land, fixed, weather).items()
        own = sum(share * (CLIMATES[climate].temperature - usual) for climate, share in shares)
        self.at_sea_level = Raster(usual + own, "linear")
        self.per_metre = weather.lapse_rate / 1000
        self._land, self._floor = land, -np.inf if sea_level is None else sea_level

    def heights(self, window: Window) -> Samples:
        return self.at_sea_level.heights(window) - self.cooling(self._land.heights(window))

    def cooling(self, heights: Samples) -> Samples:
        return np.float32(self.per_metre) * np.maximum(heights, self._floor)


def climate_shares(land: Surface, grid: Grid, weather: Weather) -> dict[str, Doubles]:
    """The weight of the regions of each named climate, on a whole grid."""
    shares: dict[str, Doubles] = {}
    for by_product, climate in weather.regions:
        if (weight := land.by_product(by_product, grid.whole)) is not None:
            shares[climate] = shares.get(climate, np.zeros(grid.shape)) + weight
    return shares


def humidity(temperature: Samples, rain: Samples) -> Samples:
    """Rain over potential evaporation, which is about 300 mm a year at 0 °C and 1500 mm at 27 °C."""
    return np.asarray(rain / (300 + 45 * np.maximum(temperature, 0)), np.float32)
