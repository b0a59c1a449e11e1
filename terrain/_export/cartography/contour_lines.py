"""The sheet's contours. Every fifth is heavier, and carries its height with the top of the figures uphill."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from terrain._core.grid import Doubles, Samples
from terrain._export.cartography import style
from terrain._export.cartography.canvas import PageCanvas, stretches, text_width
from terrain._export.cartography.mapped_land import MappedLand
from terrain._export.cartography.page import map_number
from terrain._landforms.filters import slope_of
from terrain._maps.contours import contours, index_interval

_SMOOTHING = 0.3
"""Millimetres. Finer bends than this would only blot the line."""
_TOLERANCE, _SHORTEST = 0.025, 2.5
_CLOSEST = 0.3
"""Millimetres between lines that can still be told apart."""
_LABELS_APART, _SAME_LABELS_APART = 17.0, 60.0
_MOST_BEND = 0.6
"""Millimetres that the line may stray under its label."""
_UPRIGHT = 65.0
"""Degrees from the level. Labels that are turned further only fill the gaps between the others."""
_TURNED_APART = 30.0


def draw_contours(canvas: PageCanvas, mapped: MappedLand, interval: float, ice: Samples | None) -> bool:
    """Whether there are any. They are blue on `ice`, and on cliffs only the heavier ones go on."""
    heights, heavier = mapped.smoothed(mapped.heights, _SMOOTHING), index_interval(interval)
    slope = mapped.smoothed(slope_of(heights, mapped.window.grid), _CLOSEST * 3)
    crowded = slope * _CLOSEST > interval * mapped.page.per_metre
    on_ice = np.zeros_like(crowded) if ice is None else ice > 0.5
    ordinary = [
        pair for pair in _traced(mapped, heights, interval, crowded) if not round(pair[0] / heavier, 6).is_integer()
    ]
    index = _traced(mapped, heights, heavier, np.zeros_like(crowded))
    gaps = _label(canvas, index)
    for lines, width in ((ordinary, style.CONTOUR_WIDTH), (index, style.INDEX_WIDTH)):
        parts = [part for line in _outside([line for _, line in lines], gaps) for part in _split(mapped, line, on_ice)]
        for colour, is_ice in ((style.CONTOUR, False), (style.CONTOUR_ON_ICE, True)):
            canvas.lines([line for line, its in parts if its == is_ice], colour, width, alpha=0.8)
    return bool(ordinary or index)


def _traced(mapped: MappedLand, heights: Samples, interval: float, hidden: np.ndarray) -> list[tuple[float, Any]]:
    return [
        (height, line.simplify(_TOLERANCE, preserve_topology=False))
        for height, found in contours(heights, mapped.window, interval, hidden | ~mapped.dry)
        for line in (shapely.linestrings(mapped.page.placed(points)) for points in found)
        if height != mapped.land.scene.sea_level and line.length > _SHORTEST
    ]


def _split(mapped: MappedLand, line: Doubles, where: np.ndarray) -> list[tuple[Doubles, bool]]:
    """The pieces of a line on the page that lie within `where` and without."""
    within = mapped.at(where, mapped.page.on_ground((line[1:] + line[:-1]) / 2))
    starts = [0, *(np.flatnonzero(np.diff(within)) + 1)]
    return [(line[a : b + 1], bool(within[a])) for a, b in pairwise([*starts, len(within)]) if b > a]


def _label(canvas: PageCanvas, index: list[tuple[float, Any]]) -> list[Any]:
    """Returns the outlines of the labels."""
    candidates: list[tuple[Any, ...]] = []
    for height, line in index:
        length = text_width(map_number(height), style.CONTOUR_HEIGHT) + 1.5
        middles, angles, bends = stretches(shapely.get_coordinates(line), length, 2.0)
        # Higher ground is on a line's left, so figures that follow it have their tops uphill.
        fit = bends < _MOST_BEND
        costs = bends[fit] + np.abs(angles[fit]) / 300 + (np.abs(angles[fit]) > _UPRIGHT)
        candidates += [(cost, height, *place) for cost, *place in zip(costs, middles[fit], angles[fit], strict=True)]
    outlines, placed = [], np.empty((0, 3))
    for _, height, at, angle in sorted(candidates, key=lambda candidate: candidate[0]):
        apart = np.where(
            placed[:, 2] == height, _SAME_LABELS_APART, _TURNED_APART if abs(angle) > _UPRIGHT else _LABELS_APART
        )
        if (np.hypot(*(placed[:, :2] - at).T) < apart).any():
            continue
        outline = canvas.outline(at, map_number(height), style.CONTOUR_HEIGHT, angle)
        if canvas.is_free(outline) and canvas.hides_nothing(outline):
            canvas.text(at, map_number(height), style.CONTOUR_HEIGHT, angle=angle, halo=True)
            outlines.append(outline.buffer(-0.2))
            placed = np.vstack([placed, (*at, height)])
    return outlines


def _outside(lines: list[Any], gaps: list[Any]) -> list[Doubles]:
    cut = np.array(lines, object)
    if lines and gaps:
        for gap, line in shapely.STRtree(cut).query(gaps, "intersects").T:
            cut[line] = cut[line].difference(gaps[gap])
    return [shapely.get_coordinates(part) for part in shapely.get_parts(cut)]
