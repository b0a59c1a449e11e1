"""Stems become streams: each takes its own line, and ends where it first meets a larger one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._landforms.water.braids import braid
from terrain._landforms.water.meanders import Centreline, Sampler, straight, winding
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.stems import Stem
from terrain._landforms.water.streams import Stream
from terrain._maths.geometry.curves import differences, smoothed
from terrain._maths.geometry.polylines import lengths_along

_BELT = 12
"""Widths from a river's stem within which its meanders lie."""
_BRAIDED = 0.45
"""The most `meanders` on a braid plain."""

Meeting = tuple[int, Stream, int]
"""A point of a line, and the stream and point that it comes to."""


def lay_out(
    stems: list[Stem],
    lake_levels: list[float],
    ground: Sampler,
    avoided: Sampler | None,
    routing: RoutingGrid,
    rivers: RiverParameters,
    gravel: Sampler | None,
) -> list[Stream]:
    """The streams, each after the one that it joins. `gravel` gives the metres outside the braid plains."""
    # Each stream is kept with its side threads.
    cell, streams = routing.cell, list[list[Stream]]()
    boxes, mouths = np.empty((len(stems), 2, 2)), np.empty(len(stems), int)
    for stem in sorted(stems, key=lambda stem: -stem.size[-1]):
        while True:
            random = generator(rivers.seed, *np.rint(stem.points[0] / cell).astype(int))
            line = _line_of(stem, ground, avoided, gravel, routing, rivers, random)
            laid = boxes[: len(streams)]
            near = (laid[:, 0] <= line.points.max(axis=0)) & (laid[:, 1] >= line.points.min(axis=0))
            others = np.flatnonzero(near.all(axis=1) & (mouths[: len(streams)] == stem.mouth))
            meeting = _meeting(line, [thread for index in others for thread in streams[index]], cell, stem)
            if meeting or not stem.parent:
                break
            stem = _carried_on(stem, stem.parent)
        if meeting and meeting[0] < 2:
            continue

        top = lake_levels[stem.source] if stem.source >= 0 else np.inf
        base = max(lake_levels[stem.mouth], rivers.sea) if stem.mouth >= 0 else rivers.sea
        if meeting:
            line, main, index = _turned_in(line, *meeting)
            main.junctions.append(index)
            stream = Stream(*line, top, base, False, (main, index))
        else:
            is_at_sea = ground(stem.points[-1:])[0] <= rivers.sea + 1e-3 * cell
            stream = Stream(*line, top, base, stem.mouth >= 0 or is_at_sea)
        stream.wet_from(stem.perennial)
        margin = _BELT * line.width.max() + 6 * cell
        boxes[len(streams)] = line.points.min(axis=0) - margin, line.points.max(axis=0) + margin
        mouths[len(streams)] = stem.mouth
        streams.append([stream, *(braid(stream, gravel, cell, random) if gravel else ())])
    return [thread for threads in streams for thread in threads]


def _line_of(
    stem: Stem,
    ground: Sampler,
    avoided: Sampler | None,
    gravel: Sampler | None,
    routing: RoutingGrid,
    rivers: RiverParameters,
    random: np.random.Generator,
) -> Centreline:
    line = straight(stem, ground, routing.cell)
    amount = routing.value(rivers.meanders, line.points)
    if gravel:
        braided = smoothed(np.where(gravel(line.points) < 0, 1.0, 0.0), 4.0)
        amount = amount + (np.minimum(amount, _BRAIDED) - amount) * braided
    # Even without meanders, `winding` straightens bends, which a surveyed river keeps.
    if not rivers.cut or (rivers.courses and not np.any(amount)):
        return line
    return winding(line, ground, avoided, routing.cell, amount, random)


def _meeting(line: Centreline, others: Sequence[Stream], cell: float, stem: Stem) -> Meeting | None:
    """Where the line first touches another. A tributary that touches none comes to the one that it passes nearest."""
    if not others:
        return None
    points, widths = np.concatenate([other.points for other in others]), np.concatenate([o.width for o in others])
    reach = _BELT * widths.max() + 6 * cell
    near = np.flatnonzero(((points >= line.points.min(0) - reach) & (points <= line.points.max(0) + reach)).all(axis=1))
    if not len(near):
        return None
    # A confluence is a point of two streams, and counts for the first.
    near = near[np.unique(points[near] @ (1, 1j), return_index=True)[1]]
    gaps, found = KDTree(points[near]).query(line.points, distance_upper_bound=reach)
    found = near.take(found, mode="clip")
    along = lengths_along(line.points)
    if stem.source >= 0:
        gaps[:2] = np.inf
    touching = gaps < 0.9 * (widths[found] + line.width) + differences(along)
    if touching.any():
        last = int(touching.argmax())
    else:
        last = int((gaps + 0.3 * (along[-1] - along)).argmin())
        if not stem.parent or gaps[last] > _BELT * widths[found[last]] + 6 * cell:
            return None
    starts = np.cumsum([0, *(len(other.points) for other in others)])
    which = int(np.searchsorted(starts, found[last], "right")) - 1
    return last, others[which], int(found[last] - starts[which])


def _turned_in(line: Centreline, last: int, main: Stream, index: int) -> tuple[Centreline, Stream, int]:
    """The line as far as its point `last`, bent to come into `main` a little further downstream."""
    along, main_along = lengths_along(line.points[: last + 1]), lengths_along(main.points)
    index = min(int(np.searchsorted(main_along, main_along[index] + 0.5 * main.width[index])), len(main_along) - 1)
    shift: Doubles = main.points[index] - line.points[last]
    pull = np.clip(1 - (along[-1] - along) / min(3 * np.hypot(*shift) + 1e-9, along[-1]), 0, 1) ** 2
    bent = line.points[: last + 1] + pull[:, None] * shift
    bent[-1] = main.points[index]
    return Centreline(bent, line.width[: last + 1], line.area[: last + 1]), main, index


def _carried_on(stem: Stem, parent: Stem) -> Stem:
    """The stem with the rest of its parent's way, which the parent left to join another."""
    rest = parent.points[np.hypot(*(parent.points - stem.points[-1]).T).argmin() + 1 :]
    cells, area, size, width = (
        np.pad(values, (0, len(rest)), "edge") for values in (stem.cells, stem.area, stem.size, stem.width)
    )
    points = np.vstack([stem.points, rest])
    return replace(stem, points=points, cells=cells, area=area, size=size, width=width, parent=parent.parent)
