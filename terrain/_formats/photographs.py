"""A photograph of the ground, such as an orthophoto, laid on a land."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._formats.overlays import Overlay, OverlayFile

_GAMMA = 2.2
_WHITE = 99.9
"""The percentile that is white in a file of over 8 bits, which seldom uses its whole range."""


@dataclass(frozen=True)
class Photograph:
    source: OverlayFile
    land: Grid | None = None
    """Set once the scene's grid is known."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Photograph, (self.source, self.land)

    def laid_on(self, grid: Grid) -> "Photograph":
        self.source.region_on(grid)
        return Photograph(self.source, grid.resampled(2, 2))

    def input_files(self) -> list[Path]:
        return self.source.input_files()

    @property
    def mean(self) -> Samples:
        """Linear red, green and blue."""
        return _linear(self._overlay.mean)

    def colours(self, window: Window) -> Samples:
        """Linear, [channel, row, column]."""
        return _linear(self._overlay.on(window))

    def coverage(self, window: Window) -> Samples:
        """0 beyond its edges, and where it is clear."""
        return self._overlay.on(window, slice(3, None))[0]

    @cached_property
    def _overlay(self) -> Overlay:
        assert self.land
        region = self.source.region_on(self.land)
        values, valid, palette = self.source.read(region)
        if palette is not None:
            values = palette.take(values[..., 0], 0, mode="clip")
        elif values.dtype != np.uint8:
            known = values[::4, ::4] if valid is None else values[valid]
            white = float(np.percentile(known, _WHITE)) if known.size else 0.0
            white = 1 if white <= 1 else max(white, 255)
            values = np.rint(np.clip(np.nan_to_num(values * np.float32(255 / white)), 0, 255)).astype(np.uint8)
        planes = np.full((4, *values.shape[:2]), 255, np.uint8)
        planes[:3] = np.moveaxis(values, -1, 0)
        if valid is not None:
            planes *= valid
        return Overlay(self.source, self.land, region, planes)


def _linear(planes: Samples) -> Samples:
    """From colours that are multiplied by their coverage, and then that."""
    return np.minimum(planes[:3] / np.maximum(planes[3], np.float32(1e-4)), 1) ** np.float32(_GAMMA)
