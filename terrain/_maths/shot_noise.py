"""Real harmonizable multifractional Lévy motions, by the shot-noise series of Lacaux (2003).

    X(x) = 2 Σ Re[(e^(-i x·ξ_n) - 1) |ξ_n|^(-h(x) - d/2) Z_n]

The frequencies ξ_n are a Poisson process, taken from the lowest up, and the jumps Z_n are complex.
"""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles
from terrain._core.randomness import derive, generator
from terrain._maths.gaussian.harmonizable import SPHERE, GaussianPart, SampleBox, Waves, harmonizable_sum
from terrain._maths.gaussian.well_balanced import WellBalanced

_EXPONENTS = (0.001, 0.999)


class ShotNoise(Parameters):
    measure: Literal["finite", "stable"] = Field(
        "finite", description="The law of the jumps: all of size 1, or the stable law cut off at 1."
    )
    mass: float = Field(
        1.0, ge=1e-6, le=1e6, description="The finite measure's mass; less gives fewer waves, further from Gaussian."
    )
    alpha: float = Field(1.0, gt=0, lt=2, description="The stable measure's index; higher favours small jumps.")
    epsilon: float = Field(0.1, ge=1e-4, lt=1, description="Stable jumps smaller than this are drawn as an mBm.")
    terms: int = Field(10_000, ge=2, le=10**6, description="Terms of the series to draw.")
    tail: Literal["gaussian", "none"] = Field(
        "gaussian", description="Replace the later terms with their Gaussian limit, or leave them out."
    )
    brownian: float = Field(
        0.0, ge=-1e6, le=1e6, description="The weight a of an independent standard mBm, in the mixed process aB + bX."
    )
    jumps: float = Field(1.0, ge=-1e6, le=1e6, description="The weight b of the Lévy part X.")

    @model_validator(mode="after")
    def _check_measure(self) -> Self:
        for key, measure in (("mass", "finite"), ("alpha", "stable"), ("epsilon", "stable")):
            if self.measure != measure and getattr(self, key) != ShotNoise.model_fields[key].default:
                raise InputError(f"{key}: needs measure {measure}, not {self.measure}")
        if not self.brownian and not self.jumps:
            raise InputError("jumps: cannot be 0 while brownian is, or nothing is left")
        return self

    def motion(self, box: SampleBox, exponents: Doubles, seed: int) -> np.ndarray:
        """The paper's (7) on a box, given the exponent at each sample."""
        if not _EXPONENTS[0] <= exponents.min() <= exponents.max() <= _EXPONENTS[1]:
            worst = exponents.flat[np.abs(exponents - 0.5).argmax()]
            raise InputError(
                f"hurst: must stay between {_EXPONENTS[0]} and {_EXPONENTS[1]}, but reaches {worst:.4g}; "
                "the variance is infinite at 0 and 1"
            )
        exponents = exponents if np.ptp(exponents) else exponents[:1, :1]
        values = self.jumps * self._series(box, exponents, seed) if self.jumps else np.zeros(box.shape)
        if self.brownian:
            values += self.brownian * WellBalanced(box).mbm(exponents, derive(seed, "brownian"))
        return values

    def _series(self, box: SampleBox, exponents: Doubles, seed: int) -> np.ndarray:
        """X. Tells the user the truncation error."""
        self._report(exponents, box.dimensions)
        waves = self.waves(box.dimensions, seed)
        small, large = self._jump_variances()
        gaussian = GaussianPart(small, large if self.tail == "gaussian" else 0.0, float(waves.norms[-1]))
        return harmonizable_sum(box, exponents, waves, gaussian, seed)

    def waves(self, dimensions: int, seed: int) -> Waves:
        """The terms. Each sequence has its own stream, so that a longer series begins with a shorter one."""
        turns, phases, sizes = (generator(seed, name).random(self.terms) for name in ("turns", "phases", "sizes"))
        arrivals = np.cumsum(generator(seed, "arrivals").standard_exponential(self.terms))
        jumps = np.exp(2j * np.pi * phases)
        if self.measure == "stable":
            jumps *= np.exp(-np.log1p(sizes * self._stable_excess()) / self.alpha)
        norms = (arrivals / self._rate(dimensions)) ** (1 / dimensions)
        if dimensions == 1:
            return Waves(np.zeros(self.terms), np.where(turns < 0.5, norms, -norms), jumps)
        return Waves(norms * np.sin(2 * np.pi * turns), norms * np.cos(2 * np.pi * turns), jumps)

    def deviation(self, hurst: float, dimensions: int) -> float:
        """The standard deviation of X at distance 1 from the origin: the paper's (6) and (27)."""
        squared = 4 * math.pi ** ((dimensions + 3) / 2) * math.gamma(hurst + 0.5) / math.gamma(hurst + dimensions / 2)
        squared /= hurst * math.gamma(2 * hurst) * math.sin(math.pi * hurst)
        return math.sqrt(squared * sum(self._jump_variances()) / (2 * math.pi))

    def truncation_error(self, hurst: float, dimensions: int) -> tuple[float, float]:
        """The RMS of the terms left out: its limit for many terms (Proposition 3.3), and its bound (3.2)."""
        power, following = 2 * hurst / dimensions, self.terms + 1
        variance = 2 * SPHERE[dimensions] / hurst * self._jump_variances()[1]
        variance *= (self._rate(dimensions) / self.terms) ** power
        log_d = math.lgamma(self.terms - power) - math.lgamma(following) + (1 + power) * math.log(following)
        return math.sqrt(variance), math.sqrt(4 * variance * math.exp(log_d))

    def _report(self, exponents: Doubles, dimensions: int) -> None:
        candidates = np.linspace(exponents.min(), exponents.max(), 9).tolist()
        worst = max(candidates, key=lambda hurst: self.truncation_error(hurst, dimensions))
        error, bound = (abs(self.jumps) * size for size in self.truncation_error(worst, dimensions))
        whole = math.hypot(self.brownian, self.jumps * self.deviation(worst, dimensions))
        share = 100 * min(error / whole, 1)
        fate = "are replaced with their Gaussian limit" if self.tail == "gaussian" else "are left out"
        warn(
            f"levy: the terms after the first {self.terms} {fate}; the truncation error is about {error:.3g} RMS "
            f"(bound {bound:.3g}), or {share:.3g}% of the deviation at distance 1"
        )

    def _stable_excess(self) -> float:
        return math.expm1(-self.alpha * math.log(self.epsilon))

    def _rate(self, dimensions: int) -> float:
        """c_d ν(C): the mean number of terms with a frequency below 1."""
        mass = self.mass if self.measure == "finite" else 2 * math.pi * self._stable_excess() / self.alpha
        return SPHERE[dimensions] / dimensions * mass

    def _jump_variances(self) -> tuple[float, float]:
        """∫ |z|² ν(dz) over the jumps below epsilon, and over the others."""
        if self.measure == "finite":
            return 0.0, self.mass
        total, share = 2 * math.pi / (2 - self.alpha), self.epsilon ** (2 - self.alpha)
        return total * share, total * (1 - share)
