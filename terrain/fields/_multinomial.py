from typing import Annotated

import numpy as np
from pydantic import Field, PlainValidator

from terrain._core.declarations.model import FieldModel
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._maths.cascade import Cascade, parse_weights


class Multinomial(FieldModel, Cascade):
    """Multinomial measure: a unit mass split again and again by the same weights.

    The result is the mass of each cell, and sums to 1. It has base^depth cells a side unless a size is given.
    """

    weights: Annotated[Doubles, PlainValidator(lambda value: parse_weights(value, 2))] = Field(
        [[0.1, 0.2], [0.3, 0.4]],  # type: ignore[arg-type]
        description="Shares of the mass, north row first; their rows and columns are the bases in y and x.",
    )

    def array(self, size: tuple[int, int] | None, seed: int) -> np.ndarray:
        if self.spectrum:
            return self.theoretical_spectrum()
        if size is None:
            return self.measure(None, seed, (1.0, 1.0))
        grid = Grid.of(*size)
        return self.measure(grid.shape, seed, (grid.extent_north, grid.extent))

    def in_double_precision(self, size: tuple[int, int] | None, seed: int) -> np.ndarray:
        return self.array(size, seed)

    def check(self, grid: Grid) -> None:
        if self.spectrum:
            raise InputError("spectrum: is a table, not land; use `terrain field multinomial --spectrum`")
        self.checked_depth(grid.shape)

    def surface(self, grid: Grid, seed: int) -> Surface:
        mass = self.measure(grid.shape, seed, (grid.extent_north, grid.extent))
        # A cubic would dip below zero beside a bare spike.
        return Raster(mass * mass.size, "cubic" if self.smooth or self.integrate else "linear")
