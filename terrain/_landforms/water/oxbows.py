"""Oxbow lakes: loops that a river has cut off, and left on its floodplain."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._core.smoothstep import smoothstep
from terrain._landforms.water.floodplains import Floodplains
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.network import Lake
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import normals, smoothed
from terrain._maths.geometry.polylines import lengths_along

_SPACING = 2.0
"""Channel widths between the places that are tried. Most have no room."""
_RADII = 2.1, 3.8
"""In channel widths."""
_NARROWEST = 4.0
"""Metres of river."""
_FREEBOARD, _UNEVEN = 0.35, 1.6
"""Metres from the lowest bank down to the water, and the most by which the banks may differ."""
_POINTS = 33

HasRoom = Callable[[Doubles, Doubles], np.ndarray]
"""Which of these loops, of these widths, lie where an oxbow may."""


def cut_off(
    streams: Sequence[Stream], has_room: HasRoom, ground: Sampler, routing: RoutingGrid, seed: int
) -> list[Stream]:
    """Each is a channel of still water."""
    if not streams:
        return []
    channels, widths = KDTree(np.vstack([s.points for s in streams])), np.concatenate([s.width for s in streams])
    oxbows: list[Stream] = []
    taken = np.empty((0, 3))
    for stream in streams:
        if stream.width.max() < _NARROWEST or stream.kind != "river":
            continue
        random = generator(seed, "oxbows", *np.rint(stream.points[0] / routing.cell).astype(int))
        loops, width = _loops(stream, routing.cell, random)
        fits = ((loops > 0) & (loops < routing.size)).all(axis=(1, 2)) & has_room(loops, width)
        loops, width = loops[fits], width[fits]
        clearance = 0.8 * (widths + width.max(initial=0)).max() + 0.3 * routing.cell
        # A few points of each loop rule out most.
        for points in (slice(None, None, 8), slice(None)):
            gaps, nearest = channels.query(loops[:, points], distance_upper_bound=clearance)
            fits = (gaps > 0.8 * (widths.take(nearest, mode="clip") + width[:, None]) + 0.3 * routing.cell).all(axis=1)
            loops, width = loops[fits], width[fits]
        for loop, broadest, banks in zip(loops, width, ground(loops), strict=True):
            middle = loop.mean(axis=0)
            radius, level = np.hypot(*(loop - middle).T).max(), float(banks.min()) - _FREEBOARD
            is_alone = (np.hypot(*(taken[:, :2] - middle).T) > 1.25 * (taken[:, 2] + radius)).all()
            if is_alone and np.ptp(banks) < _UNEVEN and level > stream.base:
                # Silt plugs the two ends.
                ends = np.minimum(np.linspace(0, 1, _POINTS), np.linspace(random.uniform(0.6, 1), 0, _POINTS))
                tapered = broadest * (0.15 + 0.85 * smoothstep(ends, 0, 0.35))
                oxbows.append(Stream(loop, tapered, np.zeros(_POINTS), level, -np.inf, True, kind="oxbow", bars=0.0))
                taken = np.vstack([taken, [*middle, radius]])
    return oxbows


def on_floodplain(floors: Floodplains, routing: RoutingGrid, loops: Doubles, width: Doubles) -> np.ndarray:
    loops = loops[:, ::4]
    fits = (routing.read(floors.edges[0], loops) < 0.8 * width[:, None]) & (routing.read(floors.share, loops) > 0.99)
    return np.asarray((fits & (routing.read(floors.gravel, loops) > 0) if floors.gravel else fits).all(axis=1))


def outline(oxbow: Stream) -> Lake:
    aside = oxbow.width[:, None] / 2 * normals(oxbow.points)
    ring = np.vstack([oxbow.points - aside, (oxbow.points + aside)[::-1], oxbow.points[:1] - aside[:1]])
    return Lake((ring,), oxbow.top)


def _loops(stream: Stream, cell: float, random: np.random.Generator) -> tuple[Doubles, Doubles]:
    """Horseshoes that open towards the river, and their widths."""
    count = np.append(0, np.cumsum(np.diff(lengths_along(stream.points)) / (_SPACING * stream.width[1:] + cell)))
    at = np.flatnonzero((np.diff(np.floor(count), prepend=0) > 0) & (stream.width > _NARROWEST) & (stream.depth > 0))
    width, draws = stream.width[at] * 0.85, random.random((5, len(at)))
    outward = normals(smoothed(stream.points, 12.0, pinned=True))[at] @ (1, 1j) * random.choice((-1, 1), len(at))
    outward = outward * np.exp(1j * (draws[0] - 0.5))
    radius = (width + 0.3 * cell) * np.interp(draws[1], (0, 1), _RADII)
    angles = np.linspace(-1, 1, _POINTS) * (1.5 + 1.1 * draws[2, :, None])
    length, lean = 1 + 0.5 * draws[3, :, None], 0.3 * (draws[4, :, None] - 0.5)
    shape = length * (np.cos(angles) - np.cos(angles[:, :1])) + 1j * (np.sin(angles) + lean * np.cos(2 * angles))
    mouths = stream.points[at] @ (1, 1j) + outward * (2.4 * width + cell)
    loops = mouths[:, None] + (outward * radius)[:, None] * shape
    return np.stack([loops.real, loops.imag], axis=-1), width
