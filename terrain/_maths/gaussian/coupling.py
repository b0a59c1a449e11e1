"""How the draws of exact fBm at different exponents hang together."""

from typing import Literal, Self

from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError


class Coupled(Parameters):
    coupling: Literal["shared", "well-balanced"] | None = Field(
        None,
        description="Between exponents: the same noise in each one's own method (the default), or the papers' "
        "well-balanced field, which `through` implies.",
    )

    @property
    def is_well_balanced(self) -> bool:
        return self.coupling == "well-balanced" or bool(getattr(self, "through", None))

    @model_validator(mode="after")
    def _refuse_unknown_covariance(self) -> Self:
        if self.coupling == "shared" and self.is_well_balanced:
            raise InputError('through: needs coupling "well-balanced", whose covariance is known')
        return self
