"""The climate at each sample: one of the catalogue's, or what temperature and rain make of the place."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from terrain._catalogue.climates import CLIMATES, Climate
from terrain._climate.biomes import SNOW_LINE, TREE_LINE
from terrain._climate.weather import Temperature, Weather, climate_shares, humidity, regional_rain, relief_factor
from terrain._core.grid import Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.periodic_grid import PeriodicGrid
from terrain._maps.cover.zonation import Zonation, zonation
from terrain._scene.land import Land

Amount = Any
"""One number for the whole land, or `Samples`."""

_WOODS = (0.15, 0.45, 0.7, 1.0, 1.6, 2.5), (-0.8, -0.25, 0.08, 0.3, 0.5, 0.7)
_BARREN = (0.03, 0.15, 0.3, 0.5), (1.15, 0.8, 0.55, 0.0)
"""Humidities, and `Climate.woods` or `Climate.barren` at each."""
_REGIONAL_WOODS = 0.15
"""How much more wooded a named climate may be than its rain allows."""
_RIVERSIDE = 0.85
"""The humidity that a river's water gives its banks."""
_DRY_SNOW = 4.0
"""°C colder that it must be for snow to last where almost none falls."""
_SNOWFALL = (800, 50)
"""Millimetres a year at which that begins to count, and counts in full."""
_BELT = 1.2
"""°C over which one zone gives way to the next, at least."""
_BORDER = 0.025
"""The share of the map's side over which the ground may move a region's border."""
_ARID = 0.3
"""The humidity below which a region dries the land around it."""
_STEPPE = 0.13
"""The width of that land, as a share of the region's own."""
_STEPPE_RAIN = 300.0
"""Millimetres a year that fall just outside the region."""
_MIDDLING_GROUND = 3
"""°C by which the usual ground of a land is colder than its sea level."""
_SAMPLES = 257
_UNNAMED = ""


class Topography(NamedTuple):
    """Each is a number of order one."""

    ridge: Samples
    shelter: Samples
    """Positive where water lingers: in hollows and gullies, and on north faces."""
    ragged: Samples
    """Noise."""
    scarp: Samples
    """From 0 on gentle ground to 1 on steep."""


@dataclass(frozen=True)
class LocalClimate:
    """The first seven are as in `Climate` and `Zonation`."""

    woods: Amount
    barren: Amount
    cliff: Amount
    steepness: Amount
    snow_line: Amount
    tree_line: Amount
    belt: float
    air: Amount
    """0 where the climate is airless, else 1."""
    temperature: Samples | None = None
    """°C as plants feel it, where the climate varies."""
    humidity: Samples | None = None
    regions: dict[str, Samples] = field(default_factory=dict)
    """The share of each climate that a region names. Temperature and humidity colour the rest."""

    @classmethod
    def uniform(cls, zone: Zonation) -> "LocalClimate":
        row = zone.climate
        lines = zone.snow_line, zone.tree_line, zone.belt
        return cls(row.woods, row.barren, row.cliff, zone.steepness, *lines, float(not row.airless))


class LocalWeather(NamedTuple):
    at_sea_level: Samples
    temperature: Samples
    rain: Samples
    regions: dict[str, Samples]


def local_weather(land: Land, window: Window, heights: Samples, topography: Topography | None) -> LocalWeather:
    """`topography` settles the borders of regions, so it is needed only where `has_borders`."""
    maps = _weather_maps(land)
    shares = {} if topography is None else _divided(land, maps, window, topography)
    usual = maps.temperature.at_sea_level.heights(window)
    at_sea_level, rain = usual, maps.rain[_UNNAMED].heights(window)
    if shares:
        rain = rain * shares.pop(_UNNAMED)
    for name, share in shares.items():
        at_sea_level = at_sea_level + share * (CLIMATES[name].temperature - usual)
        rain = rain + share * maps.rain[name].heights(window)
    drought = maps.drought.heights(window)
    rain = rain - drought * np.maximum(rain - _STEPPE_RAIN, 0)
    return LocalWeather(at_sea_level, at_sea_level - maps.temperature.cooling(heights), rain, shares)


def has_borders(land: Land) -> bool:
    return bool(_weather_maps(land).weights)


def local_climate(land: Land, weather: LocalWeather, topography: Topography, riverside: Samples) -> LocalClimate:
    """`riverside` is 1 on the banks of fresh water."""
    settings, per_metre = land.scene.render, _weather_maps(land).temperature.per_metre
    shelter, ragged = topography.shelter, topography.ragged
    humid = humidity(weather.temperature, weather.rain) * np.clip(1 + 0.4 * shelter + 0.14 * ragged, 0.4, 1.8)
    watered = riverside * ramp(humid, _RIVERSIDE, 0.5 * _RIVERSIDE)
    humid = humid + riverside * np.maximum(_RIVERSIDE - humid, 0)
    regions = {
        name: share if CLIMATES[name].airless else share * (1 - watered) for name, share in weather.regions.items()
    }

    def by_region(key: str, usual: Amount) -> Amount:
        return usual + sum(share * (getattr(CLIMATES[name], key) - usual) for name, share in regions.items())

    woods = np.interp(humid, *_WOODS).astype(np.float32)
    snow_limit = SNOW_LINE - _DRY_SNOW * ramp(weather.rain, *_SNOWFALL)
    snow_line, tree_line = ((weather.at_sea_level - limit) / per_metre for limit in (snow_limit, TREE_LINE))
    return LocalClimate(
        woods=np.minimum(by_region("woods", woods), woods + _REGIONAL_WOODS) + watered * (0.3 + 0.15 * ragged),
        barren=by_region("barren", np.interp(humid, *_BARREN).astype(np.float32)),
        cliff=by_region("cliff", 0.75 + 0.4 * ramp(humid, 0.1, 1.0)),
        steepness=np.maximum(zonation(land).steepness, 0.7 + 0.35 * ramp(humid, 0.3, 1.2)),
        snow_line=snow_line if settings.snow_line is None else settings.snow_line,
        tree_line=tree_line if settings.tree_line is None else settings.tree_line,
        belt=max(zonation(land).belt, _BELT / per_metre),
        air=1 - by_region("airless", 0.0),
        temperature=weather.temperature - 1.2 * shelter + 0.5 * ragged,
        humidity=humid,
        regions=regions,
    )


def positive(amount: Amount) -> Amount:
    """Negative values become 0. A number stays a Python one, which does not widen single-precision samples."""
    return (amount + abs(amount)) / 2


def usual_weather(climate: Climate) -> tuple[float, float]:
    """The °C and the humidity of a climate's middling ground."""
    temperature = np.array(climate.temperature - _MIDDLING_GROUND, np.float32)
    return float(temperature), float(humidity(temperature, np.array(climate.rain, np.float32)))


@dataclass(frozen=True)
class _WeatherMaps:
    """Of the whole land, on a fixed grid."""

    temperature: Temperature
    """Where no region names a climate."""
    rain: dict[str, Raster]
    weights: dict[str, Raster]
    """Of each named climate, and of the rest of the land. Empty where no region names one."""
    border: float
    """Metres across the lobes of their borders."""
    drought: Raster
    """From 0 far from an arid region to 1 at its border. A belt of steppe lies around a desert."""


def _weather_of(land: Land) -> Weather:
    scene = land.scene
    return scene.weather or (Weather.of_climate(scene.render.palette) if scene.render.given("palette") else Weather())


def _weather_maps(land: Land) -> _WeatherMaps:
    scene, weather = land.scene, _weather_of(land)

    def compute() -> _WeatherMaps:
        grid = land.grid.resized(_SAMPLES)
        factor = relief_factor(land.surface, grid, weather, scene.sea_level, scene.wraps)
        named = climate_shares(land.surface, grid, weather)
        weights = {**named, _UNNAMED: np.maximum(1 - sum(named.values()), 0)} if named else {}
        rain = {_UNNAMED: weather.rain * factor, **{name: regional_rain(name, factor) for name in named}}
        arid = sum((its for name, its in named.items() if is_arid(CLIMATES[name])), np.zeros(grid.shape))
        side, periodic = math.sqrt(grid.extent * grid.extent_north), PeriodicGrid.like(grid) if scene.wraps else grid
        return _WeatherMaps(
            Temperature(land.surface, grid, replace(weather, regions=()), scene.sea_level),
            {name: Raster(values, "smooth") for name, values in rain.items()},
            {name: _widened(weight, periodic, side) for name, weight in weights.items()},
            1.5 * _BORDER * side,
            Raster(ramp(blurred(arid, periodic, _STEPPE * side * math.sqrt(arid.mean())), 0.02, 0.5), "smooth"),
        )

    return land.once(("weather", weather, scene.sea_level), compute)


def is_arid(climate: Climate) -> bool:
    return not climate.airless and usual_weather(climate)[1] < _ARID


def _widened(weight: np.ndarray, grid: Grid, side: float) -> Raster:
    """A small region is blurred less, so that it keeps its size."""
    metres = side * min(_BORDER, 0.25 * math.sqrt(weight.mean()))
    return Raster(blurred(weight, grid, metres), "smooth")


def _divided(land: Land, maps: _WeatherMaps, window: Window, topography: Topography) -> dict[str, Samples]:
    """Each sample goes to one climate: near a border the wetter takes hollows, the colder ridges, the drier scarps."""
    ridge, shelter, ragged, scarp = topography
    zone, weather, claims = zonation(land), _weather_of(land), {}
    unnamed = replace(CLIMATES["temperate"], temperature=sum(weather.temperature) / 2, rain=weather.rain)
    for name, weight in maps.weights.items():
        temperature, humid = usual_weather(CLIMATES.get(name, unnamed))
        wetter, colder = min(max(math.log(humid + 0.01), -1), 0.7), min(max((10 - temperature) / 15, -0.5), 0.5)
        favour = 1.3 * wetter * shelter + 0.5 * colder * ridge + 0.9 * min(wetter, 0) ** 2 * scarp
        favour += 0.5 * zone.noise(f"climate {name}", maps.border, 0.6, window) + 0.1 * wetter * ragged
        gain = np.where(favour > 0, 1 + favour, 1 / (1 + np.abs(favour)))
        claims[name] = np.maximum(weight.heights(window), 0) * gain * gain
    best = np.maximum.reduce(list(claims.values()))
    shares = {name: ramp(claim / best, 0.75, 1) for name, claim in claims.items()}
    total = sum(shares.values())
    return {name: share / total for name, share in shares.items()}
