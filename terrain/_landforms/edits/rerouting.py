"""Mends the rivers after local edits.

The edited land is routed afresh, but the new streams are used only on the ground that moved, and from there down to
where they meet an old one. All other water stays as it was.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from terrain._core.changes import part_within
from terrain._core.errors import warn
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Course, Edit
from terrain._landforms.edits.links import Links
from terrain._landforms.edits.local_edit import MOVED
from terrain._landforms.filters import dilated
from terrain._landforms.refinement.rivers import RefinedWaters
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.extraction import extract_waters
from terrain._landforms.water.network import Reach
from terrain._landforms.water.oxbows import outline
from terrain._landforms.water.ponds import Ponds
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.splicing import cells_under, ponds_clear_of
from terrain._landforms.water.surface import Carved, Watered
from terrain._landforms.water.symmetry import symmetric_lakes
from terrain._landforms.water.waters import Waters

_MARGIN, _GAPS = 3, 6
"""Cells around the ground that moved that count as moved, and half the widest gap in it that does."""
_ANY_HOLLOW = 1000
"""Lakes to look for, since an edit may have dammed a valley."""
_SMALL = 0.02
"""The share of the map below which an edit that touches no water is not worth a new routing."""
_SAME_LEVEL = 0.05
_STIRRED = 0.01
"""Metres. An old bed that moved by more is cut again."""


def rerouted(land: Surface, rough: bool = False) -> Surface:
    """The land with rivers that fit the edits since its last ones, or the same land if it has none.

    A `rough` preview keeps the old rivers as they are.
    """
    features = land.features()
    since = max((index for index, feature in enumerate(features) if isinstance(feature, Watered)), default=-1)
    if since < 0 or not (last := land.found(Watered)[-1]).waters.cut:
        return land
    old = last.waters
    if rough:
        return Watered(land, old)
    if isinstance(old, RefinedWaters):
        return _in_a_world(land, last, old, features[since:])
    plain = replace(old.source.rivers, lakes=_ANY_HOLLOW, floodplain=0.0, wetland=0.0, braids=0.0, waterfalls=0.0)
    routing = old.source.routing
    moved = _moved(land, last, features[since:], routing)
    zone = _filled_in(moved > MOVED)
    brings_water = any(isinstance(feature, Basin | Course) for feature in features[since:])
    if not brings_water and zone.mean() < _SMALL and not _touches(old, zone | (moved > _STIRRED), routing):
        return Watered(land, old)
    possible = zone.copy()
    for pool in old.pools:
        if isinstance(pool, Pool):
            possible.flat[_cells(pool, routing)] = True
    new = extract_waters(land, plain, possible)
    zone, pools, new_pools = _with_lakes(zone, old, new, routing)
    oxbows = [stream for stream in old.source.streams if stream.kind == "oxbow"]
    for cells in (cells_under(oxbow.points, routing)[0] for oxbow in oxbows):
        zone.flat[cells] |= zone.take(cells).any()

    links = Links(_parts(old.network.reaches, zone, routing), new.source.streams, zone, routing)
    if (undercut := links.undercut()).any():
        zone |= undercut
        links = Links(_parts(old.network.reaches, zone, routing), new.source.streams, zone, routing)
    oxbows = [oxbow for oxbow in oxbows if not zone.take(routing.nearest_cells(oxbow.points)).any()]
    lakes = (*(lake for pool in pools for lake in pool.lakes()), *map(outline, oxbows))
    shores = [np.insert(lake.rings[0], 2, lake.level, axis=1) for lake in lakes]
    streams, reaches = links.joined(plain.hydraulics.least, shores, new.source.ground)
    network = replace(
        old.network,
        reaches=(*reaches, *(reach for stream in streams for reach in stream.reaches(routing))),
        lakes=symmetric_lakes(lakes, old.symmetry) if old.symmetry else lakes,
    )
    places = [reach.points[:, :2] for reach in reaches] + [oxbow.points for oxbow in oxbows]
    lines = KDTree(np.concatenate([np.empty((0, 2)), *places]))

    def is_kept(points: Doubles) -> np.ndarray:
        on_map = points % routing.size if routing.wraps else np.clip(points, 0, routing.size)
        return np.isfinite(lines.query(on_map, distance_upper_bound=1e-6)[0])

    kept = old.channels.only(is_kept)
    fresh = Channels(streams, new.source.ground, routing)
    stirred = kept.only(lambda points: moved.take(routing.nearest_cells(points)) > _STIRRED)
    source = old.source._replace(streams=oxbows)
    waters = replace(old, network=network, channels=kept + fresh, pools=pools, runoff=new.runoff, source=source)
    cut = replace(waters, channels=stirred + fresh, pools=new_pools, floors=None)
    return Watered(_Recut(land, cut, waters), waters)


def _in_a_world(land: Surface, last: Watered, waters: RefinedWaters, features: Sequence[object]) -> Surface:
    """Its streams are fixed, since all the ground was shaped around them."""
    basins = [feature for feature in features if isinstance(feature, Basin)]
    mended = Watered(land, waters.with_lakes(land, basins))
    grid = waters.source.routing.grid
    grid = grid.resized(round(2 * max(grid.extent, grid.extent_north) / waters.cell) + 1)
    for edit in (feature for feature in features if isinstance(feature, Edit)):
        part = part_within(grid.whole, edit.box)
        if part and (evaluate(last.depths, part) > 0)[evaluate(mended.depths, part) == 0].any():
            warn("a local edit buries a stream, and streams are not rerouted after `refine`; move the edit")
    return mended


def _moved(land: Surface, last: Surface, features: Sequence[object], routing: RoutingGrid) -> Samples:
    """Metres by which each cell rose or sank. A new lake counts, though its hollow was there."""
    whole = routing.grid.whole
    moved = np.zeros(whole.shape, np.float32)
    for feature in features:
        if isinstance(feature, Edit) and (part := part_within(whole, feature.box)):
            change = np.abs(evaluate(land, part) - evaluate(last, part))
            np.maximum(moved[part.within(whole)], change, out=moved[part.within(whole)])
        elif isinstance(feature, Basin) and (part := part_within(whole, feature.surroundings)):
            moved[part.within(whole)] += 2 * MOVED * feature.shore.cover(part)
    return routing.own(moved)


def _touches(waters: Waters, cells: np.ndarray, routing: RoutingGrid) -> bool:
    network = waters.network
    lines = [reach.points[:, :2] for reach in network.reaches] + [ring for lake in network.lakes for ring in lake.rings]
    return bool(lines) and bool(cells.take(routing.nearest_cells(np.concatenate(lines))).any())


def _filled_in(cells: np.ndarray) -> np.ndarray:
    return ~dilated(~ndimage.binary_fill_holes(dilated(cells, _MARGIN + _GAPS)), _GAPS)


def _with_lakes(
    zone: np.ndarray, old: Waters, new: Waters, routing: RoutingGrid
) -> tuple[np.ndarray, tuple[Pool | Ponds, ...], tuple[Pool, ...]]:
    """The zone with the lakes that came or went, all the pools, and the new ones among them."""
    before, after = (
        {
            pool: cells
            for pool in waters.pools
            if isinstance(pool, Pool) and zone.take(cells := _cells(pool, routing)).any()
        }
        for waters in (old, new)
    )
    changed = np.zeros_like(zone)
    for these, others in ((before, after), (after, before)):
        for pool, cells in these.items():
            same = (
                abs(other.level - pool.level) < _SAME_LEVEL and np.isin(cells, others[other]).any() for other in others
            )
            changed.flat[cells] |= not any(same)
    zone = zone | dilated(changed, _MARGIN)
    stay = [ponds_clear_of(pool, routing.whole(zone)) if isinstance(pool, Ponds) else pool for pool in old.pools]
    return zone, (*(pool for pool in stay if pool not in before), *after), tuple(after)


def _cells(pool: Pool, routing: RoutingGrid) -> np.ndarray:
    rows, columns = np.nonzero(pool.depths > 0)
    return np.ravel_multi_index((rows + pool.row, columns + pool.column), routing.shape, "wrap")


def _parts(reaches: Sequence[Reach], zone: np.ndarray, routing: RoutingGrid) -> list[tuple[Reach, bool, bool]]:
    """What lies outside the zone, and whether its head and its foot were cut off."""
    parts = []
    for reach in reaches:
        inside = zone.take(routing.nearest_cells(reach.points[:, :2]))
        for first, end in pairwise([0, *(np.flatnonzero(np.diff(inside)) + 1), len(inside)]):
            if not inside[first] and end - first > 1:
                parts.append((reach.part(first, end - 1), first > 0, end < len(inside)))
    # A confluence at the zone's edge may have lost the reach that left it.
    lost = {tuple(reach.points[0, :2]) for reach in reaches} - {tuple(part.points[0, :2]) for part, _, _ in parts}
    return [(part, head, foot or tuple(part.points[-1, :2]) in lost) for part, head, foot in parts]


class _Recut(Surface):
    """The land with some more beds. They pass under roads."""

    below: Surface

    def __init__(self, below: Surface, cut: Waters, whole: Waters) -> None:
        self.below, self._carved, self._whole = below, Carved(below, cut), whole

    def heights(self, window: Window) -> Samples:
        before, heights = self.below.heights(window), self._carved.heights(window)
        if np.array_equal(before, heights):
            return before
        # The bank around the end of a new stream must not plug the old one that carries on from it.
        stays = (heights > before) & (before < self._whole.levels(window))
        road = self.below.by_product("road", window)
        return np.where(stays if road is None else stays | (road > 0), before, heights)

    def by_product(self, name: str, window: Window) -> Samples | None:
        values = self._carved.by_product(name, window)
        earlier = self.below.by_product(name, window) if name == "bed" else None
        return values if values is None or earlier is None else np.maximum(values, earlier)

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)
