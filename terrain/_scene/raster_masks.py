"""Masks from the rasters of a GIS: weights, or chosen classes of a land-cover map."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.declarations.pattern import LONGEST_PAINTING, Pattern, painting_of
from terrain._core.errors import InputError, listed, warn
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._formats.overlays import Overlay, OverlayFile, Pixels

_MOST_CLASSES = 48
"""A file with more different values is taken for shades."""
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


class RasterMask:
    def __init__(self, path: Path, classes: Sequence[int] | None = None) -> None:
        self.source, self._classes = OverlayFile.open(path), classes
        self._read: dict[Grid, Surface] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A worker is sent the weights with the land, and need not have them twice."""
        return {**vars(self), "_read": {}}

    def input_files(self) -> list[Path]:
        return self.source.input_files()

    def check(self, grid: Grid) -> None:
        self.source.region_on(grid)

    def painting(self, grid: Grid, shapes_land: bool) -> Pattern | None:
        """The file as a painted image, if it is stretched over the land or would leave terraces in it."""
        rectangle, metadata = self.source.rectangle_on(grid), self.source.metadata
        if rectangle:
            edges = np.subtract(
                rectangle.pixel_bounds(grid.whole.place), (0, metadata.rows - 1, 0, metadata.columns - 1)
            )
            slack = max(1, rectangle.columns / grid.columns)
            if not (shapes_land and max(rectangle.shape) <= LONGEST_PAINTING and np.abs(edges).max() <= slack):
                return None
        if self._classes is None and metadata.sample_type in ("uint8", "uint16", "float32"):
            with suppress(InputError):
                painting = painting_of(self.source.path)
                self._notice_classes(self.source.read(metadata.whole))
                return painting
        return None

    def weights(self, grid: Grid) -> Surface:
        if (land := grid.resampled(2, 2)) not in self._read:
            region = self.source.region_on(land)
            pixels = self.source.read(region)
            plane = self._shades(pixels) if self._classes is None else self._chosen(pixels, self._classes)
            if pixels.valid is not None:
                plane[~pixels.valid] = 0
            self._read[land] = _Laid(Overlay(self.source, land, region, plane[None]))
        return self._read[land]

    def _chosen(self, pixels: Pixels, classes: Sequence[int]) -> np.ndarray:
        if pixels.values.shape[2] > 1 and np.ptp(pixels.values, axis=2).any():
            raise InputError(f"classes: {self.source.path} holds colours, not one code a pixel")
        if not (chosen := np.isin(pixels.values[..., 0], classes)).any():
            held = listed([f"{code:g}" for code in _codes(pixels)], 20)
            warn(f"{self.source.path}: has none of the classes {list(classes)} on the land, but {held}")
        return chosen * np.uint8(255)

    def _shades(self, pixels: Pixels) -> np.ndarray:
        """Bytes, or floats from 0 to 1. A file of just 0 and 1 means those."""
        self._notice_classes(pixels)
        values = pixels.values
        highest = values.max(initial=0, where=True if pixels.valid is None else pixels.valid[..., None])
        if values.dtype.kind == "f" or highest <= 1:
            white = 1
        elif pixels.palette is not None:
            values, white = pixels.palette.take(values[..., 0], 0, mode="clip"), 255
        else:
            white = 65535 if values.dtype.itemsize > 1 and highest > 255 else 255
        if values.dtype == np.uint8 and values.shape[2] == 1:
            return values[..., 0] * np.uint8(255 // white)
        grey = values[..., 0] if values.shape[2] == 1 else values @ _LUMA
        return np.clip(np.nan_to_num(grey / np.float32(white)), 0, 1).astype(np.float32)

    def _notice_classes(self, pixels: Pixels) -> None:
        if pixels.values.shape[2] > 1 or not self.source.metadata.transform:
            return
        codes = _codes(pixels)
        is_white = pixels.palette is None and codes.max(initial=0) in (255, 65535)
        if len(codes) <= _MOST_CLASSES and codes.max(initial=0) > 1 and not is_white:
            warn(
                f"{self.source.path}: holds the codes {listed([f'{code:g}' for code in codes])}, which were taken for "
                f'weights; to pick some, give {{ file = "{self.source.path.name}", classes = [{codes[-1]:g}] }}'
            )


def _codes(pixels: Pixels) -> np.ndarray:
    """The different values among at most about a million."""
    some = np.s_[:: max(len(pixels.values) // 1000, 1), :: max(pixels.values.shape[1] // 1000, 1)]
    values = pixels.values[..., 0][some]
    return np.unique(values if pixels.valid is None else values[pixels.valid[some]])


class _Laid(Surface):
    def __init__(self, overlay: Overlay) -> None:
        self._overlay = overlay

    def heights(self, window: Window) -> Samples:
        return self._overlay.on(window)[0]
