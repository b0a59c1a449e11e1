"""A feature is modelled once on a patch of samples around it, and then read on any grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.changes import Change, box_of
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Placed, nearby
from terrain._landforms.filters import blurred, noise_in, ramp, slope_of
from terrain._landforms.hydrology.stream_power import Outlets, least_cost
from terrain._maths.octaves.field import OctaveField

_MOST_SAMPLES = 1024**2
_FINEST = 2**20
_GRAIN = 0.12
"""The roughness finer than a patch's cells, as a share of the fall that the feature adds over one."""


class Patch:
    """The land within `margin` of some points, in cells of about `cell` metres whatever the output's size."""

    def __init__(self, below: Surface, grid: Grid, seed: int, points: Doubles, margin: float, cell: float) -> None:
        extents = grid.extent, grid.extent_north
        west, south = np.clip(points[:, :2].min(axis=0) - margin, 0, extents)
        east, north = np.clip(points[:, :2].max(axis=0) + margin, 0, extents)
        cell = max(cell, math.sqrt((east - west) * (north - south) / _MOST_SAMPLES))
        fine = grid.resized(min(max(math.ceil(max(extents) / cell), 128), _FINEST) + 1)
        self.inset = Inset(fine, (west, south, east, north), 4)
        self.window, self.grid = self.inset.window, self.inset.grid
        self.cell = fine.cell_size
        self.below, self.seed, self._margin = below, seed, margin
        self.ground = evaluate(below, self.window)

    def nearby(self, kind: type[Placed]) -> list[Placed]:
        return nearby(self.below, kind, box_of(self.window))

    def by_product(self, name: str) -> Samples:
        """Of the land below, or zeros."""
        if not self.below.has(name, self.window.grid):
            return np.zeros(self.window.shape, np.float32)
        return evaluate(lambda block: np.asarray(self.below.by_product(name, block)), self.window)

    def metres_from(self, cells: np.ndarray) -> Samples:
        """Smoothed, so that the steps of these cells do not show."""
        from scipy import ndimage

        if not cells.any():
            return np.full(cells.shape, 1e9, np.float32)
        return self.blurred(ndimage.distance_transform_edt(~cells, (self.grid.cell_north, self.cell)), 2 * self.cell)

    def noise(self, name: str, wavelength: float, hurst: float) -> Samples:
        """A fractal field of about unit deviation."""
        return noise_in(self.window, self.seed, name, wavelength, hurst)

    def blurred(self, values: np.ndarray, metres: float) -> Samples:
        return blurred(values, self.grid, metres)

    def at(self, values: Samples, points: Doubles) -> Doubles:
        return Raster(values, "linear").at(*self._indices(points)).astype(np.float64)

    def cost_from(self, lines: Doubles, per_metre: Samples) -> Samples:
        """The least cost of reaching each sample: a point's third column, plus `per_metre` a metre from there."""
        rows, columns = self._indices(lines)
        inside = (rows > -1) & (rows < self.grid.rows) & (columns > -1) & (columns < self.grid.columns)
        rows, columns, first = rows[inside], columns[inside], lines[inside, 2]
        # Starting from the four samples around each point keeps the line from becoming a staircase.
        down = np.clip(np.floor(rows) + np.array([[0], [0], [1], [1]]), 0, self.grid.rows - 1).astype(np.intp)
        across = np.clip(np.floor(columns) + np.array([[0], [1], [0], [1]]), 0, self.grid.columns - 1).astype(np.intp)
        costs = first + per_metre[down, across] * self.cell * np.hypot(down - rows, across - columns)
        sources = Outlets((down * self.grid.columns + across).ravel(), costs.ravel().astype(np.float32))
        return least_cost(self.grid, sources, per_metre, 4.0)

    def inside(self) -> Samples:
        """Falls to 0 at each side of the patch that is not the map's edge."""
        window, fade = self.window, max(0.15 * self._margin / self.cell, 2)

        def along(first: int, count: int, total: int) -> Samples:
            steps = np.arange(count, dtype=np.float64)
            before = steps if first else steps + np.inf
            return ramp(np.minimum(before, steps[::-1] if first + count < total else np.inf), 1, 1 + fade)

        down = along(window.row, window.rows, window.grid.rows)
        return down[:, None] * along(window.column, window.columns, window.grid.columns)

    def _indices(self, points: Doubles) -> tuple[Doubles, Doubles]:
        fine = self.window.grid
        rows = (fine.extent_north - points[:, 1]) / fine.cell_north - self.window.row
        return rows, points[:, 0] / fine.cell_size - self.window.column


class Patched(Surface):
    """The land with a patch's new heights. Its finer detail shows through, less so as `smoothness` nears 1."""

    below: Surface

    def __init__(
        self, patch: Patch, heights: Samples, smoothness: ArrayLike, footprint: Samples, features: tuple[object, ...]
    ) -> None:
        self.below, self._window, self._features = patch.below, patch.window, features
        self._inset, inside = patch.inset, patch.inside()
        change, loss = inside * (heights - patch.ground), inside * np.asarray(smoothness, np.float32)
        self._loss, self._gain = Raster(loss), Raster(change + loss * patch.ground)
        self._footprint = Raster(inside * footprint, "linear")
        self._grain = OctaveField(derive(patch.seed, "grain"), patch.cell)
        self._rough = Raster(_GRAIN * patch.cell * np.minimum(slope_of(change, patch.grid), 1) * (1 - loss), "linear")

    def heights(self, window: Window) -> Samples:
        heights = self.below.heights(window)
        if not (overlap := self._inset.overlap(window)):
            return heights
        part, rows, columns = overlap
        heights = heights.copy()
        patched = heights[part.within(window)]
        patched *= 1 - self._loss.on_lattice(rows, columns)
        patched += self._gain.on_lattice(rows, columns)
        if window.grid.columns > self._window.grid.columns:
            patched += self._rough.on_lattice(rows, columns) * self._grain.at(part, 0.9)
        return heights

    def footprint(self, window: Window) -> Samples:
        footprint = np.zeros(window.shape, np.float32)
        if overlap := self._inset.overlap(window):
            footprint[overlap[0].within(window)] = np.clip(self._footprint.on_lattice(*overlap[1:]), 0, 1)
        return footprint

    def change(self) -> Change:
        return Change(box_of(self._window))

    def features(self) -> tuple[object, ...]:
        return self._features
