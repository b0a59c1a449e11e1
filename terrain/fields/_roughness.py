"""The exponent of a model that is equally rough everywhere unless told otherwise."""

from pydantic import Field

from terrain._core.declarations.parameters import Pair, Parameters
from terrain._core.declarations.pattern import Varying
from terrain._core.grid import Grid
from terrain._core.surface import PROBE
from terrain.fields._mbm import Exponents, Mbm


class Roughness(Parameters):
    hurst: Varying = Field(
        0.7,  # type: ignore[assignment]
        description="Hölder exponent: a number, a formula in x and y, or a grey image.",
    )
    hurst_range: Pair = Mbm.model_fields["hurst_range"]  # type: ignore[assignment]

    def checked_exponents(self, grid: Grid) -> Exponents:
        exponents = Exponents(self.hurst, self.hurst_range)
        exponents(grid.resized(PROBE).whole)
        return exponents
