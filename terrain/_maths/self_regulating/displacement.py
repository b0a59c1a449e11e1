"""What the 1D and 2D self-regulating midpoint displacements share: the exponent's rule, and fitting Z to its range."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Interval, Parameters
from terrain._core.errors import warn
from terrain._core.grid import Doubles
from terrain._core.randomness import derive
from terrain._maths.lattice import Indices, normals
from terrain._maths.self_regulating.regulating_function import RegulatingFunction
from terrain._maths.self_regulating.srmbm import SelfRegulation

_FITTING_ROUNDS = 8
_MISFIT = 0.01
_DECLARED = SelfRegulation.model_fields


class Displacement(Parameters):
    g: RegulatingFunction = _DECLARED["g"]  # type: ignore[assignment]
    hurst: Interval | None = _DECLARED["hurst"]  # type: ignore[assignment]
    z_range: Interval | None = _DECLARED["z_range"]  # type: ignore[assignment]
    displacements: Literal["gaussian", "uniform", "laplace", "stable"] = Field(
        "gaussian", description="The law of the displacements: of variance 1, or symmetric stable of scale 1/√2."
    )
    alpha: float = Field(1.9, gt=1, le=2, description="The index of stable displacements; 2 is Gaussian.")

    def noise(self, key: int, *axes: Indices) -> Doubles:
        """The displacements at lattice points. Each law is a function of the Gaussian draw, and keeps its signs."""
        gaussian = normals(key, *axes)
        if self.displacements == "gaussian":
            return gaussian
        from scipy import special

        if self.displacements == "laplace":
            return -np.sign(gaussian) * np.log(special.erfc(np.abs(gaussian) / np.sqrt(2))) / np.sqrt(2)
        uniform = special.erf(gaussian / np.sqrt(2))
        if self.displacements == "uniform":
            return np.sqrt(3) * uniform
        # Chambers, Mallows and Stuck (1976).
        alpha, angle, wait = self.alpha, np.pi / 2 * uniform, -special.log_ndtr(normals(derive(key, "waits"), *axes))
        spread = (np.cos((1 - alpha) * angle) / wait) ** (1 / alpha - 1) / np.cos(angle) ** (1 / alpha)
        return np.sin(alpha * angle) * spread / np.sqrt(2)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The range of Z, chosen and checked as for srmBm."""
        return SelfRegulation.checked({"g": self.g, "hurst": self.hurst, "z_range": self.z_range}).span()

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        roughest = self.g(z=np.linspace(*self.span, 257)).min()
        if self.displacements != "stable":
            self.refuse_changed("alpha", because='is only for displacements "stable"')
        elif self.alpha < 2 and roughest <= 1 / self.alpha:
            warn(
                f"stable displacements need exponents above 1 / alpha = {1 / self.alpha:.3g}, but g reaches "
                f"{roughest:.3g}; there the spikes grow with the size"
            )
        return self


@dataclass(frozen=True)
class Rule:
    """The exponent at each value X of the raw sum: g(Z), where Z maps `limits` affinely onto `span`."""

    g: RegulatingFunction
    span: tuple[float, float]
    limits: tuple[float, float] = (-1.0, 1.0)

    def __call__(self, raw: np.ndarray) -> Doubles:
        return np.clip(self.g(z=self.z(raw)), 0, 1)

    def z(self, raw: np.ndarray) -> np.ndarray:
        (low, high), (bottom, top) = self.limits, self.span
        return np.clip((raw - low) * ((top - bottom) / max(high - low, 1e-12)) + bottom, bottom, top)

    def fitted(self, extremes: Callable[["Rule"], tuple[float, float]]) -> tuple["Rule", "Rule"]:
        """A rule to draw with, and the one whose limits are the `extremes` of that draw, once they nearly agree."""
        rule, step, misfit = self, 1.0, np.inf
        for _ in range(_FITTING_ROUNDS):
            drawn, found = rule, replace(rule, limits=extremes(rule))
            change = np.subtract(found.limits, rule.limits)
            before, misfit = misfit, np.abs(change).max()
            if misfit <= _MISFIT * np.ptp(found.limits):
                break
            # A steep g makes full steps swing between two answers.
            step *= 1 if misfit < before / 2 else 0.6
            rule = replace(rule, limits=tuple((rule.limits + step * change).tolist()))
        return drawn, found


def extremes(values: np.ndarray) -> tuple[float, float]:
    return float(values.min()), float(values.max())
