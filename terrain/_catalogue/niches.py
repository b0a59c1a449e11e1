"""Where a material lies or a plant grows, as a range of each factor that matters to it."""

import math
from collections.abc import Mapping
from typing import Literal

Factor = Literal["temperature", "humidity", "desert", "wetness", "exposure", "slope", "coast", "shore", "wash", "ice"]
"""
- `temperature`: the year's mean in °C.
- `humidity`: rain over potential evaporation. Deserts are below 0.2, steppes below 0.65 and rain forests above 1.5.
- `desert`: 1 in warm, dry land, and in a region whose climate is `desert`.
- `wetness`: from 0 to 1 beside fresh water and on waterlogged flats.
- `exposure`: from 0 in shady hollows to 1 on sunny or high ridges.
- `slope`: the gradient.
- `coast`: 1 on low ground by the sea.
- `shore`: 1 on beaches, on moving sand and under water.
- `wash`: 1 in the bed of a stream.
- `ice`: 1 where a glacier has no snow on it.
"""

Niche = Mapping[Factor, tuple[float, float]]
"""A factor that is left out does not matter. At either end of a range, the place is half as suitable."""

ANY = math.inf

MARGINS: dict[Factor, float] = {
    "temperature": 1.2,
    "humidity": 0.045,
    "desert": 0.2,
    "wetness": 0.08,
    "exposure": 0.08,
    "slope": 0.04,
    "coast": 0.3,
    "shore": 0.2,
    "wash": 0.25,
    "ice": 0.5,
}
"""Suitability falls from 1 to 0 between this far inside the end of a range and this far outside it."""
