"""The `refine` step."""

import math
from typing import Any

from pydantic import Field

from terrain._core.errors import InputError
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._landforms.constraints import Simulated
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext, last_erosion, require_memory_for
from terrain._scene.steps.rivers import runoff_of

_BYTES_PER_CELL = 120
_USUAL_SAMPLES, _MOST_SAMPLES = 1025, 4097
_TALUS = math.tan(math.radians(35))


class Refine(Step):
    """Add valleys, ridges and streams between the rivers of a coarse land, wherever it is looked at closely."""

    refines = True
    varying = ("strength",)

    strength: float = Field(1.0, ge=0.05, le=3, description="How deeply the new valleys cut the land up.")
    resolution: int | None = Field(
        None,
        ge=9,
        le=_MOST_SAMPLES,
        description="Samples on the longer side of the grid on which the land below is read; all that is finer is "
        "replaced (default: the erosion's or the file's own).",
    )

    def check_after_refine(self, grid: Grid) -> None:
        raise InputError("the land is refined already; one `refine` goes all the way down")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"resolution": max(self._grid(last_erosion(below), context).shape)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.refinement.dissection import RefineParameters
        from terrain._landforms.refinement.surface import RefinedLand

        if context.wraps:
            raise InputError("refine cannot make land that repeats; leave out `wrap`")
        erosion = last_erosion(below)
        grid = self._grid(erosion, context)
        require_memory_for("refining", grid, _BYTES_PER_CELL)
        strength = by_place(self, "strength", self.strength, below, context)
        talus = erosion.talus if erosion else _TALUS
        return RefinedLand(
            below,
            grid,
            RefineParameters(context.seed, strength, talus, runoff_of(below, context) or 1.0, context.sea_level),
        )

    def _grid(self, erosion: Simulated | None, context: StepContext) -> Grid:
        own = erosion.grid if erosion else context.natural
        return context.grid.resized(self.resolution or (min(max(own.shape), _MOST_SAMPLES) if own else _USUAL_SAMPLES))
