"""The function g that gives a self-regulating process its exponent: a formula, a table or Python's."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import formula_of
from terrain._core.errors import InputError
from terrain._core.grid import Doubles

_LARGEST = 1e30


class Table:
    """Rows of z and g(z), joined by lines and level beyond the ends."""

    used = frozenset("z")

    def __init__(self, rows: Doubles) -> None:
        self.rows = rows
        self.span = float(rows[0, 0]), float(rows[-1, 0])

    def __call__(self, z: ArrayLike) -> Doubles:
        return np.interp(np.asarray(z, np.float64), *self.rows.T)

    def as_given(self) -> Doubles:
        return self.rows

    def __repr__(self) -> str:
        return "the table"


class Function:
    """A Python function of an array, or of one number."""

    used = frozenset("z")

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, z: ArrayLike) -> Doubles:
        z = np.array(z, np.float64)
        with np.errstate(all="ignore"):
            try:
                return np.broadcast_to(np.asarray(self._function(z.copy()), np.float64), z.shape)
            except (TypeError, ValueError):
                return np.vectorize(self._at, [np.float64])(z)

    def _at(self, z: float) -> float:
        try:
            return float(self._function(z))
        except (ArithmeticError, ValueError):
            # As in a formula, where invalid arithmetic gives NaN.
            return np.nan
        except TypeError as error:
            raise InputError(f"g: the function must take a value z and give a number: {error}") from error

    def __repr__(self) -> str:
        return "the function"


def _parse(value: Any) -> Formula | Table | Function:
    if isinstance(value, Table | Function):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        return Table(_rows(value))
    if callable(value) and not isinstance(value, Formula):
        return Function(value)
    parse: Any = formula_of("z").func
    return parse(value)


def _rows(value: Any) -> Doubles:
    try:
        rows = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        rows = np.empty(0)
    if rows.ndim == 1:
        rows = np.column_stack([np.linspace(0, 1, len(rows)), rows])
    if rows.shape[1:] != (2,) or len(rows) < 2 or not (np.abs(rows) < _LARGEST).all():
        raise InputError(f"a table must be two or more rows of numbers [z, exponent], not {value!r:.60}")
    rows = rows[rows[:, 0].argsort()]
    if (repeated := np.diff(rows[:, 0]) == 0).any():
        raise InputError(f"the table gives z = {rows[repeated.argmax(), 0]:g} twice")
    if (outside := (rows[:, 1] < 0) | (rows[:, 1] > 1)).any():
        raise InputError("must stay between 0 and 1, but g({:.4g}) = {:.4g}".format(*rows[outside.argmax()]))
    return rows


RegulatingFunction = Annotated[Formula | Table | Function, PlainValidator(_parse)]
