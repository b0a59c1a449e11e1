"""Low ground behind a beach lies under the sea's level without being the sea. A river that ends there goes on."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from terrain._core.grid import Samples
from terrain._landforms.hydrology.routing import route
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import smoothed

_SMALLEST_SEA = 2e-3
"""As a share of the map, for water that does not reach its edge."""
_HIGHEST_BAR = 6.0
"""Metres above the sea. A hollow with a higher rim is a closed basin."""


def open_inlets(streams: Sequence[Stream], heights: Samples, sea_level: float, routing: RoutingGrid) -> list[Stream]:
    """Channels at the sea's level, from the streams that end in such pools to the open sea."""
    bodies = ndimage.label(heights <= sea_level)[0]
    is_open = np.bincount(bodies.ravel()) > _SMALLEST_SEA * bodies.size
    is_open[np.concatenate([bodies[0], bodies[-1], bodies[:, 0], bodies[:, -1]])], is_open[0] = True, False
    ends = {
        stream: int(routing.nearest_cells(stream.points[-1]))
        for stream in streams
        if stream.still and not stream.joins and stream.base == sea_level and stream.depth[-1] > 0
    }
    stranded = [stream for stream, cell in ends.items() if bodies.flat[cell] and not is_open[bodies.flat[cell]]]
    if not (stranded and is_open.any()):
        return []
    sea, unforced = is_open[bodies], np.full(routing.shape, -1, np.int32)
    filled, drainage = route(heights, heights, sea, unforced, routing.spacing, routing.wraps)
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
