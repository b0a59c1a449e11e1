"""The `glacier` step."""

import numpy as np
from pydantic import Field

from terrain._climate.biomes import SNOW_LINE
from terrain._climate.weather import Temperature
from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import warn
from terrain._core.grid import Grid
from terrain._core.raster import Raster
from terrain._core.surface import PROBE, Surface, evaluate
from terrain._core.varying import Varying
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext, require_memory_for

_BYTES_PER_CELL = 500
_SNOWY_SHARE, _LOWEST_LINE = 0.33, 0.42
"""The default snow line has at most this share of the land above it, and at least this share of the relief below."""
_LEAST_SNOWY_SHARE = 0.03
"""A climate whose snow line has less above it would give no glaciers to speak of."""


class Glacier(Step):
    """Ice that gathers above the snow line and flows down the valleys, with moraines and crevasses."""

    ends_within_mask = True
    varying = ("snow_line",)

    snow_line: float | None = Field(
        None,
        ge=-MAX_METRES,
        le=MAX_METRES,
        description="Metres above which more snow falls than melts (default: the climate's, or "
        "where the highest third of the land begins).",
    )
    thickness: float = Field(1.0, ge=0.3, le=3, description="Multiplies the thickness that real ice would have.")
    carving: float = Field(
        0.0, ge=0, le=2, description="How far the ice has worn cirques and troughs into its bed: 0 not at all."
    )
    moraines: float = Field(1.0, ge=0, le=3, description="How much rubble lies on the ice and around it: 0 is none.")
    crevasses: float = Field(1.0, ge=0, le=3, description="How many cracks open where the ice stretches: 0 is none.")
    resolution: int = Field(513, ge=65, le=2049, description="Samples on the longer side of the simulation grid.")

    def check(self, grid: Grid) -> None:
        require_memory_for("glaciers", grid.resized(self.resolution), _BYTES_PER_CELL)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.glaciers.simulation import GlacierParameters
        from terrain._landforms.glaciers.surface import Glaciated
        from terrain._landforms.mantle import allowed_by
        from terrain._landforms.periodic_grid import PeriodicGrid

        grid, amounts = (
            context.grid.resized(self.resolution),
            (self.thickness, self.carving, self.moraines, self.crevasses),
        )
        line, allowed = self._snow_line(below, context), allowed_by(context.mask, grid)
        glacier = GlacierParameters(context.seed, line, *amounts, context.sea_level, allowed)
        return Glaciated(below, PeriodicGrid.like(grid) if context.wraps else grid, glacier)

    def _snow_line(self, below: Surface, context: StepContext) -> Varying:
        from terrain._landforms.mantle import allowed_by

        probe = context.grid.resized(PROBE)
        heights, allowed = evaluate(below, probe.whole), allowed_by(context.mask, probe)
        if self.snow_line is not None:
            if self.snow_line > heights.max():
                warn(f"glacier: snow_line is {self.snow_line:g} m, but the land only reaches {heights.max():.0f} m")
            return self.snow_line
        if context.weather and "snow_line" not in context.by_place:
            air = Temperature(below, context.grid, context.weather, context.sea_level)
            line = (air.at_sea_level.heights(probe.whole) - SNOW_LINE) / air.per_metre
            if (heights > line).mean() > _LEAST_SNOWY_SHARE:
                return Raster(line, "linear")
        land = heights if allowed is None or not allowed.any() else heights[allowed > 0]
        if context.sea_level is not None:
            land = land[land >= min(context.sea_level, land.max())]
        usual = max(np.quantile(land, 1 - _SNOWY_SHARE), land.min() + _LOWEST_LINE * np.ptp(land))
        return by_place(self, "snow_line", float(usual), below, context)
