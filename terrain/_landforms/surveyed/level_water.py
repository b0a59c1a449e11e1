"""The lakes of a survey, which holds each as ground that is quite level and lower than its shore."""

from itertools import compress

import numpy as np
from scipy import ndimage

from terrain._core.grid import Samples, Window
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Survey
from terrain._landforms.shapes import Polygon
from terrain._landforms.surveyed.ground import ground_along

_LONGEST = 4097
"""Samples a side on which lakes are looked for."""
_LEVEL = 1e-3
"""Metres within which ground counts as level."""
_FEWEST_CELLS, _LEAST_AREA = 12, 2000.0
"""Away from the shore, and in square metres."""
_HIGHER_SHORE = 0.9
"""The least share of the shore that lies above the water. The rest is its outlet or its dam."""
_STEPPED_CELLS, _STEPPED_RISE = 60, 1.5
"""A plain in whole metres is level in patches too. A lake there is larger, and its shore rises by more metres."""
_MOVED = 3.0
"""Metres. Where later steps have moved the ground more, the lake is given up."""


def level_lakes(land: Surface, survey: Survey, sea_level: float | None) -> list[Basin]:
    """Those that `land` still has, and that no step has drawn already."""
    grid = survey.grid.at_most(_LONGEST)
    heights = evaluate(survey.surface, grid.whole)
    inner = ndimage.maximum_filter(heights, 3) - ndimage.minimum_filter(heights, 3) < _LEVEL / 2
    for name in ("void", "sea"):
        if inner.any() and (share := survey.surface.by_product(name, grid.whole)) is not None:
            inner &= share == 0
    labels, _ = ndimage.label(inner)
    is_stepped = bool(np.mean(heights[::4, ::4] % 1 == 0) > 0.9)
    fewest = max(_STEPPED_CELLS if is_stepped else _FEWEST_CELLS, _LEAST_AREA / (grid.cell_size * grid.cell_north))
    boxes, basins, middles = ndimage.find_objects(labels), [], []
    for label in np.flatnonzero(np.bincount(labels.ravel())[1:] >= fewest).tolist():
        rows, columns = boxes[label]
        part = Window(grid, rows.start, columns.start, rows.stop - rows.start, columns.stop - columns.start).padded(8)
        ground, core = heights[part.within(grid.whole)], labels[part.within(grid.whole)] == label + 1
        level = float(np.median(ground[core]))
        wet = ndimage.binary_propagation(core, mask=np.abs(ground - level) < _LEVEL)
        rise = ground[ndimage.binary_dilation(wet) & ~wet] - level
        is_held = len(rise) and np.mean(rise > 0) >= _HIGHER_SHORE and (not is_stepped or rise.mean() > _STEPPED_RISE)
        if is_held and (sea_level is None or level > sea_level):
            row, column = np.unravel_index(ndimage.distance_transform_cdt(core).argmax(), core.shape)
            basins.append(Basin(_shore(wet, part), level))
            middles.append((part.east[0, column], part.north[row, 0]))
    if not basins:
        return []
    now, depths = ground_along(land, grid, np.array(middles), grid.cell_size, ["lake"])
    is_there = (np.abs(now - [basin.level for basin in basins]) < _MOVED) & (depths == 0)
    # Straits may part one lake's open water into several patches.
    distinct = {(basin.level, basin.shore.box): basin for basin in compress(basins, is_there)}
    return list(distinct.values())


def _shore(wet: np.ndarray, window: Window) -> Polygon:
    """Half-way between the wet and the dry samples, with its corners rounded."""
    import contourpy

    padded = np.pad(wet, 1, mode="edge").astype(np.float32)
    share: Samples = np.pad((padded + ndimage.uniform_filter(padded, 3)) / 2, 1)[::-1]
    east = window.east[0, 0] + (np.arange(share.shape[1]) - 2) * window.grid.cell_size
    north = window.north[-1, 0] + (np.arange(share.shape[0]) - 2) * window.grid.cell_north
    rings = map(np.asarray, contourpy.contour_generator(east, north, share, line_type="Separate").lines(0.5))
    return Polygon(tuple(sorted(rings, key=lambda ring: -np.ptp(ring, axis=0).sum())))
