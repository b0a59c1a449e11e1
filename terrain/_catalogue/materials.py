"""What the ground can be made of. A new material is one row of `MATERIALS`."""

from dataclasses import dataclass, field
from typing import Literal

from terrain._catalogue.niches import ANY, Niche

TexturePattern = Literal[
    "turf", "litter", "stones", "rock", "snow", "ripples", "mud", "cracks", "shrubs", "ice", "soil"
]


@dataclass(frozen=True)
class Material:
    description: str
    pattern: TexturePattern
    """How its repeating texture is made."""
    tile: float
    """Metres across that texture."""
    roughness: float
    colour: str | None = None
    """sRGB albedo; None where each climate has its own."""
    variant_of: str | None = None
    """The basic material whose place it takes, where the climate or the ground calls for it."""
    where: Niche = field(default_factory=dict, hash=False)
    """Where a variant does so. Of two that suit a place, the earlier row wins."""
    channel: Literal["red", "green", "blue"] = "red"
    """Where a basic material and its variants go in an image of three weights."""
    by_product: str | None = None
    """What a step must have made for this variant to lie anywhere. It then does so in any climate."""


# fmt: off
MATERIALS: dict[str, Material] = {
    "grass": Material("Grass and herbs.", "turf", 3, 0.9, channel="green"),
    "forest": Material("The floor of woods.", "litter", 4, 0.9, channel="green"),
    "scree": Material("Loose stones below cliffs.", "stones", 5, 0.85),
    "rock": Material("Bare rock.", "rock", 12, 0.8),
    "snow": Material("Snow.", "snow", 8, 0.45, channel="blue"),
    "sand": Material("Sand of beaches, bars and deserts.", "ripples", 4, 0.85),
    "glacier_ice": Material(
        "Bare glacier ice.", "ice", 16, 0.25, "b0bcc2", "snow", {"ice": (0.5, ANY)}, by_product="ice",
    ),
    "bog": Material(
        "Wet peat and sedge.", "mud", 4, 0.5, "4a502d", "grass",
        {"wetness": (0.55, ANY), "slope": (-ANY, 0.06), "humidity": (0.9, ANY)},
    ),
    "steppe": Material("Dry, tufted grass.", "turf", 3, 0.9, "877c4c", "grass", {"humidity": (-ANY, 0.62)}),
    "heath": Material(
        "Heather, moss and dwarf shrubs.", "shrubs", 4, 0.9, "58503a", "grass",
        {"temperature": (-ANY, 5), "exposure": (0.45, ANY)},
    ),
    "shingle": Material(
        "Rounded gravel of dry washes.", "stones", 2, 0.8, "a8977c", "sand",
        {"wash": (0.4, ANY), "shore": (-ANY, 0.7)},
    ),
    "sandstone": Material("Red, bedded desert rock.", "rock", 12, 0.85, "8f684c", "rock", {"desert": (0.5, ANY)}),
    "talus": Material("Fallen stones of the desert.", "stones", 5, 0.85, "856148", "scree", {"desert": (0.5, ANY)}),
    "hardpan": Material(
        "Baked, cracked desert soil.", "cracks", 4, 0.9, "a88860", "sand",
        {"humidity": (0.1, 0.6), "shore": (-ANY, 0.3)},
    ),
}
# fmt: on

BASIC_MATERIALS = tuple(name for name, material in MATERIALS.items() if material.variant_of is None)
"""Every land has these, in this order. Their variants come with a climate that varies."""
VARIANTS = tuple(name for name in MATERIALS if name not in BASIC_MATERIALS)
