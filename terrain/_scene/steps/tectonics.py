"""The `tectonics` step."""

from typing import Self

from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._scene.places import Drawn, Length, Outline, require_length
from terrain._scene.step import Step, StepContext

MAX_RANGES = 24
_WIDTH, _SUMMIT = 0.2, 0.05
"""Of a drawn range: as a share of the map, and of its own width."""
_HIGHEST = 4200.0
_WIDTHS = 0.01, 2
"""The least and the most, as shares of the map."""


class Range(Parameters):
    path: Drawn = Field(description="Points [[east, north], ...] along it. Its steep front is on the right.")
    width: Length | None = Field(None, description="Metres from foot to foot (default: a fifth of the map).")
    summit: Length | None = Field(None, description="Metres of its highest ground (default: by its width, up to 4200).")


class Tectonics(Step):
    """Make a world's mountain belts, uplands, basins, volcanoes and coasts, for `erode` to carve."""

    makes_land = True

    sea: float = Field(0.0, ge=0, le=0.95, description="The share of the map that lies below 0 m.")
    outline: Outline | None = Field(
        None, description="A sketch of the coast: points [[east, north], ...], or a vector file."
    )
    ranges: list[Range] | None = Field(
        None,
        max_length=MAX_RANGES,
        description="Mountain belts, each { path, width, summit } (default: by the seed, with rifts and volcanoes).",
    )

    @model_validator(mode="after")
    def _has_one_coast(self) -> Self:
        if self.outline:
            self.refuse_changed("sea", because="does not apply with an outline, which says where the sea is")
        return self

    def check(self, grid: Grid) -> None:
        least, most = (share * grid.longer_side for share in _WIDTHS)
        for number, each in enumerate(self.ranges or (), 1):
            with located(f"ranges: range {number}"):
                if len(each.path.line(grid)) < 2:
                    raise InputError("path: needs two or more different points")
                require_length("width", each.width, least, most)
        if self.outline:
            with located("outline"):
                self.outline.area(grid)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.tectonics.belts import Belt
        from terrain._landforms.tectonics.surface import Tectonic

        grid, belts = context.grid, []
        for each in self.ranges or ():
            width = each.width or _WIDTH * grid.longer_side
            belts.append(Belt(each.path.line(grid)[:, :2], width, each.summit or min(_SUMMIT * width, _HIGHEST)))
        outline = self.outline.area(grid) if self.outline else None
        return Tectonic(grid, context.seed, self.sea, outline, None if self.ranges is None else belts)
