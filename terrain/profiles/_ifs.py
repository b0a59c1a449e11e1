import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from terrain._core.declarations.model import ProfileModel
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel
from terrain._core.parallel import for_each
from terrain.profiles._points import Factors, Points, on_unit_interval

_DEFAULT_EXPONENT = 0.6
_ROUNDING = 1e-15
_MOST_ITERATIONS = 4096
_RUN = 1 << 16


class Ifs(ProfileModel):
    """Fractal interpolation: the self-similar curve through any points (Barnsley, 1986).

    Between two points lies a copy of the whole curve, its height scaled by that piece's factor. The box
    dimension D solves Σ |factor| · width^(D - 1) = 1, or is 1 if Σ |factor| ≤ 1. The seed has no effect.
    """

    points: Points = Field(
        ((0.0, 0.0), (0.25, 0.6), (0.625, 1.0), (1.0, 0.2)),
        description="Three or more points [t, value]; t is stretched to [0, 1].",
    )
    factors: Factors | None = Field(
        None, description="Contraction factors: one for each piece, or one for all (default: width^0.6)."
    )
    maps: Literal["affine", "sine"] = Field("affine", description="Shear each copy along a line or half a sine wave.")

    @model_validator(mode="after")
    def _count_factors(self) -> Self:
        if self.factors is not None and len(self.factors) not in (1, pieces := len(self.points) - 1):
            raise InputError(
                f"factors: {pieces + 1} points need {pieces} factors, or one for all, not {len(self.factors)}"
            )
        return self

    def path(self, size: int, seed: int) -> Doubles:
        knots, values = on_unit_interval(self.points)
        factors = np.resize(self.factors, len(knots) - 1) if self.factors else np.diff(knots) ** _DEFAULT_EXPONENT
        curve = np.linspace(0, 1, size)
        for_each(
            lambda start: _attractor(knots, values, factors, self.maps == "sine", curve[start : start + _RUN]),
            range(0, size, _RUN),
        )
        return curve


@kernel
def _attractor(knots: np.ndarray, values: np.ndarray, factors: np.ndarray, sine: bool, curve: np.ndarray) -> None:
    """Replace each t in `curve` by f(t), unfolding f(t) = factor · f(s) + shear(s), s being t's place in its piece."""
    for sample in range(len(curve)):
        t, total, weight, doubt = curve[sample], 0.0, 1.0, _ROUNDING
        for _ in range(_MOST_ITERATIONS):
            piece, after = 0, len(factors)
            while after - piece > 1:
                middle = (piece + after) // 2
                piece, after = (middle, after) if knots[middle] <= t else (piece, middle)
            width = knots[after] - knots[piece]
            t, doubt = (t - knots[piece]) / width, doubt / width + _ROUNDING
            # Each unfolding magnifies rounding. Within it of a given point, the curve has that point's value.
            if min(t, 1 - t) <= doubt:
                break
            start = values[piece] - factors[piece] * values[0]
            end = values[after] - factors[piece] * values[len(factors)]
            total += weight * (start + (end - start) * (math.sin(t * math.pi / 2) ** 2 if sine else t))
            weight *= factors[piece]
        curve[sample] = total + weight * values[piece if t < 0.5 else after]
