"""Explicit SIMD for Numba kernels: `Lanes` is 32 float32 values held in registers.

Every lane runs the same instructions, so a sample's bits do not depend on where it falls in a window. The
types are LLVM's portable vectors: four AVX2 registers, or eight on NEON, which also hides latency.
Loads and stores index a C-contiguous array as if it were flat, and check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 32

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(order)), order))


def address(context: Any, builder: Any, kind: Any, array: Any, index: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _elementwise(emit: Callable[..., Any], *kinds: Any, result: Any = _lanes) -> Any:
    """The typing and code of an operation whose scalar arguments are spread over all lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, values, strict=True):
            if kind != _lanes:
                scalar = context.cast(builder, value, kind, types.float32)
                single = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), scalar, _INT(0))
                value = shuffled(builder, single, single, [0] * LANES)
            vectors.append(value)
        return emit(builder, *vectors)

    return result(*kinds), generate


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), vectors)


def _define_operator(symbol: Any, instruction: str) -> None:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return _elementwise(lambda builder, a, b: getattr(builder, instruction)(a, b), left, right)

    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if _lanes in (a, b) else None)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@intrinsic
def spread(_: Any, value: Any) -> Any:
    return _elementwise(lambda builder, vector: vector, value)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where the processor has it."""
    return _elementwise(lambda builder, *vectors: _call(builder, "fmuladd", *vectors), a, b, c)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    return _elementwise(lambda builder, vector: _call(builder, "fabs", vector), value)


@intrinsic
def if_below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """`then` where value < limit, `otherwise` elsewhere and at NaN."""

    def emit(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), c, d)

    return _elementwise(emit, value, limit, then, otherwise)


@intrinsic
def all_below(_: Any, value: Any, limit: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_signed("==", builder.bitcast(builder.fcmp_ordered("<", a, b), bits), bits(-1))

    return _elementwise(emit, value, limit, result=types.boolean)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(address(context, builder, array, values[0], values[1], _VECTOR), align=4)

    return _lanes(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], address(context, builder, array, values[0], values[1], _VECTOR), align=4)

    return types.none(array, types.intp, _lanes), generate


@intrinsic
def store_first(_: Any, array: Any, index: Any, value: Any, count: Any) -> Any:
    """`store` of the first `count` lanes alone."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with cgutils.for_range(builder, values[3]) as lane:
            place = address(context, builder, array, values[0], builder.add(values[1], lane.index), _FLOAT)
            builder.store(builder.extract_element(values[2], lane.index), place)

    return types.none(array, types.intp, _lanes, types.intp), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the processor's cache. An index outside the array does no harm."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = address(context, builder, array, values[0], values[1], ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [place.type, _INT, _INT, _INT])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [place, *map(_INT, (0, 3, 1))]
        )

    return types.none(array, types.intp), generate


@intrinsic
def look_up(_: Any, table: Any, positions: Any) -> Any:
    """`table` interpolated linearly at positions from 0 to just under its last index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = builder.fptosi(values[1], ir.VectorType(_INT, LANES))
        fraction = builder.fsub(values[1], builder.sitofp(cells, _VECTOR))
        ends = [ir.Constant(_VECTOR, ir.Undefined)] * 2
        for lane in range(LANES):
            start = address(context, builder, table, values[0], builder.extract_element(cells, _INT(lane)), _FLOAT)
            for side in range(2):
                value = builder.load(builder.gep(start, [_INT(side)]))
                ends[side] = builder.insert_element(ends[side], value, _INT(lane))
        return _call(builder, "fmuladd", builder.fsub(ends[1], ends[0]), fraction, ends[0])

    return _lanes(table, _lanes), generate
