"""The distance to a contour, such as a shore."""

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples
from terrain._landforms.filters import blurred


def signed_distance(field: Samples, grid: Grid) -> Samples:
    """Metres to where `field` changes sign, with its sign. The line is placed between samples, so it has no stairs."""
    positive = field > 0
    edge = sign_changes(field)
    if not edge.any():
        return np.where(positive, 1, -1).astype(np.float32) * np.float32(grid.extent + grid.extent_north)
    cells = grid.cell_north, grid.cell_size
    slopes = np.gradient(field, *cells)
    squared = np.maximum(slopes[0] ** 2 + slopes[1] ** 2, 1e-20)
    rows, columns = ndimage.distance_transform_edt(~edge, cells, return_distances=False, return_indices=True)
    nearest = rows * grid.columns + columns
    gaps, normals = [], []
    for own, slope, cell in zip(np.indices(grid.shape, np.float32, sparse=True), slopes, cells, strict=True):
        crossing = own * cell - np.clip(field * slope / squared, -cell, cell)
        gaps.append(crossing.take(nearest) - own * cell)
        normals.append((slope / np.sqrt(squared)).take(nearest))
    # Each crossing stands for a short piece of the line, and not only for a point.
    direct = gaps[0] ** 2 + gaps[1] ** 2
    beside = np.minimum((gaps[0] * normals[1] - gaps[1] * normals[0]) ** 2, grid.cell_size * np.sqrt(direct))
    distance = np.sqrt(np.maximum(direct - beside, 0))
    return blurred(np.where(positive, distance, -distance), grid, 0.6 * grid.cell_size)


def sign_changes(field: Samples) -> np.ndarray:
    """Of each two neighbours that differ in sign, the one nearer to 0."""
    edge = np.zeros(field.shape, bool)
    for mark, values in ((edge, field), (edge.T, field.T)):
        changes, later = (values[1:] > 0) != (values[:-1] > 0), np.abs(values[1:]) < np.abs(values[:-1])
        mark[1:] |= changes & later
        mark[:-1] |= changes & ~later
    return edge
