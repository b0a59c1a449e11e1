"""The land at scattered points, read on a fixed grid so that the output's size plays no part."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from terrain._core.grid import Doubles, Grid, Window
from terrain._core.parallel import in_order
from terrain._core.surface import Surface

_BLOCK = 128
_MOST_ACROSS = 4096
"""Samples across the box around the points."""


def ground_along(land: Surface, grid: Grid, points: Doubles, cell: float, by_products: Sequence[str] = ()) -> Doubles:
    """A row of heights, and one for each by-product. Cells are about `cell` metres, in blocks that hold points."""
    extents = grid.extent, grid.extent_north
    points = np.clip(points[:, :2], 0, extents)
    cell = max(cell, float(np.ptp(points, axis=0).max()) / _MOST_ACROSS)
    fine = grid.resized(math.ceil(max(extents) / cell) + 1)
    places = np.array([(fine.extent_north - points[:, 1]) / fine.cell_north, points[:, 0] / fine.cell_size])
    corners = np.minimum(places, np.subtract(fine.shape, 2)[:, None]).astype(np.intp) // _BLOCK * _BLOCK
    keys = corners[0] * fine.columns + corners[1]
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)

    def read(group: np.ndarray) -> list[np.ndarray]:
        row, column = corners[:, group[0]].tolist()
        block = Window(fine, row, column, min(_BLOCK + 1, fine.rows - row), min(_BLOCK + 1, fine.columns - column))
        local = places[:, group] - corners[:, group]
        planes = land.heights(block), *(land.by_product(name, block) for name in by_products)
        return [
            np.zeros(len(group)) if plane is None else ndimage.map_coordinates(plane, local, order=1, mode="nearest")
            for plane in planes
        ]

    values = np.empty((1 + len(by_products), len(points)))
    for group, found in zip(groups, in_order(read, groups), strict=True):
        values[:, group] = found
    return values
