"""One row of a lattice in explicit SIMD: its random values, and their interpolation across the samples.

Arrays are indexed as if flat, without bounds checks. Both filters round alike: (a + b) + (c + d), of plain products.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from terrain._core.kernels.simd import repeated, shuffled
from terrain._core.kernels.simd_memory import address

RUN = 16
"""The values that are hashed or filtered at once."""

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FLOATS, _INTS = ir.VectorType(_FLOAT, RUN), ir.VectorType(_INT, RUN)

# Four random bytes sum to nearly a normal variable; the cubic term restores its kurtosis of 3.
_BYTE_SUM_MEAN = 510
_BYTE_SUM_VARIANCE = (256**2 - 1) / 3
_LINEAR = 0.955 / _BYTE_SUM_VARIANCE**0.5
_CUBIC = 0.0165 / _BYTE_SUM_VARIANCE**1.5


def _has_avx512(context: Any) -> bool:
    return {"+avx512f", "+avx512bw"} <= set(context.codegen().magic_tuple()[2].split(","))


def _x86(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.avx512.{name}.512"), arguments)


def _whole(value: int, kind: Any = _INTS) -> Any:
    return ir.Constant(kind, [value] * kind.count)


def _byte_sums(context: Any, builder: Any, bits: Any) -> Any:
    if _has_avx512(context):
        bytes_, halves = ir.VectorType(ir.IntType(8), 4 * RUN), ir.VectorType(ir.IntType(16), 2 * RUN)
        pairs = _x86(builder, "pmaddubs.w", halves, builder.bitcast(bits, bytes_), _whole(1, bytes_))
        return _x86(builder, "pmaddw.d", _INTS, pairs, _whole(1, halves))
    pairs = builder.add(*(builder.and_(part, _whole(0x00FF00FF)) for part in (bits, builder.lshr(bits, _whole(8)))))
    return builder.add(builder.and_(pairs, _whole(0xFFFF)), builder.lshr(pairs, _whole(16)))


@intrinsic
def hash_run(_: Any, points: Any, point: Any, low: Any, high: Any, out: Any, place: Any) -> Any:
    """Standard normal values for RUN lattice points of the row whose two 32-bit keys are `low` and `high`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, at, first_key, second_key, target, where = arguments

        def folded(bits: Any, shift: int) -> Any:
            return builder.xor(bits, builder.lshr(bits, _whole(shift)))

        bits = builder.load(address(context, builder, points, source, at, _INTS), align=4)
        bits = builder.mul(folded(builder.add(bits, repeated(builder, first_key, RUN)), 16), _whole(0x7FEB352D))
        bits = builder.mul(builder.xor(folded(bits, 15), repeated(builder, second_key, RUN)), _whole(0x846CA68B))
        bits = folded(bits, 16)
        total = _byte_sums(context, builder, bits)
        value = builder.sitofp(builder.sub(total, _whole(_BYTE_SUM_MEAN)), _FLOATS)
        linear, cubic = (ir.Constant(_FLOATS, [_FLOAT(factor)] * RUN) for factor in (_LINEAR, _CUBIC))
        value = builder.fmul(value, builder.fadd(linear, builder.fmul(builder.fmul(cubic, value), value)))
        builder.store(value, address(context, builder, out, target, where, _FLOATS), align=4)

    return types.none(points, types.intp, types.uint32, types.uint32, out, types.intp), generate


@intrinsic
def can_permute(_: Any) -> Any:
    """Whether the code is being compiled for a processor that has `filter_near`."""
    return types.boolean(), lambda context, *_: ir.IntType(1)(_has_avx512(context))


@intrinsic
def filter_near(_: Any, values: Any, starts: Any, weights: Any, sample: Any, out: Any, place: Any) -> Any:
    """`filter_eight` for RUN samples whose taps all lie within 2 RUN values, which two registers then hold.

    The weight of tap t of sample s is at `planar(s, t)`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not _has_avx512(context):
            return
        source, first, factors, at, target, where = arguments
        start = builder.load(address(context, builder, starts, first, at, _INT))
        picks = builder.load(address(context, builder, starts, first, at, _INTS), align=4)
        picks = builder.sub(picks, repeated(builder, start, RUN))
        halves = [
            builder.load(address(context, builder, values, source, builder.add(start, _INT(skip)), _FLOATS), align=4)
            for skip in (0, RUN)
        ]

        def product(tap: int) -> Any:
            index = builder.add(builder.mul(at, at.type(4)), at.type(RUN * tap))
            factor = builder.load(address(context, builder, weights, factors, index, _FLOATS), align=4)
            picked = _x86(builder, "vpermi2var.ps", _FLOATS, halves[0], builder.add(picks, _whole(tap)), halves[1])
            return builder.fmul(picked, factor)

        sums = builder.fadd(builder.fadd(product(0), product(1)), builder.fadd(product(2), product(3)))
        builder.store(sums, address(context, builder, out, target, where, _FLOATS), align=4)

    return types.none(values, starts, weights, types.intp, out, types.intp), generate


def planar(sample: Any, tap: Any) -> Any:
    return 4 * (sample & -RUN) + RUN * tap + (sample & (RUN - 1))


@intrinsic
def filter_eight(_: Any, values: Any, starts: Any, weights: Any, sample: Any, out: Any, place: Any) -> Any:
    """For k < 8: out[place + k] = values[starts[sample + k] :][:4] · the four weights of sample + k.

    The weight of tap t of sample s is at `paired(s, t)`. Loading runs of four and summing them by shuffles is
    several times faster than gathering each tap.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, first, factors, at, target, where = arguments
        four, eight = ir.VectorType(_FLOAT, 4), ir.VectorType(_FLOAT, 8)

        def run(k: int) -> Any:
            start = builder.load(address(context, builder, starts, first, builder.add(at, at.type(k)), _INT))
            return builder.load(address(context, builder, values, source, start, four), align=4)

        def product(k: int) -> Any:
            index = builder.add(builder.mul(at, at.type(4)), at.type(8 * k))
            factor = builder.load(address(context, builder, weights, factors, index, eight), align=4)
            return builder.fmul(shuffled(builder, run(k), run(k + 4), list(range(8))), factor)

        def pair_sums(a: Any, b: Any) -> Any:
            even = [0, 2, 8, 10, 4, 6, 12, 14]
            return builder.fadd(shuffled(builder, a, b, even), shuffled(builder, a, b, [i + 1 for i in even]))

        sums = pair_sums(pair_sums(product(0), product(1)), pair_sums(product(2), product(3)))
        builder.store(sums, address(context, builder, out, target, where, eight), align=4)

    return types.none(values, starts, weights, types.intp, out, types.intp), generate


def paired(sample: Any, tap: Any) -> Any:
    """Each eight samples go in the order 0 4 1 5 2 6 3 7."""
    return 4 * ((sample & ~7) + 2 * (sample & 3) + ((sample >> 2) & 1)) + tap
