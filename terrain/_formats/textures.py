"""A user's repeating image and 3D model, as a scene names them."""

import io
import re
import struct
import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrain._core.errors import InputError, located
from terrain._core.files.text import read_text
from terrain._core.grid import Samples
from terrain._core.memory import describe_bytes
from terrain._formats.metadata import damaged

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_PIXELS = 8192
"""On a texture's longer side."""
MOST_BYTES = 128 << 20
_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "TGA")
_HELD_PIXELS = 1024


@dataclass(frozen=True)
class Texture:
    levels: tuple[Samples, ...]
    """Linear colours, [row, column, channel]. Each is half as fine as the one before, down to one pixel."""
    aspect: float
    """Its height over its width."""

    @property
    def mean(self) -> Samples:
        return self.levels[-1][0, 0]

    def for_samples(self, across: float) -> Samples:
        """The finest level that this many samples across it can show."""
        return next((level for level in self.levels if level.shape[1] <= across), self.levels[-1])


def read_texture(path: Path) -> Texture:
    status = path.stat()
    return _read_texture(path, status.st_mtime_ns, status.st_size)


def check_model(path: Path) -> None:
    """Refuse a file that is not a whole GLB or an OBJ with faces."""
    suffix, size = path.suffix.lower(), path.stat().st_size
    if suffix not in (".glb", ".obj"):
        raise InputError(f"{path}: must be a .glb or .obj file")
    if size > MOST_BYTES:
        raise InputError(f"{path}: is {size >> 20} MiB, and the limit for a model is {MOST_BYTES >> 20} MiB")
    if suffix == ".obj":
        text = read_text(path, MOST_BYTES)
        if not all(re.search(rf"(?:^|\r)[ \t]*{word}[ \t]", text, re.MULTILINE) for word in "vf"):
            raise InputError(f"{path}: holds no faces")
        return
    try:
        with path.open("rb") as file:
            magic, version, length = struct.unpack("<4sII", file.read(12).ljust(12))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if (magic, version) != (b"glTF", 2):
        raise InputError(f"{path}: is not a binary glTF 2.0 file")
    if length > size:
        raise InputError(f"{path}: is cut short")


def read_image(path: Path) -> "Image":
    """Upright, in RGB."""
    from PIL import ImageOps

    with located(str(path)):
        return ImageOps.exif_transpose(decoded(read_bytes(path))).convert("RGB")


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("is not a file" if path.exists() else "does not exist")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"is larger than the limit of {describe_bytes(MOST_BYTES)}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def decoded(data: bytes) -> "Image":
    """With 8 bits to a channel. The size is checked before any pixel is decoded."""
    from PIL import Image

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
        # Pillow would clip these instead of scaling them.
        shares = np.nan_to_num(np.asarray(image)) / (1 if image.mode == "F" else 65535)
        return Image.fromarray((255 * np.clip(shares, 0, 1) + 0.5).astype(np.uint8))
    return image


@lru_cache(maxsize=32)
def _read_texture(path: Path, *_version: int) -> Texture:
    from PIL import Image

    image = read_image(path)
    aspect = image.height / image.width
    image.thumbnail((_HELD_PIXELS, _HELD_PIXELS))
    levels = [((np.asarray(image) / 255) ** 2.2).astype(np.float32)]
    while max(levels[-1].shape[:2]) > 1:
        size = max(levels[-1].shape[1] // 2, 1), max(levels[-1].shape[0] // 2, 1)
        planes = (Image.fromarray(levels[-1][..., rgb].copy()).resize(size, Image.Resampling.BOX) for rgb in range(3))
        levels.append(np.stack([np.asarray(plane) for plane in planes], axis=-1))
    return Texture(tuple(levels), aspect)
