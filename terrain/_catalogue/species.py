"""The plants that can grow. A new species is one row of `SPECIES`."""

from dataclasses import dataclass, field
from typing import Literal

from terrain._catalogue.niches import ANY, Niche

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
    where: Niche = field(default_factory=dict, hash=False)
    in_woods: float = 1.0
    """Its weight among the trees of the woods that suit it."""
    in_open: float = 0.0
    """How densely its stands fill open ground that suits it; 1 is as dense as a wood."""


# fmt: off
SPECIES: dict[str, Species] = {
    "spruce": Species("conifer", 18, 6, "2f4027", "4a3b2e", {"temperature": (-ANY, 7.5), "humidity": (0.9, ANY)}, 2),
    "pine": Species("pine", 17, 8, "3a4f2c", "574536", {"temperature": (-ANY, 17), "humidity": (0.45, 1.9)}, 0.5),
    "oak": Species("broadleaf", 15, 13, "3f5a26", "4b4032", {"temperature": (7.5, 19), "humidity": (0.7, ANY)}, 2),
    "birch": Species(
        "broadleaf", 13, 6.5, "4a602e", "c9c6ba", {"temperature": (-ANY, 12), "humidity": (0.8, ANY)}, 0.25,
    ),
    "willow": Species(
        "weeping", 10, 10, "4a5c36", "54493a", {"temperature": (4, 21), "wetness": (0.5, ANY)}, 5, in_open=0.05,
    ),
    "kapok": Species("broadleaf", 24, 17, "354f27", "7a7060", {"temperature": (19, ANY), "humidity": (0.9, ANY)}, 2),
    "palm": Species(
        "palm", 12, 7, "47682a", "7d6c52", {"temperature": (20, ANY), "humidity": (0.6, ANY)}, 0.7, in_open=0.03,
    ),
    "coconut": Species(
        "palm", 16, 8, "55742c", "8a7a60", {"temperature": (20, ANY), "humidity": (0.35, ANY), "coast": (0.5, ANY)}, 12,
        in_open=0.3,
    ),
    "acacia": Species(
        "umbrella", 7, 10, "5a6a30", "4e3f30", {"temperature": (16, ANY), "humidity": (0.2, 0.9)}, in_open=0.03,
    ),
    "hawthorn": Species(
        "shrub", 3.5, 4, "46602c", "54483a", {"temperature": (4, 20), "humidity": (0.7, ANY)}, 0.1, in_open=0.02,
    ),
    "juniper": Species(
        "shrub", 2.6, 3, "3a4d30", "5a4a3a", {"temperature": (0, 17), "humidity": (0.25, 0.8)}, 0.5, in_open=0.1,
    ),
    "sagebrush": Species(
        "shrub", 1.1, 1.7, "656a4c", "6a5d4c", {"temperature": (2, ANY), "humidity": (0.1, 0.45)}, 0.1, in_open=0.22,
    ),
    "cactus": Species(
        "cactus", 5, 2, "56703f", "56703f", {"temperature": (15, ANY), "humidity": (0.08, 0.3)}, 0.1, in_open=0.05,
    ),
    "reeds": Species(
        "reed", 2.2, 5, "5c6236", "a2935c", {"temperature": (3, ANY), "wetness": (0.8, ANY), "slope": (-ANY, 0.08)},
        in_woods=0, in_open=0.9,
    ),
}
# fmt: on
