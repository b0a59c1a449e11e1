"""How large a channel is for the area that it drains: the power laws of Leopold and Maddock (1953)."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples

FASTEST = 4.0
"""Metres a second."""
_RANGE = 20000.0
"""Metres across a map whose rivers have natural sizes. A smaller map is wetter, or it would have only rills."""
_WIDTH, _WIDTH_POWER = 3.2, 0.45
"""Metres at one square kilometre."""
_DEPTH, _DEPTH_POWER = 0.19, 0.72
"""Metres at a width of one metre."""
_ROUGHNESS = 0.05
"""Manning's n, of a gravel bed."""
_USUAL_RUNOFF, _LEAST_RUNOFF = 350.0, 0.1
"""Millimetres a year: of 1000 mm of rain at 12 °C, and of a desert's rare storms."""


@dataclass(frozen=True)
class Hydraulics:
    wetness: float
    """The factor that suits the map's extent."""
    least: float
    """Square metres that a stream drains at its source."""

    @classmethod
    def of(cls, grid: Grid, least: float | None = None) -> "Hydraulics":
        """With the defaults that suit a map of this extent."""
        area = grid.extent * grid.extent_north
        share = area**0.5 / _RANGE
        usual = min(max(1e6 * share**1.3, area / 600), area / 40)
        return cls(max(share**-0.8, 1), least or usual)

    def width(self, area: Doubles, water: Doubles | float) -> Doubles:
        """`water` is a factor on the discharge."""
        # A stream starts small.
        return _WIDTH * (water * self.wetness * np.maximum(area - 0.8 * self.least, 0) / 1e6) ** _WIDTH_POWER

    def area_for(self, width: float) -> float:
        """The area that gives this width with the usual amount of water."""
        return 1e6 * (width / _WIDTH) ** (1 / _WIDTH_POWER) / self.wetness + self.least


def runoff_factor(rain: Samples, humidity: Samples) -> Samples:
    """What the ground yields, as a multiple of a temperate land's, by the Turc–Pike formula.

    `rain` is millimetres a year, and `humidity` is that over what could evaporate.
    """
    runoff = rain * (1 - 1 / np.sqrt(1 + humidity * humidity))
    return np.asarray(np.maximum(runoff, _LEAST_RUNOFF) / _USUAL_RUNOFF, np.float32)


def natural_width(area: np.ndarray) -> Doubles:
    """Metres, for so many square metres of temperate land."""
    return _WIDTH * (area / 1e6) ** _WIDTH_POWER


def depth_of(width: Doubles) -> Doubles:
    return _DEPTH * width**_DEPTH_POWER


def speed_of(depth: Doubles, gradient: Doubles) -> Doubles:
    """Metres a second, by Manning's formula. Steps and pools keep a steep stream from racing."""
    return np.clip((0.6 * depth) ** (2 / 3) * np.sqrt(np.clip(gradient, 0, 0.1)) / _ROUGHNESS, 0.2, FASTEST)
