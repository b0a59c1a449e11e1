"""What the maps share: reading with a halo or on a fixed grid, and their commonest layer."""

from collections.abc import Callable

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.halo import grown, read_around
from terrain._core.layer import Layer
from terrain._core.raster import Raster
from terrain._core.resampling import covering
from terrain._core.surface import Reader, evaluate
from terrain._scene.land import Land

Stencil = Callable[[Samples, Window, Window], Samples]
"""Given heights, the window that they cover and a window inside it, the values on the inner one."""


def with_halo(land: Land, halo: int, stencil: Stencil, channels: int = 1) -> Reader:
    """A reader of a map whose samples depend on the heights up to `halo` samples away."""
    land.hold_if_small()

    def read(window: Window) -> Samples:
        heights, outer = heights_around(land, window, halo)

        def compute(block: Window) -> Samples:
            around = grown(block, halo) if land.scene.wraps else block.padded(halo)
            return stencil(heights[around.within(outer)], around, block)

        return evaluate(compute, window, channels)

    return read


def heights_around(land: Land, window: Window, halo: int) -> tuple[Samples, Window]:
    return read_around(land.heights, window, halo, land.scene.wraps)


def continued(heights: Samples, around: Window, inner: Window, halo: int) -> Samples:
    """The heights with a full halo. Beyond the map's edge the slope continues, so that a plane stays a plane."""
    rows, columns = inner.within(around)
    missing = (
        (halo - rows.start, halo - (around.rows - rows.stop)),
        (halo - columns.start, halo - (around.columns - columns.stop)),
    )
    return np.ascontiguousarray(np.pad(heights, missing, mode="reflect", reflect_type="odd"))


def patch_under(window: Window, cell: float) -> Window:
    """The part of a fixed grid, with cells of about so many metres, that `read_from` needs for this window."""
    grid = window.grid.resized(round(window.grid.longer_side / cell) + 1)
    return covering(window, grid).padded(3)


def read_from(patch: Window, values: Samples, window: Window) -> Samples:
    """Values on `patch_under(window)`, smoothly interpolated on the window."""
    down, across = window.positions_in(*patch.grid.shape)
    return Raster(values, "smooth").on_lattice(down - patch.row, across - patch.column)


def cell_corners(values: np.ndarray) -> list[np.ndarray]:
    """The values at each cell's north-west, north-east, south-west and south-east corner."""
    return [values[:-1, :-1], values[:-1, 1:], values[1:, :-1], values[1:, 1:]]


def share_layer(name: str, land: Land, read: Reader, channels: int = 1) -> Layer:
    """A map of values from 0 to 1, such as weights or colours, for which 8 bits are enough."""
    return Layer(name, land.window, read, lambda: (0.0, 1.0), unit="", channels=channels, bits=8)
