"""A user's image as a repeating texture, and the limits on every file and image that assets are read from."""

import io
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps
from scipy import ndimage

from terrain._assets.colours import to_bytes
from terrain._assets.textures.texture_set import TextureSet, normal_map
from terrain._catalogue.materials import Material
from terrain._core.errors import InputError, located
from terrain._core.memory import describe_bytes
from terrain._formats.metadata import damaged

MOST_BYTES = 128 << 20
MOST_PIXELS = 8192
"""Along either side."""

_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "TIFF", "TGA")
_RELIEF = 0.008
"""Of the tile's side. A photograph has no heights, so its darker spots are taken for hollows this deep."""


def read_texture(path: Path, like: Material, size: int = 1024) -> TextureSet:
    """The image is the colour map. Its longer side spans the tile of `like`, whose roughness it takes."""
    with located(str(path)):
        image = ImageOps.exif_transpose(decoded(read_bytes(path))).convert("RGB")
    across, down = (min(round(max(image.size) / side), size) for side in image.size)
    repeat = image.resize((size // across, size // down), Image.Resampling.LANCZOS)
    square = Image.fromarray(np.tile(np.asarray(repeat), (down, across, 1))).resize(
        (size, size), Image.Resampling.LANCZOS
    )
    grey = np.asarray(square.convert("L"), np.float32)
    fine, coarse = (ndimage.uniform_filter(grey, size // parts | 1, mode="wrap") for parts in (300, 12))
    height = np.clip(0.5 + (fine - coarse) / (6 * (fine - coarse).std() + 1), 0, 1)
    relief = _RELIEF * like.tile
    roughness = to_bytes(np.full((size, size), like.roughness))
    normal = normal_map(relief * height, like.tile)
    return TextureSet(np.asarray(square), normal, roughness, to_bytes(height), like.tile, relief)


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("is not a file" if path.exists() else "does not exist")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"is larger than the limit of {describe_bytes(MOST_BYTES)}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def decoded(data: bytes) -> Image.Image:
    """With 8 bits to a channel. The size is checked before any pixel is decoded."""
    too_large = InputError(f"is larger than the limit of {MOST_PIXELS} pixels a side")
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        if max(image.size) <= MOST_PIXELS:
            image.load()
    except Image.DecompressionBombError:
        raise too_large from None
    except Image.UnidentifiedImageError:
        raise InputError(f"is not an image in one of the formats {', '.join(_FORMATS)}") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise damaged(error) from None
    if max(image.size) > MOST_PIXELS:
        raise too_large
    if image.mode.startswith("I") or image.mode == "F":
        return Image.fromarray(to_bytes(np.nan_to_num(np.asarray(image)) / (1 if image.mode == "F" else 65535)))
    return image
