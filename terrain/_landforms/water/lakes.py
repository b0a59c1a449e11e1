"""Which hollows hold water, and up to what level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from terrain._core.changes import part_within, widened
from terrain._core.grid import Samples
from terrain._landforms.constraints import Basin
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid

_LEAST_DEPTH = 0.008
"""Of a hollow that becomes a lake by itself, as a share of the relief."""
_LEAST_AREA = 1e-3
"""Likewise, as a share of the map."""
_USUAL_COUNT = 10
"""Of lakes, on land that no erosion has given any."""
_FEWEST_CELLS = 4

_Slices = tuple[slice, slice]


@dataclass(frozen=True)
class LakeRequest:
    """What the earlier steps and the user say of lakes."""

    basins: Sequence[Basin]
    depths: Samples | None
    """Of the lakes that an earlier step left, which tell where water stands and no more."""
    most: int | None
    """The number of lakes besides the drawn ones. None takes those of `depths`, or without it the largest hollows."""
    possible: np.ndarray
    """A lake that is not drawn needs one of these cells."""
    sea_level: float | None
    after_edit: bool = False
    """A known lake may then have been dammed, and spread far. No new one forms around another."""


class Lakes:
    """The pools of a land, and in `index` the one that covers each cell, or -1."""

    def __init__(
        self, heights: Samples, filled: Samples, routing: RoutingGrid, request: LakeRequest, sink: int | None
    ) -> None:
        self.pools: list[Pool] = []
        self.levels: list[float] = []
        self.index = np.full(routing.shape, -1, np.int32)
        self._routing, self._sea_level = routing, request.sea_level
        # Half a repeat on each side keeps whole a lake that lies across the seam.
        self._margin = max(routing.shape) // 2 if routing.wraps else 0
        self._heights, self._filled = routing.padded(heights, self._margin), routing.padded(filled, self._margin)
        self._possible = routing.padded(request.possible, self._margin)
        self._after_edit = request.after_edit
        self._relief = float(np.ptp(heights))
        self._whole = slice(0, self._heights.shape[0]), slice(0, self._heights.shape[1])

        for basin in request.basins:
            self._add_drawn(basin)
        if sink is not None and self.index.flat[sink] < 0 and self._relief:
            level = max(float(np.quantile(heights, 0.004)), float(heights.flat[sink]) + 1e-3 * self._relief)
            seed = np.add(np.unravel_index(sink, routing.shape), self._margin)
            self._add(self._heights < level, self._whole, tuple(seed), level)
        usual = _USUAL_COUNT if request.depths is None else heights.size
        most = len(self.levels) + (usual if request.most is None else request.most)
        if request.depths is not None:
            self._add_hollows(routing.padded(request.depths, self._margin), most, known=True)
        if request.depths is None or request.most:
            self._add_hollows(self._filled - self._heights, most, known=False)

    def _add_drawn(self, basin: Basin) -> None:
        routing = self._routing
        west, south, east, north = basin.shore.box
        reach = 0.15 * max(east - west, north - south) + 2 * routing.cell
        whole, is_drowned = routing.grid.whole, self._sea_level is not None and basin.level < self._sea_level
        if routing.wraps or is_drowned:
            box, distance = self._whole, routing.own(basin.shore.distance(whole, 2 * reach))
            distance = np.pad(distance, self._margin, constant_values=2 * reach)
        elif part := part_within(whole, widened(basin.shore.box, reach + routing.cell)):
            box, distance = part.within(whole), basin.shore.distance(part, 2 * reach)
        else:
            return
        heights = self._heights[box]
        held = (distance < reach) & (self._filled[box] >= basin.level)
        under = (heights < basin.level) & ((distance <= 0) | held)
        level = basin.level
        if self._sea_level is not None and level < self._sea_level:
            # All ground below the sea's level is flooded, so the lake is as much of that as is not open sea.
            level, under = self._sea_level, heights < self._sea_level
            bodies = ndimage.label(under, np.ones((3, 3)))[0]
            under &= ~np.isin(bodies, np.concatenate([bodies[0], bodies[-1], bodies[:, 0], bodies[:, -1]]))
        deepest = np.where(under & (distance <= 0), heights, np.inf)
        if np.isfinite(deepest.min()):
            self._add(under, box, np.unravel_index(deepest.argmin(), heights.shape), level, is_drawn=True)

    def _add_hollows(self, depths: Samples, most: int, known: bool) -> None:
        """The largest patches of `depths`. `known` lakes keep their level, if the ground holds it."""
        wet = depths > 1e-5 * self._relief
        if len(self.levels) >= most or not wet.any():
            return
        labels, _ = ndimage.label(wet, np.ones((3, 3)))
        names = labels[wet]
        counts, volumes = np.bincount(names), np.bincount(names, depths[wet])
        boxes = ndimage.find_objects(labels)
        large = np.flatnonzero(counts >= (_FEWEST_CELLS if known else _FEWEST_CELLS + _LEAST_AREA * self.index.size))
        for name in large[np.argsort(-volumes[large], kind="stable")]:
            box = self._grown(boxes[name - 1]) if known else boxes[name - 1]
            heights, filled, patch = self._heights[box], self._filled[box], labels[box] == name
            seed = np.unravel_index(np.where(patch, filled - heights, -1).argmax(), patch.shape)
            if not self._possible[box][patch].any():
                continue
            level = float(filled[seed])
            if known:
                level = min(level, float(np.median((heights + depths[box])[patch])))
            if level - heights[seed] > (1e-3 if known else _LEAST_DEPTH) * self._relief:
                self._add((heights < level) & (filled >= level), box, seed, level)
            if len(self.levels) >= most:
                return

    def _grown(self, box: _Slices) -> _Slices:
        if self._after_edit:
            return self._whole
        rows, columns = (
            slice(max(2 * part.start - part.stop - 8, 0), min(2 * part.stop - part.start + 8, whole.stop))
            for part, whole in zip(box, self._whole, strict=True)
        )
        return rows, columns

    def _add(
        self, under: np.ndarray, box: _Slices, seed: tuple[np.intp, ...], level: float, is_drawn: bool = False
    ) -> None:
        """The patch of `under` that holds `seed`. Both are in `box`."""
        routing = self._routing
        corner = np.array([box[0].start, box[1].start]) - self._margin
        place = corner + seed
        if (place < 0).any() or (place >= routing.shape).any() or self.index[tuple(place)] >= 0:
            return
        labels, _ = ndimage.label(under, np.ones((3, 3)))
        rows, columns = np.add(np.nonzero(labels == labels[seed]), corner[:, None])
        cells = np.ravel_multi_index((rows, columns), routing.shape, "wrap")
        free = self.index.take(cells) < 0
        if self._after_edit and not is_drawn and not free.all():
            return
        self.index.flat[cells[free]] = len(self.levels)
        self.levels.append(level)
        self.pools += Pool.over(rows[free], columns[free], level, self._ground, routing)

    def _ground(self, rows: np.ndarray, columns: np.ndarray) -> Samples:
        """The heights where these rows cross these columns, which may lie beyond the map."""
        return self._heights.take(rows + self._margin, 0, mode="clip").take(columns + self._margin, 1, mode="clip")
