"""A feature drawn on finished land gets the erosion and the detail that the ground around it had, on an inset."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from terrain._core.changes import Box, Change, box_of
from terrain._core.grid import Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.raster import Raster
from terrain._core.surface import Reader, Surface, evaluate
from terrain._core.varying import mapped, within
from terrain._landforms.constraints import Basin, Course, Refined, Simulated, Summits, nearby
from terrain._landforms.cutout import Cutout
from terrain._landforms.detail.surface import Detailed
from terrain._landforms.drawn.pinning import pinned
from terrain._landforms.erosion.design import Design
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.erosion.simulation import simulate
from terrain._landforms.erosion.surface import Eroded, Rilled
from terrain._landforms.filters import blurred, dilated, ramp, slope_of

_MARGIN = 8
"""Cells around the feature's own patch."""
_FRESH = 0.15, 0.9
"""Cells of height. Ground that moved less than the first keeps its old detail, and past the second it has none."""
_TILTED = 0.15, 0.45
"""Likewise the gradient that a lake adds. Ground that it only lifts still has detail that suits it."""
_ERODED = 0.04
"""Valley spacings by which the ground must have moved to be eroded anew."""
_DEEPEST = 0.9
"""The most that erosion then moves it, as a share of what the feature did."""
_VALLEYS_ACROSS = 6
"""The inset has room for at least so many valleys, so that a small mountain gets some."""
_FEWEST_ERODED = 400
"""Cells. A smaller feature has no room for valleys."""
_PRODUCTS = ("rock", "scree", "sediment", "wear")


def weathered(drawn: Surface, before: Surface, box: Box, seed: int, erodes: bool) -> Surface:
    """`drawn` is the land `before` with a feature inside the box. Without `erodes` it only gets detail."""
    erosion = next(reversed(before.found(Simulated)), None) if erodes else None
    detail = next(reversed(before.found(Refined)), None)
    if not (last := detail or erosion):
        return drawn
    inset = Inset(last.grid, box, _MARGIN)
    grid, cell = inset.grid, inset.grid.cell_size
    change = evaluate(drawn, inset.window) - evaluate(before, inset.window)
    moved = blurred(np.abs(change), grid, cell)
    fresh = ramp(moved, _FRESH[0] * cell, _FRESH[1] * cell)
    if not erodes:
        fresh *= ramp(blurred(slope_of(change, grid), grid, cell), *_TILTED)
    wet = np.zeros(grid.shape, np.float32)
    for basin in nearby(drawn, Basin, box):
        wet = np.maximum(wet, basin.shore.cover(inset.window))
    # A lake keeps the shore that it was drawn with.
    fresh *= ramp(blurred(dilated(wet, 2), grid, cell), 0.6, 0.1)
    if not fresh.any():
        return drawn

    factor = max(round(cell / erosion.grid.cell_size), 1) if erosion else 1
    own = [feature for feature in drawn.features()[len(before.features()) :] if isinstance(feature, Summits | Course)]
    features = tuple(replace(feature, points=feature.points - (*inset.corner, 0)) for feature in own)
    # The old detail is taken off, or it would count as crags.
    heights = blurred(evaluate(drawn, inset.refined(factor)), grid.refined(factor), 0 if erosion else cell)
    land: Surface = Cutout(heights, features=features)
    if erosion:
        parameters = within(erosion.parameters, inset.window)
        free = (moved > _ERODED * np.mean(parameters.on(grid).spacing)) & ~dilated(wet > 0, 2)
        if free.sum() * factor**2 >= _FEWEST_ERODED:
            land = _eroded(
                land, grid.refined(factor), replace(parameters, seed=seed), moved * (1 - wet), rills=not detail
            )
        elif not detail:
            return drawn
    if detail:
        style = replace(within(detail.parameters, inset.window), seed=seed, wraps=False, measured=False)
        land = pinned(Detailed(land, grid, style), grid)
    return _Weathered(drawn, inset, land, fresh)


def _eroded(land: Surface, grid: Grid, parameters: ErosionParameters, moved: Samples, rills: bool) -> Surface:
    design = Design(tuple(land.found(Summits)), tuple(land.found(Course)))
    low, high = land.bounds(grid)
    widest = grid.longer_side / _VALLEYS_ACROSS
    spacing = mapped(lambda metres: min(metres, widest), parameters.spacing)
    parameters = replace(parameters, spacing=spacing, top=high, base=min(parameters.base, low), lakes=0)
    result = simulate(land, grid, parameters, design)
    # New valleys die out towards the feature's edge, so that they open onto the old ground and not below it.
    most = _DEEPEST * Raster(moved, "smooth").heights(grid.whole) + np.float32(1e-3)
    result = replace(result, heights=result.before + most * np.tanh((result.heights - result.before) / most))
    return (Rilled if rills else Eroded)(land, result, grid, parameters)


class _Weathered(Surface):
    """The inset's land in the place of the land below, as far as `fresh` goes from 0 to 1."""

    below: Surface

    def __init__(self, below: Surface, inset: Inset, land: Surface, fresh: Samples) -> None:
        self.below, self._inset, self._land, self._fresh = below, inset, land, Raster(fresh, "smooth")
        self._products = [
            name for name in _PRODUCTS if land.has(name, inset.grid) and below.has(name, inset.window.grid)
        ]

    def heights(self, window: Window) -> Samples:
        return self._mixed(self.below.heights(window), window, partial(self._inset.shown, self._land.heights))

    def by_product(self, name: str, window: Window) -> Samples | None:
        values = self.below.by_product(name, window)
        if values is None or name not in self._products:
            return values
        read: Any = partial(self._land.by_product, name)
        return self._mixed(values, window, partial(self._inset.shown, read, interpolation="linear"))

    def footprint(self, window: Window) -> Samples | None:
        return self.below.footprint(window)

    def change(self) -> Change:
        return Change(box_of(self._inset.window))

    def _mixed(self, values: Samples, window: Window, read: Reader) -> Samples:
        if not (overlap := self._inset.overlap(window)):
            return values
        part, rows, columns = overlap
        if not (fresh := self._fresh.on_lattice(rows, columns)).any():
            return values
        values = values.copy()
        values[part.within(window)] += fresh * (read(part) - values[part.within(window)])
        return values
