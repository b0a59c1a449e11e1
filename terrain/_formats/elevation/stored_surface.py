"""A file's samples as a surface. Integer codes stay integers, which halves the memory of a large map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._formats.elevation.memory_mapping import Plane, extremes

PixelBounds = tuple[float, float, float, float]
"""The file's fractional rows at the land's north and south edges, then its columns at the west and east edges."""

_MOST_CONVERTED = 1 << 21


class StoredSurface(Surface):
    def __init__(
        self, codes: Plane, scaling: tuple[float, float], voids: Plane | None, pixel_bounds: PixelBounds | None
    ) -> None:
        """Metres are `scale * code + offset`. Without `pixel_bounds`, the file is stretched over the whole land."""
        self._codes = codes
        self._scaling = scaling
        self._voids = voids
        self._whole = (0, codes.shape[0] - 1, 0, codes.shape[1] - 1)
        self._pixel_bounds = pixel_bounds or self._whole

    def heights(self, window: Window) -> Samples:
        if window.grid.shape == self._codes.shape and self._pixel_bounds == self._whole:
            return self._metres(self._codes[window.within(window.grid.whole)])
        rows, columns = self._positions(window)
        across = _around(columns)
        converted = (rows[-1] - rows[0] + 1) * (across.stop - across.start)
        parts = []
        for some in np.array_split(rows, min(int(converted // _MOST_CONVERTED) + 1, len(rows))):
            down = _around(some)
            part = Raster(np.array(self._metres(self._codes[down, across])))
            parts.append(part.on_lattice(some - down.start, columns - across.start))
        return np.concatenate(parts)

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name != "void" or self._voids is None:
            return None
        nearest = (np.rint(positions).astype(np.intp) for positions in self._positions(window))
        return self._voids[np.ix_(*nearest)].astype(np.float32)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        if self._pixel_bounds != self._whole:
            return super().bounds(grid)
        ends = self._metres(extremes(self._codes))
        return float(ends.min()), float(ends.max())

    def overview(self, side: int) -> Samples:
        """Up to `side` of the file's own samples each way, edges included, with NaN for voids."""
        north, south, west, east = (round(end) for end in self._pixel_bounds)
        rows = np.linspace(max(north, 0), min(south, self._whole[1]), min(side, south - north + 1))
        columns = np.linspace(max(west, 0), min(east, self._whole[3]), min(side, east - west + 1))
        index = np.ix_(np.rint(rows).astype(np.intp), np.rint(columns).astype(np.intp))
        heights = self._metres(self._codes[index])
        return heights if self._voids is None else np.where(self._voids[index], np.float32("nan"), heights)

    def _metres(self, codes: NDArray[Any]) -> Samples:
        return in_metres(codes, self._scaling)

    def _positions(self, window: Window) -> tuple[Doubles, Doubles]:
        north, south, west, east = self._pixel_bounds
        rows = north + np.arange(window.row, window.row + window.rows) * (south - north) / (window.grid.rows - 1)
        columns = np.arange(window.column, window.column + window.columns) * (east - west) / (window.grid.columns - 1)
        return np.clip(rows, 0, self._whole[1]), np.clip(west + columns, 0, self._whole[3])


def in_metres(codes: NDArray[Any], scaling: tuple[float, float]) -> Samples:
    if scaling == (1, 0):
        return np.asarray(codes, np.float32)
    metres = np.multiply(codes, scaling[0], dtype=np.float64)
    metres += scaling[1]
    return metres.astype(np.float32)


def _around(positions: Doubles) -> slice:
    """The samples that cubic interpolation reads, and one more, so that a cut is never taken for the map's edge."""
    return slice(max(int(positions[0]) - 2, 0), int(positions[-1]) + 4)
