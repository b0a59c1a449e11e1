"""Shortest ways across a grid with obstacles: the search of Dijkstra (1959) in 16 directions, then pulled taut."""

import heapq
import math

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel

_MOVES = np.array([(down, across) for down in range(-2, 3) for across in range(-2, 3) if math.gcd(down, across) == 1])


def shortest_paths(
    free: np.ndarray, spacing: tuple[float, float], start: Doubles, goals: Doubles
) -> list[Doubles | None]:
    """The corners of the way to each goal, or None. Places are fractional (row, column), and `spacing` is theirs.

    No way slips between two blocked samples that touch by a corner.
    """
    cells = np.ravel_multi_index(tuple(np.rint(np.vstack([start, goals])).astype(int).T), free.shape)
    parts = ndimage.label(free)[0].take(cells)
    reached = (parts[1:] == parts[0]) & (parts[0] > 0)
    wanted, parents = np.zeros(free.size, bool), np.full(free.size, -1, np.int32)
    wanted[cells[1:][reached]] = True
    lengths = np.hypot(*(_MOVES * spacing).T)
    _search(np.ascontiguousarray(free), _MOVES, lengths, int(cells[0]), wanted, int(wanted.sum()), parents)

    def way_to(cell: int, goal: Doubles) -> Doubles:
        chain = [cell]
        while parents[chain[-1]] >= 0:
            chain.append(parents[chain[-1]])
        way = np.vstack([start, np.column_stack(np.divmod(chain[::-1], free.shape[1])), goal])
        return _taut(free, way)

    return [way_to(cell, goal) if ok else None for cell, goal, ok in zip(cells[1:], goals, reached, strict=True)]


def _taut(free: np.ndarray, way: Doubles) -> Doubles:
    """The way without the corners that it can go straight past."""
    kept = [0]
    while (here := kept[-1]) < len(way) - 1:
        seen, hidden = here + 1, len(way)
        while hidden - seen > 1:
            trial = len(way) - 1 if hidden == len(way) else (seen + hidden) // 2
            seen, hidden = (trial, hidden) if _in_sight(free, way[here], way[trial]) else (seen, trial)
        kept.append(seen)
    return way[kept]


def _in_sight(free: np.ndarray, one: Doubles, other: Doubles) -> bool:
    line = np.linspace(one, other, int(4 * np.abs(other - one).max()) + 2).round(6)
    (top, left), (bottom, right) = np.floor(line).astype(int).T, np.ceil(line).astype(int).T
    return bool((free[top, left] & free[top, right] & free[bottom, left] & free[bottom, right]).all())


@kernel
def _search(
    free: np.ndarray,
    moves: np.ndarray,
    lengths: np.ndarray,
    start: int,
    wanted: np.ndarray,
    left: int,
    parents: np.ndarray,
) -> None:
    rows, columns = free.shape
    best = np.full(rows * columns, np.inf)
    best[start] = 0.0
    queue = [(0.0, start)]
    while left and len(queue):
        distance, cell = heapq.heappop(queue)
        if distance > best[cell]:
            continue
        left -= wanted[cell]
        row, column = cell // columns, cell % columns
        for move in range(len(moves)):
            y, x = row + moves[move, 0], column + moves[move, 1]
            if not (0 <= y < rows and 0 <= x < columns) or distance + lengths[move] >= best[y * columns + x] - 1e-9:
                continue
            clear = True
            for down in range(min(row, y), max(row, y) + 1):
                for across in range(min(column, x), max(column, x) + 1):
                    clear &= free[down, across]
            if clear:
                best[y * columns + x], parents[y * columns + x] = distance + lengths[move], cell
                heapq.heappush(queue, (distance + lengths[move], y * columns + x))
