"""Climates: the colours of the materials and where they lie, for the renderer and the colour map alike."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from terrain._core.randomness import generator

NEVER = 1e9
BEDS = 512
BED_METRES = 2.5
"""The strata repeat every `BEDS` × `BED_METRES` metres of height."""


@dataclass(frozen=True, kw_only=True)
class Climate:
    """Colours are sRGB albedos. Lines are heights in metres."""

    grass: str
    dry_grass: str
    forest: str
    scree: str
    rock: str
    pale_rock: str
    sand: str
    shallows: str
    deeps: str
    temperature: float
    """The year's mean at sea level, in °C."""
    rain: float
    """Millimetres a year."""
    zonal: bool = False
    """Whether temperature and rain alone make it, so that `[climate]` may use its colours."""
    snow: str = "e4e7ee"
    lowest_snow_line: float = NEVER
    snow_share: float = 0.19
    """The automatic snow line rises until no more than this share of the land is above it."""
    treeless_belt: float = 650
    """Metres from the automatic tree line up to the snow line."""
    highest_tree_line: float = 3800
    woods: float = 0.6
    """Roughly the wooded share of the slopes below the tree line."""
    barren: float = 0.0
    """Roughly the share of gentle ground on which nothing grows."""
    cliff: float = 1.0
    """Scales the slope at which rock shows."""
    strata: float = 0.25
    """How much of the rock's colour comes from its beds."""
    haze: float = 1.0
    conifers: float = 1.0
    """The trees' shape, from 0 for domes to 1 for spires."""
    airless: bool = False
    """No air, and so a black sky, black shadows, and no haze, clouds, plants, snow or streams."""

    def albedo(self, name: str) -> NDArray[np.float32]:
        """The colour of this name in linear light."""
        return linear(getattr(self, name))


def linear(colour: str) -> NDArray[np.float32]:
    """Six hexadecimal digits of sRGB, in linear light."""
    return ((np.array(list(bytes.fromhex(colour))) / 255) ** 2.2).astype(np.float32)


# fmt: off
CLIMATES = {
    "alpine": Climate(
        temperature=7, rain=1200, zonal=True,
        grass="4a5d33", dry_grass="6b6441", forest="2e3f2a", scree="797874", rock="3a3b3d", pale_rock="716e68",
        sand="8f897b", shallows="3a7a76", deeps="0f3446", lowest_snow_line=2000, woods=0.52,
    ),
    "temperate": Climate(
        temperature=13, rain=950, zonal=True,
        grass="526c36", dry_grass="7c7a48", forest="364b29", scree="857c6c", rock="645e56", pale_rock="958c7c",
        sand="bcae8c", shallows="47857a", deeps="123244", lowest_snow_line=2700, snow_share=0.05, woods=0.3,
        cliff=1.15, conifers=0.2,
    ),
    "desert": Climate(
        temperature=25, rain=230, zonal=True,
        grass="77744a", dry_grass="a48d62", forest="4a5232", scree="825e45", rock="683a29", pale_rock="ad8b69",
        sand="9f815f", shallows="5f8c78", deeps="1c4650", woods=0.04, barren=0.74, haze=0.5, cliff=0.7, strata=0.9,
        conifers=0,
    ),
    "sand": Climate(
        temperature=27, rain=40,
        grass="a98a5c", dry_grass="b99464", forest="4a5232", scree="bb9160", rock="8a6a4a", pale_rock="b89672",
        sand="c29b68", shallows="4f948a", deeps="1c4650", woods=-1, barren=2, haze=0.6, cliff=3, strata=0.7, conifers=0,
    ),
    "tropical": Climate(
        temperature=26, rain=2600, zonal=True,
        grass="4e722f", dry_grass="707c3c", forest="314d27", scree="75634c", rock="4f4a42", pale_rock="857a68",
        sand="c4b694", shallows="3cb0a8", deeps="123352", lowest_snow_line=4900, woods=0.62, cliff=1.15, conifers=0,
    ),
    "volcanic": Climate(
        temperature=14, rain=1000,
        grass="4b5d30", dry_grass="665f3e", forest="2e4426", scree="464341", rock="333335", pale_rock="584b43",
        sand="45413f", shallows="2f6f72", deeps="0c2838", lowest_snow_line=2800, snow_share=0.02, woods=0.4,
        highest_tree_line=1100, barren=0.3, strata=0.45, conifers=0.4,
    ),
    "arctic": Climate(
        temperature=2.5, rain=500, zonal=True,
        grass="525a3c", dry_grass="6c634b", forest="2e3e2c", scree="767472", rock="47484c", pale_rock="7a7672",
        sand="77736c", shallows="3f8088", deeps="0b2736", lowest_snow_line=350, snow_share=0.55, woods=0.25,
        treeless_belt=300, highest_tree_line=350, barren=0.2,
    ),
    "moon": Climate(
        temperature=-20, rain=0,
        grass="6d6b68", dry_grass="787570", forest="6d6b68", scree="8a8884", rock="62615f", pale_rock="a09e99",
        sand="6f6d6a", shallows="3c3c3e", deeps="2a2a2c", woods=-1, barren=2, haze=0, cliff=1.1, strata=0.1, conifers=0,
        airless=True,
    ),
}
# fmt: on


@cache
def strata() -> NDArray[np.float32]:
    """How pale each bed of rock is, from 0 to 1: thick formations made of thin layers."""
    random = generator(0, "strata")
    paleness = np.zeros(BEDS)
    for count, weight in ((20, 0.45), (80, 0.35), (250, 0.2)):
        tops = np.sort(random.integers(0, BEDS, count))
        paleness += weight * random.random(count)[np.searchsorted(tops, np.arange(BEDS)) % count]
    return np.clip(0.5 + (paleness - paleness.mean()) / (3.5 * paleness.std()), 0, 1).astype(np.float32)
