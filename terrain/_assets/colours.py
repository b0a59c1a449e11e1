"""Colours as textures store them. The curve is the catalogue's, so a texture's mean is its row's colour."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrain._core.grid import Samples

Pixels = NDArray[np.uint8]

_GAMMA = 2.2
_LINEAR = ((np.arange(256) / 255) ** _GAMMA).astype(np.float32)
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)


def luminance(colour: ArrayLike) -> float:
    return float(np.asarray(colour) @ _LUMINANCE)


def to_bytes(shares: np.ndarray) -> Pixels:
    return (np.clip(shares, 0, 1) * 255 + 0.5).astype(np.uint8)


def to_srgb(albedo: np.ndarray) -> Pixels:
    return to_bytes(np.maximum(albedo, 1e-7) ** (1 / _GAMMA))


def opaque(pixels: Pixels) -> Pixels:
    """RGB as RGBA."""
    return np.insert(pixels, 3, 255, axis=-1)


def to_linear(pixels: Pixels) -> Samples:
    return _LINEAR[pixels]
