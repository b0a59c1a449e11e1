"""The land after one step, as the later steps, masks and maps see it."""

from functools import partial
from typing import Any

import numpy as np

from terrain._core.by_products import footprint_of, require_declared
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._core.window_cache import cached

_HIGHEST = 1e30
"""Metres. Differences and sums of greater heights would overflow."""


class StepResult(Surface):
    """Computes each window once, and is the one guard against heights that are not finite."""

    below: Surface

    def __init__(self, shaped: Surface, label: str, name: str | None, nested: int) -> None:
        self.below = shaped
        self.nested = nested
        self._label = label
        self._footprint = name and footprint_of(name)
        self._features = shaped.features()
        self._bounds: dict[tuple[float, float], tuple[float, float]] = {}
        # Stands for this surface among recent results without keeping it alive.
        self._token = object()

    def heights(self, window: Window) -> Samples:
        heights: Any = cached(self._token, window, self._finite_heights)
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        require_declared(name)
        read = self._acted if name == self._footprint else partial(self.below.by_product, name)
        return cached((self._token, name), window, read)

    def features(self) -> tuple[object, ...]:
        return self._features

    def bounds(self, grid: Grid) -> tuple[float, float]:
        extents = grid.extent, grid.extent_north
        if extents not in self._bounds:
            with np.errstate(over="ignore", invalid="ignore"):
                low, high = self.below.bounds(grid)
            self._require_finite(low, high)
            self._bounds[extents] = low, high
        return self._bounds[extents]

    def _acted(self, window: Window) -> Samples:
        footprint = self.below.footprint(window)
        return np.ones(window.shape, np.float32) if footprint is None else footprint

    def _finite_heights(self, window: Window) -> Samples:
        with np.errstate(over="ignore", invalid="ignore"):
            heights = self.below.heights(window)
        self._require_finite(heights.min(), heights.max())
        return heights

    def _require_finite(self, low: Any, high: Any) -> None:
        if not -_HIGHEST < low <= high < _HIGHEST:
            with located(self._label):
                raise InputError("gives heights that are not finite numbers, or far too large")
