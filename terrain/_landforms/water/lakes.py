"""Which hollows hold water, and up to what level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Samples
from terrain._landforms.constraints import Basin
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._maths.geometry.regions import labelled

_LEAST_DEPTH = 0.008
"""Of a hollow that becomes a lake by itself, as a share of the relief."""
_LEAST_AREA = 1e-3
"""Likewise, as a share of the map."""
_USUAL_COUNT = 10
_FEWEST_CELLS = 4

Box = tuple[slice, slice]


@dataclass(frozen=True)
class Wanted:
    """What the earlier steps and the user say of lakes."""

    basins: Sequence[Basin]
    depths: Samples | None
    """Of the lakes that an earlier step left, which tell where water stands and no more."""
    most: int | None
    """The number of lakes besides the drawn ones. None takes those of `depths`, or without it the largest hollows."""


class Lakes:
    """The pools of a land, and in `index` the one that covers each cell, or -1."""

    def __init__(
        self, heights: Samples, filled: Samples, lattice: RoutingGrid, wanted: Wanted, sink: int | None
    ) -> None:
        self.pools: list[Pool] = []
        self.levels: list[float] = []
        self.index = np.full(lattice.shape, -1, np.int32)
        self._lattice = lattice
        # Half a repeat on each side keeps whole a lake that lies across the seam.
        self._margin = max(lattice.shape) // 2 if lattice.wraps else 0
        self._heights, self._filled = lattice.padded(heights, self._margin), lattice.padded(filled, self._margin)
        self._relief = float(np.ptp(heights))
        self._whole = slice(0, self._heights.shape[0]), slice(0, self._heights.shape[1])

        for basin in wanted.basins:
            self._add_drawn(basin)
        if sink is not None and self.index.flat[sink] < 0 and self._relief:
            level = max(float(np.quantile(heights, 0.004)), float(heights.flat[sink]) + 1e-3 * self._relief)
            seed = np.add(np.unravel_index(sink, lattice.shape), self._margin)
            self._add(self._heights < level, self._whole, tuple(seed), level)
        usual = _USUAL_COUNT if wanted.depths is None else heights.size
        most = len(self.levels) + (usual if wanted.most is None else wanted.most)
        if wanted.depths is not None:
            self._add_hollows(lattice.padded(wanted.depths, self._margin), most, known=True)
        if wanted.depths is None or wanted.most:
            self._add_hollows(self._filled - self._heights, most, known=False)

    def _add_drawn(self, basin: Basin) -> None:
        lattice, heights = self._lattice, self._heights
        west, south, east, north = basin.shore.box
        reach = 0.15 * max(east - west, north - south) + 2 * lattice.cell
        distance = lattice.own(basin.shore.distance(lattice.grid.whole, 2 * reach))
        distance = np.pad(distance, self._margin, constant_values=2 * reach)
        held = (distance < reach) & (self._filled >= basin.level)
        under = (heights < basin.level) & ((distance <= 0) | held)
        deepest = np.where(under & (distance <= 0), heights, np.inf)
        if np.isfinite(deepest.min()):
            self._add(under, self._whole, np.unravel_index(deepest.argmin(), heights.shape), basin.level)

    def _add_hollows(self, depths: Samples, most: int, known: bool) -> None:
        """The largest patches of `depths`. `known` lakes keep their level, if the ground holds it."""
        wet = depths > 1e-5 * self._relief
        if len(self.levels) >= most or not wet.any():
            return
        labels, _ = labelled(wet)
        names = labels[wet]
        counts, volumes = np.bincount(names), np.bincount(names, depths[wet])
        boxes = _boxes(np.flatnonzero(wet), names, wet.shape[1])
        large = np.flatnonzero(counts >= (_FEWEST_CELLS if known else _FEWEST_CELLS + _LEAST_AREA * self.index.size))
        for name in large[np.argsort(-volumes[large], kind="stable")]:
            rows, columns = (slice(*ends) for ends in boxes[name].tolist())
            box = self._grown((rows, columns)) if known else (rows, columns)
            heights, filled, patch = self._heights[box], self._filled[box], labels[box] == name
            seed = np.unravel_index(np.where(patch, filled - heights, -1).argmax(), patch.shape)
            level = float(filled[seed])
            if known:
                level = min(level, float(np.median((heights + depths[box])[patch])))
            if level - heights[seed] > (1e-3 if known else _LEAST_DEPTH) * self._relief:
                self._add((heights < level) & (filled >= level), box, seed, level)
            if len(self.levels) >= most:
                return

    def _grown(self, box: Box) -> Box:
        rows, columns = (
            slice(max(2 * part.start - part.stop - 8, 0), min(2 * part.stop - part.start + 8, whole.stop))
            for part, whole in zip(box, self._whole, strict=True)
        )
        return rows, columns

    def _add(self, under: np.ndarray, box: Box, seed: tuple[np.intp, ...], level: float) -> None:
        """The patch of `under` that holds `seed`. Both are in `box`."""
        lattice = self._lattice
        corner = np.array([box[0].start, box[1].start]) - self._margin
        place = corner + seed
        if (place < 0).any() or (place >= lattice.shape).any() or self.index[tuple(place)] >= 0:
            return
        labels, _ = labelled(under)
        rows, columns = np.add(np.nonzero(labels == labels[seed]), corner[:, None])
        cells = np.ravel_multi_index((rows, columns), lattice.shape, "wrap")
        free = self.index.take(cells) < 0
        self.index.flat[cells[free]] = len(self.levels)
        self.levels.append(level)
        self.pools += Pool.over(rows[free], columns[free], level, self._ground, lattice)

    def _ground(self, rows: np.ndarray, columns: np.ndarray) -> Samples:
        """The heights where these rows cross these columns, which may lie beyond the map."""
        return self._heights.take(rows + self._margin, 0, mode="clip").take(columns + self._margin, 1, mode="clip")


def _boxes(cells: np.ndarray, names: np.ndarray, width: int) -> np.ndarray:
    """Where each patch starts and ends, as [name, axis, end]."""
    boxes = np.full((names.max() + 1, 2, 2), (np.iinfo(np.intp).max, 0))
    for axis, places in enumerate(np.divmod(cells, width)):
        np.minimum.at(boxes[:, axis, 0], names, places)
        np.maximum.at(boxes[:, axis, 1], names, places + 1)
    return boxes
