"""A user's repeating image and 3D model, as a scene names them."""

import re
import struct
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from terrain._core.declarations.pattern import IMAGE_SUFFIXES
from terrain._core.errors import InputError
from terrain._core.files.text import read_text
from terrain._core.grid import Samples

MOST_PIXELS = 8192
"""On a texture's longer side."""
MOST_MODEL_BYTES = 128 << 20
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
    if size > MOST_MODEL_BYTES:
        raise InputError(f"{path}: is {size >> 20} MiB, and the limit for a model is {MOST_MODEL_BYTES >> 20} MiB")
    if suffix == ".obj":
        text = read_text(path, MOST_MODEL_BYTES)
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


@lru_cache(maxsize=32)
def _read_texture(path: Path, *_version: int) -> Texture:
    from PIL import Image, ImageOps

    if path.suffix.lower() not in IMAGE_SUFFIXES:
        raise InputError(f"{path}: must be one of {', '.join(IMAGE_SUFFIXES)}")
    try:
        with Image.open(path) as opened:
            if max(opened.size) > MOST_PIXELS:
                raise ValueError(f"it is {opened.width}x{opened.height}, and the limit is {MOST_PIXELS} pixels a side")
            image = ImageOps.exif_transpose(opened)
            # Pillow would clip 16-bit grey instead of scaling it.
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)) if image.mode[0] == "I" else image
            image = image.convert("RGB")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: cannot be read as an image ({error})") from None
    aspect = image.height / image.width
    image.thumbnail((_HELD_PIXELS, _HELD_PIXELS))
    levels = [((np.asarray(image) / 255) ** 2.2).astype(np.float32)]
    while max(levels[-1].shape[:2]) > 1:
        size = max(levels[-1].shape[1] // 2, 1), max(levels[-1].shape[0] // 2, 1)
        planes = (Image.fromarray(levels[-1][..., rgb].copy()).resize(size, Image.Resampling.BOX) for rgb in range(3))
        levels.append(np.stack([np.asarray(plane) for plane in planes], axis=-1))
    return Texture(tuple(levels), aspect)
