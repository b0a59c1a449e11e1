"""The plants that can grow. A new species is one row of `SPECIES`."""

from dataclasses import dataclass
from typing import Literal

GrowthForm = Literal["conifer", "pine", "broadleaf", "weeping", "umbrella", "palm", "shrub", "cactus", "reed"]


@dataclass(frozen=True)
class Species:
    form: GrowthForm
    """How its model is made."""
    height: float
    """Metres, at scale 1."""
    width: float
    """Metres across the crown."""
    leaves: str
    """sRGB albedo."""
    bark: str


SPECIES: dict[str, Species] = {
    "spruce": Species("conifer", 18, 6, "2e4229", "4a3b2e"),
    "pine": Species("pine", 17, 8, "3a4f2c", "6b4a33"),
    "oak": Species("broadleaf", 15, 13, "3f5a26", "4b4032"),
    "birch": Species("broadleaf", 13, 6.5, "5a7530", "c9c6ba"),
    "willow": Species("weeping", 10, 10, "617a44", "54493a"),
    "kapok": Species("broadleaf", 24, 17, "2f5522", "7a7060"),
    "palm": Species("palm", 12, 7, "47682a", "7d6c52"),
    "acacia": Species("umbrella", 7, 10, "5a6a30", "4e3f30"),
    "juniper": Species("shrub", 2.6, 3, "3a4d30", "5a4a3a"),
    "sagebrush": Species("shrub", 1.1, 1.7, "77805f", "6a5d4c"),
    "cactus": Species("cactus", 5, 2, "56703f", "56703f"),
    "reeds": Species("reed", 2.2, 2.5, "7b8442", "a2935c"),
}
