"""The way that water takes over finished ground, which must not be changed to let it pass.

Cells are visited from the outlets inwards, always the lowest that is known (Ehlschlaeger, 1989). The search enters a
hollow by its lowest pass and goes down to its floor, so water crosses a hollow along its deepest line.
"""

import math
from typing import Any

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel
from terrain._core.kernels.simd import lowest_bit
from terrain._core.kernels.simd_memory import prefetch
from terrain._landforms.hydrology.bucket_queue import BucketQueue, cell_at, next_node, pop, push
from terrain._landforms.hydrology.drainage import Drainage, Indices
from terrain._landforms.hydrology.fast_marching import NEIGHBOURS, neighbours_above

_SLICES = 1 << 16
_SEEN = -1
"""The slice of a cell that has been found."""


def route(
    heights: Samples, ranks: Samples, outlets: np.ndarray, forced: Indices, spacing: tuple[float, float], wraps: bool
) -> tuple[Samples, Drainage]:
    """`heights` with every hollow filled, and the drainage down `ranks`: the heights as water should see them.

    `outlets` marks where water leaves. `forced` names a cell's receiver, or is -1. On land that `wraps`, the last row
    and column are neighbours of the first.
    """
    low, high = float(ranks.min()), float(ranks.max())
    # The root gives thinner slices to low ground, where the level floors are.
    slices = np.floor(np.sqrt((ranks - low) / np.float32((high - low) or 1)) * (_SLICES - 1))
    # A whole turn of slices marks a cell that only its forced receiver may find.
    slices = np.append(np.where(forced < 0, slices, slices + _SLICES), np.float32(_SEEN)).astype(np.float32, copy=False)
    order, finders = np.empty((2, heights.size), np.int32)
    starts, receivers = np.flatnonzero(outlets)[::-1].copy(), np.require(forced, np.int32, ["C", "W"]).ravel()
    rows, columns = heights.shape
    _search(slices, receivers, starts, rows, columns, wraps, BucketQueue.empty(_SLICES, heights.size), order, finders)
    del slices
    filled = Drainage(order, finders, finders, np.zeros(len(order), np.float32)).backed_up(heights, 0.0)
    return filled, _drainage(ranks, order, finders, outlets | (forced >= 0), spacing, wraps)


def _drainage(
    ranks: Samples, order: Indices, finders: Indices, bound: np.ndarray, spacing: tuple[float, float], wraps: bool
) -> Drainage:
    """A cell that is `bound`, or has no way down, drains to the one that found it."""
    cells = np.arange(len(order), dtype=np.int32).reshape(ranks.shape)
    turns = np.empty_like(cells)
    turns.ravel()[order] = cells.ravel()
    maps = ranks.astype(np.float32, order="C", copy=False), turns, cells
    rim: Any = {"mode": "wrap"} if wraps else {"constant_values": len(order)}
    padded = [np.pad(values, 1, **rim) for values in maps]
    drainage, width = Drainage(order, finders.copy(), finders.copy(), np.zeros(len(order), np.float32)), ranks.shape[1]
    lines = np.empty((3, width)), np.empty((2, width), np.int32)
    _steepest_two(padded[0], padded[1], padded[2], np.ascontiguousarray(bound), *spacing, *lines, drainage)
    return drainage


@kernel
def _search(
    slices: Samples,
    forced: Indices,
    outlets: np.ndarray,
    rows: int,
    columns: int,
    wraps: bool,
    queue: BucketQueue,
    order: Indices,
    finders: Indices,
) -> None:
    """The order of the visits, and the cell that found each. An outlet finds itself."""
    done = 0
    lowest: Any = np.int64(0)
    for cell in outlets:
        push(queue, int(slices[cell]) % _SLICES, cell, cell)
        slices[cell] = _SEEN
    while lowest < _SLICES:
        if not next_node(queue, lowest):
            lowest += 1
            continue
        cell, finder = pop(queue, lowest)
        order[np.uint64(done)], finders[np.uint64(done)] = cell, finder
        done += 1
        coming = cell_at(queue, next_node(queue, lowest) or next_node(queue, min(lowest + 1, _SLICES - 1)))
        for row in range(-1, 2):
            prefetch(slices, coming + row * columns)

        y = np.int64(np.uint32(cell) // np.uint32(columns))
        x = cell - y * columns
        edge = x == 0 or y == 0 or x == columns - 1 or y == rows - 1
        unseen = NEIGHBOURS if edge else neighbours_above(slices, cell, columns, _SEEN)
        while unseen:
            bit = lowest_bit(unseen)
            unseen &= unseen - 1
            down, across = y + (bit >> 2) - 1, x + (bit & 3) - 1
            if edge:
                if not (wraps or (0 <= down < rows and 0 <= across < columns)):
                    continue
                down, across = down % rows, across % columns
            other = down * columns + across
            slot = int(slices[np.uint64(other)])
            if slot == _SEEN or (slot >= _SLICES and forced[other] != cell):
                continue
            slices[np.uint64(other)], lowest = _SEEN, min(lowest, slot % _SLICES)
            push(queue, slot % _SLICES, other, cell)


@kernel
def _steepest_two(
    ranks: Samples,
    turns: Indices,
    cells: Indices,
    bound: np.ndarray,
    dx: float,
    dy: float,
    lines: np.ndarray,
    ways: Indices,
    drainage: Drainage,
) -> None:
    """The two steepest ways down to cells visited earlier, and the second's share. The first three maps have a rim."""
    (rows, columns), steepest, next_steepest, corners = bound.shape, lines[0], lines[1], lines[2]
    diagonal, one, two = math.hypot(dx, dy), ways[0], ways[1]
    for y in range(rows):
        for x in range(columns):
            chance = np.uint32((y * columns + x) * 0x2545F491)
            chance = np.uint32((chance ^ (chance >> 15)) * 0x2C1B3C6D)
            # A diagonal of random length lets a stream keep any bearing (Fairfield and Leymarie, 1991).
            corners[x] = diagonal * (0.7071 + 0.7071 * (chance >> 16) / 65536)
            steepest[x], next_steepest[x], one[x], two[x] = 0, 0, -1, -1
        rank, turn = ranks[y + 1, 1:], turns[y + 1, 1:]
        for neighbour in range(9):
            row, column = y + neighbour // 3, neighbour % 3
            other_rank, other_turn, other = ranks[row, column:], turns[row, column:], cells[row, column:]
            is_corner, side = neighbour % 2 == 0, dy if column == 1 else dx
            for x in range(columns * (neighbour != 4)):
                corner, most, next_most = corners[x], steepest[x], next_steepest[x]
                cell, first, second = other[x], one[x], two[x]
                slope = (rank[x] - other_rank[x]) / (corner if is_corner else side) * (other_turn[x] < turn[x])
                one[x] = cell if slope > most else first
                two[x] = first if slope > most else cell if slope > next_most else second
                steepest[x], next_steepest[x] = max(slope, most), max(min(slope, most), next_most)
        for x in range(columns):
            if one[x] >= 0 and not bound[y, x]:
                entry = np.uint32(turn[x])
                drainage.receivers[entry] = one[x]
                drainage.others[entry] = two[x] if two[x] >= 0 else drainage.others[entry]
                drainage.shares[entry] = next_steepest[x] / (steepest[x] + next_steepest[x] + 1e-30)
