"""Users' formulas, parsed into a tree of NumPy operations. No user text is ever executed."""

import ast
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.errors import InputError, unknown
from terrain._core.grid import Doubles
from terrain._core.smoothstep import smoothstep

MAX_LENGTH = 1000
NOISE = "noise:"
"""A formula that knows its place in metres may call `noise(300)`. Its caller supplies the variable `noise:300.0`."""
_MAX_DEPTH = 150


def _smoothstep(low: Any, high: Any, value: Any) -> Any:
    return smoothstep(value, low, high)


_UNARY_FUNCTIONS = "abs sqrt cbrt exp log log2 log10 sin cos tan sinh cosh tanh floor ceil round sign"
# Each function with its number of arguments; None is two or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in _UNARY_FUNCTIONS.split()},
    "ln": (np.log, 1),
    "asin": (np.arcsin, 1),
    "acos": (np.arccos, 1),
    "atan": (np.arctan, 1),
    "atan2": (np.arctan2, 2),
    "hypot": (np.hypot, 2),
    "pow": (np.power, 2),
    "mod": (np.mod, 2),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "clip": (np.clip, 3),
    "clamp": (np.clip, 3),
    "where": (np.where, 3),
    "mix": (lambda first, second, share: first + (second - first) * share, 3),
    "smoothstep": (_smoothstep, 3),
}
CONSTANTS = {"pi": math.pi, "e": math.e}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‐", "-"),
        **dict.fromkeys("×·⋅∗", "*"),
        **dict.fromkeys("÷⁄", "/"),
        **{"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "π": " pi ", "θ": " theta ", "{": "(", "}": ")"},
    }
)
_NUMBER = r"(?<![\w.])(?>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_NO_KEYWORD = r"(?!(?:and|or|if|else)\b)"

Node = Callable[[dict[str, Any]], Any]


class Formula:
    """`Formula("(1 - z)^2", ["z"])(z=values)`. Comparisons give 0 or 1; invalid arithmetic gives NaN."""

    def __init__(self, text: str, variables: Sequence[str]) -> None:
        self.text = text
        self.variables = tuple(variables)
        self.used: set[str] = set()
        if len(text) > MAX_LENGTH:
            raise InputError(f"a formula may have at most {MAX_LENGTH} characters, not {len(text)}")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SyntaxWarning)
                self._python = _as_python(text)
                tree = ast.parse(self._python, mode="eval")
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"cannot read the formula {text!r}; check its brackets and operators") from None
        self._root = self._node(tree.body, 0)

    def __call__(self, **values: ArrayLike) -> Doubles:
        """The formula's values, in the shape that all the arguments broadcast to."""
        arrays = {name: np.asarray(value, np.float64) for name, value in values.items()}
        with np.errstate(all="ignore"):
            result = self._root(arrays)
        return np.broadcast_to(result, np.broadcast_shapes(*(array.shape for array in arrays.values())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text, self.variables)

    def __repr__(self) -> str:
        return repr(self.text)

    def _node(self, tree: ast.expr, depth: int) -> Node:
        def applied(function: Callable[..., Any], *trees: ast.expr) -> Node:
            operands = [self._node(operand, depth + 1) for operand in trees]
            return lambda values: np.asarray(function(*(node(values) for node in operands)), np.float64)

        if depth > _MAX_DEPTH:
            raise InputError(f"a formula may nest at most {_MAX_DEPTH} operations")
        match tree:
            case ast.Constant(value=int() | float() as number) if abs(number) < 1e308:
                return lambda _: np.float64(number)
            case ast.Name(id=name) if name in self.variables:
                self.used.add(name)
                return lambda values: values[name]
            case ast.Name(id=name) if name in CONSTANTS:
                return lambda _: np.float64(CONSTANTS[name])
            case ast.Name(id=name):
                raise unknown("name in the formula,", name, [*self.variables, *CONSTANTS])
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return applied(_OPERATORS[type(op)], operand)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return applied(_OPERATORS[type(op)], left, right)
            case ast.BoolOp(op, operands):
                return applied(lambda *values: reduce(_OPERATORS[type(op)], values), *operands)
            case ast.Compare(left, ops, rights) if all(type(op) in _OPERATORS for op in ops):
                return applied(lambda *values: _chained(ops, values), left, *rights)
            case ast.IfExp(test, body, orelse):
                return applied(np.where, test, body, orelse)
            case ast.Call(ast.Name(id="noise"), arguments, []) if "east" in self.variables:
                key = f"{NOISE}{self._wavelength(arguments, depth)!r}"
                self.used.add(key)
                return lambda values: values[key]
            case ast.Call(ast.Name(id=name), arguments, []):
                return applied(_function(name, len(arguments)), *arguments)
        raise InputError(f"{ast.get_source_segment(self._python, tree)!r:.60} is not allowed in a formula")

    def _wavelength(self, arguments: Sequence[ast.expr], depth: int) -> float:
        with suppress(KeyError), np.errstate(all="ignore"):
            if len(arguments) == 1 and 0.01 <= (metres := float(self._node(arguments[0], depth + 1)({}))) <= 1e8:
                return metres
        raise InputError("noise() takes one fixed wavelength of 0.01 m or more, such as noise(300)")


def _function(name: str, given: int) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        raise unknown("function in the formula,", name, FUNCTIONS)
    function, wanted = FUNCTIONS[name]
    if given != wanted and (wanted or given < 2):
        raise InputError(f"{name}() takes {wanted or 'two or more'} argument(s), not {given}")
    return function


def _chained(operators: Sequence[ast.cmpop], values: Sequence[Any]) -> Any:
    tests = (_OPERATORS[type(op)](*values[index : index + 2]) for index, op in enumerate(operators))
    return reduce(np.logical_and, tests)


def _as_python(text: str) -> str:
    """Rewrite notation pasted from a paper: `g(Z) = 2(1 − |Z|)²`."""
    # Superscripts go first, because normalising would turn them into plain digits.
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: f"**({power[0]})", text)
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).lower().split())
    text = re.sub(r"^\w+ ?(\([\w, ]*\))? ?=(?!=) ?", "", text)
    # MATLAB writes z.^2 and x.*y.
    text = re.sub(r"(?<=[a-z) ])\.(?=[*/])", "", text)
    text = re.sub(r"\|([^|]+)\|", r" abs(\1)", text)
    text = re.sub(r"√ ?([\w.]+)", r"√(\1)", text).replace("√", " sqrt")
    text = re.sub(rf"({_NUMBER}|\)|\bpi\b) *(?={_NO_KEYWORD}[a-z(])", r"\1*", text)
    # Written out, so that z(1 - z)^2 squares only the bracket.
    return re.sub(r"\b([a-z]) *\(", r"\1*(", text).strip()
