"""The `snow` step."""

from typing import Any

from pydantic import Field

from terrain._core.declarations.parameters import MAX_METRES, Bearing
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._landforms.constraints import Glaciation
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext, Wind, require_memory_for

_BYTES_PER_CELL = 120


class Snow(Step):
    """Snow with depth: it slides from cliffs, fills hollows, builds cornices in the lee and lasts in the shade."""

    varying = ("depth", "snow_line")

    depth: float = Field(1.5, ge=0, le=100, description="Metres that lie on level, open ground.")
    wind: Wind = None
    drift: float = Field(1.0, ge=0, le=3, description="How much the wind has moved: 0 leaves no drifts or cornices.")
    snow_line: float | None = Field(
        None,
        ge=-MAX_METRES,
        le=MAX_METRES,
        description="Metres below which level ground has thawed (default: that of an earlier glacier, or none).",
    )
    melt: float = Field(
        0.3, ge=0, le=10, description="How much more has fallen and melted, in depths. At 3, sunny slopes are bare."
    )
    sun_azimuth: Bearing = Field(180.0, description="The sun's side at noon, degrees clockwise from north.")
    resolution: int = Field(1025, ge=9, le=8193, description="Samples on the longer side of the simulation grid.")

    def check(self, grid: Grid) -> None:
        require_memory_for("snow", grid.resized(self.resolution), _BYTES_PER_CELL)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        glaciations = below.found(Glaciation)
        return {"wind": context.wind(None)} | ({"snow_line": glaciations[-1].snow_line} if glaciations else {})

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.periodic_grid import PeriodicGrid
        from terrain._landforms.snow.snowpack import SnowParameters
        from terrain._landforms.snow.surface import Snowed

        line = self.in_force("snow_line", below, context)
        if line is None and "snow_line" in context.by_place:
            line = below.bounds(context.grid)[0]
        snow = SnowParameters(
            context.seed,
            by_place(self, "depth", self.depth, below, context),
            context.wind(self.wind),
            self.drift,
            self.sun_azimuth,
            self.melt,
            None if line is None else by_place(self, "snow_line", line, below, context),
            context.sea_level,
        )
        grid = context.grid.resized(self.resolution)
        return Snowed(below, PeriodicGrid.like(grid) if context.wraps else grid, snow)
