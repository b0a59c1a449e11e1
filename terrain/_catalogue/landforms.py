"""The kinds of land that a region can have. Like any default, these never change once released.

Lengths are metres on a map 8 km wide. `scale_of` suits them to another extent.
"""

from dataclasses import dataclass, field
from typing import Literal

Relief = Literal["peaks", "downs", "flats", "buttes", "gorges", "washes", "cones", "towers"]
Finish = Literal["dunes", "sinkholes"]

_REFERENCE_EXTENT = 8000.0
_LARGEST_SCALE = 6.0
_TALLEST_SCALE = 2.6
"""Mountains on Earth are no higher on a wider map."""
_LENGTHS = {"valley_spacing", "rounding", "strata"}


@dataclass(frozen=True)
class Landform:
    description: str
    relief: Relief
    """How its ground is drawn before erosion."""
    wavelength: float
    """Metres across its largest forms."""
    elevation: tuple[float, float]
    """Metres above the sea of its lowest and highest ground."""
    front: float
    """The gradient at which it rises from a lower neighbour: a scarp is near 1."""
    climate: str
    defaults: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each kind of step, the keys that differ here from the step's own defaults."""
    spurs: float = 0.0
    """Metres between the spurs and valleys of its front, which then has foothills too. With 0 it is one slope."""
    waterlogged: bool = False
    """Whether its level ground is bog and reed beds."""
    finish: Finish | None = None
    """What is made on it once erosion is over."""

    def defaults_for(self, kind: str, extent: float) -> dict[str, float]:
        scale = scale_of(extent)[0]
        return {key: value * (scale if key in _LENGTHS else 1) for key, value in self.defaults.get(kind, {}).items()}


def scale_of(extent: float) -> tuple[float, float]:
    """The factors on lengths across and up. A wider map holds more landforms as well as larger ones."""
    ratio = extent / _REFERENCE_EXTENT
    scale = ratio ** (0.75 if ratio < 1 else 0.55)
    return min(scale, _LARGEST_SCALE), min(scale, _TALLEST_SCALE)


LANDFORMS: dict[str, Landform] = {
    "mountains": Landform(
        "Rocky peaks and ridges above deep valleys.",
        relief="peaks",
        wavelength=1700,
        elevation=(260, 1400),
        front=0.85,
        climate="alpine",
        defaults={"erode": {"valley_spacing": 480}, "rivers": {"braids": 1, "waterfalls": 1}},
        spurs=1000,
    ),
    "hills": Landform(
        "Rounded downs with branching valleys.",
        relief="downs",
        wavelength=1300,
        elevation=(40, 270),
        front=0.2,
        climate="temperate",
        defaults={
            "erode": {"valley_spacing": 270, "talus": 24, "rounding": 20, "glaciers": 0},
            "detail": {"gullies": 0.4, "rock": 0.3, "roughness": 0.55},
            "rivers": {"braids": 1},
        },
    ),
    "plain": Landform(
        "Level land, with floodplains, terraces and oxbows along its rivers.",
        relief="flats",
        wavelength=2600,
        elevation=(14, 44),
        front=0.03,
        climate="temperate",
        defaults={
            "erode": {"strength": 0.3, "valley_spacing": 600, "talus": 9, "rounding": 30, "glaciers": 0},
            "detail": {"gullies": 0.15, "rock": 0, "scree": 0, "roughness": 0.2},
            "coast": {"beaches": 2},
            "rivers": {"water": 3, "meanders": 1.5, "floodplain": 1, "braids": 1},
        },
    ),
    "marsh": Landform(
        "Wet flats with pools and winding creeks.",
        relief="flats",
        wavelength=2000,
        elevation=(1.5, 5),
        front=0.01,
        climate="temperate",
        defaults={
            "erode": {"strength": 0.1, "valley_spacing": 600, "talus": 5, "rounding": 30, "glaciers": 0},
            "detail": {"gullies": 0, "rock": 0, "scree": 0, "roughness": 0.06},
            "coast": {"retreat": 0, "stacks": 0},
            "rivers": {"meanders": 1.7, "wetland": 1},
        },
        waterlogged=True,
    ),
    "mesas": Landform(
        "Flat tops and buttes, with cliffs above aprons of talus.",
        relief="buttes",
        wavelength=600,
        elevation=(55, 320),
        front=0.7,
        climate="desert",
        defaults={
            "erode": {
                "strength": 0.4,
                "valley_spacing": 240,
                "talus": 30,
                "rock_variation": 0.2,
                "glaciers": 0,
                "sediment": 2,
                "lakes": 0,
            },
            "rivers": {"braids": 0.6},
        },
    ),
    "canyons": Landform(
        "A level plateau with a few deep gorges, which step down in cliffs and benches.",
        relief="gorges",
        wavelength=2600,
        elevation=(70, 560),
        front=0.9,
        climate="desert",
        defaults={
            "erode": {
                "strength": 0.1,
                "valley_spacing": 300,
                "talus": 36,
                "strata": 60,
                "glaciers": 0,
                "sediment": 0.4,
                "lakes": 0,
            },
            "detail": {"scree": 1.5, "rock": 0.5},
            "rivers": {"waterfalls": 1},
        },
    ),
    "badlands": Landform(
        "Low hills of soft clay, cut all over to sharp ribs, between flat washes.",
        relief="washes",
        wavelength=1300,
        elevation=(60, 135),
        front=0.5,
        climate="desert",
        defaults={
            "erode": {
                "strength": 0.9,
                "valley_spacing": 40,
                "talus": 48,
                "rock_variation": 0.25,
                "glaciers": 0,
                "sediment": 0.8,
                "lakes": 0,
            },
            "detail": {"gullies": 4, "rock": 0, "scree": 0, "roughness": 0.3},
        },
    ),
    "volcanic": Landform(
        "A gullied cone with a crater, lesser vents and lava flows.",
        relief="cones",
        wavelength=900,
        elevation=(50, 1150),
        front=0.4,
        climate="volcanic",
        defaults={
            "erode": {"strength": 0.17, "valley_spacing": 260, "talus": 48, "glaciers": 0},
            "detail": {"gullies": 1.4, "rock": 0.6},
            "rivers": {"waterfalls": 1},
        },
    ),
    "dunes": Landform(
        "A sand sea, with ridges across the wind and smaller dunes on their backs.",
        relief="flats",
        wavelength=2200,
        elevation=(50, 95),
        front=0.06,
        climate="sand",
        defaults={
            "erode": {"strength": 0.05, "valley_spacing": 600, "talus": 9, "rounding": 40, "glaciers": 0, "lakes": 0},
            "detail": {"gullies": 0, "rock": 0, "scree": 0, "roughness": 0.1},
            "coast": {"beaches": 2, "stacks": 0},
        },
        finish="dunes",
    ),
    "karst": Landform(
        "Limestone towers above level plains, with sinkholes between them.",
        relief="towers",
        wavelength=370,
        elevation=(40, 430),
        front=0.9,
        climate="tropical",
        defaults={
            "erode": {"strength": 0.06, "valley_spacing": 300, "talus": 70, "glaciers": 0, "sediment": 0.3, "lakes": 0},
            "detail": {"gullies": 0.1, "rock": 0.7, "scree": 0.2, "roughness": 0.8},
        },
        finish="sinkholes",
    ),
}
