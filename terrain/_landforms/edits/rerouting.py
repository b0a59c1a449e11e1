"""Mends the rivers after local edits.

The edited land is routed afresh, but the new streams are used only on the ground that moved, and from there down to
where they meet an old one. All other water stays as it was.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from terrain._core.changes import part_within
from terrain._core.errors import warn
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Course, Edit
from terrain._landforms.edits.links import Links, Remnant
from terrain._landforms.edits.local_edit import MOVED
from terrain._landforms.filters import dilated
from terrain._landforms.refinement.rivers import RefinedWaters
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.extraction import extract_waters, outlines_of
from terrain._landforms.water.network import Network, Reach
from terrain._landforms.water.ponds import Ponds, cells_beside
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.splicing import cells_under, ponds_clear_of
from terrain._landforms.water.surface import Carved, Watered
from terrain._landforms.water.waters import Waters, with_rim

_MARGIN, _GAPS = 3, 6
"""Cells around the ground that moved that count as moved, and half the widest gap in it that does."""
_ANY_HOLLOW = 1000
"""Lakes to look for, since an edit may have dammed a valley."""
_SMALL = 0.02
"""The share of the map below which an edit that touches no water is not worth a new routing."""
_SAME_LEVEL, _SAME_AREA = 0.05, 0.95
"""A lake counts as unchanged within these metres of its level, if it keeps this share of its area."""
_ATTEMPTS = 2
"""At linking the streams. Old ones that the first would undercut are given up in the second."""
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
    old, routing = last.waters, last.waters.source.routing
    if rough:
        return Watered(land, old)
    if isinstance(old, RefinedWaters):
        return _in_a_world(land, last, old, features[since:])
    moved = _moved(land, last, features[since:], routing)
    zone, stirred = _filled_in(moved > MOVED), moved > _STIRRED
    brings_water = any(isinstance(feature, Basin | Course) for feature in features[since:])
    if not brings_water and zone.mean() < _SMALL and not _touches(old, zone | stirred, routing):
        return Watered(land, old)
    return _mended(land, old, zone, stirred)


def _mended(land: Surface, old: Waters, zone: np.ndarray, stirred: np.ndarray) -> Surface:
    """The water in the cells of `zone` is made anew, and the beds in those of `stirred` are cut again."""
    routing, may_hold_lake = old.source.routing, zone.copy()
    for cells in _lakes_of(old, routing).values():
        may_hold_lake.flat[cells] = True
    plain = replace(old.source.rivers, lakes=_ANY_HOLLOW, floodplain=0.0, wetland=0.0, braids=0.0, waterfalls=0.0)
    new = extract_waters(land, plain, may_hold_lake)
    oxbows = [stream for stream in old.source.streams if stream.kind == "oxbow"]
    undercut = np.zeros_like(zone)
    for _ in range(_ATTEMPTS):
        zone, pools, new_pools = _with_lakes(zone | undercut, old, new, routing)
        links = Links(_remnants(old.network.reaches, zone, routing), new.source.streams, zone, routing)
        if not (undercut := links.undercut()).any():
            break
    streams, reaches = links.joined(plain, outlines_of(pools, (), None), new.source.ground)

    zone = zone | dilated(cells_beside(streams, routing), _MARGIN)
    ponds = [ponds_clear_of(pool, routing.whole(zone)) for pool in old.pools if isinstance(pool, Ponds)]
    oxbows = [oxbow for oxbow in oxbows if not zone.take(cells_under(oxbow.points, routing)[0]).any()]
    network = Network(
        (*reaches, *(reach for stream in streams for reach in stream.reaches(routing))),
        partial(outlines_of, (*pools, *ponds), oxbows, old.symmetry),
    )
    places = [reach.points[:, :2] for reach in reaches] + [oxbow.points for oxbow in oxbows]
    lines = KDTree(np.concatenate([np.empty((0, 2)), *places]))

    def is_kept(points: Doubles) -> np.ndarray:
        on_map = points % routing.size if routing.wraps else np.clip(points, 0, routing.size)
        return np.isfinite(lines.query(on_map, distance_upper_bound=1e-6)[0])

    kept, fresh = old.channels.only(is_kept), Channels(streams, new.source.ground, routing)
    source = old.source._replace(streams=oxbows)
    waters = replace(
        old, network=network, channels=kept + fresh, pools=(*pools, *ponds), runoff=new.runoff, source=source
    )
    buried = kept.only(lambda points: stirred.take(routing.nearest_cells(points)))
    cut = replace(waters, channels=buried + fresh, pools=new_pools, floors=None)
    changed = zone | stirred
    for points in (reach.points[:, :2] for reach in old.network.reaches):
        changed.flat[routing.nearest_cells(points[~is_kept(points)])] = True
    return Watered(_Recut(land, cut, waters, Raster(routing.whole(dilated(changed, _MARGIN)), "linear")), waters)


def _in_a_world(land: Surface, last: Watered, waters: RefinedWaters, features: Sequence[object]) -> Surface:
    """Its streams are fixed, since all the ground was shaped around them."""
    basins = [feature for feature in features if isinstance(feature, Basin)]
    mended = Watered(land, waters.with_lakes(land, basins))
    grid = waters.source.routing.grid
    grid = grid.resized(round(2 * grid.longer_side / waters.cell) + 1)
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
) -> tuple[np.ndarray, tuple[Pool, ...], tuple[Pool, ...]]:
    """The zone with the lakes that came or went, all the lakes, and the new ones among them."""
    before, after = _lakes_of(old, routing), _lakes_of(new, routing)
    levels = {}
    for was, now in product(before, after):
        if abs(now.level - was.level) < _SAME_LEVEL and np.isin(before[was], after[now]).mean() > _SAME_AREA:
            levels[was] = levels[now] = was.level
    touched: set[Pool] = set()
    # The ground of a lake that changed may reach another.
    while reached := {pool for pool, cells in (before | after).items() if zone.take(cells).any()} - touched:
        changed = np.zeros_like(zone)
        for pool in reached - levels.keys():
            changed.flat[(before | after)[pool]] = True
        zone, touched = zone | dilated(changed, _MARGIN), touched | reached
    fresh = tuple(replace(pool, level=levels.get(pool, pool.level)) for pool in after if pool in touched)
    return zone, (*(pool for pool in before if pool not in touched), *fresh), fresh


def _lakes_of(waters: Waters, routing: RoutingGrid) -> dict[Pool, np.ndarray]:
    """The cells under each."""
    lakes = {}
    for pool in waters.pools:
        if isinstance(pool, Pool):
            rows, columns = np.nonzero(pool.depths > 0)
            lakes[pool] = np.ravel_multi_index((rows + pool.row, columns + pool.column), routing.shape, "wrap")
    return lakes


def _remnants(reaches: Sequence[Reach], zone: np.ndarray, routing: RoutingGrid) -> list[Remnant]:
    parts = []
    for reach in reaches:
        inside = zone.take(routing.nearest_cells(reach.points[:, :2]))
        for first, end in pairwise([0, *(np.flatnonzero(np.diff(inside)) + 1), len(inside)]):
            if not inside[first] and end - first > 1:
                parts.append((reach.part(first, end - 1), first > 0, end < len(inside)))
    # A confluence at the zone's edge may have lost the reach that left it.
    lost = {tuple(reach.points[0, :2]) for reach in reaches} - {tuple(part.points[0, :2]) for part, _, _ in parts}
    return [Remnant(part, head, foot or tuple(part.points[-1, :2]) in lost) for part, head, foot in parts]


class _Recut(Surface):
    """The land with some more beds. They pass under roads."""

    below: Surface

    def __init__(self, below: Surface, cut: Waters, whole: Waters, mended: Raster) -> None:
        """`cut` are the waters that need beds. `mended` is above 0 where the ground or its water is not as it was."""
        self.below, self._carved, self._whole, self._mended = below, Carved(below, cut), whole, mended

    def heights(self, window: Window) -> Samples:
        before, heights = self.below.heights(window), self._carved.heights(window)
        if not (mended := (heights != before) | (self._mended.heights(window) > 0)).any():
            return before
        around = self._whole.levels(with_rim(window))
        levels, beside = around[1:-1, 1:-1], dilated(around)[1:-1, 1:-1]
        # The bank around the end of a new stream must not plug the old one that carries on from it.
        heights = np.where((heights > before) & (before < levels), before, heights)
        # Neither a new bank nor an old one knows of the other's water.
        is_dry = heights >= np.maximum(levels, self._whole.source.rivers.sea)
        heights = np.where(mended & is_dry, np.maximum(heights, beside), heights)
        road, site = (self.below.by_product(name, window) for name in ("road", "site"))
        is_built = (False if road is None else road > 0) | (False if site is None else site >= 1)
        return np.where(is_built, before, heights)

    def by_product(self, name: str, window: Window) -> Samples | None:
        values = self._carved.by_product(name, window)
        earlier = self.below.by_product(name, window) if name == "bed" else None
        return values if values is None or earlier is None else np.maximum(values, earlier)

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)
