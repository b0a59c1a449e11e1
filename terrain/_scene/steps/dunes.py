"""The `dunes` step."""

from typing import Any, Literal

from pydantic import Field

from terrain._core.errors import InputError
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._core.varying import anywhere, mapped
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext, Wind

_SAMPLES = 513
_HEIGHTS = {"transverse": (150, 60.0), "barchan": (200, 30.0), "linear": (130, 100.0), "star": (45, 250.0)}
"""The default height of each form: the map's width over this, and at most these metres."""


class Dunes(Step):
    """Wind-blown sand: dunes with gentle backs and slip faces, smaller dunes on them, and banks against rock."""

    ends_within_mask = True
    varying = ("height",)

    form: Literal["transverse", "barchan", "linear", "star"] = Field(
        "transverse",
        description="Ridges across the wind, lone crescents, ridges along the wind, or pyramids with arms.",
    )
    height: float | None = Field(
        None, ge=0, le=1000, description="Metres from foot to brink (default: by the form and the map's width)."
    )
    wind: Wind = None
    small_dunes: float = Field(1.0, ge=0, le=2, description="The size of the dunes on their backs: 0 is none.")

    def check(self, grid: Grid) -> None:
        if self.height and self.height > (most := _tallest(grid)):
            raise InputError(f"height: must be at most {most:g} m on this map, not {self.height:g}")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        across, tallest = _HEIGHTS[self.form]
        height = min(context.grid.longer_side / across, tallest)
        return {"height": height, "wind": context.wind(None)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.dunes.surface import Duned, DuneParameters
        from terrain._landforms.periodic_grid import PeriodicGrid

        height = by_place(self, "height", self.in_force("height", below, context), below, context)
        if not anywhere(height):
            return below
        height = mapped(lambda metres: min(metres, _tallest(context.grid)), height)
        wind, grid = context.wind(self.wind), context.grid.resized(_SAMPLES)
        dunes = DuneParameters(context.seed, self.form, height, wind, self.small_dunes, context.sea_level, context.mask)
        return Duned(below, PeriodicGrid.like(grid) if context.wraps else grid, dunes)


def _tallest(grid: Grid) -> float:
    """Already the map would hold only part of one dune."""
    return grid.longer_side / 2
