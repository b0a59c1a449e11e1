"""Braids. A river that is given more gravel than it can carry spreads it out, and crosses it in many threads."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.smoothstep import smoothstep
from terrain._landforms.filters import ramp, slope_of
from terrain._landforms.water.catchments import Catchments
from terrain._landforms.water.floodplains import valley_gradient
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.stems import Stem
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import normals, smoothed, wandering
from terrain._maths.geometry.polylines import lengths_along, runs_of

_SHEDDING = 0.25, 0.6
"""The slopes that begin to shed gravel, and shed it in full."""
_ICE = 2.5
"""What a glacier sheds, as a multiple of that."""
_LOADS = 0.17, 0.38
"""The means of that over a catchment at which braiding begins, and is complete. So are the next three pairs."""
_STEEPEST, _GENTLEST, _WIDTHS = (0.075, 0.045), (0.001, 0.003), (3.0, 5.5)
_BREADTH = 6.5
"""Widths of the undivided river from the middle of the gravel to its edge."""
_DELTA = 20, 32
"""Such widths from a lake or the sea within which the gravel gives way to a delta."""
_THREADS = 4
_BAR = 5.0
"""The length of a bar, in such widths."""
_PROBES = np.linspace(0.8, 12, 15)
"""Widths from the main thread at which the gravel is looked for."""


def gravel_widths(
    stems: Sequence[Stem],
    catchments: Catchments,
    heights: Samples,
    ice: Samples | None,
    routing: RoutingGrid,
    rivers: RiverParameters,
) -> list[Doubles]:
    """Half the width of each stem's braid plain, at each of its points."""
    shed = ramp(routing.own(slope_of(routing.whole(heights), routing.grid)), *_SHEDDING)
    load = catchments.mean_upstream(shed if ice is None else np.where(ice > 0, np.float32(_ICE), shed))
    halves = []
    for stem in stems:
        if len(stem.points) < 8 or stem.width.max() < _WIDTHS[0]:
            halves.append(np.zeros(len(stem.points)))
            continue
        amount, along = routing.value(rivers.braids, stem.points), lengths_along(stem.points)
        gradient = valley_gradient(heights.take(stem.cells).astype(float), along)
        braiding = smoothstep(load.take(stem.cells) * amount, *_LOADS) * smoothstep(stem.width, *_WIDTHS)
        braiding *= smoothstep(gradient, *_STEEPEST) * smoothstep(gradient, *_GENTLEST)
        braiding = smoothstep(smoothed(braiding, 5.0), 0.15, 0.7) * smoothstep(along, 0, 5 * routing.cell)
        if not stem.parent and (stem.mouth >= 0 or heights.take(routing.nearest_cells(stem.points[-1])) <= rivers.sea):
            braiding *= smoothstep((along[-1] - along) / stem.width[-1], *_DELTA)
        halves.append(braiding * np.sqrt(amount) * (_BREADTH * stem.width + routing.cell))
    return halves


def braid(main: Stream, outside: Sampler, cell: float, random: np.random.Generator) -> list[Stream]:
    """The side threads, for which `main` is narrowed. `outside` gives the metres outside the gravel."""
    on_gravel = (outside(main.points) < -0.5 * main.width) & main.wet
    on_gravel[[0, -1]] = False
    if not on_gravel.any():
        return []
    along, threads = lengths_along(main.points), []
    bars = np.append(0, np.cumsum(np.diff(along) / (_BAR * main.width[1:] + cell)))
    across = normals(smoothed(main.points, 14.0, pinned=True))
    for run in runs_of(np.flatnonzero(on_gravel), stride=4):
        if bars[run[-1]] - bars[run[0]] > 3:
            threads += _threads(main, np.arange(run[0], run[-1] + 1), bars, across, outside, random)
    return threads


def _threads(
    main: Stream, run: np.ndarray, bars: Doubles, across: Doubles, outside: Sampler, random: np.random.Generator
) -> list[Stream]:
    """Each wanders over the gravel by itself. Wherever two cross they share a point: a confluence and a fork."""
    width, bars, across = main.width[run], bars[run] - bars[run[0]], across[run]
    probes = (_PROBES[:, None] * width)[..., None] * across
    left, right = (
        smoothed(np.minimum.accumulate(outside(main.points[run] + side * probes) < -0.4 * width).sum(0) * width, 4.0)
        * (_PROBES[1] - _PROBES[0])
        for side in (1, -1)
    )
    kinks = np.sum((main.points[run] - smoothed(main.points[run], 5.0, pinned=True)) * across, axis=1)
    offsets, spans = np.zeros((_THREADS + 1, len(run))), [(0, len(run) - 1)]
    for offset, lane in zip(offsets[1:], random.permutation(np.linspace(-0.75, 0.75, _THREADS)), strict=True):
        first, last = np.searchsorted(
            bars, bars[-1] * np.array([0, 1]) + (1, -1) * random.uniform(0, min(2, bars[-1] / 5), 2)
        )
        place = np.tanh(
            lane
            + 0.55 * wandering(random, bars, 1.15)
            + 0.06 * wandering(random, bars, 0.55)
            + 0.4 * wandering(random, bars, 4.0)
        )
        offset[:] = smoothed((left - right + place * (left + right)) / 2, 1.5) - kinks
        offset *= (
            smoothstep(np.minimum(bars - bars[first], bars[last] - bars), -0.3, 1.6)
            * (bars > bars[first])
            * (bars < bars[last])
        )
        spans.append((int(first), int(last)))

    nodes = np.zeros(offsets.shape, bool)
    for one, other in combinations(range(_THREADS + 1), 2):
        gap = offsets[one] - offsets[other]
        for at in np.flatnonzero(gap[1:] * gap[:-1] < 0).tolist():
            at += abs(gap[at + 1]) < abs(gap[at])
            if not nodes[other, at] and offsets[other, at]:
                offsets[other, at], nodes[[one, other], at] = offsets[one, at], True

    threads = []
    for offset, shared, (first, last) in zip(offsets[1:], nodes[1:], spans[1:], strict=True):
        own = slice(first, last + 1)
        points = main.points[run] + offset[:, None] * across
        share = random.uniform(0.22, 0.42) * np.exp(0.35 * wandering(random, bars, 1.3))
        joins, follows = (main, int(run[last])), (main, int(run[first]))
        thread = Stream(points[own], (share * width)[own], main.area[run][own], np.inf, main.base, False, kind="braid")
        thread.joins, thread.follows, thread.junctions = joins, follows, np.flatnonzero(shared[own]).tolist()
        threads.append(thread)
        main.junctions += [follows[1], joins[1]]
    main.junctions += run[nodes[0]].tolist()
    main.width[run] *= 1 - 0.4 * smoothstep(np.minimum(bars, bars[-1] - bars), 0, 2)
    return threads
