"""What is asked of a land's waters."""

from collections.abc import Sequence
from dataclasses import dataclass

from terrain._core.grid import Grid
from terrain._landforms.shapes import Shape
from terrain._landforms.water.hydraulics import Hydraulics


@dataclass(frozen=True)
class RiverParameters:
    grid: Grid
    sea_level: float | None
    wraps: bool
    hydraulics: Hydraulics
    cut: bool = False
    """Whether the rivers get beds. Without, they keep to the ground as it is and hold no water."""
    seed: int = 0
    meanders: float = 0.0
    lakes: int | None = None
    reserved: Sequence[Shape] = ()
