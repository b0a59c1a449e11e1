"""The steps `craters` and `cones`."""

from typing import Any

from pydantic import Field

from terrain._core.errors import InputError
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._scene.places import Length
from terrain._scene.step import Step, StepContext

_WIDEST = 4
"""Maps across the largest crater that may be asked for, measured on the map's shorter side."""
_WIDEST_CONE = 1200.0
"""Metres, by default."""


class Craters(Step):
    """Strew impact craters of every size and age, the younger over the older."""

    largest: Length | None = Field(None, description="Metres across the widest (default: a third of the map).")
    smallest: Length | None = Field(None, description="Metres across the narrowest (default: about two samples).")
    density: float = Field(1.0, gt=0, le=5, description="How many there are: 1 is an old lunar plain, 0.1 a young one.")
    exponent: float = Field(
        2.0, ge=1, le=4, description="The number wider than D falls as D to this power. Higher gives more small ones."
    )
    age: float = Field(0.6, ge=0, le=1, description="How worn they are: 0 all fresh bowls, 1 mostly faint hollows.")

    def check(self, grid: Grid) -> None:
        largest, limit = self._largest(grid), _WIDEST * grid.shorter_side
        if largest > limit:
            raise InputError(f"largest: must be at most {limit:g} m on this map, not {largest:g}")
        if self.smallest and self.smallest >= largest:
            raise InputError(f"smallest: must be less than largest, {largest:g} m, not {self.smallest:g}")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"largest": self._largest(context.grid)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.craters.population import Population
        from terrain._landforms.craters.surface import Cratered

        sizes = self._largest(context.grid), self.smallest or 0.0
        return Cratered(below, Population(context.seed, *sizes, self.density, self.exponent, context.wraps), self.age)

    def _largest(self, grid: Grid) -> float:
        return self.largest or grid.shorter_side / 3


class Cones(Step):
    """Strew volcanic cinder cones, each with a crater."""

    largest: Length | None = Field(
        None, description="Metres across the widest (default: a twelfth of the map, at most 1200)."
    )
    density: float = Field(0.2, ge=0.03, le=1, description="How many there are: at 1 they nearly touch.")

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"largest": min(context.grid.shorter_side / 12, _WIDEST_CONE)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._landforms.cinder_cones import CinderCones

        width = self.in_force("largest", below, context)
        return CinderCones(below, context.seed, width, self.density, context.wraps)
