"""The `coast` step."""

import math
from typing import Any

from pydantic import Field

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import InputError, warn
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._core.varying import Varying, mapped
from terrain._landforms.coast.parameters import CoastParameters
from terrain._scene.by_place import by_place
from terrain._scene.step import Step, StepContext


class Coast(Step):
    """Cut cliffs, rock platforms and stacks where waves strike, and lay beaches and deltas in shelter."""

    needs_sea = True
    varying = ("retreat", "steepness", "stacks", "beaches", "shelf")

    retreat: float | None = Field(
        None,
        ge=0,
        le=MAX_METRES,
        description="Metres that exposed shores are cut back: more gives taller cliffs, 0 none "
        "(default: 50 on a 2 km map, 160 on 20 km).",
    )
    steepness: float = Field(74.0, ge=40, le=85, description="Degrees of a typical cliff. Tall ones lean back.")
    stacks: float = Field(1.0, ge=0, le=5, description="How many stacks stand off the cliffs: 0 is none.")
    beaches: float = Field(1.0, ge=0, le=3, description="How much sand there is: 0 none, 1 in bays, 3 on most shores.")
    shelf: float = Field(
        0.0,
        ge=0,
        le=MAX_METRES,
        description="Metres of sandy shallows that fringe the shore. The beaches behind them are broader.",
    )
    waves: float | None = Field(
        None,
        ge=-360,
        le=360,
        description="The side the swell comes from, degrees clockwise from north (default: the most open sea).",
    )

    def check(self, grid: Grid) -> None:
        most = _most_retreat(grid)
        for key, metres in (("retreat", self.retreat), ("shelf", self.shelf)):
            if metres and metres > most:
                raise InputError(f"{key}: must be at most a quarter of the map, {most:g} m, not {metres:g}")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"retreat": _usual_retreat(context.grid)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.coast.layout import lay_out
        from terrain._landforms.coast.surface import Coastal
        from terrain._landforms.water.surface import Watered

        if any(earlier.waters.cut for earlier in below.found(Watered)):
            warn("coast: moves the shore away from the mouths that `rivers` has cut; put `rivers` after `coast`")
        coast = self._parameters(below, context)
        layout = lay_out(below, context.grid, coast, context.rough)
        if layout is None:
            low, high = below.bounds(context.grid)
            warn(f"coast: finds no shore; water.level is {coast.level:g} and the land spans {low:.0f} to {high:.0f} m")
        return Coastal(below, layout, coast)

    def _parameters(self, below: Surface, context: StepContext) -> CoastParameters:
        assert context.sea_level is not None
        scale = _usual_retreat(context.grid)

        def value(key: str, default: float) -> Varying:
            return by_place(self, key, default, below, context)

        retreat = value("retreat", scale if self.retreat is None else self.retreat)
        return CoastParameters(
            seed=context.seed,
            level=context.sea_level,
            scale=scale,
            retreat=mapped(lambda metres: min(metres, _most_retreat(context.grid)), retreat),
            steepness=mapped(lambda degrees: math.tan(math.radians(degrees)), value("steepness", self.steepness)),
            beaches=value("beaches", self.beaches),
            stacks=value("stacks", self.stacks),
            shelf=mapped(lambda metres: min(metres, _most_retreat(context.grid)), value("shelf", self.shelf)),
            waves=None if self.waves is None else math.radians(self.waves),
            wraps=context.wraps,
        )


def _usual_retreat(grid: Grid) -> float:
    span = grid.longer_side
    return min(max(50 * math.sqrt(span / 2000), span / 200), span / 12)


def _most_retreat(grid: Grid) -> float:
    return grid.longer_side / 4
