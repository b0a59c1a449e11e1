"""The solver: one implicit step of the stream-power law, marched up from the outlets.

It solves  z = start - reach |∇z|,  with |∇z| held between `gentlest` and `steepest`. That is the step of Braun and
Willett (2013), with reach = K A^m dt, but each cell picks its receivers as the front arrives, as in fast marching.
So hollows are crossed at their lowest pass in the same sweep, and water may leave a cell at any angle.
The step is stable for any reach.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.errors import InputError
from terrain._core.grid import Grid, Samples, Window
from terrain._core.jit import inlined, kernel
from terrain._core.preloading import while_preloading
from terrain._landforms.drainage import Drainage, TileDrainage
from terrain._landforms.tiling import Tile
from terrain._maths.lanes import prefetch

# Heights that stand for cells which the front has not settled.
_WAITING, _UNSEEN = np.float32(1e30), np.float32(2e30)
_HIGHEST = 1e15
_BUCKETS_PER_SAMPLE = 64
_LONG = 1 << 19
"""Cells that take about as long as importing a library."""
_FIELDS = 5
_HEIGHT, _START, _REACH, _STEEPEST, _GENTLEST = range(_FIELDS)

Cell = Any
"""A flat index, which Numba holds as a 64-bit integer."""


class Outlets(NamedTuple):
    """Cells where water may leave the map, at these levels. One that finds a lower way out takes it."""

    cells: NDArray[np.intp]
    levels: Samples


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
    if not np.abs(start).max() < _HIGHEST:
        raise InputError("the land to erode has heights that are not finite numbers, or far too large")
    wraps = isinstance(grid, Tile)
    rows, columns = grid.rows - wraps, grid.columns - wraps
    # One record a cell, since the front visits memory in no order. It never enters the rim.
    cells = np.empty((rows + 2, columns + 2, _FIELDS), np.float32)
    cells[[0, -1]] = cells[:, [0, -1]] = _WAITING
    for band in Window(grid, 0, 0, rows, columns).bands(1 << 14):
        part = band.within(grid.whole)
        records = cells[1:-1, 1:-1][part]
        for field, values in enumerate((_UNSEEN, start, reach, steepest, gentlest)):
            records[..., field] = np.asarray(values)[part] if np.ndim(values) else values

    low = float(outlets.levels.min())
    buckets = _BUCKETS_PER_SAMPLE * max(grid.shape)
    scale = buckets / max(float(start.max()) - low, 1e-3 * grid.cell_size)
    rising = np.argsort(outlets.levels, kind="stable")
    down, across = np.divmod(outlets.cells[rising], grid.columns)
    exits = (down % rows + 1) * (columns + 2) + across % columns + 1
    levels = outlets.levels[rising].astype(np.float32)

    drainage = Drainage.empty(rows * columns)
    floors = np.empty(0, np.float32) if lowest is None else np.pad(lowest[:rows, :columns], 1).ravel()
    spacing = float(grid.cell_size), float(grid.cell_north)
    links = np.empty(cells.size // _FIELDS, np.int32)
    arguments = cells.ravel(), links, floors, columns + 2, wraps, exits, levels, spacing, low, scale, buckets, drainage
    # Compiling imports modules too, so it must not run beside an import.
    if len(links) > _LONG and _march.signatures:  # type: ignore[attr-defined]
        while_preloading(lambda: _march(*arguments))
    else:
        _march(*arguments)
    heights = cells[1:-1, 1:-1, _HEIGHT]
    if not wraps:
        return heights.copy(), drainage
    order, receivers, others = (indices + indices // np.int32(columns) for indices in drainage[:3])
    return np.pad(heights, (0, 1), "wrap"), TileDrainage(order, receivers, others, drainage.shares)


@inlined
def _get(cells: np.ndarray, cell: Cell, field: int) -> float:
    # An unsigned index spares the check for negative ones.
    return cells[np.uint64(cell * _FIELDS + field)]


@inlined
def _slope(cells: np.ndarray, cell: Cell, foot: float, run: float) -> float:
    """The slope of a cell whose water reaches the height `foot` after `run` metres."""
    free = (_get(cells, cell, _START) - foot) / (_get(cells, cell, _REACH) + run)
    return max(min(free, _get(cells, cell, _STEEPEST)), _get(cells, cell, _GENTLEST))


@inlined
def _lower(cells: np.ndarray, one: Cell, other: Cell) -> Cell:
    return one if _get(cells, one, _HEIGHT) < _get(cells, other, _HEIGHT) else other


@inlined
def _settle(
    cells: np.ndarray, cell: Cell, width: int, dx: float, dy: float, diagonal: float
) -> tuple[Any, Cell, Cell, float]:
    """The cell's height, the side and corner neighbours that it drains between, and the corner's share."""
    across, down = _lower(cells, cell - 1, cell + 1), _lower(cells, cell - width, cell + width)
    north, south = cell - width, cell + width
    corner = _lower(cells, _lower(cells, north - 1, north + 1), _lower(cells, south - 1, south + 1))
    slope_across = _slope(cells, cell, _get(cells, across, _HEIGHT), dx)
    slope_down = _slope(cells, cell, _get(cells, down, _HEIGHT), dy)
    slope_corner = _slope(cells, cell, _get(cells, corner, _HEIGHT), diagonal)
    slope = max(slope_across, slope_down, slope_corner)
    by_across, by_down = _get(cells, across, _HEIGHT) + slope * dx, _get(cells, down, _HEIGHT) + slope * dy
    if _get(cells, corner, _HEIGHT) + slope * diagonal < min(by_across, by_down):
        down = north if corner < cell else south
        across = corner - down + cell
        lowest = _get(cells, corner, _HEIGHT)
        fall_down, fall_across = _get(cells, across, _HEIGHT) - lowest, _get(cells, down, _HEIGHT) - lowest
        side = across if fall_down * dx * dx < fall_across * dy * dy else down
    else:
        side = across if by_across < by_down else down
        step = width if side == across else 1
        corner = _lower(cells, side - step, side + step)
    ahead, aside = (dx, dy) if side == across else (dy, dx)
    drop = np.float64(_get(cells, side, _HEIGHT)) - _get(cells, corner, _HEIGHT)
    sine = drop / (slope * aside)
    if not sine > 0:
        foot, run, share, corner = np.float64(_get(cells, side, _HEIGHT)), ahead, 0.0, side
    elif sine * diagonal >= aside:
        foot, run, share, side = np.float64(_get(cells, corner, _HEIGHT)), diagonal, 0.0, corner
    else:
        run = ahead / math.sqrt(1 - sine * sine)
        share = sine * run / aside
        foot = _get(cells, side, _HEIGHT) - share * drop
    return foot + run * _slope(cells, cell, foot, run), side, corner, share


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


@kernel
def _march(
    cells: np.ndarray,
    links: np.ndarray,
    floors: np.ndarray,
    width: int,
    wraps: bool,
    exits: np.ndarray,
    levels: np.ndarray,
    spacing: tuple[float, float],
    low: float,
    scale: float,
    buckets: int,
    drainage: Drainage,
) -> None:
    # The front waits in first-in-first-out lists, one for each thin slice of height, so the cost is linear.
    heads, tails = np.zeros(buckets + 1, np.int32), np.zeros(buckets, np.int32)
    order, receivers, others, shares = drainage
    dx, dy = spacing
    diagonal = math.hypot(dx, dy)
    done, next_exit, bucket = 0, 0, 0
    while bucket < buckets:
        leaves = next_exit < len(exits) and min((levels[next_exit] - low) * scale, buckets - 1) < bucket + 1
        if leaves:
            cell = np.int64(exits[next_exit])
            next_exit += 1
        elif heads[bucket]:
            cell = np.int64(heads[bucket])
            heads[bucket] = links[cell]
            coming = np.int64(heads[bucket] or heads[bucket + 1])
            prefetch(links, coming)
            for row in range(-1, 2):
                prefetch(cells, (coming + row * width - 1) * _FIELDS)
                prefetch(cells, (coming + row * width + 2) * _FIELDS - 1)
        else:
            bucket += 1
            continue
        if _get(cells, cell, _HEIGHT) < _WAITING:
            continue
        if leaves:
            height, receiver, other, share = np.float64(levels[next_exit - 1]), cell, cell, 0.0
        else:
            height, receiver, other, share = _settle(cells, cell, width, dx, dy, diagonal)
        if len(floors):
            height = max(height, floors[cell])
        cells[np.uint64(cell * _FIELDS)] = height

        # Drawing the main receiver by lot lets a single-file river keep any bearing.
        if _chance(cell) < share:
            receiver, other, share = other, receiver, 1 - share
        y = np.int64(np.uint32(cell) // np.uint32(width))
        x = cell - y * width
        edge = x == 1 or x == width - 2 or y == 1 or cell >= len(links) - 2 * width
        # Water that touches the edge is gone, or rivers would run along it as along a wall.
        if edge and not wraps:
            receiver, other, share = cell, cell, 0.0
        index = (y - 1) * (width - 2) + x - 1
        order[done], shares[done] = index, share
        receivers[done], others[done] = _without_rim(receiver, cell, index), _without_rim(other, cell, index)
        seam = edge and wraps
        if seam:
            # The rim holds copies of the cells on the opposite edge.
            across = (width - 2) * (1 if x == 1 else -np.int64(x == width - 2))
            down = (len(links) - 2 * width) * (1 if y == 1 else -np.int64(cell >= len(links) - 2 * width))
            for copy in (cell + across, cell + down, cell + across + down):
                cells[copy * _FIELDS] = height
            receiver, other = _home(receiver, width, len(links)), _home(other, width, len(links))
            receivers[done] = receiver - 2 * (receiver // width) - width + 1
            others[done] = other - 2 * (other // width) - width + 1
        done += 1

        for row in range(-1, 2):
            for column in range(-1, 2):
                neighbour = cell + row * width + column
                if seam:
                    neighbour = _home(neighbour, width, len(links))
                if _get(cells, neighbour, _HEIGHT) == _UNSEEN:
                    run = diagonal if row and column else dy if row else dx
                    guess = height + run * _slope(cells, neighbour, height, run)
                    if len(floors):
                        guess = max(guess, floors[neighbour])
                    slot = max(int(min((guess - low) * scale, buckets - 1)), bucket)
                    cells[np.uint64(neighbour * _FIELDS)], links[neighbour] = _WAITING, 0
                    if heads[slot]:
                        links[tails[slot]] = neighbour
                    else:
                        heads[slot] = neighbour
                    tails[slot] = neighbour
