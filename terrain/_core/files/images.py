"""Ordinary images, read and written whole with imageio.

imageio is given open files, because it would take some names for addresses or archives.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import imageio.v3 as iio
import numpy as np
from imageio.core.request import InitializationError

_ORIENTATIONS = {2: (0, True), 3: (2, False), 4: (2, True), 5: (3, True), 6: (3, False), 7: (1, True), 8: (1, False)}
"""For each EXIF code: quarter turns anticlockwise, and whether west and east then swap."""


def image_header(path: Path) -> tuple[tuple[int, int], bool]:
    """The upright image's columns and rows, and whether it is grey with more than 8 bits."""
    with _opened(path) as file:
        metadata = file.metadata(index=0, exclude_applied=False)
    (columns, rows), (turns, _) = metadata["shape"], _orientation(metadata)
    return (rows, columns) if turns % 2 else (columns, rows), _is_deep(metadata)


def read_image(path: Path) -> np.ndarray:
    """The first frame, upright: RGBA bytes, or [row, column] for grey with more than 8 bits. Failure is an OSError."""
    with _opened(path) as file:
        pixels = file.read(index=0, mode=None if _is_deep(file.metadata(index=0)) else "RGBA")
        turns, mirrored = _orientation(file.metadata(index=0, exclude_applied=False))
    # imageio's own `rotate` mirrors the wrong axis of a grey image that is read as RGBA.
    return np.rot90(pixels, turns)[:, :: -1 if mirrored else 1]


def write_image(path: Path, pixels: np.ndarray, extension: str, **options: Any) -> None:
    """`extension`, such as ".png", gives the format, so that `path` may be a temporary name."""
    with path.open("wb") as file:
        iio.imwrite(file, pixels, plugin="pillow", extension=extension, is_batch=False, **options)


def _orientation(metadata: dict[str, Any]) -> tuple[int, bool]:
    return _ORIENTATIONS.get(metadata.get("Orientation", 1), (0, False))


def _is_deep(metadata: dict[str, Any]) -> bool:
    return bool(metadata["mode"].startswith(("I", "F")))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with path.open("rb") as stream:
        try:
            file = iio.imopen(stream, "r", plugin="pillow")
        except OSError as error:
            cause = error.__cause__ or error
            raise OSError("not a known kind of image" if isinstance(cause, InitializationError) else cause) from None
        try:
            with file:
                yield file
        except (ValueError, SyntaxError, EOFError) as error:
            raise OSError(error) from None
