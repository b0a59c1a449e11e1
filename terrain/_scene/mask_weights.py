"""A mask over the land, as a surface of weights from 0 to 1."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from terrain._core.declarations.pattern import Pattern
from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._core.surface import Flat, Surface
from terrain._core.symmetry import Symmetry
from terrain._landforms.brushes import Painted
from terrain._landforms.filters import Blurred, blurred_on_grid
from terrain._landforms.shapes import Shape
from terrain._scene.masks import AnyMask, PaintedMask, ShapeMask, variables_in
from terrain._scene.model_step import ModelStep
from terrain._scene.raster_masks import RasterMask
from terrain._scene.step import StepContext
from terrain._scene.variables import reader_of

Readers = Mapping[str, Callable[[Window], Any]]

_BAND = 1 << 15


def weights_of(
    mask: AnyMask,
    land: Surface,
    context: StepContext,
    feather: float = 0.0,
    readers: Readers | None = None,
    resolution: int | None = None,
) -> Surface:
    """The mask over `land`, from 0 to 1. `readers` give variables that the land alone does not, or overrule it."""
    if isinstance(mask, ShapeMask):
        covered = _Covered(mask.drawn(context.grid), feather)
        return _Everywhere(covered, context.symmetry) if context.symmetry else covered
    weights: Surface
    if isinstance(mask, RasterMask):
        # Only a step on imported land is told of that land's grid.
        mask = mask.painting(context.natural or context.grid, shapes_land=context.natural is not None) or mask
    if isinstance(mask, RasterMask):
        weights = mask.weights(context.grid)
    elif isinstance(mask, PaintedMask):
        strokes, symmetry = mask.strokes.on(context.grid), context.symmetry
        if symmetry:
            strokes = [
                replace(one, points=symmetry.points(move, one.points)) for one in strokes for move in symmetry.moves
            ]
        weights = Painted(Flat() if mask.base is None else weights_of(mask.base, land, context, 0.0, readers), strokes)
    elif isinstance(mask, ModelStep):
        weights = _Clipped(mask.apply(land, replace(context, seed=derive(context.seed, "mask"))))
    else:
        weights = _Clipped(values_of(mask, land, context, readers))
    if not feather:
        return weights
    if resolution is None:
        return _Clipped(Blurred(weights, feather / 3, context.wraps))
    return _Clipped(blurred_on_grid(weights, context.grid.resized(resolution), feather / 3))


def values_of(pattern: Pattern, land: Surface, context: StepContext, readers: Readers | None = None) -> Surface:
    """A formula or an image over `land`, not held within 0 and 1."""
    known, used = readers or {}, sorted(variables_in(pattern) - {"x", "y"})
    return _Computed(pattern, {name: known.get(name) or reader_of(name, land, context) for name in used})


class _Computed(Surface):
    def __init__(self, pattern: Pattern, readers: Readers) -> None:
        self._pattern = pattern
        self._readers = readers

    def heights(self, window: Window) -> Samples:
        values = {name: read(window) for name, read in self._readers.items()}
        weights = np.empty(window.shape, np.float32)
        # A formula's many temporaries stay in the processor's cache, and are not asked of the system each time.
        for band in window.bands(_BAND):
            rows = band.within(window)[0]
            weights[rows] = self._pattern(band, **{name: v[rows] if len(v) > 1 else v for name, v in values.items()})
        return weights


class _Clipped(Surface):
    def __init__(self, weights: Surface) -> None:
        self._weights = weights

    def heights(self, window: Window) -> Samples:
        return np.clip(self._weights.heights(window), 0, 1)


class _Everywhere(Surface):
    """A shape at each of its images."""

    def __init__(self, weights: Surface, symmetry: Symmetry) -> None:
        self._weights, self._symmetry = weights, symmetry

    def heights(self, window: Window) -> Samples:
        return self._symmetry.greatest(self._weights.heights, window)


class _Covered(Surface):
    def __init__(self, shape: Shape, softness: float) -> None:
        self._shape = shape
        self._softness = softness

    def heights(self, window: Window) -> Samples:
        return self._shape.cover(window, self._softness)
