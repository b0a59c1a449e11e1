"""Lanes to and from arrays. These index a C-contiguous array as if it were flat, and check no bounds."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from terrain._core.grid import Samples
from terrain._core.kernels.simd import INT, LANES, Vector, converted, shuffled

SQUARE = 16
"""The side of the block that `transpose` turns."""


def address(context: Any, builder: Any, kind: Any, array: Any, index: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _loading(array: Any, result: Vector) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(address(context, builder, array, values[0], values[1], result.vector), align=4)

    return generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    result = Vector(array.dtype, LANES)
    return result(array, types.intp), _loading(array, result)


@intrinsic(prefer_literal=True)
def load_some(_: Any, array: Any, index: Any, count: Any) -> Any:
    """`count` must be a constant."""
    result = Vector(array.dtype, count.literal_value)
    return result(array, types.intp, count), _loading(array, result)


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    stored = Vector(array.dtype, value.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = address(context, builder, array, values[0], values[1], stored.vector)
        builder.store(converted(context, builder, values[2], value, stored), place, align=4)

    return types.none(array, types.intp, value), generate


@intrinsic
def store_first(_: Any, array: Any, index: Any, value: Any, count: Any) -> Any:
    """`store` of the first `count` lanes alone."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with cgutils.for_range(builder, values[3]) as lane:
            at = builder.add(values[1], lane.index)
            place = address(context, builder, array, values[0], at, value.vector.element)
            builder.store(builder.extract_element(values[2], lane.index), place)

    return types.none(array, types.intp, value, types.intp), generate


@intrinsic
def gather_fours(_: Any, array: Any, index: Any, steps: Any, stride: Any) -> Any:
    """Four sets of lanes; the kth holds array[index + int(steps) * stride + k]. There must be 1, 4, 8, 16 or 32 steps.

    Loading runs of four and shuffling them is several times faster than a processor's own gather.
    """
    result, count = Vector(array.dtype, steps.count), steps.count

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = converted(context, builder, values[2], steps, Vector(types.int32, count))

        def run(lane: int) -> Any:
            step = builder.sext(builder.extract_element(whole, INT(lane)), values[1].type)
            at = builder.add(values[1], builder.mul(step, values[3]))
            return builder.load(address(context, builder, array, values[0], at, Vector(array.dtype, 4).vector), align=4)

        def joined(parts: list[Any]) -> Any:
            if len(parts) == 1:
                return parts[0]
            first, second = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
            return shuffled(builder, first, second, list(range(2 * first.type.count)))

        def in_fours(first: Any, second: Any, one: int, other: int) -> Any:
            picks = one, other, one + count, other + count
            return shuffled(builder, first, second, [start + pick for start in range(0, count, 4) for pick in picks])

        if count == 1:
            only = run(0)
            columns = [shuffled(builder, only, only, [k]) for k in range(4)]
        else:
            a, b, c, d = (joined([run(lane) for lane in range(first, count, 4)]) for first in range(4))
            halves = [(in_fours(a, b, k, k + 1), in_fours(c, d, k, k + 1)) for k in (0, 2)]
            columns = [in_fours(near, far, k, k + 2) for near, far in halves for k in (0, 1)]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(result, 4)(array, types.intp, steps, types.intp), generate


@intrinsic
def transpose(_: Any, source: Any, start: Any, target: Any, corner: Any, stride: Any) -> Any:
    """SQUARE runs of SQUARE values, as the columns of a block in `target` whose rows are `stride` apart."""
    vector = Vector(source.dtype, SQUARE).vector

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = address(context, builder, source, values[0], values[1], vector)
        rows, half = [builder.load(builder.gep(first, [INT(k)]), align=4) for k in range(SQUARE)], SQUARE // 2
        zips = [[skip + k // 2 + k % 2 * SQUARE for k in range(SQUARE)] for skip in (0, half)]
        for _ in range(half.bit_length()):
            rows = [shuffled(builder, rows[k], rows[k + half], order) for k in range(half) for order in zips]
        for k, row in enumerate(rows):
            at = builder.add(values[3], builder.mul(values[4], values[4].type(k)))
            builder.store(row, address(context, builder, target, values[2], at, vector), align=4)

    return types.none(source, types.intp, target, types.intp, types.intp), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the processor's cache. An index outside the array does no harm."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = address(context, builder, array, values[0], values[1], ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [place.type, INT, INT, INT])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [place, *map(INT, (0, 3, 1))]
        )

    return types.none(array, types.intp), generate


def aligned_zeros(count: int) -> Samples:
    """A buffer that starts on a cache line, so that no load straddles two."""
    buffer = np.zeros(count + SQUARE, np.float32)
    return buffer[-buffer.ctypes.data % 64 // 4 :][:count]
