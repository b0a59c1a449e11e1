"""The `amplify` step."""

from pydantic import Field

from terrain._core.declarations.parameters import MAX_SIDE
from terrain._core.errors import InputError
from terrain._core.grid import Grid
from terrain._core.memory import require_memory
from terrain._core.surface import Surface
from terrain._scene.step import Step, StepContext

_BYTES_PER_COARSE_SAMPLE = 48


class Amplify(Step):
    """Refine an imported file with detail that continues its own roughness and averages back to it."""

    factor: int = Field(4, ge=2, le=16, description="How many times finer the grid becomes.")
    roughness: float = Field(1.0, ge=0, le=10, description="The detail's height, as a multiple of the measured one.")

    def natural_grid(self, so_far: Grid | None) -> Grid:
        if so_far is None:
            raise InputError('amplify refines an elevation file, so it needs a step with kind = "import" before it')
        refined = so_far.refined(self.factor)
        if max(refined.shape) > MAX_SIDE:
            raise InputError(f"factor: gives {refined.columns}x{refined.rows}; the limit is {MAX_SIDE} samples a side")
        needed = _BYTES_PER_COARSE_SAMPLE * so_far.whole.count
        require_memory(needed, f"amplifying {so_far.columns}x{so_far.rows} samples", "import a smaller file")
        return refined

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.amplification.surface import amplified

        assert context.natural
        coarse = context.grid.resampled(context.natural.columns, context.natural.rows)
        return amplified(below, coarse, self.factor, self.roughness, context.seed)
