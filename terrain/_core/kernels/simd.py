"""Explicit SIMD for Numba kernels: lanes are a few numbers held in registers, with the operators of one number.

Every lane runs the same instructions, so a sample's bits do not depend on where it falls in a window. The types are
LLVM's portable vectors, which it splits to fit the processor. A scalar takes the type of the lanes that it meets,
single precision widens when it meets double, and a comparison gives lanes of booleans.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32
"""The usual count: four AVX2 registers, or eight on NEON, which also hides latency."""

INT = ir.IntType(32)
_ELEMENTS = {
    types.boolean: ir.IntType(1),
    types.int32: INT,
    types.float32: ir.FloatType(),
    types.float64: ir.DoubleType(),
}


class Vector(types.Type):
    def __init__(self, element: Any, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Lanes{count}x{element}")

    @property
    def vector(self) -> Any:
        return ir.VectorType(_ELEMENTS[self.element], self.count)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


def shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INT, len(order)), order))


def repeated(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined), scalar, INT(0))
    return shuffled(builder, single, single, [0] * count)


def converted(context: Any, builder: Any, value: Any, kind: Any, wanted: Vector) -> Any:
    """A scalar or lanes as the `wanted` lanes."""
    if not isinstance(kind, Vector):
        return repeated(builder, context.cast(builder, value, kind, wanted.element), wanted.count)
    if kind == wanted:
        return value
    if types.int32 in (kind.element, wanted.element):
        return (builder.sitofp if kind.element == types.int32 else builder.fptosi)(value, wanted.vector)
    return (builder.fpext if wanted.element == types.float64 else builder.fptrunc)(value, wanted.vector)


def _widest(*kinds: Any) -> Vector | None:
    lanes = [kind for kind in kinds if isinstance(kind, Vector)]
    return max(lanes, key=lambda kind: list(_ELEMENTS).index(kind.element), default=None)


def _elementwise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """The code of an operation whose arguments are first given one type."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common: Any = _widest(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(converted(context, builder, value, kind, common) for value, kind in pairs))

    return generate


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = vectors[0].type
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(kind, [kind] * len(vectors)),
        f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}",
    )
    return builder.call(function, vectors)


def _define(symbol: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    def typer(left: Any, right: Any) -> Vector | None:
        common = _widest(left, right)
        return Vector(types.boolean, common.count) if compares and common is not None else common

    type_callable(symbol)(lambda _: typer)
    for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(symbol, *kinds)(_elementwise(emit))


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), compares=True)
_define(operator.gt, lambda builder, a, b: builder.fcmp_ordered(">", a, b), compares=True)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A scalar as LANES lanes of single precision."""
    return _conversion(value, Vector(types.float32, LANES))


@intrinsic
def as_single(_: Any, value: Any) -> Any:
    return _conversion(value, Vector(types.float32, value.count))


@intrinsic
def as_double(_: Any, value: Any) -> Any:
    return _conversion(value, Vector(types.float64, value.count))


def _conversion(kind: Any, wanted: Vector) -> Any:
    return wanted(kind), lambda context, builder, _, values: converted(context, builder, values[0], kind, wanted)


def _function(emit: Callable[..., Any], *kinds: Any) -> Any:
    result: Any = _widest(*kinds)
    return result(*kinds), _elementwise(emit)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where the processor has it."""
    return _function(lambda builder, *vectors: _call(builder, "fmuladd", *vectors), a, b, c)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    return _function(lambda builder, vector: _call(builder, "fabs", vector), value)


@intrinsic
def square_root(_: Any, value: Any) -> Any:
    return _function(lambda builder, vector: _call(builder, "sqrt", vector), value)


@intrinsic
def rounded_down(_: Any, value: Any) -> Any:
    return _function(lambda builder, vector: _call(builder, "floor", vector), value)


@intrinsic
def lesser(_: Any, one: Any, other: Any) -> Any:
    return _function(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), one, other)


@intrinsic
def greater(_: Any, one: Any, other: Any) -> Any:
    return _function(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), one, other)


@intrinsic
def where(_: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    """Between two scalars the result is of single precision, unless the first is of double."""
    result = _widest(then, otherwise)
    if result is None:
        result = Vector(types.float64 if then == types.float64 else types.float32, mask.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(converted(context, builder, value, kind, result) for value, kind in pairs))

    return result(mask, then, otherwise), generate


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """Bit k is set where lane k is true."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def everywhere(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = ir.IntType(mask.count)
        return builder.icmp_signed("==", builder.bitcast(values[0], packed), packed(-1))

    return types.boolean(mask), generate


@intrinsic
def lowest_bit(_: Any, value: Any) -> Any:
    """The place of the lowest bit that is set."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))
