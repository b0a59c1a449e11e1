"""Fast marching (Sethian, 1996): cells are accepted one by one, from the outlets upwards.

Cells are flat indices on a map with a rim, which the march never enters. They wait in a bucket for each thin slice of
height, so the cost is linear (Yatziv and others, 2006). Few of the next cells are neighbours, so they are solved
together beforehand, with SIMD; one whose neighbour is accepted first is solved again.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.kernels.simd import bits, lowest_bit
from terrain._core.kernels.simd_memory import load_some, prefetch
from terrain._landforms.hydrology.bucket_queue import BucketQueue, cell_at, next_node, pop, push
from terrain._landforms.hydrology.drainage import Drainage, Indices
from terrain._landforms.hydrology.upwind_solver import Solutions, first_guess, solve_cells

# Heights that stand for cells which are not yet accepted.
_QUEUED, _SOLVED_AHEAD, _UNSEEN = np.float32(1e30), np.float32(1.5e30), np.float32(2e30)
_BATCH = 32
"""Cells that are solved together. The solutions have one more place, for a cell that is solved alone."""
_BATCH_BUCKETS = 64
"""How far ahead they are looked for."""
NEIGHBOURS = 0x757
"""The eight around a cell as bits, four to a row."""
_DOWN, _ACROSS = np.arange(12) // 4 - 1, np.arange(12) % 4 - 1


class Slices(NamedTuple):
    """How heights are shared out among buckets."""

    lowest: float
    per_metre: float
    buckets: int


def fast_march(
    coefficients: Samples, floors: Doubles, exits: np.ndarray, levels: Samples, slices: Slices, grid: Grid, wraps: bool
) -> tuple[Samples, Drainage]:
    """The heights within the rim, and the drainage. `exits` are in order of their rising `levels`."""
    rows, width, _ = coefficients.shape
    # The last value is only ever read as part of a run of four.
    flat = np.full(rows * width + 1, _QUEUED)
    heights = flat[:-1].reshape(rows, width)[1:-1, 1:-1]
    heights[...] = _UNSEEN
    queue = BucketQueue.empty(slices.buckets, len(flat))
    steps, runs = _DOWN * width + _ACROSS, np.hypot(_DOWN * grid.cell_north, _ACROSS * grid.cell_size)
    batch, drainage = Solutions.empty(_BATCH + 1, width + 1), Drainage.empty(heights.size)
    _march(flat, coefficients.ravel(), floors, wraps, exits, levels, steps, runs, slices, queue, batch, drainage)
    return heights, drainage


@kernel
def _march(
    heights: Samples,
    coefficients: Samples,
    floors: Doubles,
    wraps: bool,
    exits: np.ndarray,
    levels: Samples,
    steps: np.ndarray,
    runs: Doubles,
    slices: Slices,
    queue: BucketQueue,
    batch: Solutions,
    drainage: Drainage,
) -> None:
    order, receivers, others, shares = drainage
    width, buckets, spacing = steps[9], slices.buckets, (runs[4], runs[1], runs[0])
    done, next_exit, exit_bucket, taken, batched = 0, 0, 0, 0, 0
    # Numba would compile the helpers once more for a plain 0.
    bucket: Any = np.int64(0)
    while bucket < buckets:
        place = _BATCH
        if exit_bucket <= bucket:
            cell = np.int64(exits[next_exit])
            batch.heights[_BATCH], batch.shares[_BATCH] = levels[next_exit], 0
            batch.mains[_BATCH] = batch.others[_BATCH] = 0
            next_exit += 1
            exit_bucket = _bucket(slices, np.float64(levels[next_exit])) if next_exit < len(exits) else buckets
        elif next_node(queue, bucket):
            if taken == batched:
                taken, batched = 0, _next_batch(heights, coefficients, width, queue, bucket, batch.cells)
                solve_cells(heights, coefficients, width, spacing, batch, 0, _BATCH)
            cell, _ = pop(queue, bucket)
            if heights[np.uint64(cell)] == _SOLVED_AHEAD:
                place = taken
            else:
                batch.cells[_BATCH] = cell
                solve_cells(heights, coefficients, width, spacing, batch, _BATCH, 1)
            taken += cell == batch.cells[np.uint64(taken)]
        else:
            bucket += 1
            continue
        if heights[np.uint64(cell)] < _QUEUED:
            continue

        at, entry = np.uint64(place), np.uint64(done)
        height = max(batch.heights[at], floors[np.uint64(cell)]) if len(floors) else batch.heights[at]
        affected = neighbours_above(heights, cell, width, _QUEUED)
        heights[np.uint64(cell)], order[entry], shares[entry], done = height, cell, batch.shares[at], done + 1
        receivers[entry], others[entry] = cell + batch.mains[at], cell + batch.others[at]
        seam = wraps and _copy_to_rim(heights, cell, width)
        affected = NEIGHBOURS if seam else affected
        while affected:
            bit = np.uint64(lowest_bit(affected))
            affected &= affected - 1
            neighbour = _home(cell + steps[bit], width, len(heights)) if seam else cell + steps[bit]
            before = heights[np.uint64(neighbour)]
            heights[np.uint64(neighbour)] = before if before < _QUEUED else _QUEUED
            if before > _SOLVED_AHEAD:
                guess = first_guess(coefficients, neighbour, height, runs[bit])
                if len(floors):
                    guess = max(guess, floors[np.uint64(neighbour)])
                push(queue, max(_bucket(slices, guess), bucket), neighbour, cell)


@inlined
def neighbours_above(values: Samples, cell: Any, width: int, limit: Any) -> int:
    """Those of the `NEIGHBOURS` whose value exceeds `limit`. Eight branches would mostly be mispredicted."""
    found = 0
    for row in range(3):
        found |= bits(load_some(values, cell + (row - 1) * width - 1, 4) > limit) << 4 * row
    return found & NEIGHBOURS


@inlined
def _bucket(slices: Slices, height: float) -> int:
    return int(min((height - slices.lowest) * slices.per_metre, slices.buckets - 1))


@inlined
def _next_batch(
    heights: Samples, coefficients: Samples, width: int, queue: BucketQueue, bucket: int, cells: Indices
) -> int:
    """List the cells that come next, as the queue now stands, and return how many."""
    count, last, node = 0, min(bucket + _BATCH_BUCKETS, len(queue.tails) - 1), bucket
    while count < _BATCH:
        node = next_node(queue, node)
        if node:
            cell = cell_at(queue, node)
            cells[np.uint64(count)] = cell
            count += 1
            for row in range(-1, 2):
                prefetch(coefficients, 4 * (cell + row * width - 1))
                prefetch(coefficients, 4 * (cell + row * width + 1))
            if heights[np.uint64(cell)] >= _QUEUED:
                heights[np.uint64(cell)] = _SOLVED_AHEAD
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
