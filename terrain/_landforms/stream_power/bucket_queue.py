"""The solver's front, which settles the cells one by one from the outlets upwards.

Cells are flat indices on a map with a rim, which the front never enters. They wait in first-in-first-out lists, one
for each thin slice of height, so the cost is linear. Few of the next cells are neighbours, so their results are worked
out together beforehand; one whose neighbour settles first is worked out again.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import bits, lowest_bit
from terrain._core.kernels.simd_memory import load_some, prefetch
from terrain._landforms.drainage import Drainage, Indices
from terrain._landforms.stream_power.upwind_solver import Settled, first_guess, settle

# Heights that stand for cells which are not settled. A foreseen one has its result ready.
_WAITING, _FORESEEN, _UNSEEN = np.float32(1e30), np.float32(1.5e30), np.float32(2e30)
_AHEAD, _AHEAD_BUCKETS = 32, 64
NEIGHBOURS = 0x757
"""The eight around a cell as bits, four to a row."""
_DOWN, _ACROSS = np.arange(12) // 4 - 1, np.arange(12) % 4 - 1


class _Lists(NamedTuple):
    nodes: Indices
    """Pairs of the next node, or 0, and a cell. The first ones are the heads of the lists."""
    tails: Indices
    low: float
    scale: float


def advance(
    rock: Samples,
    floors: Samples,
    exits: np.ndarray,
    levels: Samples,
    slices: tuple[float, float, int],
    grid: Grid,
    wraps: bool,
) -> tuple[Samples, Drainage]:
    """The heights within the rim, and the drainage. `slices` are their lowest height, number to a metre, and count."""
    (rows, width, _), (low, scale, buckets) = rock.shape, slices
    # The last value is only ever read as part of a run of four.
    front = np.full(rows * width + 1, _WAITING)
    heights = front[:-1].reshape(rows, width)[1:-1, 1:-1]
    heights[...] = _UNSEEN
    lists = _Lists(np.empty(2 * (buckets + len(front)), np.int32), np.arange(buckets, dtype=np.int32), low, scale)
    lists.nodes[: 2 * buckets] = 0
    steps, runs = _DOWN * width + _ACROSS, np.hypot(_DOWN * grid.cell_north, _ACROSS * grid.cell_size)
    ahead, drainage = Settled.empty(_AHEAD + 1, width + 1), Drainage.empty(heights.size)
    _advance(front, rock.ravel(), floors, wraps, exits, levels, steps, runs, lists, ahead, drainage)
    return heights, drainage


@kernel
def _advance(
    heights: Samples,
    rock: Samples,
    floors: Samples,
    wraps: bool,
    exits: np.ndarray,
    levels: Samples,
    steps: np.ndarray,
    runs: Doubles,
    lists: _Lists,
    ahead: Settled,
    drainage: Drainage,
) -> None:
    # An unsigned index spares the check for negative ones.
    (order, receivers, others, shares), nodes, tails = drainage, lists.nodes, lists.tails
    width, buckets, spacing = steps[9], len(tails), (runs[4], runs[1], runs[0])
    done, next_exit, exit_bucket, taken, foreseen = 0, 0, 0, 0, 0
    # Numba would compile the helpers once more for a plain 0.
    bucket: Any = np.int64(0)
    spare, unused = np.int64(0), np.int64(buckets)
    while bucket < buckets:
        node, place = np.int64(nodes[np.uint64(2 * bucket)]), _AHEAD
        if exit_bucket <= bucket:
            cell = np.int64(exits[next_exit])
            ahead.heights[_AHEAD], ahead.shares[_AHEAD] = levels[next_exit], 0
            ahead.mains[_AHEAD] = ahead.others[_AHEAD] = 0
            next_exit += 1
            exit_bucket = _bucket(lists, np.float64(levels[next_exit])) if next_exit < len(exits) else buckets
        elif node:
            if taken == foreseen:
                taken, foreseen = 0, _foresee(heights, rock, width, lists, bucket, ahead.cells)
                settle(heights, rock, width, spacing, ahead, 0, _AHEAD)
            following, cell = nodes[np.uint64(2 * node)], np.int64(nodes[np.uint64(2 * node + 1)])
            nodes[np.uint64(2 * bucket)], nodes[np.uint64(2 * node)], spare = following, spare, node
            if not following:
                tails[np.uint64(bucket)] = bucket
            if heights[np.uint64(cell)] == _FORESEEN:
                place = taken
            else:
                ahead.cells[_AHEAD] = cell
                settle(heights, rock, width, spacing, ahead, _AHEAD, 1)
            taken += cell == ahead.cells[np.uint64(taken)]
        else:
            bucket += 1
            continue
        if heights[np.uint64(cell)] < _WAITING:
            continue

        at, entry, concerned = np.uint64(place), np.uint64(done), 0
        height = max(ahead.heights[at], floors[np.uint64(cell)]) if len(floors) else ahead.heights[at]
        for row in range(3):
            concerned |= bits(load_some(heights, cell + (row - 1) * width - 1, 4) > _WAITING) << 4 * row
        heights[np.uint64(cell)], order[entry], shares[entry], done = height, cell, ahead.shares[at], done + 1
        receivers[entry], others[entry] = cell + ahead.mains[at], cell + ahead.others[at]
        seam = wraps and _copy_to_rim(heights, cell, width)
        concerned = NEIGHBOURS if seam else concerned & NEIGHBOURS
        while concerned:
            bit = np.uint64(lowest_bit(concerned))
            concerned &= concerned - 1
            neighbour = _home(cell + steps[bit], width, len(heights)) if seam else cell + steps[bit]
            before = heights[np.uint64(neighbour)]
            heights[np.uint64(neighbour)] = before if before < _WAITING else _WAITING
            if before > _FORESEEN:
                guess = first_guess(rock, neighbour, height, runs[bit])
                if len(floors):
                    guess = max(guess, floors[np.uint64(neighbour)])
                if spare:
                    node, spare = spare, np.int64(nodes[np.uint64(2 * spare)])
                else:
                    node, unused = unused, unused + 1
                slot = np.uint64(max(_bucket(lists, guess), bucket))
                nodes[np.uint64(2 * node)], nodes[np.uint64(2 * node + 1)] = 0, neighbour
                nodes[np.uint64(2 * tails[slot])], tails[slot] = node, node


@inlined
def _bucket(lists: _Lists, height: float) -> int:
    return int(min((height - lists.low) * lists.scale, len(lists.tails) - 1))


@inlined
def _foresee(heights: Samples, rock: Samples, width: int, lists: _Lists, bucket: int, cells: Indices) -> int:
    """List the cells that come next, as the front now stands, and return how many."""
    count, last, node = 0, min(bucket + _AHEAD_BUCKETS, len(lists.tails) - 1), bucket
    while count < _AHEAD:
        node = lists.nodes[np.uint64(2 * node)]
        if node:
            cell = np.int64(lists.nodes[np.uint64(2 * node + 1)])
            cells[np.uint64(count)] = cell
            count += 1
            for row in range(-1, 2):
                prefetch(rock, 4 * (cell + row * width - 1))
                prefetch(rock, 4 * (cell + row * width + 1))
            if heights[np.uint64(cell)] >= _WAITING:
                heights[np.uint64(cell)] = _FORESEEN
        elif bucket < last:
            node = bucket = bucket + 1
        else:
            break
    return count


@inlined
def _copy_to_rim(heights: Samples, cell: Any, width: int) -> bool:
    """On a tile, the rim holds copies of the cells on the opposite edge. True if this is one of those."""
    x, span = np.int64(np.uint32(cell) % np.uint32(width)), len(heights) - 1 - 2 * width
    across = (width - 2) * (1 if x == 1 else -np.int64(x == width - 2))
    down = span * (1 if cell < 2 * width else -np.int64(cell >= span))
    heights[cell + across] = heights[cell + down] = heights[cell + across + down] = heights[cell]
    return across != 0 or down != 0


@inlined
def _home(cell: int, width: int, count: int) -> int:
    """On a tile, the cell that one in the rim stands for."""
    return (1 + (cell // width - 1) % (count // width - 2)) * width + 1 + (cell % width - 1) % (width - 2)
