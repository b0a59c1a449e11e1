import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.model import FieldModel
from terrain._core.declarations.parameters import formula_of
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Grid
from terrain._core.progress import Task
from terrain._core.surface import Surface
from terrain._maths.gaussian.conditioning import ThroughPlaces, conditioned, of_structure
from terrain._maths.gaussian.embedding import Precision
from terrain._maths.gaussian.structure import NodeLayout, StructuredField, check_structure
from terrain.fields._drawn import Drawn

_NOTICEABLE_ERROR = 0.1


class Stationary(FieldModel, ThroughPlaces):
    """A surface with stationary increments, from its structure function: land with a grain.

    The structure function is E[(Z(p + lag) - Z(p))^2]. With u the lag along `angle` and v across it, it is
    (u^2 + (ratio·v)^2)^hurst, which is fBm if ratio = 1. With hurst_across, each axis has its own exponent.
    """

    hurst: float = Field(0.7, gt=0, lt=1, description="Hölder exponent; along the grain if hurst_across is given.")
    hurst_across: float | None = Field(None, gt=0, lt=1, description="Exponent across the grain (default: hurst).")
    angle: float = Field(
        0.0, ge=-360, le=360, description="Direction of the grain, in degrees anticlockwise from east."
    )
    ratio: float = Field(1.0, ge=0.01, le=100, description="How many times longer landforms are along the grain.")
    structure: Annotated[Formula, formula_of("x", "y", "r", "theta")] | None = Field(
        None, description="Your own structure function: a formula in the lag x, y or r, theta; the width is 1."
    )

    @model_validator(mode="after")
    def _refuse_unused_exponents(self) -> Self:
        if self.structure and (self.hurst_across or self.hurst != type(self).model_fields["hurst"].default):
            raise InputError("give structure or hurst, not both: the formula sets the exponents")
        return self

    def check(self, grid: Grid) -> None:
        NodeLayout(grid).require_memory()
        if self.structure:
            with located("structure"):
                check_structure(self.at_lag, grid)

    def surface(self, grid: Grid, seed: int) -> Surface:
        exponent = None if self.structure else min(self.hurst, self.hurst_across or 1)
        return Drawn(self._values(grid, seed, np.float32), exponent)

    def doubles(self, grid: Grid, seed: int) -> Doubles:
        return self._values(grid, seed, np.float64)

    def _values(self, grid: Grid, seed: int, precision: Precision) -> np.ndarray:
        with located("structure"), Task("Drawing the field"):
            field = StructuredField(self.at_lag, grid)
            values = field.draw(seed, precision)
        if field.error > _NOTICEABLE_ERROR:
            error = f"up to {field.error:.0%}" if field.error < 1 else "more than its own value"
            warn(f"stationary: the surface's structure function is off by {error} at some lags")
        if not self.through:
            return values
        cells = grid.cell_north / grid.extent, grid.cell_size / grid.extent
        return conditioned(values[::-1], self.through, of_structure(self.at_lag, cells))[::-1]

    def at_lag(self, east: Doubles, north: Doubles) -> Doubles:
        # Rounded, because a rough exponent would magnify the 1e-17 that a right angle leaves.
        cos, sin = (round(part(math.radians(self.angle)), 15) for part in (math.cos, math.sin))
        u, v = cos * east + sin * north, self.ratio * cos * north - self.ratio * sin * east
        if self.structure:
            r = np.sqrt(u * u + v * v)
            return self.structure(x=u, y=v, r=r, theta=np.arctan2(v, u) if "theta" in self.structure.used else 0)
        along, across = self.hurst, self.hurst_across or self.hurst
        smoothest = max(along, across)
        return ((u * u) ** (along / smoothest) + (v * v) ** (across / smoothest)) ** smoothest
