"""Deltas: a large river splits where it crosses low ground to a lake or the sea."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._core.smoothstep import smoothstep
from terrain._landforms.constraints import Delta
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.streams import Stream, set_levels
from terrain._maths.geometry.curves import normals, smoothed, wandering
from terrain._maths.geometry.polylines import lengths_along

_NARROWEST = 5.0
"""Metres of river."""
_FORKS = 26.0, 18.0, 11.0
"""Widths from the mouth, in a straight line."""
_STEEPEST = 0.025
"""The gradient from a fork to the mouth."""
_DEEPEST_CUT = 3.0
"""Metres of ground above the fork's water that a distributary may cut through."""
_TRIES, _POINTS = 6, 60


def split_mouths(
    streams: Sequence[Stream],
    built: Sequence[Delta],
    ground: Sampler,
    still: Sampler,
    routing: RoutingGrid,
    rivers: RiverParameters,
) -> list[Stream]:
    """The distributaries. `built` are the deltas of a coast, and `still` gives the level of lakes and the sea."""
    mouths = [
        s for s in streams if s.still and not s.joins and s.wet[-1] and routing.value(rivers.braids, s.points[-1:]) > 0
    ]
    found: list[Stream] = []
    for delta in built:
        trunk = KDTree(delta.channels[0][:, :2])
        feeding = [s for s in mouths if trunk.query(s.points[-1])[0] < delta.channels[0][:, 2].max() + 3 * routing.cell]
        if feeding:
            found += _through(max(feeding, key=lambda stream: stream.area[-1]), delta, ground)
            mouths = [stream for stream in mouths if stream not in feeding]
    for stream in mouths:
        if stream.width[-1] > _NARROWEST and stream.kind == "river":
            found += _forks(stream, [*streams, *found], ground, still, routing, rivers)
    return found


def _through(river: Stream, delta: Delta, ground: Sampler) -> list[Stream]:
    """The channels that the coast keeps open, from the river's end to where they leave their banks."""
    streams: list[Stream] = []
    for line in delta.channels:
        parent, at = river, len(river.points) - 1
        if streams:
            parent, at = streams[0], int(np.hypot(*(streams[0].points[:-1] - line[0, :2]).T).argmin())
        first = 0 if streams else int(np.hypot(*(line[:, :2] - river.points[-1]).T).argmin())
        sides = line[:, :2] + np.multiply.outer((1, -1), 1.5 * line[:, 2:] * normals(line))
        banked = np.flatnonzero((ground(sides) > river.base).any(axis=0))
        line = line[first : banked.max(initial=0) + 2].copy()
        if len(line) > 2:
            line[0, :2] = parent.points[at]
            parent.junctions.append(at)
            area = np.full(len(line), river.area[-1])
            streams.append(
                Stream(line[:, :2], line[:, 2], area, river.base, river.base, True, kind="distributary", bars=0.0)
            )
        elif not streams:
            break
    return streams


def _forks(
    river: Stream, others: list[Stream], ground: Sampler, still: Sampler, routing: RoutingGrid, rivers: RiverParameters
) -> list[Stream]:
    """On alternate sides, wherever the ground lets a channel reach the same water by itself."""
    random = generator(rivers.seed, "delta", *np.rint(river.points[-1] / routing.cell).astype(int))
    width, away = float(river.width[-5:].mean()), np.hypot(*(river.points - river.points[-1]).T)
    near = [
        other.points for other in others if np.hypot(*(other.points - river.points[-1]).T).min() < 3 * _FORKS[0] * width
    ]
    forks, side = list[Stream](), random.choice((-1, 1))
    for widths in _FORKS:
        at = int(np.flatnonzero(away > widths * width).max(initial=0))
        level, side = float(river.level[at]), -side
        if not (at and river.wet[at]) or level - river.base > _STEEPEST * away[at] or river.lowered[at:].any():
            continue
        taken = KDTree(np.vstack([*near, *(fork.points for fork in forks)]))
        for attempt in range(_TRIES):
            points = _ray(river.points[at], river.points[-1], side * (-1) ** (attempt // 3), random)
            points = points[: int((still(points) == np.float32(river.base)).argmax()) + 1]
            beyond = lengths_along(points) > 4 * width
            if beyond.sum() < 4 or ground(points).max() > level + _DEEPEST_CUT:
                continue
            if taken.query(points[beyond])[0].min() > 1.3 * width:
                widening = width * random.uniform(0.4, 0.6) * np.linspace(0.9, 1.3, len(points))
                area = np.full(len(points), river.area[at])
                forks.append(Stream(points, widening, area, level, river.base, True, kind="distributary"))
                river.junctions.append(at)
                break
    set_levels(forks, ground, routing, rivers)
    return forks


def _ray(fork: Doubles, mouth: Doubles, side: int, random: np.random.Generator) -> Doubles:
    """A gently winding line that leaves at a wide angle, and goes on for twice the way to the mouth."""
    shares = np.linspace(0, 1, _POINTS)
    turns = side * (random.uniform(0.3, 0.75) + 0.4 * smoothstep(shares, 0.3, 0))
    turns += 0.4 * wandering(random, shares, 0.09)
    steps = 2 * ((mouth - fork) @ (1, 1j)) / _POINTS * np.exp(1j * smoothed(turns, 1.0))
    line = fork @ (1, 1j) + np.append(0, np.cumsum(steps))
    return np.column_stack([line.real, line.imag])
