"""The land after one step, as the later steps, masks and maps see it."""

from functools import partial
from typing import Any

import numpy as np

from terrain._core.by_products import footprint_of, is_footprint, require_declared
from terrain._core.changes import Change, box_of, overlap, part_within, spare_metres, widened
from terrain._core.deep_calls import nested_call
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface, change_between
from terrain._core.window_cache import cached, remember

_HIGHEST = 1e30
"""Metres. Differences and sums of greater heights would overflow."""
_HEIGHTS = "heights"


class StepResult(Surface):
    """Computes each window once, and is the one guard against heights that are not finite."""

    below: Surface

    def __init__(self, shaped: Surface, before: Surface, label: str, name: str | None, nested: int) -> None:
        # Pickling takes this first, and so meets the steps from the bottom up instead of recursing through them all.
        self._earlier: tuple[Surface, ...] = (*before._earlier, before) if isinstance(before, StepResult) else ()
        self.below = shaped
        self.nested = nested
        self._label = label
        self._footprint = name and footprint_of(name)
        self._features = shaped.features()
        self._bounds: dict[tuple[float, float], tuple[float, float]] = {}
        # Stands for this surface among recent results without keeping it alive.
        self._token = object()

    def heights(self, window: Window) -> Samples:
        heights: Any = cached((self._token, _HEIGHTS), window, partial(self._computed, _HEIGHTS))
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        require_declared(name)
        return cached((self._token, name), window, partial(self._computed, name))

    def features(self) -> tuple[object, ...]:
        return self._features

    def bounds(self, grid: Grid) -> tuple[float, float]:
        extents = grid.extent, grid.extent_north
        if extents not in self._bounds:
            with np.errstate(over="ignore", invalid="ignore"):
                low, high = nested_call(self.below.bounds, grid)
            self._require_finite(low, high)
            self._bounds[extents] = low, high
        return self._bounds[extents]

    def _computed(self, name: str, window: Window) -> Samples | None:
        return nested_call(partial(self._shaped, name), window)

    def _shaped(self, name: str, window: Window) -> Samples | None:
        if name == self._footprint:
            footprint = self.below.footprint(window)
            return np.ones(window.shape, np.float32) if footprint is None else footprint
        if name != _HEIGHTS:
            return self.below.by_product(name, window)
        with np.errstate(over="ignore", invalid="ignore"):
            heights = self.below.heights(window)
        self._require_finite(heights.min(), heights.max())
        return heights

    def _require_finite(self, low: Any, high: Any) -> None:
        if not -_HIGHEST < low <= high < _HIGHEST:
            with located(self._label):
                raise InputError("gives heights that are not finite numbers, or far too large")


class ConfinedResult(StepResult):
    """After a step that changes only a part of the map. In a run of them, a window costs only those that reach it."""

    def __init__(
        self, shaped: Surface, before: StepResult, label: str, name: str | None, nested: int, change: Change
    ) -> None:
        super().__init__(shaped, before, label, name, nested)
        self._before, self._box, self._renews = before, change.box, change.renews
        self._adds: frozenset[str] = change.adds
        self._first: int = len(self._earlier)
        """The number of steps before the run."""
        if isinstance(before, ConfinedResult) and before._renews == change.renews:
            self._first, self._adds = before._first, before._adds | change.adds

    def _computed(self, name: str, window: Window) -> Samples | None:
        if name in self._renews:
            return super()._computed(name, window)
        return nested_call(partial(self._pasted, name), window)

    def _pasted(self, name: str, window: Window) -> Samples | None:
        """The values before the run, with each step's part written over them."""
        base = self._earlier[self._first - 1]
        run: Any = (*self._earlier[self._first :], self)
        if is_footprint(name):
            owner = next((step for step in run if step._footprint == name), None)
            return owner._shaped(name, window) if owner else base.by_product(name, window)
        values = base.heights(window) if name == _HEIGHTS else base.by_product(name, window)
        if is_new := values is None:
            if name not in self._adds:
                return None
            run = [step for step in run if name in step._adds]
        values = np.zeros(window.shape, np.float32) if values is None else values.copy()
        spare = spare_metres(window)
        around = widened(box_of(window), spare)
        for step in run:
            if overlap(step._box, around) and (part := part_within(window, widened(step._box, spare))):
                place = part.within(window)
                # The step reads the one before it, which must not go through the run again.
                if not (is_new and step is run[0]):
                    remember((step._before._token, name), part, values[place].copy())
                values[place] = step._shaped(name, part)
        return values


def result_of(shaped: Surface, before: Surface, label: str, name: str | None, nested: int) -> StepResult:
    """`shaped` is what a step made of the land `before` it."""
    if shaped is not before and isinstance(before, StepResult) and (change := change_between(before, shaped)):
        return ConfinedResult(shaped, before, label, name, nested, change)
    return StepResult(shaped, before, label, name, nested)
