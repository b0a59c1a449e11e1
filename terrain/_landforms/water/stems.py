"""Streams as chains of cells. A stem runs from a source or a lake until it joins a larger one or still water."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.water.catchments import Catchments
from terrain._landforms.water.routing_grid import RoutingGrid

_SHORTEST = 5
"""Cells of a stream that rises on a hillside, or that returns to the lake that it left."""
_MOST_CREEKS = 60
"""That rise in a wetland and take in no other. A short one costs as much as a long one, and is lost among the ponds."""


@dataclass(eq=False)
class Stem:
    points: Doubles
    """East and north. On land that wraps they go on beyond the edge."""
    cells: np.ndarray
    """Of the routing grid. The last repeats the one before it, since it belongs to the stream that this joins."""
    area: Doubles
    size: Doubles
    """The area that would give the stream its water: more than it drains, below a spring or a lake."""
    width: Doubles
    perennial: float
    """The drained area from which on it has water. Above that it is a dry wash."""
    parent: "Stem | None"
    source: int
    """The lake that it leaves, or -1."""
    mouth: int
    """The lake that its water reaches first, or -1 for the sea or the edge."""


def trace(
    drainage: Drainage, catchments: Catchments, least: float, lakes: np.ndarray, routing: RoutingGrid
) -> list[Stem]:
    """The stems of all cells whose size is at least `least`, each after the one that it joins."""
    lake, sizes = lakes.ravel(), catchments.size.ravel()
    entries = np.flatnonzero((sizes >= least).take(drainage.order))
    cells, receivers = drainage.order[entries], drainage.receivers[entries]
    flowing = (cells != receivers) & ((lake[cells] < 0) | (lake[cells] != lake[receivers]))
    cells, receivers = cells[flowing], receivers[flowing]
    largest_last = np.argsort(sizes[cells], kind="stable")
    donor = dict(zip(receivers[largest_last].tolist(), cells[largest_last].tolist(), strict=True))
    outlets = set(cells[lake[cells] >= 0].tolist())

    stems: list[Stem] = []
    passing: dict[int, tuple[Stem, list[int]]] = {}
    for cell, receiver in zip(cells.tolist(), receivers.tolist(), strict=True):
        if cell in passing:
            continue
        chain = [receiver, cell]
        while (head := chain[-1]) in donor and head not in outlets:
            chain.append(donor[head])
        chain.reverse()
        parent, way = (None, []) if lake[receiver] >= 0 else passing.get(receiver, (None, []))
        source, mouth = int(lake[chain[0]]), parent.mouth if parent else int(lake[receiver])
        own = np.array(chain)
        points = routing.line_through(own)
        if parent:
            points += parent.points[way.index(receiver)] - points[-1]
        own[-1] = cell
        area, wet = catchments.area.take(own).astype(float), catchments.is_perennial(own)
        perennial = 0.0 if wet[0] else float(area[wet].min(initial=np.inf))
        stem = Stem(
            points, own, area, sizes[own].astype(float), catchments.width(own), perennial, parent, source, mouth
        )
        passing.update(dict.fromkeys(chain[:-1], (stem, chain)))
        stems.append(stem)
    needed = {stem.parent for stem in stems} | {stem for stem in stems if stem.source not in (-1, stem.mouth)}
    creeks = [stem for stem in stems if stem not in needed and catchments.wetland_at(stem.cells[:1]) > 0.5]
    dropped = set(sorted(creeks, key=lambda stem: -len(stem.points))[_MOST_CREEKS:])
    return [stem for stem in stems if stem in needed or (len(stem.points) >= _SHORTEST and stem not in dropped)]
