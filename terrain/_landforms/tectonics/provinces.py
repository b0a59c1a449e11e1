"""What lies between the belts: plains, old uplands, plateaus and volcanoes."""

import numpy as np

from terrain._landforms.filters import ramp
from terrain._landforms.tectonics.crust import Crust

_PLAIN_HEIGHTS = 200, 700
"""The least and the most that plains rise across a world, in metres."""
_HILL_HEIGHT = 170.0
"""Metres."""
_UPLAND_RADII, _VOLCANO_SPACINGS = (45, 85), (22, 55)
"""The least and the most, in kilometres."""
_VOLCANO_HEIGHTS = 1100, 2700
_VOLCANO_RADIUS = 7.5
"""As a multiple of its height."""


def lay_plains(crust: Crust, bearing: float) -> None:
    """They fall towards the bearing, and towards a trough that gathers one great river."""
    random = crust.random("plains")
    inland = 0.5 - 0.5 * crust.towards(bearing)
    aside = crust.towards(bearing + np.pi / 2) - random.uniform(-0.35, 0.35) + 0.15 * crust.noise("trough", 180, 1.2)
    rise = 0.6 * inland + 0.5 * np.hypot(aside, 0.1) + 0.07 * crust.noise("swells", 130, 1.0)
    crust.lowland = crust.tallness * random.uniform(*_PLAIN_HEIGHTS) * np.maximum(rise - rise.min(), 0) ** 1.3


def raise_hills(crust: Crust) -> None:
    """Scarps and vales, where beds of the plains dip gently."""
    hilly = ramp(crust.noise("hill country", 120, 0.8), -0.6, 1.3)
    beds = (crust.noise("beds", 200, 1.25) * 1.3) % 1
    cuestas = np.minimum(beds / 0.85, (1 - beds) / 0.15)
    crust.relief += crust.tallness * _HILL_HEIGHT * (0.12 + hilly * (0.6 + 0.8 * cuestas))
    crust.uplift = np.maximum(crust.uplift, 0.3 * hilly)


def raise_upland(crust: Crust, number: int, height: float, edge: float) -> None:
    """A massif with a worn top. With an `edge` of a few kilometres it is a plateau behind an escarpment."""
    random = crust.random("upland", number)
    whole, (east, north) = crust.grid.whole, crust.size * random.uniform(0.05, 0.95, 2)
    radius, strike = random.uniform(*_UPLAND_RADII) * crust.km, random.uniform(0, np.pi)
    along = (whole.east - east) * np.cos(strike) + (whole.north - north) * np.sin(strike)
    across = (whole.north - north) * np.cos(strike) - (whole.east - east) * np.sin(strike)
    depth = radius * (1 + 0.27 * crust.noise(f"upland {number}", 70, 0.75)) - np.hypot(along / 1.9, across)
    inside = ramp(depth.astype(np.float32), -edge * crust.km, edge * crust.km)
    top = crust.tallness * height * np.exp(0.16 * crust.noise(f"upland top {number}", 60, 1.0))
    crust.relief = np.hypot(crust.relief, inside * top)
    crust.uplift = np.maximum(crust.uplift, 0.55 * ramp(inside, 0.02, 0.3) * (1 - 0.7 * ramp(inside, 0.75, 1)))


def raise_volcanoes(crust: Crust, count: int) -> None:
    """In a chain, on the gentle backs of the high ground."""
    random, whole = crust.random("volcanoes"), crust.grid.whole
    place, bearing = crust.size * random.uniform(0.2, 0.8, 2), random.uniform(0, 2 * np.pi)
    lobes = 1 + 0.07 * crust.noise("lobes", 9, 0.9)
    for _ in range(count):
        height = crust.tallness * random.uniform(*_VOLCANO_HEIGHTS)
        away = np.hypot(whole.east - place[0], whole.north - place[1]) * lobes / (_VOLCANO_RADIUS * height)
        cone = np.exp(-2.6 * np.hypot(away, 0.03)).astype(np.float32)
        crust.relief += cone * np.maximum(height - 0.6 * crust.relief, 0)
        crust.uplift *= 1 - ramp(cone, 0.03, 0.2)
        crust.hardness = np.maximum(crust.hardness, 0.3 * ramp(cone, 0.05, 0.6))
        bearing += random.normal(0, 0.35)
        place = place + random.uniform(*_VOLCANO_SPACINGS) * crust.km * np.array([np.sin(bearing), np.cos(bearing)])
