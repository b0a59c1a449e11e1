"""A 2D model as a step: its own units mapped to metres."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field
from pydantic.fields import FieldInfo

from terrain._core.declarations.model import DEFAULT_SIZE, FieldModel
from terrain._core.declarations.parameters import MAX_SIDE, Interval
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._scene.step import Step, StepContext
from terrain.fields import _MODELS as MODELS

DEFAULT_RELIEF = 0.12


class ModelStep(Step):
    makes_land = True

    model: FieldModel
    elevation: Interval | None = Field(
        None, description="Metres of the lowest and highest point (default: 0 to 12% of the extent)."
    )
    resolution: int = Field(
        DEFAULT_SIZE,
        ge=2,
        le=MAX_SIDE,
        description="Samples on the longer side of the grid that a whole-map model is drawn on.",
    )

    def check(self, grid: Grid) -> None:
        self.model.check(grid.resized(self.resolution))

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"elevation": (0.0, DEFAULT_RELIEF * context.grid.extent)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        grid = context.grid
        surface = self.model.surface(grid.resized(self.resolution), context.seed)
        elevation = self.elevation or self.defaults_in_force(below, context)["elevation"]
        return Rescaled(surface, surface.bounds(grid), elevation)


_PLACEMENT = {key: field for key, field in ModelStep.model_fields.items() if key != "model"}


def model_keys(kind: str) -> dict[str, FieldInfo]:
    return {**MODELS[kind].model_fields, **_PLACEMENT}


def parse_model(kind: str, values: dict[str, Any], folder: Path | None) -> ModelStep:
    placement = {key: values.pop(key) for key in _PLACEMENT if key in values}
    return ModelStep.checked({"model": MODELS[kind].checked(values, folder), **placement})


class Rescaled(Surface):
    """The affine map of a surface that takes the interval `own` to the interval `wanted`."""

    below: Surface

    def __init__(self, below: Surface, own: tuple[float, float], wanted: tuple[float, float]) -> None:
        self.below = below
        self._own_low = np.float32(own[0])
        self._gain = np.float32((wanted[1] - wanted[0]) / (own[1] - own[0]) if own[1] > own[0] else 0)
        self._wanted = wanted

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window) - self._own_low
        heights *= self._gain
        heights += np.float32(self._wanted[0])
        return heights

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._wanted if self._gain else (self._wanted[0], self._wanted[0])
