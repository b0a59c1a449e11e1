"""The self-regulating mBm of Barrière, Echelard and Lévy Véhel (2012), on any field B(H, x).

Z solves Z(x) = rescale(B(g(Z(x)), x)), where rescale is the affine map that makes Z span `z_range`. The 1D and
2D models, on the octave field or an exact one, differ only in B.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Interval, Parameters
from terrain._core.errors import InputError, located, warn
from terrain._core.grid import Doubles, Samples
from terrain._maths.self_regulating.fixed_point import TABLE_CELLS, Equation
from terrain._maths.self_regulating.regulating_function import RegulatingFunction, Table

DEFAULT_HURST = (0.55, 0.98)

_SLACK = 1e-9
_SERIES_ERROR = 1e-7
_HIGHEST_DEGREE = 14
_PROBE_SLICES = 17
_LEAST_COVERED = 0.9


class SelfRegulation(Parameters):
    g: RegulatingFunction = Field(
        "(1 - z)^2",  # type: ignore[assignment]
        description="Hölder exponent as a function of the process's own value: a formula in z, or rows [z, exponent].",
    )
    hurst: Interval | None = Field(
        None,
        description="Roughest and smoothest exponent, for a monotone g (default: [0.55, 0.98] if g can give them).",
    )
    z_range: Interval | None = Field(
        None, description="Lowest and highest value of z, instead of hurst (else: a table's, or [0, 1])."
    )
    construction: Literal["fixed-point", "geometric"] = Field(
        "fixed-point",
        description="Iterate to the fixed point, or intersect the field with the surface H = g(z).",
    )

    @model_validator(mode="after")
    def _check_exponents(self) -> Self:
        if self.hurst and self.z_range:
            raise InputError("give hurst or z_range, not both")
        for key, pair in (("hurst", self.hurst), ("z_range", self.z_range)):
            if pair and pair[1] - pair[0] < 1e-4:
                raise InputError(f"{key}: needs two different values; for one exponent, make g that number")
        if self.hurst and not 0 <= self.hurst[0] <= self.hurst[1] <= 1:
            raise InputError(f"hurst: must lie between 0 and 1, not {list(self.hurst)}")
        if self.hurst and not self.g.used:
            warn(f"hurst has no effect, because g is the constant {self.g!r}")
        z = np.linspace(*self.span(), TABLE_CELLS + 1)
        exponents = self.g(z=z)
        if (outside := ~((exponents >= -_SLACK) & (exponents <= 1 + _SLACK))).any():
            first = outside.argmax()
            raise InputError(f"g: must stay between 0 and 1, but g({z[first]:.4g}) = {exponents[first]:.4g}")
        return self

    def span(self) -> tuple[float, float]:
        """The range of Z: `z_range`, or the part of [0, 1], or of g's table, on which g gives the exponents `hurst`."""
        if self.z_range or not self.g.used:
            return self.z_range or (0.0, 1.0)
        if isinstance(self.g, Table) and not self.hurst:
            return self.g.span
        try:
            with located("hurst"):
                return _preimage(self.g, self.hurst or DEFAULT_HURST)
        except InputError:
            if self.hurst:
                raise
            return 0.0, 1.0

    def exponents(self, count: int = TABLE_CELLS + 1) -> Doubles:
        """g at evenly spaced values of Z, lowest first."""
        return np.clip(self.g(z=np.linspace(*self.span(), count)), 0, 1)

    def equation(
        self,
        variable: Callable[[ArrayLike], Doubles],
        limits: tuple[float, float],
        probes: Sequence[Callable[[float], Samples]],
    ) -> Equation:
        """The equation for a field that is a polynomial in `variable(H)`. Warns if its root is not unique.

        `limits` are the field's minimum at the first of `exponents()` and its maximum at the last, which are
        where Z reaches the ends of its range. Each probe gives the field at one H on some fixed points.
        """
        gain = 2 / max(limits[1] - limits[0], 1e-12)
        shift = -1 - gain * limits[0]
        table = variable(self.exponents())
        exponents = self.exponents(_PROBE_SLICES)
        unique = not any(_folds(probe, exponents, gain, shift) for probe in probes)
        if not unique:
            warn(
                "the self-regulation does not contract for these exponents, so the lowest solution is used and "
                "cliffs may show; narrow hurst or z_range to avoid that"
            )
        series = _series(table) if unique and self.construction == "fixed-point" else np.empty(0)
        low, high = self.span()
        padded = np.pad(table, (0, 3), "edge").astype(np.float32)
        return Equation(padded, series.astype(np.float32), gain, shift, (low + high) / 2, (high - low) / 2)


@lru_cache(maxsize=4)
def _preimage(g: RegulatingFunction, hurst: tuple[float, float]) -> tuple[float, float]:
    low, high = g.span if isinstance(g, Table) else (0, 1)
    searched = f"[{low:g}, {high:g}]"
    z = np.linspace(low, high, 16 * TABLE_CELLS + 1)
    exponents = g(z=z)
    if not (finite := np.isfinite(exponents)).all():
        z, exponents = z[finite], exponents[finite]
    if len(z) and exponents[0] > exponents[-1]:
        z, exponents = z[::-1], exponents[::-1]
    if not len(z) or (np.diff(exponents) < -_SLACK).any():
        raise InputError(f"needs a g that only rises or only falls on {searched}; for {g!r} give z_range instead")
    if hurst[0] < exponents[0] - _SLACK or hurst[1] > exponents[-1] + _SLACK:
        reach = f"{exponents[0]:.3g} to {exponents[-1]:.3g}"
        raise InputError(f"{g!r} gives only {reach} on {searched}, not {list(hurst)}; change it or give z_range")
    ends = np.interp(hurst, exponents, z)
    for end, side in ((0, 0), (1, -1)):
        # Where g rests at an end's exponent, all of that level stretch is wanted.
        if len(level := z[np.abs(exponents - hurst[end]) <= _SLACK]) > 1:
            ends[end] = level[side]
    if np.ptp(ends) <= 2 * abs(z[1] - z[0]):
        raise InputError(f"{g!r} jumps over the exponents {list(hurst)}; give z_range instead")
    return float(ends.min()), float(ends.max())


def warn_if_short(reached: tuple[float, float], span: tuple[float, float], cause: str) -> None:
    if reached[1] - reached[0] < _LEAST_COVERED * (span[1] - span[0]):
        warn(
            f"the process covers only z from {reached[0]:.3g} to {reached[1]:.3g} of {span[0]:.3g} to {span[1]:.3g}, "
            f"because {cause}"
        )


def _folds(probe: Callable[[float], Samples], exponents: Doubles, gain: float, shift: float) -> bool:
    """Whether the map, sampled at these exponents for even steps of s, climbs back over the diagonal at any point."""
    below = np.False_
    for hurst, s in zip(exponents, np.linspace(-1, 1, len(exponents), dtype=np.float32), strict=True):
        image = probe(hurst) * gain + shift
        if (below & (image > s)).any():
            return True
        below = image < s
    return False


def _series(table: Doubles) -> Doubles:
    """The shortest polynomial that equals the table to float32 accuracy; empty for a g with kinks."""
    s = np.linspace(-1, 1, len(table))
    fitted = chebyshev.chebfit(s[::8], table[::8], _HIGHEST_DEGREE)
    # A series is off by at least half the first term that it leaves out.
    needed = np.flatnonzero(np.abs(fitted) > 10 * _SERIES_ERROR)
    for degree in range(needed.max(initial=0), _HIGHEST_DEGREE + 1):
        series = np.asarray(chebyshev.cheb2poly(fitted[: degree + 1]), np.float64)
        if np.abs(polynomial.polyval(s, series) - table).max() < _SERIES_ERROR and np.abs(series).sum() < 4:
            return series
    return np.empty(0)
