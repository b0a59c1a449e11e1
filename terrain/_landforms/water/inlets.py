"""Low ground behind a beach lies under the sea's level without being the sea. A river that ends there goes on."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from terrain._core.grid import Samples, Window
from terrain._core.surface import Surface
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import smoothed

_SMALLEST_SEA = 2e-3
"""As a share of the map, for water that does not reach its edge."""
_HIGHEST_BAR = 6.0
"""Metres above the sea. A hollow with a higher rim is a closed basin."""
_FINER = 4
"""Samples to a routing cell. A strait or a bar may be too narrow for the routing grid to show it."""
_SHALLOWEST = 0.15
"""Metres of water. A way to the sea that the routing grid does not show has to be as deep."""
_SEARCHES = 6, 16, 48
"""Routing cells around a stream's end in which its way to the sea is looked for, nearest first."""


def open_inlets(
    streams: Sequence[Stream], land: Surface, heights: Samples, sea_level: float, routing: RoutingGrid
) -> list[Stream]:
    """Channels at the sea's level, from the streams that end in such pools to the open sea."""
    # The open sea is at least three cells wide.
    sea, shown = routing.widened(_open(~routing.widened(heights > sea_level))), _open(heights <= sea_level)
    ends = {
        stream: int(routing.nearest_cells(stream.points[-1]))
        for stream in streams
        if stream.still and not stream.joins and stream.base == sea_level and stream.depth[-1] > 0
    }
    stranded = [
        stream
        for stream, cell in ends.items()
        if heights.flat[cell] <= sea_level
        and not sea.flat[cell]
        and _is_cut_off(cell, land, sea, sea_level - (0 if shown.flat[cell] else _SHALLOWEST), routing)
    ]
    if not (stranded and sea.any()):
        return []
    filled, drainage = routing.routed(heights, sea)
    following = drainage.following()

    inlets, passing = [], dict[int, tuple[Stream, int]]()
    for stream in stranded:
        chain = [ends[stream]]
        if filled.flat[chain[0]] > sea_level + _HIGHEST_BAR:
            continue
        while not sea.flat[chain[-1]] and chain[-1] not in passing:
            chain.append(int(following[chain[-1]]))
        if len(chain) < 2:
            continue
        points = smoothed(routing.line_through(np.array(chain)), 1.5, pinned=True)
        points += stream.points[-1] - points[0]
        joins = passing.get(chain[-1])
        if joins:
            joins[0].junctions.append(joins[1])
        width, area = (np.full(len(chain), values[-1]) for values in (stream.width, stream.area))
        inlets.append(inlet := Stream(points, width, area, sea_level, sea_level, True, joins))
        passing |= {cell: (inlet, index) for index, (cell, _) in enumerate(pairwise(chain))}
    return inlets


def _open(water: np.ndarray) -> np.ndarray:
    """The bodies that are large, or reach the map's edge."""
    bodies = ndimage.label(water)[0]
    is_open = np.bincount(bodies.ravel()) > _SMALLEST_SEA * bodies.size
    is_open[np.concatenate([bodies[0], bodies[-1], bodies[:, 0], bodies[:, -1]])], is_open[0] = True, False
    return is_open[bodies]


def _is_cut_off(cell: int, land: Surface, sea: np.ndarray, sill: float, routing: RoutingGrid) -> bool:
    """Whether the water at this cell has no way to the cells of `sea` over ground below the height `sill`."""
    row, column = (_FINER * index for index in divmod(cell, routing.shape[1]))
    end = Window(routing.grid.refined(_FINER), row, column, 1, 1)
    for cells in _SEARCHES:
        window = end.padded(_FINER * cells)
        is_wet = land.heights(window) <= sill
        is_wet[end.padded(1).within(window)] = True
        bodies = ndimage.label(is_wet, np.ones((3, 3)))[0]
        pool = bodies == bodies[end.within(window)]
        if not (pool[[0, -1]].any() or pool[:, [0, -1]].any()):
            return True
        rows, columns = np.nonzero(pool[::_FINER, ::_FINER])
        if routing.whole(sea)[rows + window.row // _FINER, columns + window.column // _FINER].any():
            break
    return False
