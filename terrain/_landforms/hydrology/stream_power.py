"""One implicit step of the stream-power law, marched up from the outlets.

It solves  z = start - reach |∇z|,  with |∇z| held between `gentlest` and `steepest`. That is the step of Braun and
Willett (2013), with reach = K A^m dt, but each cell picks its receivers as the fast march reaches it.
So hollows are crossed at their lowest pass in the same sweep, and water may leave a cell at any angle.
The step is stable for any reach.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.errors import InputError
from terrain._core.grid import Grid, Samples
from terrain._core.kernels.jit import kernel
from terrain._landforms.hydrology.drainage import Drainage, Indices, TileDrainage
from terrain._landforms.hydrology.fast_marching import Slices, fast_march
from terrain._landforms.periodic_grid import PeriodicGrid

_HIGHEST = 1e15
_BUCKETS_PER_SAMPLE = 64


class Outlets(NamedTuple):
    """Cells where water may leave the map, at these levels. One that finds a lower way out takes it."""

    cells: NDArray[np.intp]
    levels: Samples


def implicit_step(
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
    wraps = isinstance(grid, PeriodicGrid)
    rows, columns = grid.rows - wraps, grid.columns - wraps
    coefficients = np.empty((rows + 2, columns + 2, 4), np.float32)
    fields = (field if np.ndim(field) else np.full((1, columns), field) for field in (start, reach, steepest, gentlest))
    start, reach, steepest, gentlest = (np.require(field, np.float32, ["C", "W"]) for field in fields)
    _pack(start, reach, steepest, gentlest, coefficients.reshape(rows + 2, -1))
    floors = np.empty(0) if lowest is None else np.pad(lowest[:rows, :columns], 1).astype(np.float64).ravel()

    low, buckets = float(outlets.levels.min()), _BUCKETS_PER_SAMPLE * max(grid.shape)
    slices = Slices(low, buckets / max(top - low, 1e-3 * grid.cell_size), buckets)
    rising = np.argsort(outlets.levels, kind="stable")
    down, across = np.divmod(outlets.cells[rising], grid.columns)
    exits = (down % rows + 1) * (columns + 2) + across % columns + 1
    heights, drainage = fast_march(
        coefficients, floors, exits, outlets.levels[rising].astype(np.float32), slices, grid, wraps
    )
    if not wraps:
        _without_rim(*drainage, rows, columns)
        return heights, drainage

    def on_tile(cells: Indices) -> Indices:
        y, x = np.divmod(cells, columns + 2)
        return (y - 1) % rows * grid.columns + (x - 1) % columns

    order, receivers, others = map(on_tile, drainage[:3])
    return np.pad(heights, (0, 1), "wrap"), TileDrainage(order, receivers, others, drainage.shares)


def least_cost(grid: Grid, sources: Outlets, per_metre: Samples, most: float) -> Samples:
    """The cost of reaching each cell from sources that start at their levels: the eikonal equation |∇z| = `per_metre`.

    `most` is the greatest cost of interest; those beyond it are less exact.
    """
    return implicit_step(grid, np.full(grid.shape, most, np.float32), sources, 0.0, per_metre, per_metre)[0]


@kernel
def _pack(start: Samples, reach: Samples, steepest: Samples, gentlest: Samples, coefficients: Samples) -> None:
    """A field of one row is the same in all."""
    for y in range(len(coefficients) - 2):
        a, b, c, d = start[y], reach[y % len(reach)], steepest[y % len(steepest)], gentlest[y % len(gentlest)]
        line = coefficients[y + 1, 4:]
        for x in range(len(line) // 4 - 1):
            line[4 * x], line[4 * x + 1], line[4 * x + 2], line[4 * x + 3] = a[x], b[x], c[x], d[x]


@kernel
def _without_rim(order: Indices, receivers: Indices, others: Indices, shares: Samples, rows: int, columns: int) -> None:
    """Renumber the cells. Water that touches the edge is gone, or rivers would run along it as along a wall."""
    for entry in range(len(order)):
        cell, main, other, share = order[entry], receivers[entry], others[entry], shares[entry]
        y = np.int32((cell + 0.5) * (1 / (columns + 2)))
        x = cell - y * (columns + 2)
        inside = (x > 1) & (x < columns) & (y > 1) & (y < rows)
        shift = 2 * y + columns + 1
        order[entry], shares[entry] = cell - shift, share * np.float32(inside)
        receivers[entry] = (main - 2 * (main > cell + 1) + 2 * (main < cell - 1) if inside else cell) - shift
        others[entry] = (other - 2 * (other > cell + 1) + 2 * (other < cell - 1) if inside else cell) - shift
