"""A quantity that varies over the land, given as a number, a formula in x and y, or a painted image."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import existing_file, formula_of
from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles, Grid, Window

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp", ".tga")
_OTHER_PICTURES = (".psd", ".xcf", ".kra", ".svg", ".exr", ".heic", ".pdf", ".raw", ".r16", ".npy")
LONGEST_PAINTING = 2048
"""Pixels. A larger image is reduced."""


class Pattern:
    """Called with a window, it gives its values there. An image gives 0 for black and 1 for white."""

    def __init__(self, source: Formula | np.ndarray, file: Path | None = None) -> None:
        self.formula = source if isinstance(source, Formula) else None
        self.file = file
        self.painted = file is not None
        if not isinstance(source, Formula):
            from terrain._core.raster import Raster

            self._raster = Raster(source, "smooth" if self.painted else "linear")

    def __call__(self, window: Window, **others: Any) -> Doubles:
        if self.formula is None:
            return self._raster.heights(window).astype(np.float64)
        values = self.formula(x=window.x, y=window.y, **others)
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            where = f"x = {window.x[0, column]:.3g}, y = {window.y[row, 0]:.3g}"
            raise InputError(f"the formula {self.formula!r} is not a finite number at {where}")
        return values

    def warn_unless_repeating(self, key: str, grid: Grid) -> None:
        values = self(grid.resized(65).whole)
        seam = max(np.abs(values[0] - values[-1]).max(), np.abs(values[:, 0] - values[:, -1]).max())
        if seam > 0.005 * np.ptp(values) + 1e-6:
            warn(f"{key}: differs between opposite edges, so wrap leaves a seam; try a formula in sin(2 pi x)")


def parse_pattern(value: Any, *variables: str) -> Pattern:
    """`variables` are the names that a formula may use besides x and y."""
    if isinstance(value, Pattern):
        return value
    if isinstance(value, Path) or (isinstance(value, str) and value.strip().lower().endswith(IMAGE_SUFFIXES)):
        return painting_of(existing_file(value))
    if isinstance(value, str) and value.strip().lower().endswith(_OTHER_PICTURES):
        raise InputError(f"{value}: cannot be read as a painting; save it as one of {', '.join(IMAGE_SUFFIXES)}")
    if isinstance(value, np.ndarray):
        if value.ndim != 2 or value.size == 0 or value.dtype.kind not in "biuf" or not np.isfinite(value).all():
            raise InputError("an array must have two dimensions and only finite numbers")
        return Pattern(value)
    parse: Any = formula_of("x", "y", *variables).func
    return Pattern(parse(value))


def painting_of(file: Path) -> Pattern:
    return Pattern(_without_terraces(*_read_grey(file)), file)


def _read_grey(path: Path) -> tuple[np.ndarray, float]:
    """Brightness in [0, 1], with transparency as black, and the step between two codes."""
    from PIL import Image

    from terrain._core.files.images import read_image

    try:
        pixels = read_image(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read as an image ({error})") from None
    if pixels.ndim == 2:
        step = 0.0 if pixels.dtype.kind == "f" else 1 / 65535
        grey = np.nan_to_num(pixels.astype(np.float32, order="C")) * (step or 1)
    else:
        grey, alpha = (np.asarray(band, np.float32) / 255 for band in Image.fromarray(pixels).convert("LA").split())
        # Black strokes on a clear canvas would vanish, so there the strokes are what counts.
        grey, step = alpha if alpha.min() < 1 and not (grey * alpha).any() else grey * alpha, 1 / 255
    # A GIS writes yes and no as 1 and 0.
    if step and 0 < grey.max() < 1.5 * step:
        grey = grey / grey.max()
    if (factor := -(-max(grey.shape) // LONGEST_PAINTING)) > 1:
        grey = np.asarray(Image.fromarray(grey).reduce(factor))
    return np.clip(grey, 0, 1), step


def _without_terraces(grey: np.ndarray, step: float) -> np.ndarray:
    """The smooth image that rounds to `grey`: blur, but never by more than half a code."""
    from scipy import ndimage

    smooth = grey
    for width in (33, 33, 17, 17, 9, 9, 5, 5, 3, 3):
        blurred = ndimage.uniform_filter(smooth, width, mode="nearest")
        smooth = np.clip(blurred, grey - step / 2, grey + step / 2)
    return np.clip(ndimage.gaussian_filter(smooth, max(grey.shape) / 400, mode="nearest"), 0, 1)


Varying = Annotated[Pattern, PlainValidator(lambda value: parse_pattern(value))]
