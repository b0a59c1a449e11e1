"""The surface of the sea, lakes and rivers as one mesh, with large squares where it is level."""

from functools import partial

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.parallel import for_each
from terrain._core.surface import BLOCK
from terrain._export.meshes.mesh import Indices, positions_at, texture_at
from terrain._landforms.filters import dilated
from terrain._maps.local import cell_corners
from terrain._maps.water import water_depth, water_level
from terrain._scene.land import Land

_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
_DOUBLINGS = 7
_TUCK = 0.02
"""Metres by which the water's rim stays under dry ground, so that the two do not flicker."""


def water_surface(land: Land) -> tuple[Samples, Samples, Indices]:
    """Positions, texture coordinates and triangles. It reaches one cell under its banks, and so meets them."""
    window = land.window
    land.hold_if_small()
    found = for_each(partial(_squares, land), window.cell_blocks(BLOCK, BLOCK))
    samples, levels = (np.concatenate(parts) for parts in zip(*found, strict=True))
    used, first, numbers = np.unique(samples, return_index=True, return_inverse=True)
    rows, columns = np.divmod(used, window.grid.columns)
    triangles = numbers.reshape(-1, 4)[:, [0, 2, 1, 1, 2, 3]].reshape(-1, 3)
    return positions_at(window, rows, columns, levels[first]), texture_at(window, rows, columns), triangles


def _squares(land: Land, block: Window) -> tuple[Indices, Samples]:
    """The sample number and the height of each square's corners: north-west, north-east, south-west, south-east."""
    around = block.padded(1)
    wet = water_depth(land, around) > 0
    if not wet.any():
        return np.empty(0, np.int64), np.empty(0, np.float32)
    level, wet = _to_the_banks(land, around, wet)[block.within(around)], wet[block.within(around)]
    whole = [np.logical_or.reduce(cell_corners(wet))]
    mergeable = whole[0] & np.logical_and.reduce([corner == level[:-1, :-1] for corner in cell_corners(level)])
    for _ in range(_DOUBLINGS):
        rows, columns = (count // 2 for count in mergeable.shape)
        mergeable = mergeable[: 2 * rows, : 2 * columns].reshape(rows, 2, columns, 2).all(axis=(1, 3))
        whole[-1][: 2 * rows, : 2 * columns] &= ~mergeable.repeat(2, axis=0).repeat(2, axis=1)
        whole.append(mergeable)
    places = [(np.argwhere(squares)[:, None] + _CORNERS) * 2**doublings for doublings, squares in enumerate(whole)]
    down, across = np.concatenate(places).reshape(-1, 2).T
    return (down + block.row) * block.grid.columns + across + block.column, level[down, across]


def _to_the_banks(land: Land, window: Window, wet: np.ndarray) -> Samples:
    """The water's level, and at dry samples beside it that of the water there, but never above their ground."""
    level = water_level(land, window)
    beside, ground = dilated(np.where(wet, level, -np.inf)), land.heights(window)
    return np.where(wet, level, np.where(beside < ground, beside, ground - np.float32(_TUCK)))
