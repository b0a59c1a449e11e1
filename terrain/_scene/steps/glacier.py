"""The `glacier` step."""

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import warn
from terrain._core.grid import Grid
from terrain._core.memory import require_memory
from terrain._core.surface import PROBE, Surface, evaluate
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext

_BYTES_PER_CELL = 500
_SNOWY_SHARE = 0.33
"""Of the land, above the default snow line."""


class Glacier(Step):
    """Ice that gathers above the snow line and flows down the valleys, with moraines and crevasses."""

    varying = ("snow_line",)

    snow_line: float | None = Field(
        None,
        ge=-MAX_METRES,
        le=MAX_METRES,
        description="Metres above which more snow falls than melts (default: under the highest third of the land).",
    )
    thickness: float = Field(1.0, ge=0.3, le=3, description="Multiplies the thickness that real ice would have.")
    carving: float = Field(
        0.0, ge=0, le=2, description="How far the ice has worn cirques and troughs into its bed: 0 not at all."
    )
    moraines: float = Field(1.0, ge=0, le=3, description="How much rubble lies on the ice and around it: 0 is none.")
    crevasses: float = Field(1.0, ge=0, le=3, description="How many cracks open where the ice stretches: 0 is none.")
    resolution: int = Field(513, ge=33, le=2049, description="Samples on the longer side of the simulation grid.")

    def check(self, grid: Grid) -> None:
        own = grid.resized(self.resolution)
        what = f"glaciers on {own.columns}x{own.rows} samples"
        require_memory(_BYTES_PER_CELL * own.whole.count, what, "lower its `resolution`")

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.glaciers.simulation import GlacierParameters
        from terrain._landforms.glaciers.surface import Glaciated
        from terrain._landforms.periodic_grid import PeriodicGrid

        heights = evaluate(below, context.grid.resized(PROBE).whole)
        line = self._default_line(heights, context) if self.snow_line is None else self.snow_line
        if line > heights.max():
            warn(f"glacier: the snow_line, {line:g} m, is above the highest ground, {heights.max():.0f} m; lower it")
        amounts = self.thickness, self.carving, self.moraines, self.crevasses
        snow_line = by_place(self, "snow_line", line, below, context)
        grid = context.grid.resized(self.resolution)
        glacier = GlacierParameters(context.seed, snow_line, *amounts, context.sea_level)
        return Glaciated(below, PeriodicGrid.like(grid) if context.wraps else grid, glacier)

    def _default_line(self, heights: np.ndarray, context: StepContext) -> float:
        dry = heights if context.sea_level is None else heights[heights >= min(context.sea_level, heights.max())]
        return float(np.quantile(dry, 1 - _SNOWY_SHARE))
