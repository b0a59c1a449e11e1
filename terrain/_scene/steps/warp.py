"""Domain warp: reading the land at displaced positions."""

from typing import Any

import numpy as np
from pydantic import Field

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Interpolation, Raster
from terrain._core.surface import Reader, Surface
from terrain._maths.octaves.field import OctaveField, OctaveParameters
from terrain._scene.step import Step, StepContext

# Smoother than any terrain, so that the warp bends the land without changing its exponent.
_SMOOTHNESS = 1.7
_DEVIATION = 0.5


class Warp(Step, OctaveParameters):
    """Push the land sideways by a smooth random flow, which bends ridges and coasts."""

    wavelength: float | None = Field(None, gt=0, description="Metres across the bends (default: an eighth of the map).")
    distance: float | None = Field(
        None, ge=0, le=MAX_METRES, description="Typical displacement in metres (default: a quarter of the wavelength)."
    )

    def octaves(self, grid: Grid, seed: int) -> OctaveField:
        return super().octaves(grid, seed) if self.wavelength else OctaveField(seed, grid.extent / 8, self.wrap)

    def check(self, grid: Grid) -> None:
        self.octaves(grid, 0)

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        wavelength = self.octaves(context.grid, 0).wavelength
        return {"wavelength": wavelength, "distance": wavelength / 4}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        down, across = (self.octaves(context.grid, derive(context.seed, axis)) for axis in ("down", "across"))
        return _Warped(below, down, across, self.in_force("distance", below, context))


class _Warped(Surface):
    below: Surface

    def __init__(self, below: Surface, down: OctaveField, across: OctaveField, distance: float) -> None:
        self.below = below
        self._down = down
        self._across = across
        self._distance = distance

    def heights(self, window: Window) -> Samples:
        return self._displaced(self.below.heights, window, "cubic")

    def by_product(self, name: str, window: Window) -> Samples | None:
        if not self.below.has(name, window.grid):
            return None
        read: Any = self.below.by_product
        values = self._displaced(lambda source: read(name, source), window, "linear")
        return np.ceil(values) if name == "void" else values

    def features(self) -> tuple[object, ...]:
        """None, since they no longer lie where they were drawn."""
        return ()

    def _displaced(self, read: Reader, window: Window, interpolation: Interpolation) -> Samples:
        grid = window.grid
        own_rows = np.arange(window.row, window.row + window.rows)[:, None]
        own_columns = np.arange(window.column, window.column + window.columns)[None, :]
        rows = self._moved(self._down, window, own_rows, grid.rows - 1, grid.cell_north)
        columns = self._moved(self._across, window, own_columns, grid.columns - 1, grid.cell_size)
        if not self._down.wrap:
            # With the window itself, which a mask or a blend then finds already computed.
            source = _around(grid, (rows, own_rows), (columns, own_columns))
            return _interpolated(read, source, rows, columns, interpolation)
        # Samples that wrap read the far side of the map, so each quarter is fetched on its own.
        quarter = 2 * (rows > grid.rows / 2) + (columns > grid.columns / 2)
        out = np.empty(window.shape, np.float32)
        for part in (quarter == index for index in range(4)):
            if part.any():
                source = _around(grid, (rows[part],), (columns[part],))
                out[part] = _interpolated(read, source, rows[part], columns[part], interpolation)
        return out

    def _moved(self, field: OctaveField, window: Window, indices: np.ndarray, last: int, cell: float) -> Doubles:
        reach = self._distance / cell
        shift = field.at(window, _SMOOTHNESS, gain=reach / _DEVIATION).astype(np.float64)
        if field.wrap:
            return (indices % last + shift) % last
        # There is no land beyond the edge, so the flow across it dies away.
        return np.clip(indices + shift * np.tanh(np.minimum(indices, last - indices) / (3 * reach or 1)), 0, last)


def _around(grid: Grid, rows: tuple[np.ndarray, ...], columns: tuple[np.ndarray, ...]) -> Window:
    top, left = (int(min(part.min() for part in parts)) for parts in (rows, columns))
    bottom, right = (int(max(part.max() for part in parts)) for parts in (rows, columns))
    return Window(grid, top, left, bottom - top + 1, right - left + 1).padded(3)


def _interpolated(
    read: Reader, source: Window, rows: Doubles, columns: Doubles, interpolation: Interpolation
) -> Samples:
    return Raster(read(source), interpolation).at(rows - source.row, columns - source.column)
