"""A cell's height from those of its lower neighbours: z = start - reach |∇z|, for several cells at once.

Cells are flat indices on a map with a rim, `width` to a row. Those not yet accepted have huge heights.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from terrain._core.grid import Doubles, Samples
from terrain._core.kernels.jit import inlined
from terrain._core.kernels.simd import INT, Vector, as_double, greater, lesser, repeated, square_root, where
from terrain._core.kernels.simd_memory import gather_fours, load_some, store
from terrain._landforms.hydrology.drainage import Indices

START, REACH, STEEPEST, GENTLEST = range(4)
"""A cell's coefficients. They lie together, since the march visits memory in no order."""


class Solutions(NamedTuple):
    cells: Indices
    heights: Doubles
    mains: Indices
    others: Indices
    """The steps to the two neighbours that each drains between."""
    shares: Samples
    """Of the other."""

    @classmethod
    def empty(cls, count: int, cell: int) -> "Solutions":
        cells, mains, others = np.full((3, count), cell, np.int32)
        return cls(cells, np.empty(count), mains, others, np.empty(count, np.float32))


@inlined
def solve_cells(
    heights: Samples,
    coefficients: Samples,
    width: int,
    runs: tuple[float, float, float],
    out: Solutions,
    first: int,
    count: int,
) -> None:
    """Fill in `out` for `count` of its cells, which must be a constant. `runs` are east, south and diagonal."""
    (dx, dy, diagonal), cells = runs, load_some(out.cells, first, count)
    north_west, north, north_east, _ = gather_fours(heights, -width - 1, cells, 1)
    west, _, east, _ = gather_fours(heights, -1, cells, 1)
    south_west, south, south_east, _ = gather_fours(heights, width - 1, cells, 1)
    own = gather_fours(coefficients, 0, cells, 4)

    across, down = lesser(west, east), lesser(north, south)
    above, below = lesser(north_west, north_east), lesser(south_west, south_east)
    lowest = lesser(above, below)
    slope = greater(_free_slope(own, across, dx), _free_slope(own, down, dy))
    slope = _clamped(own, greater(slope, _free_slope(own, lowest, diagonal)))
    by_across, by_down = across + slope * dx, down + slope * dy
    by_corner = lowest + slope * diagonal < lesser(by_across, by_down)

    # The water leaves by one quadrant: that of the lowest corner, or else that of the best side and its lower corner.
    is_level = by_across < by_down
    northern_corner = where(west < east, north_west, north_east) < where(west < east, south_west, south_east)
    western_corner = where(north < south, north_west, south_west) < where(north < south, north_east, south_east)
    northern = where(by_corner, above < below, where(is_level, northern_corner, north < south))
    western = where(above < below, north_west < north_east, south_west < south_east)
    western = where(by_corner, western, where(is_level, west < east, western_corner))
    across, down = where(western, west, east), where(northern, north, south)
    corner = where(northern, where(western, north_west, north_east), where(western, south_west, south_east))
    is_level = where(by_corner, as_double(across - corner) * dx * dx < as_double(down - corner) * dy * dy, is_level)

    side, aside = as_double(where(is_level, across, down)), where(is_level, dy, dx)
    ahead, drop = where(is_level, dx, dy), side - corner
    sine = drop / (slope * aside)
    turns, between = sine > 0, sine * diagonal < aside
    run = ahead / square_root(1 - sine * sine)
    share = where(turns, where(between, sine * run / aside, 0), 0)
    foot = where(turns, where(between, side - share * drop, corner), side)
    run = where(turns, where(between, run, diagonal), ahead)
    store(out.heights, first, foot + run * _clamped(own, _free_slope(own, foot, run)))

    sideways, upright = where(western, -1, 1), where(northern, -width, width)
    to_side, to_corner = where(is_level, sideways, upright), sideways + upright
    to_side, to_corner = where(turns, where(between, to_side, to_corner), to_side), where(turns, to_corner, to_side)
    # Drawing the main receiver at random lets a single-file river keep any bearing.
    swapped = _hashed(cells) < share
    store(out.mains, first, where(swapped, to_corner, to_side))
    store(out.others, first, where(swapped, to_side, to_corner))
    store(out.shares, first, where(swapped, 1 - share, share))


@inlined
def first_guess(coefficients: Samples, cell: int, foot: float, run: float) -> float:
    """The height of a cell whose water reaches the height `foot` after `run` metres."""
    at = np.uint64(4 * cell)
    start, reach = coefficients[at + np.uint64(START)], coefficients[at + np.uint64(REACH)]
    steepest, gentlest = coefficients[at + np.uint64(STEEPEST)], coefficients[at + np.uint64(GENTLEST)]
    return foot + run * max(min((start - foot) / (reach + run), steepest), gentlest)


@inlined
def _free_slope(own: Any, foot: Any, run: Any) -> Any:
    return (own[START] - foot) / (as_double(own[REACH]) + run)


@inlined
def _clamped(own: Any, slope: Any) -> Any:
    return greater(lesser(slope, own[STEEPEST]), own[GENTLEST])


@intrinsic
def _hashed(_: Any, cells: Any) -> Any:
    """A hash of each cell, from 0 to 1."""
    result = Vector(types.float64, cells.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def whole(value: int) -> Any:
            return repeated(builder, INT(value), cells.count)

        mixed = builder.mul(values[0], whole(0x2545F491))
        for shift, factor in ((15, 0x2C1B3C6D), (13, 0x297A2D39)):
            mixed = builder.mul(builder.xor(mixed, builder.lshr(mixed, whole(shift))), whole(factor))
        unit = repeated(builder, context.get_constant(types.float64, 2.0**-32), cells.count)
        return builder.fmul(builder.uitofp(mixed, result.vector), unit)

    return result(cells), generate
