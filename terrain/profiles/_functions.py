"""Users' functions along a profile, checked wherever they are evaluated."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import formula_of
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles


class _Given:
    """Evenly spaced values joined by lines, or a Python function of an array, called as a formula is."""

    def __init__(self, source: Doubles | Callable[[Doubles], Any]) -> None:
        self._source = source

    def __call__(self, t: Doubles) -> Doubles:
        if callable(self._source):
            try:
                return np.broadcast_to(np.asarray(self._source(t), np.float64), t.shape)
            except (TypeError, ValueError) as error:
                raise InputError(f"the function must take an array of t and give a number for each: {error}") from error
        return np.interp(t, np.linspace(0, 1, len(self._source)), self._source)

    def as_given(self) -> Any:
        return self._source

    def __repr__(self) -> str:
        return "given"


def _parse(value: Any) -> Formula | _Given:
    if isinstance(value, list | tuple | np.ndarray):
        items = list(np.atleast_1d(value) if isinstance(value, np.ndarray) else value)
        if not items or not all(isinstance(item, Real) and math.isfinite(item) for item in items):
            raise InputError(f"a list must hold only finite numbers, not {value!r:.60}")
        return _Given(np.array(items, np.float64))
    if callable(value) and not isinstance(value, Formula):
        return _Given(value)
    parse: Any = formula_of("t").func
    return parse(value)


AlongProfile = Annotated[Formula | _Given, PlainValidator(_parse)]


def finite(key: str, formula: AlongProfile, t: Doubles) -> Doubles:
    with located(key):
        values = formula(t=t)
    if not np.isfinite(values).all():
        raise InputError(
            f"{key}: the formula {formula!r} is not a finite number at t = {t[~np.isfinite(values)][0]:.3g}"
        )
    return values


def exponents(formula: AlongProfile, t: Doubles) -> Doubles:
    """Hölder exponents. They may touch 0 or 1, as h(t) = t does, but not stay there."""
    values = finite("hurst", formula, t)
    outside = (values < 0) | (values > 1)
    if not outside.any():
        outside = ((values[1:] == 0) | (values[1:] == 1)) & (values[1:] == values[:-1])
    if outside.any():
        worst = np.where(outside, np.abs(values[: len(outside)] - 0.5), 0).argmax()
        verb = "stays at" if values[worst] in (0, 1) else "is"
        raise InputError(f"hurst: must stay between 0 and 1, but {verb} {values[worst]:.4g} at t = {t[worst]:.3g}")
    return values
