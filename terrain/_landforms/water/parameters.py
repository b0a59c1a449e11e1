"""What is asked of a land's waters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from terrain._core.grid import Grid
from terrain._core.varying import Varying
from terrain._landforms.constraints import Course
from terrain._landforms.shapes import Shape
from terrain._landforms.water.hydraulics import Hydraulics

THINNEST_ICE = 0.5
"""Metres. No water lies on thicker ice."""


@dataclass(frozen=True)
class RiverParameters:
    grid: Grid
    sea_level: float | None
    wraps: bool
    hydraulics: Hydraulics
    cut: bool = False
    """Whether the rivers get beds. Without, they keep to the ground as it is and hold no water."""
    seed: int = 0
    lakes: int | None = None
    reserved: Sequence[Shape] = ()
    water: Varying = 1.0
    """The user's factor on what the ground yields."""
    runoff: Varying | None = None
    """The climate's factor. Without a climate, no stream is dry."""
    sources: Varying = 1.0
    """How many times the usual number of streams rise here."""
    meanders: Varying = 0.0
    floodplain: Varying = 0.0
    wetland: Varying = 0.0
    braids: Varying = 0.0
    waterfalls: Varying = 0.0
    courses: Sequence[Course] = ()
    """Surveyed lines to follow, besides the drawn valleys."""
    only_courses: bool = False
    """Whether no streams rise but those."""

    @property
    def sea(self) -> float:
        """Its level, or minus infinity."""
        return -math.inf if self.sea_level is None else self.sea_level
