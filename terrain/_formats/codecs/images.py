"""Images that a library decodes whole: WebP, JPEG, BMP, GIF and TGA."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

from terrain._formats.metadata import RasterMetadata, damaged


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    with _opened(path) as image:
        is_turned = image.getexif().get(ExifTags.Base.Orientation) in (5, 6, 7, 8)
        return RasterMetadata((image.height, image.width) if is_turned else image.size, "uint8", is_picture=True)


def read_bands(path: Path, facts: RasterMetadata) -> Iterator[NDArray[Any]]:
    with _opened(path) as image:
        pixels = np.asarray((ImageOps.exif_transpose(image) or image).convert("RGBA"))
    return (pixels[rows] for rows in facts.bands())


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    try:
        with Image.open(path, formats=("WEBP", "JPEG", "BMP", "GIF", "TGA")) as image:
            yield image
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise damaged(error) from None
