"""Biomes after Whittaker (1975), whose diagram is here cut along straight lines."""

import numpy as np

from terrain._climate.weather import humidity
from terrain._core.grid import Samples

SNOW_LINE = -3.0
TREE_LINE = 1.5
"""The year's mean in °C, below which snow stays all summer, and below which no trees grow."""

_ZONES: tuple[tuple[float, tuple[tuple[float, str], ...]], ...] = (
    (-np.inf, ((0, "ice"),)),
    (SNOW_LINE, ((0, "tundra"),)),
    (TREE_LINE, ((0, "cold desert"), (0.25, "grassland"), (0.7, "boreal forest"))),
    (
        7.0,
        (
            (0, "cold desert"),
            (0.25, "grassland"),
            (0.55, "woodland and shrubland"),
            (0.95, "temperate forest"),
            (2.4, "temperate rain forest"),
        ),
    ),
    (19.0, ((0, "hot desert"), (0.3, "savanna"), (0.9, "tropical seasonal forest"), (1.6, "tropical rain forest"))),
)
"""From cold to hot: each zone's lowest °C, and its biomes from dry to wet with their lowest `humidity`."""

BIOMES = ("sea", *dict.fromkeys(name for _, biomes in _ZONES for _, name in biomes))
"""A biome's code is its place here. Files hold the codes, so new ones go at the end."""


def biome_codes(temperature: Samples, rain: Samples) -> Samples:
    codes, humid = np.zeros(temperature.shape, np.float32), humidity(temperature, rain)
    for coldest, biomes in _ZONES:
        for driest, name in biomes:
            codes[(temperature >= coldest) & (humid >= driest)] = BIOMES.index(name)
    return codes
