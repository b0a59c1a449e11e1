"""Images that a library decodes whole: WebP, JPEG, BMP, GIF and TGA."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from terrain._core.files.images import image_header, read_image
from terrain._formats.metadata import RasterMetadata, damaged


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    try:
        size, is_deep = image_header(path)
    except OSError as error:
        raise damaged(error) from None
    if is_deep:
        raise damaged(ValueError(f"a {path.suffix} image cannot have more than 8 bits"))
    return RasterMetadata(size, "uint8", is_picture=True)


def read_bands(path: Path, facts: RasterMetadata) -> Iterator[NDArray[Any]]:
    try:
        pixels = read_image(path)
    except OSError as error:
        raise damaged(error) from None
    return (pixels[rows] for rows in facts.bands())
