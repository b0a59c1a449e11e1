from typing import Annotated

import numpy as np
from pydantic import Field, PlainValidator

from terrain._core.declarations.model import ProfileModel
from terrain._core.grid import Doubles
from terrain._maths.cascade import Cascade, parse_weights


class Multinomial(ProfileModel, Cascade):
    """Multinomial measure: a unit mass split again and again by the same weights.

    The result is the mass of each cell, and sums to 1. It has base^depth cells unless a size is given.
    """

    weights: Annotated[Doubles, PlainValidator(lambda value: parse_weights(value, 1))] = Field(
        [0.2, 0.5, 0.3],  # type: ignore[arg-type]
        description="Shares of the mass, from t = 0 on; their number is the base.",
    )

    def array(self, size: int | None, seed: int) -> np.ndarray:
        if self.spectrum:
            return self.theoretical_spectrum()
        return self.path(size, seed) if size else self.measure(None, seed, (1.0,))

    def columns(self, result: np.ndarray) -> dict[str, Doubles]:
        return {"t": (np.arange(len(result)) + 0.5) / len(result), "mass": result}

    def path(self, size: int, seed: int) -> Doubles:
        return self.measure((size,), seed, (1.0,))
