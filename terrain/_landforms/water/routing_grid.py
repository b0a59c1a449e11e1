"""The fixed grid that water is routed on, and what is read from it."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._core.varying import Local, Varying
from terrain._landforms.filters import dilated
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.routing import route


@dataclass(frozen=True)
class RoutingGrid:
    """Where the land `wraps`, its arrays lack the last row and column, which repeat the first."""

    grid: Grid
    wraps: bool

    @property
    def shape(self) -> tuple[int, int]:
        return self.grid.rows - self.wraps, self.grid.columns - self.wraps

    @property
    def cell(self) -> float:
        return max(self.grid.cell_size, self.grid.cell_north)

    @property
    def cell_area(self) -> float:
        return self.grid.cell_size * self.grid.cell_north

    @property
    def spacing(self) -> tuple[float, float]:
        return float(self.grid.cell_size), float(self.grid.cell_north)

    @property
    def size(self) -> Doubles:
        return np.array([self.grid.extent, self.grid.extent_north])

    def own(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values[: self.shape[0], : self.shape[1]])

    def by_product(self, land: Surface, name: str) -> Samples | None:
        if not land.has(name, self.grid):
            return None
        return self.own(evaluate(lambda window: np.asarray(land.by_product(name, window)), self.grid.whole))

    def routed(self, heights: Samples, outlets: np.ndarray) -> tuple[Samples, Drainage]:
        """`route`, with nothing to steer the water."""
        return route(heights, heights, outlets, np.full(self.shape, -1, np.int32), self.spacing, self.wraps)

    def on_cells(self, value: Varying) -> Local:
        return self.own(value.heights(self.grid.whole)) if isinstance(value, Raster) else value

    def whole(self, values: np.ndarray) -> np.ndarray:
        return np.pad(values, (0, 1), "wrap") if self.wraps else values

    def padded(self, values: np.ndarray, cells: int) -> np.ndarray:
        return np.pad(values, cells, "wrap" if self.wraps else "edge")

    def widened(self, values: np.ndarray) -> np.ndarray:
        return dilated(self.padded(values, 1))[1:-1, 1:-1]

    def line_through(self, cells: np.ndarray) -> Doubles:
        """East and north of neighbouring cells. On land that wraps they go on beyond the edge."""
        rows, columns = np.divmod(cells, self.shape[1])
        if self.wraps:
            rows, columns = np.unwrap(rows, period=self.shape[0]), np.unwrap(columns, period=self.shape[1])
        return np.column_stack([columns * self.grid.cell_size, self.grid.extent_north - rows * self.grid.cell_north])

    def nearest_cells(self, points: Doubles) -> np.ndarray:
        rows, columns = np.rint(self.indices(points)).astype(int)
        return np.asarray(np.ravel_multi_index((rows, columns), self.shape, "wrap"))

    def indices(self, points: Doubles) -> tuple[Doubles, Doubles]:
        """The fractional rows and columns of points, whose last axis is east and north."""
        east, north = (
            points[..., axis] % length if self.wraps else np.minimum(np.maximum(points[..., axis], 0), length)
            for axis, length in enumerate((self.grid.extent, self.grid.extent_north))
        )
        return (self.grid.extent_north - north) / self.grid.cell_north, east / self.grid.cell_size

    def read(self, raster: Raster, points: Doubles) -> Samples:
        return raster.at(*self.indices(points))

    def value(self, value: Varying, points: Doubles) -> Local:
        """Of a key, whose raster has a grid of its own."""
        if not isinstance(value, Raster):
            return value
        scales = np.subtract(value.values.shape, 1) / np.subtract(self.grid.shape, 1)
        return value.at(*(index * scale for index, scale in zip(self.indices(points), scales, strict=True)))
