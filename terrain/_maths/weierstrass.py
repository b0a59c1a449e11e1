"""What Weierstrass functions and surfaces share: sines whose frequencies rise geometrically."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import Parameters
from terrain._core.grid import Doubles
from terrain._core.randomness import generator

METHOD_HELP = "Fixed sines, or sines with normal heights and uniform phases."


class Sines(Parameters):
    method: Literal["deterministic", "random"] = Field("deterministic", description=METHOD_HELP)
    lacunarity: float = Field(2.0, ge=1.01, le=1000, description="Lambda: the ratio of each frequency to the last.")
    terms: int | None = Field(None, ge=1, le=10_000, description="Frequencies to sum (default: all that show).")

    def terms_up_to(self, ratio: float) -> int:
        """The highest n for which lacunarity^n is at most `ratio`, or 0."""
        return max(math.floor(math.log(ratio, self.lacunarity) + 1e-9), 0)

    def drawn(self, shape: tuple[int, ...], seed: int) -> tuple[Doubles, Doubles]:
        """Heights, and phases in turns, as [term, ...]. More terms begin with the same ones."""
        if self.method == "deterministic":
            return np.ones(shape), np.zeros(shape)
        return generator(seed, "heights").standard_normal(shape), generator(seed, "phases").random(shape)
