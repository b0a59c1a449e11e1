"""Where the map and its legend lie on the paper, and at what scale."""

import math
from dataclasses import dataclass

import numpy as np

from terrain._core.changes import Box
from terrain._core.grid import Doubles

PAPERS = {
    "a4": (210, 297),
    "a3": (297, 420),
    "a2": (420, 594),
    "a1": (594, 841),
    "a0": (841, 1189),
    "letter": (215.9, 279.4),
    "tabloid": (279.4, 431.8),
}

_MARGIN = 13.0
"""Around the map. It holds the grid's numbers and what a printer cannot reach."""
_PANEL, _WIDEST_PANEL = 58.0, 84.0
_LEAST_PANEL_HEIGHT = 180.0
_SCALES = (1, 1.2, 1.25, 1.5, 1.6, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9, 10)


@dataclass(frozen=True)
class Page:
    size: tuple[float, float]
    scale: float
    """Lengths on the ground in one on the paper."""
    ground: Box
    """Metres from the whole grid's south-west corner."""
    frame: Box
    panel: Box
    """For the title and the legend."""

    @classmethod
    def fitting(cls, ground: Box, paper: str) -> "Page":
        """The paper is turned whichever way gives the larger round scale."""
        metres = ground[2] - ground[0], ground[3] - ground[1]

        def scale_on(size: tuple[float, float]) -> float:
            room = size[0] - 3 * _MARGIN - _PANEL, size[1] - 2 * _MARGIN
            least = 1000 * max(metres[0] / room[0], metres[1] / room[1])
            power = 10 ** math.floor(math.log10(least))
            return next(step * power for step in _SCALES if step * power >= least)

        short, long = PAPERS[paper]
        size = min((long, short), (short, long), key=scale_on)
        scale = scale_on(size)
        width, height = (1000 * side / scale for side in metres)
        panel_width = min(size[0] - 3 * _MARGIN - width, _WIDEST_PANEL)
        left, bottom = (size[0] - width - _MARGIN - panel_width) / 2, (size[1] - height) / 2
        panel_left, panel_bottom = left + width + _MARGIN, min(bottom, (size[1] - _LEAST_PANEL_HEIGHT) / 2)
        panel = panel_left, panel_bottom, panel_left + panel_width, size[1] - panel_bottom
        return cls(size, scale, ground, (left, bottom, left + width, bottom + height), panel)

    @property
    def per_metre(self) -> float:
        """Millimetres of paper."""
        return 1000 / self.scale

    @property
    def longer_side(self) -> float:
        """Of the map's frame."""
        return max(self.frame[2] - self.frame[0], self.frame[3] - self.frame[1])

    @property
    def ratio(self) -> str:
        return f"1:{map_number(self.scale)}"

    def placed(self, points: Doubles) -> Doubles:
        """Rows of metres east and north, on the page."""
        return (np.asarray(points, np.float64)[..., :2] - self.ground[:2]) * self.per_metre + self.frame[:2]

    def on_ground(self, points: Doubles) -> Doubles:
        """The inverse of `placed`."""
        return (points - self.frame[:2]) / self.per_metre + self.ground[:2]


def map_number(value: float) -> str:
    """A number as maps print it: no exponent, a true minus sign, and spaces between the thousands from 10 000."""
    text = f"{round(value, 6) + 0.0:{',' if abs(value) >= 10000 else ''}.6f}".rstrip("0").rstrip(".")
    return text.replace(",", " ").replace("-", "−")
