"""The `import` step when Python gives it an array in place of a file."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator, field_validator

from terrain._core.declarations.parameters import MAX_SIDE
from terrain._core.errors import InputError
from terrain._core.grid import Grid, Samples
from terrain._core.surface import Surface
from terrain._scene.places import Length
from terrain._scene.step import Step, StepContext


def _heights(value: np.ndarray) -> Samples:
    if value.ndim != 2 or value.dtype.kind not in "iuf" or not 2 <= min(value.shape) <= max(value.shape) <= MAX_SIDE:
        raise InputError(f"an array must be [rows, columns] of real numbers, not {value.dtype} of shape {value.shape}")
    # A copy, because the land is computed later and its caller may go on changing the array.
    with np.errstate(over="ignore"):
        heights = np.array(np.ma.filled(value.astype(np.float32), np.nan), order="C")
    heights[~np.isfinite(heights)] = np.nan
    if np.isnan(heights).all():
        raise InputError("the array has no finite heights")
    return heights


class ImportArray(Step):
    makes_land = True

    file: Annotated[Any, PlainValidator(_heights)] = Field(description="Metres, with row 0 in the north.")
    cell_size: tuple[Length, Length] = Field(description="Metres between samples: one number, or [east, north].")

    @field_validator("cell_size", mode="before")
    @classmethod
    def _as_pair(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float) else value

    def natural_grid(self, so_far: Grid | None) -> Grid:
        (rows, columns), (east, north) = self.file.shape, self.cell_size
        return so_far or Grid(columns, rows, (columns - 1) * east, (rows - 1) * north)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._formats.elevation.stored_surface import StoredSurface
        from terrain._formats.elevation.voids import fill_voids

        heights, voids = self.file.copy(), np.isnan(self.file)
        if voids.any():
            fill_voids(heights)
        return StoredSurface(heights, (1.0, 0.0), voids if voids.any() else None, None)
