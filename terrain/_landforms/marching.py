"""The solver: one implicit step of the stream-power law, marched up from the outlets.

It solves  z = start - reach |∇z|,  with |∇z| held between `gentlest` and `steepest`. That is the step of Braun and
Willett (2013), with reach = K A^m dt, but each cell picks its receivers as the front arrives, as in fast marching.
So hollows are crossed at their lowest pass in the same sweep, and water may leave a cell at any angle.
The step is stable for any reach.
"""

from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.jit import borrowing, inlined, kernel
from terrain._core.lane_memory import load_some, prefetch
from terrain._core.lanes import bits, lowest_bit
from terrain._core.preloading import preloading
from terrain._landforms.drainage import Drainage, TileDrainage
from terrain._landforms.settling import Settled, first_guess, settle
from terrain._landforms.tiling import Tile

# Heights that stand for cells which the front has not settled. A foreseen one has its result ready.
_WAITING, _FORESEEN, _UNSEEN = np.float32(1e30), np.float32(1.5e30), np.float32(2e30)
_HIGHEST = 1e15
_BUCKETS_PER_SAMPLE = 64
_LONG = 1 << 19
"""Cells that take long enough to load something else meanwhile."""
_AHEAD = 32
"""The next cells of the front are settled together. Few are neighbours, and those that are get settled again."""
_AHEAD_BUCKETS = 64
_NEIGHBOURS = 0x757
"""As bits, four to a row."""

Cell = Any
"""A flat index, which Numba holds as a 64-bit integer."""


class Outlets(NamedTuple):
    """Cells where water may leave the map, at these levels. One that finds a lower way out takes it."""

    cells: NDArray[np.intp]
    levels: Samples


class _Lists(NamedTuple):
    nodes: np.ndarray
    """Each has the next in its list, or 0, and a cell. The first ones are the heads of the lists."""
    tails: np.ndarray
    low: float
    scale: float


def march(
    grid: Grid,
    start: Samples,
    outlets: Outlets,
    reach: ArrayLike,
    gentlest: ArrayLike,
    steepest: ArrayLike = 1e6,
    lowest: Samples | None = None,
) -> tuple[Samples, Drainage]:
    """The heights after the step, and the way that water takes over them. With no reach it only fills hollows.

    No cell ends under `lowest`, and the land upstream is graded to those that it holds up.
    """
    top = float(start.max())
    if not -_HIGHEST < start.min() <= top < _HIGHEST:
        raise InputError("the land to erode has heights that are not finite numbers, or far too large")
    wraps = isinstance(grid, Tile)
    rows, columns = grid.rows - wraps, grid.columns - wraps
    # The front never enters the rim. The last value is only ever read as part of a run of four.
    width, count = columns + 2, (rows + 2) * (columns + 2)
    front, rock = np.full(count + 1, _WAITING), np.empty((rows + 2, width, 4), np.float32)
    heights = front[:-1].reshape(-1, width)[1:-1, 1:-1]
    heights[...] = _UNSEEN
    _pack(
        *(np.array(values, np.float32, ndmin=2, copy=None, order="C") for values in (start, reach, steepest, gentlest)),
        rock,
    )

    low = float(outlets.levels.min())
    buckets = _BUCKETS_PER_SAMPLE * max(grid.shape)
    scale = buckets / max(top - low, 1e-3 * grid.cell_size)
    rising = np.argsort(outlets.levels, kind="stable")
    down, across = np.divmod(outlets.cells[rising], grid.columns)
    exits = (down % rows + 1) * width + across % columns + 1
    levels = outlets.levels[rising].astype(np.float32)

    drainage = Drainage.empty(rows * columns)
    floors = np.empty(0, np.float32) if lowest is None else np.pad(lowest[:rows, :columns], 1).ravel()
    runs = np.hypot((np.arange(12) % 4 - 1) * grid.cell_size, (np.arange(12) // 4 - 1) * grid.cell_north)
    # The front waits in first-in-first-out lists, one for each thin slice of height, so the cost is linear.
    lists = _Lists(np.empty((buckets + count, 2), np.int32), np.arange(buckets, dtype=np.int32), low, scale)
    lists.nodes[:buckets] = 0
    ahead = Settled.empty(_AHEAD + 1, width + 1)
    with preloading() if count > _LONG else nullcontext():
        _march(front, rock.reshape(-1, 4), floors, width, wraps, Outlets(exits, levels), runs, lists, ahead, drainage)
    if not wraps:
        return heights.copy(), drainage
    order, receivers, others = (indices + indices // np.int32(columns) for indices in drainage[:3])
    return np.pad(heights, (0, 1), "wrap"), TileDrainage(order, receivers, others, drainage.shares)


@kernel
def _pack(start: Samples, reach: Samples, steepest: Samples, gentlest: Samples, rock: Samples) -> None:
    """A field of 1 x 1 is the same everywhere."""
    for y in range(len(rock) - 2):
        for x in range(rock.shape[1] - 2):
            for field, value in enumerate(
                (_at(start, y, x), _at(reach, y, x), _at(steepest, y, x), _at(gentlest, y, x))
            ):
                rock[np.uint64(y + 1), np.uint64(x + 1), field] = value


@borrowing
def _at(values: Samples, y: int, x: int) -> float:
    varies = values.size > 1
    return values[np.uint64(y * varies), np.uint64(x * varies)]


@inlined
def _chance(cell: Cell) -> float:
    bits = (cell * 0x2545F491) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 15)) * 0x2C1B3C6D) & 0xFFFFFFFF
    return (((bits ^ (bits >> 13)) * 0x297A2D39) & 0xFFFFFFFF) / 2**32


@inlined
def _without_rim(neighbour: Cell, cell: Cell, index: Cell) -> Cell:
    """A neighbour's index on the map itself, given the cell's."""
    step = neighbour - cell
    return index + step - 2 * (np.int64(step > 1) - np.int64(step < -1))


@kernel
def _home(cell: Cell, width: int, count: int) -> Cell:
    """On a tile, the cell that one in the rim stands for."""
    y, x = divmod(cell, width)
    return (1 + (y - 1) % (count // width - 2)) * width + 1 + (x - 1) % (width - 2)


@inlined
def _bucket(lists: _Lists, height: float) -> int:
    return int(min((height - lists.low) * lists.scale, len(lists.tails) - 1))


@borrowing
def _foresee(heights: Samples, rock: Samples, width: int, lists: _Lists, bucket: int, cells: np.ndarray) -> int:
    """List the cells that come next, as the front now stands, and return how many."""
    count, last, node = 0, min(bucket + _AHEAD_BUCKETS, len(lists.tails) - 1), bucket
    while count < _AHEAD:
        node = lists.nodes[np.uint64(node), 0]
        if node:
            cell = np.int64(lists.nodes[np.uint64(node), 1])
            cells[np.uint64(count)] = cell
            count += 1
            for row in range(-1, 2):
                prefetch(rock, 4 * (cell + row * width - 1))
                prefetch(rock, 4 * (cell + row * width + 1))
            if heights[np.uint64(cell)] == _WAITING:
                heights[np.uint64(cell)] = _FORESEEN
        elif bucket < last:
            node = bucket = bucket + 1
        else:
            break
    return count


@kernel
def _march(
    heights: Samples,
    rock: Samples,
    floors: Samples,
    width: int,
    wraps: bool,
    outlets: Outlets,
    runs: Doubles,
    lists: _Lists,
    ahead: Settled,
    drainage: Drainage,
) -> None:
    (order, receivers, others, shares), (exits, levels), (nodes, tails, _, _) = drainage, outlets, lists
    count, buckets, spacing = len(rock), len(tails), (runs[4], runs[1], runs[0])
    done, next_exit, exit_bucket, taken, foreseen, spare, unused = 0, 0, 0, 0, 0, 0, buckets
    bucket: Any = np.int64(0)
    while bucket < buckets:
        leaves, place = exit_bucket <= bucket, _AHEAD
        if leaves:
            cell = np.int64(exits[next_exit])
            next_exit += 1
            exit_bucket = _bucket(lists, levels[next_exit]) if next_exit < len(exits) else buckets
        elif nodes[np.uint64(bucket), 0]:
            node = np.int64(nodes[np.uint64(bucket), 0])
            if taken == foreseen:
                taken, foreseen = 0, _foresee(heights, rock, width, lists, bucket, ahead.cells)
                settle(heights, rock, width, spacing, ahead, 0, _AHEAD)
            following, cell = nodes[np.uint64(node), 0], np.int64(nodes[np.uint64(node), 1])
            nodes[np.uint64(bucket), 0], nodes[np.uint64(node), 0], spare = following, spare, node
            if not following:
                tails[np.uint64(bucket)] = bucket
            if cell == ahead.cells[np.uint64(taken)]:
                place = taken if heights[np.uint64(cell)] == _FORESEEN else place
                taken += 1
        else:
            bucket += 1
            continue
        if heights[np.uint64(cell)] < _WAITING:
            continue
        if leaves:
            height, receiver, other, share = np.float64(levels[next_exit - 1]), cell, cell, 0.0
        else:
            if place == _AHEAD:
                ahead.cells[_AHEAD] = cell
                settle(heights, rock, width, spacing, ahead, _AHEAD, 1)
            at = np.uint64(place)
            height, share = ahead.heights[at], ahead.shares[at]
            receiver, other = cell + ahead.sides[at], cell + ahead.corners[at]
        if len(floors):
            height = max(height, floors[cell])
        concerned = 0
        for row in range(3):
            concerned |= bits(load_some(heights, cell + (row - 1) * width - 1, 4) > _WAITING) << 4 * row
        heights[np.uint64(cell)] = height

        # Drawing the main receiver by lot lets a single-file river keep any bearing.
        if _chance(cell) < share:
            receiver, other, share = other, receiver, 1 - share
        y = np.int64(np.uint32(cell) // np.uint32(width))
        x = cell - y * width
        edge = x == 1 or x == width - 2 or y == 1 or cell >= count - 2 * width
        # Water that touches the edge is gone, or rivers would run along it as along a wall.
        if edge and not wraps:
            receiver, other, share = cell, cell, 0.0
        index, entry = (y - 1) * (width - 2) + x - 1, np.uint64(done)
        order[entry], shares[entry] = index, share
        receivers[entry], others[entry] = _without_rim(receiver, cell, index), _without_rim(other, cell, index)
        seam = edge and wraps
        if seam:
            # The rim holds copies of the cells on the opposite edge.
            across = (width - 2) * (1 if x == 1 else -np.int64(x == width - 2))
            down = (count - 2 * width) * (1 if y == 1 else -np.int64(cell >= count - 2 * width))
            heights[cell + across] = heights[cell + down] = heights[cell + across + down] = height
            receiver, other = _home(receiver, width, count), _home(other, width, count)
            receivers[entry] = receiver - 2 * (receiver // width) - width + 1
            others[entry] = other - 2 * (other // width) - width + 1
            concerned = _NEIGHBOURS
        done += 1

        concerned &= _NEIGHBOURS
        while concerned:
            bit = lowest_bit(concerned)
            concerned &= concerned - 1
            neighbour = cell + ((bit >> 2) - 1) * width + (bit & 3) - 1
            if seam:
                neighbour = _home(neighbour, width, count)
            before = heights[np.uint64(neighbour)]
            heights[np.uint64(neighbour)] = min(before, _WAITING)
            if before == _UNSEEN:
                guess = first_guess(rock, neighbour, height, runs[np.uint64(bit)])
                if len(floors):
                    guess = max(guess, floors[neighbour])
                node = spare if spare else unused
                spare, unused = nodes[np.uint64(spare), 0] * (spare != 0), unused + (spare == 0)
                slot = np.uint64(max(_bucket(lists, guess), bucket))
                nodes[np.uint64(node), 0], nodes[np.uint64(node), 1] = 0, neighbour
                nodes[np.uint64(tails[slot]), 0], tails[slot] = node, node
