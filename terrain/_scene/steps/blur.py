"""The `blur` step."""

from typing import Any

from pydantic import Field

from terrain._core.surface import Surface
from terrain._landforms.filters import Blurred
from terrain._scene.places import Length
from terrain._scene.step import Step, StepContext


class Blur(Step):
    """Smooth the land."""

    radius: Length | None = Field(
        None, description="Metres that the smoothing reaches: two deviations (default: a hundredth of the map)."
    )

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"radius": context.grid.extent / 100}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        return Blurred(below, self.in_force("radius", below, context) / 2, context.wraps)
