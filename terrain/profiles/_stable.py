import math

import numpy as np
from pydantic import Field

from terrain._core.declarations.model import ProfileModel
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.randomness import generator


class Stable(ProfileModel):
    """Stable Lévy motion: independent steps with heavy tails, so the path jumps.

    X(0) = 0, and for alpha ≠ 1, log E[exp(iuX(t))] / t = iu·location - |scale·u|^alpha (1 - i·beta·sign(u)
    tan(π·alpha/2)). For alpha = 1 the tangent becomes -(2/π) log|u|.
    """

    alpha: float = Field(1.5, gt=0, le=2, description="Characteristic exponent: 2 is Gaussian, 1 is Cauchy.")
    beta: float = Field(0.0, ge=-1, le=1, description="Skewness: 1 jumps only upwards, -1 only downwards.")
    location: float = Field(0.0, description="Drift from t = 0 to t = 1.")
    scale: float = Field(1.0, gt=0, description="Scale of X(1); for alpha = 2 its variance is 2·scale².")
    increments: bool = Field(False, description="Give the size - 1 independent steps instead of their sum.")

    def path(self, size: int, seed: int) -> Doubles:
        with np.errstate(all="ignore"):
            steps = self._steps(size - 1, seed)
            values = steps if self.increments else np.r_[0, np.cumsum(steps)]
        if not np.isfinite(values).all():
            raise InputError("the jumps are too large for floating point; raise alpha or lower scale")
        return values

    def columns(self, result: Doubles) -> dict[str, Doubles] | None:
        """Each step is dated by its end."""
        return {"t": np.linspace(0, 1, len(result) + 1)[1:], "value": result} if self.increments else None

    def _steps(self, count: int, seed: int) -> Doubles:
        """By the method of Chambers, Mallows and Stuck (1976)."""
        alpha, beta = self.alpha, self.beta
        angle = generator(seed, "angles").uniform(-np.pi / 2, np.pi / 2, count)
        wait = generator(seed, "waits").standard_exponential(count)
        if alpha == 1:
            lever, scale = np.pi / 2 + beta * angle, self.scale / count
            standard = lever * np.tan(angle) - beta * np.log(np.pi / 2 * wait * np.cos(angle) / lever)
            return 2 / np.pi * scale * (standard + beta * np.log(scale)) + self.location / count
        skew = math.atan(beta * math.tan(np.pi * alpha / 2))
        turned = alpha * angle + skew
        # In logarithms, because for a small alpha each factor alone overflows or vanishes.
        logs = (1 - alpha) * np.log(np.cos(angle - turned) / wait) - np.log(np.cos(angle) * math.cos(skew) * count)
        return self.scale * np.sin(turned) * np.exp(logs / alpha) + self.location / count
