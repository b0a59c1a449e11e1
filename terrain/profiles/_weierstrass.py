from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, model_validator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.model import ProfileModel
from terrain._core.declarations.parameters import Interval, formula_of
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.memory import require_memory
from terrain._core.parallel import for_each
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.self_regulating.exact_srmbm import regulated
from terrain._maths.self_regulating.regulating_function import RegulatingFunction
from terrain._maths.self_regulating.srmbm import SelfRegulation
from terrain._maths.weierstrass import Sines
from terrain.profiles._functions import exponents

_DEFAULT_HURST = Formula("0.5", ["t"])
# Radians across the support. Double precision still gives such a sine's phase to about 1e-4.
_DEFAULT_PHASE = 2.0**40
_MOST_PHASE = 1e300
_MOST_SINES = 2e9
_RUN = 1 << 14


def _formula_or_pair(value: Any) -> Any:
    parse: Any = formula_of("t").func
    return tuple(value) if isinstance(value, list | tuple | np.ndarray) and np.ndim(value) else parse(value)


class Weierstrass(ProfileModel, Sines):
    """Weierstrass function: sines whose frequency rises and whose height falls geometrically.

    W(t) is the sum, from n = 1, of lacunarity^(-n h(t)) sin(lacunarity^n support t). With g it is
    self-regulating: the result Z has the exponent g(Z) (Barrière, Echelard and Lévy Véhel, 2012).
    """

    hurst: Annotated[Any, PlainValidator(_formula_or_pair)] | None = Field(
        None, description="Hölder exponent: a number or a formula in t (default: 0.5). With g, its [low, high]."
    )
    support: float = Field(1.0, ge=1e-6, le=1e6, description="The time that the profile spans.")
    g: RegulatingFunction | None = Field(
        None,
        description="Makes it self-regulating: the exponent as a formula in its own value z, or rows [z, exponent].",
    )
    z_range: Interval | None = Field(None, description="With g, the lowest and highest value of z, instead of hurst.")
    rescale: Literal["span", "field"] = Field(
        "span", description="With g: make z span its range, or fit W at every exponent into it, as the paper's Ψ does."
    )

    @cached_property
    def regulation(self) -> SelfRegulation | None:
        if self.g:
            if isinstance(self.hurst, Formula):
                raise InputError("hurst: must be [low, high] when g sets the exponent")
            return SelfRegulation.checked({"g": self.g, "hurst": self.hurst, "z_range": self.z_range})
        if self.z_range or isinstance(self.hurst, tuple):
            raise InputError(f'{"z_range" if self.z_range else "hurst"}: a range needs g, as in g = "z"')
        self.refuse_changed("rescale", because="applies only with g")
        return None

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        _ = self.regulation
        if self.terms and self.terms > (most := self.terms_up_to(_MOST_PHASE / max(self.support, 1))):
            raise InputError(f"terms: at most {most} can be computed at this lacunarity, not {self.terms}")
        return self

    def columns(self, result: Doubles) -> dict[str, Doubles]:
        return {"t": np.linspace(0, self.support, len(result)), "value": result}

    def path(self, size: int, seed: int) -> Doubles:
        terms = self.terms or self.terms_up_to(_DEFAULT_PHASE / self.support)
        if terms * size > _MOST_SINES:
            raise InputError(f"{terms} terms at size {size} would take minutes; use fewer terms or a smaller size")
        t = np.linspace(0, 1, size)
        heights, phases = self.drawn((terms,), seed)

        def sine(n: int, t: Doubles) -> Doubles:
            return heights[n - 1] * np.sin(self.lacunarity**n * self.support * t + 2 * np.pi * phases[n - 1])

        if self.regulation:
            require_memory(12.0 * (terms + 10) * size, f"size {size} with {terms} terms")
            sines = np.zeros((terms + 1, size))
            for_each(lambda n: np.copyto(sines[n], sine(n, t)), range(1, terms + 1))
            powers = _Powers(self.lacunarity, sines)
            return regulated(self.regulation, powers, lambda _: sines, None, self.rescale == "field")
        ratios = self.lacunarity ** -exponents(self.hurst or _DEFAULT_HURST, t)

        def summed(start: int) -> Doubles:
            run = slice(start, start + _RUN)
            total = np.zeros(len(t[run]))
            for n in range(terms, 0, -1):
                total = (total + sine(n, t[run])) * ratios[run]
            return total

        return np.concatenate(for_each(summed, range(0, size, _RUN)))


class _Powers(HurstNodes):
    """W is already a polynomial in lacunarity^-H, whose coefficients are its sines, so nothing is interpolated."""

    def __init__(self, lacunarity: float, sines: Doubles) -> None:
        self._lacunarity = lacunarity
        self._sines = sines

    def __len__(self) -> int:
        return len(self._sines)

    def variable(self, hurst: ArrayLike) -> Doubles:
        return np.asarray(self._lacunarity ** -np.clip(np.asarray(hurst, np.float64), 0, 1))

    def coefficients(self, draw: Callable[[float], np.ndarray]) -> np.ndarray:
        return self._sines
