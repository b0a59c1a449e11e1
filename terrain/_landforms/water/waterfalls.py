"""Waterfalls. A hard bed holds a stream up while the softer rock below it is worn back, so the stream loses at one lip
the height that it lost over a whole stretch."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._core.smoothstep import smoothstep
from terrain._landforms.water.gorges import WALL, pool_radius
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import interpolated, smoothed, wandering
from terrain._maths.geometry.polylines import lengths_along

_NARROWEST = 2.0
"""Metres of stream."""
_LOWEST, _HIGHEST = 4.0, 45.0
"""Metres of drop."""
_GORGE, _GORGE_WIDTHS, _FEWEST_POINTS = 60.0, 9.0, 9
"""The stretch below a lip: metres, and channel widths more."""
_SPACING = 1100.0
"""The least metres between two falls of a stream, at `waterfalls` = 1."""
_WORTHY = 1.1
"""The least score: a stretch's gradient, times the factors for its rock and its water, over `_STEEP`."""
_STEEP = 0.12
_AT_THE_LIP = 0.85
"""The share of the stretch's drop."""
_BED_LENGTH, _FROM_SEAM = 150.0, 250.0
"""Metres over which the rock changes along a stream, and from the edge of a repeating tile to the nearest fall."""
_POOL_POINTS = 14
"""At most."""


def add_waterfalls(
    streams: Sequence[Stream], hardness: Sampler, free: Sampler, routing: RoutingGrid, rivers: RiverParameters
) -> None:
    """After the levels are set. No fall is made where `free` is under 1."""
    if not streams:
        return
    abreast: dict[Stream, list[int]] = {}
    for thread in streams:
        if thread.follows:
            main, first = thread.follows
            abreast.setdefault(main, []).extend(range(first, first + len(thread.points)))
    channels = KDTree(np.vstack([stream.points for stream in streams]))
    owners = np.repeat(np.arange(len(streams)), [len(stream.points) for stream in streams])
    for number, stream in enumerate(streams):
        if stream.follows or stream.width.max() < _NARROWEST or np.ptp(stream.level) < _LOWEST:
            continue
        fixed = [0, *stream.junctions, *abreast.get(stream, []), len(stream.points) - 1]
        along = lengths_along(stream.points)
        ends, scores = _stretches(stream, along, np.unique(fixed))
        amount = np.broadcast_to(routing.value(rivers.waterfalls, stream.points), along.shape)
        random = generator(rivers.seed, "falls", *np.rint(stream.points[0] / routing.cell).astype(int))
        scores *= amount * (1 + 2 * hardness(stream.points)) * np.exp(0.35 * wandering(random, along, _BED_LENGTH))
        clear = free(stream.points) > 0.95
        if routing.wraps:
            clear &= (np.abs(stream.points % routing.size - routing.size / 2) < routing.size / 2 - _FROM_SEAM).all(
                axis=1
            )
        scores *= clear & clear[ends]
        while scores.max() > _WORTHY:
            lip = int(scores.argmax())
            # A gorge must not undercut another stream.
            gorge = stream.points[lip : (lip + ends[lip]) // 2 + 1 : 3]
            reach = min(stream.level[lip] - stream.level[ends[lip]], _HIGHEST) + 3 * stream.width[lip] + 12
            if any((owners[near] != number).any() for near in channels.query_ball_point(gorge, reach)):
                scores[max(lip - 2, 0) : lip + 3] = 0
                continue
            scores[np.abs(along - along[lip]) < _SPACING / amount[lip]] = 0
            scores[(ends >= lip - 2) & (np.arange(len(ends)) <= ends[lip] + 2)] = 0
            _cut_back(stream, lip, int(ends[lip]), along, random.uniform(0.5, 1) * _HIGHEST)


def _stretches(stream: Stream, along: Doubles, fixed: np.ndarray) -> tuple[np.ndarray, Doubles]:
    """For each point, where a gorge below it would end, and how well it suits a fall. None passes a `fixed` point."""
    index = np.arange(len(along))
    following = np.searchsorted(fixed, index - 3).clip(max=len(fixed) - 1)
    wanted = np.maximum(np.searchsorted(along, along + _GORGE + _GORGE_WIDTHS * stream.width), index + _FEWEST_POINTS)
    ends = np.maximum(np.minimum(wanted, fixed[following] - 2), index)
    drop, length = stream.level - stream.level[ends], np.maximum(along[ends] - along, 1e-9)
    fits = (ends >= index + _FEWEST_POINTS) & (_AT_THE_LIP * drop > _LOWEST) & stream.wet
    fits &= (stream.width > _NARROWEST) & (length > 4.5 * pool_radius(stream.width, np.minimum(drop, _HIGHEST)))
    fits &= along > _GORGE
    # A stretch that is steeper than the stream's usual course has met a hard bed.
    gradient = drop / length
    knick = np.clip(gradient / (smoothed(gradient, 40.0) + 0.01), 0.5, 2.5)
    return ends, fits * np.minimum(gradient / _STEEP, (gradient / _STEEP) ** 0.7) * knick * (stream.width / 5) ** 0.7


def _cut_back(stream: Stream, lip: int, end: int, along: Doubles, highest: float) -> None:
    """Move the stretch's points to the foot of the fall, over the plunge pool and down the gorge."""
    part, old = slice(lip, end + 1), along[lip : end + 1] - along[lip]
    top, length = float(stream.level[lip]), float(old[-1])
    drop = min(_AT_THE_LIP * (top - stream.level[end]), highest)
    radius = float(pool_radius(stream.width[lip], drop))
    angles = np.linspace(0, np.pi, min(len(old) - 3, _POOL_POINTS))
    pool = drop / WALL + 1.25 * radius * (1 - np.cos(angles))
    new = np.concatenate([[0], pool, np.linspace(pool[-1], length, len(old) - len(pool))[1:]])

    table = interpolated(new, old, np.column_stack([stream.points[part], stream.level[part], stream.width[part]]))
    chord = table[0, :2] + (new / length)[:, None] * (table[-1, :2] - table[0, :2])
    points = chord + 0.4 * smoothstep(new, pool[-1], length)[:, None] * (table[:, :2] - chord)
    stream.points[part][1:-1] = points[1:-1]
    stepped = np.interp(new, (0, pool[0], pool[-1], length), (top, top - drop, top - drop, table[-1, 2]))
    level = np.minimum(stepped, table[:, 2])
    stream.level[part][1:-1] = level[1:-1]
    stream.lowered[part][1:-1] = np.maximum(table[:, 2] - level, 1e-3)[1:-1]
    # The pool is widest near the fall, and narrows to its outlet.
    widths = table[1 : len(pool) + 1, 3]
    np.maximum(widths, 2 * radius * np.sin(angles) * (1 + 0.25 * np.cos(angles)), out=widths)
    # The water spreads over the lip.
    table[:2, 3] = table[0, 3] * np.array([1.35, 1.6])
    stream.width[part] = table[:, 3]
