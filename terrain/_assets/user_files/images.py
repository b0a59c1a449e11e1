"""A user's image as a repeating texture."""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from terrain._assets.colours import to_bytes, to_linear, to_srgb
from terrain._assets.textures.texture_set import TextureSet, normal_map
from terrain._catalogue.materials import Material
from terrain._core.grid import Samples
from terrain._formats.textures import read_image

_RELIEF = 0.008
"""Of the tile's side. A photograph has no heights, so its darker spots are taken for hollows this deep."""
_DEEPEST = 0.05
"""Metres, so that a wide aerial photograph is not embossed."""


def image_texture_set(path: Path, like: Material, size: int = 1024, mean: Samples | None = None) -> TextureSet:
    """The image is the colour map, tinted to the linear colour `mean` if that is given.

    It is as wide as the tile of `like`, whose roughness it takes. An oblong image is repeated to fill a square.
    """
    image = read_image(path)
    across, down = (min(round(max(image.size) / side), size) for side in image.size)
    repeat = np.asarray(image.resize((size // across, size // down), Image.Resampling.LANCZOS))
    square = Image.fromarray(np.tile(repeat, (down, across, 1))).resize((size, size), Image.Resampling.LANCZOS)
    colour, grey = np.asarray(square), np.asarray(square.convert("L"), np.float32)
    if mean is not None:
        albedo = to_linear(colour)
        colour = to_srgb(albedo * mean / np.maximum(albedo.mean(axis=(0, 1), dtype=float), 1e-4))
    fine, coarse = (ndimage.uniform_filter(grey, size // parts | 1, mode="wrap") for parts in (300, 12))
    height = np.clip(0.5 + (fine - coarse) / (6 * (fine - coarse).std() + 1), 0, 1)
    tile, relief = across * like.tile, min(_RELIEF * like.tile, _DEEPEST)
    roughness = to_bytes(np.full((size, size), like.roughness))
    return TextureSet(colour, normal_map(relief * height, tile), roughness, to_bytes(height), tile, relief)
