"""Maps of the surface's derivatives: slope, curvature, normals and hillshade."""

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.layer import Layer
from terrain._core.surface import Reader
from terrain._maps.local import continued, heights_around, share_layer, with_halo
from terrain._scene.land import Land

# Towards a sun in the north-west, 45° high, as (east, north, up): the cartographer's convention.
_SUN = (-0.5, 0.5, 0.5**0.5)

_PATCH_RADIUS = 16
_PATCHES_A_SIDE = 8


def slope(land: Land) -> Layer:
    return Layer("slope", land.window, with_halo(land, 1, _slope), lambda: (0.0, 90.0), unit="degrees")


def curvature(land: Land) -> Layer:
    """Minus the Laplacian of the heights."""
    read = with_halo(land, 2, _curvature)

    def limits() -> tuple[float, float]:
        largest = land.once(("curvature", land.grid), lambda: _usual_limit(read, land.whole))
        return -largest, largest

    return Layer("curvature", land.window, read, limits, unit="1/m")


def normals(land: Land) -> Layer:
    read, names = with_halo(land, 1, _normals, channels=3), ("east", "north", "up")
    return Layer("normals", land.window, read, lambda: (-1.0, 1.0), unit="", channels=3, bits=8, channel_names=names)


def hillshade(land: Land) -> Layer:
    return share_layer("hillshade", land, with_halo(land, 1, _hillshade))


def slope_on(land: Land, window: Window) -> Samples:
    return _slope(*heights_around(land, window, 1), window)


def curvature_on(land: Land, window: Window) -> Samples:
    return _curvature(*heights_around(land, window, 2), window)


def gradient_on(land: Land, window: Window) -> tuple[Samples, Samples]:
    return gradient(*heights_around(land, window, 1), window)


def gradient(heights: Samples, around: Window, inner: Window) -> tuple[Samples, Samples]:
    """Metres of rise per metre east and north, by Horn's (1981) stencil. `around` is `inner.padded(1)`."""
    east, north = np.empty(inner.shape, np.float32), np.empty(inner.shape, np.float32)
    scales = np.float32(1 / (8 * inner.grid.cell_size)), np.float32(1 / (8 * inner.grid.cell_north))
    _horn(continued(heights, around, inner, 1), *scales, east, north)
    return east, north


@kernel
def _horn(
    heights: np.ndarray, east_scale: np.float32, north_scale: np.float32, east: np.ndarray, north: np.ndarray
) -> None:
    for row in range(east.shape[0]):
        above, level, below = heights[row], heights[row + 1], heights[row + 2]
        for x in range(east.shape[1]):
            across, up = level[x + 2] - level[x], above[x + 1] - below[x + 1]
            east[row, x] = ((above[x + 2] - above[x]) + (below[x + 2] - below[x]) + (across + across)) * east_scale
            north[row, x] = ((above[x] - below[x]) + (above[x + 2] - below[x + 2]) + (up + up)) * north_scale


def _slope(heights: Samples, around: Window, inner: Window) -> Samples:
    east, north = gradient(heights, around, inner)
    return np.arctan(np.sqrt(east * east + north * north)) * np.float32(180 / np.pi)


def _normals(heights: Samples, around: Window, inner: Window) -> Samples:
    east, north = gradient(heights, around, inner)
    up = 1 / np.sqrt(east * east + north * north + 1)
    return np.stack([-east * up, -north * up, up], axis=-1)


def _hillshade(heights: Samples, around: Window, inner: Window) -> Samples:
    east, north = gradient(heights, around, inner)
    facing = _SUN[2] - _SUN[0] * east - _SUN[1] * north
    return np.clip(facing / np.sqrt(east * east + north * north + 1), 0, 1)


def _curvature(heights: Samples, around: Window, inner: Window) -> Samples:
    bending = _bending(heights, inner.grid.cell_north) + _bending(heights.T, inner.grid.cell_size).T
    return bending[inner.within(around)]


def _bending(heights: Samples, spacing: float) -> Samples:
    """Minus the second derivative along the first axis. The two outer samples take their neighbours'."""
    bending = np.zeros_like(heights)
    if len(heights) > 2:
        bending[1:-1] = ((heights[1:-1] - heights[:-2]) + (heights[1:-1] - heights[2:])) * np.float32(spacing**-2)
        bending[0], bending[-1] = bending[1], bending[-2]
    return bending


def _usual_limit(read: Reader, whole: Window) -> float:
    """The magnitude that 99% of fixed patches stay under; the few sharpest spots would turn the rest grey."""
    centres = (np.arange(_PATCHES_A_SIDE) + 0.5) / _PATCHES_A_SIDE
    rows = [whole.row + int(down * whole.rows) for down in centres]
    columns = [whole.column + int(across * whole.columns) for across in centres]
    patches = [read(Window(whole.grid, row, column, 1, 1).padded(_PATCH_RADIUS)) for row in rows for column in columns]
    sizes = np.abs(np.concatenate([patch.ravel() for patch in patches]))
    return float(np.quantile(sizes, 0.99) or sizes.max() or 1 / whole.grid.extent)
