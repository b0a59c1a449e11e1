"""The maps of temperature, rain and biomes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from terrain._climate.biomes import BIOMES, biome_codes
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.surface import evaluate
from terrain._maps.cover.local_climate import LocalWeather, has_borders, local_weather
from terrain._maps.cover.site import SiteFactors
from terrain._scene.land import Land


def weather_on(land: Land, window: Window) -> LocalWeather:
    if has_borders(land):
        return SiteFactors(land, window).weather
    return local_weather(land, window, land.heights(window), None)


def temperature(land: Land) -> Layer:
    return _layer(land, "temperature", lambda window: weather_on(land, window).temperature, (-100.0, 100.0), "°C")


def rain(land: Land) -> Layer:
    """A 16-bit code is a millimetre."""
    return _layer(land, "rain", lambda window: weather_on(land, window).rain, (0.0, 65535.0), "mm a year")


def biome(land: Land) -> Layer:
    def read(window: Window) -> Samples:
        weather, sea = weather_on(land, window), land.scene.sea_level
        codes = biome_codes(weather.temperature, weather.rain)
        if sea is not None:
            codes[land.heights(window) < sea] = BIOMES.index("sea")
        if (flat_sea := land.by_product("sea", window)) is not None:
            codes = np.where(flat_sea > 0, np.float32(BIOMES.index("sea")), codes)
        return codes

    layer = _layer(land, "biome", read, (0.0, 255.0), "")
    return replace(layer, bits=8, classes=BIOMES)


def _layer(land: Land, name: str, read: Callable[[Window], Samples], limits: tuple[float, float], unit: str) -> Layer:
    land.hold_if_small()
    has_borders(land)
    return Layer(name, land.window, partial(evaluate, read), lambda: limits, unit)
