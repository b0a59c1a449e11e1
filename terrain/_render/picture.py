"""Writing pictures: a still, an orbit, or a contact sheet of seeds."""

import zlib
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.errors import InputError, unknown, warn
from terrain._core.files.overwrite_policy import refuse_overwriting
from terrain._core.files.staging import Staging, check_writable
from terrain._core.progress import Task
from terrain._render.animation import FILMS, check_frames, write_orbit
from terrain._render.client import Painter
from terrain._scene.land import Land

STILLS: dict[str, dict[str, Any]] = {
    # Searching a picture's grain for repeats is slow, and finds fewer than runs do.
    ".png": {"format": "PNG", "compress_level": 1, "compress_type": zlib.Z_RLE},
    ".jpg": {"format": "JPEG", "quality": 90, "optimize": True},
    ".jpeg": {"format": "JPEG", "quality": 90, "optimize": True},
}
_STILL_SIZE = (1920, 1080)


def render_to(
    land: Land,
    path: Path | str,
    painter: Painter | None = None,
    /,
    *,
    frames: int | None = None,
    seeds: Iterable[int] | str | None = None,
    **settings: Any,
) -> Path:
    """Check everything, then draw. `settings` replace the scene's `[render]` values; None changes nothing."""
    path, suffix = Path(path), Path(path).suffix.lower()
    if changes := {f"render.{key}": value for key, value in settings.items() if value is not None}:
        changed = land.scene.changed(changes)
        land = replace(land, scene=replace(land.scene, data=changed.data, render=changed.render))
    if suffix not in STILLS and suffix not in FILMS:
        raise InputError(f"{path}: {unknown('picture format', path.suffix, [*STILLS, *FILMS])}")
    if suffix in FILMS and seeds is not None:
        raise InputError(f"seeds: a contact sheet is a .png or .jpg, not {path.suffix}")
    if suffix in STILLS and frames is not None:
        raise InputError(f"frames: an orbit is a .gif or .mp4, not {path.suffix}")
    refuse_overwriting(land.scene.input_files(), [path])
    if path.is_file() and path.with_name(f"{path.name}.json").is_file():
        warn(f"{path}: held heights or a map; the picture replaces it, and {path.name}.json no longer applies")
    check_writable(path)

    with Staging() as staging, nullcontext(painter) if painter else Painter() as painter:
        if suffix in FILMS:
            write_orbit(staging, painter, land, path, check_frames(land, path, frames))
        elif seeds is not None:
            from terrain._render.contact_sheet import contact_sheet, seed_list

            _save_still(staging, path, np.asarray(contact_sheet(painter, land, seed_list(seeds))))
        else:
            write_picture(staging, painter, land, path)
    return path


def write_picture(staging: Staging, painter: Painter, land: Land, path: Path) -> None:
    """One still, as PNG or JPEG."""
    size = land.scene.render.resolution or _natural_size(land)
    land.scene.render.check_eye(land.window)
    from terrain._render.foreground import for_picture

    scenery = for_picture(land, size)
    with Task("Drawing the picture"):
        (pixels,) = painter.paint(scenery, [scenery.camera], size)
    painter.dismiss()
    _save_still(staging, path, pixels)


def _save_still(staging: Staging, path: Path, pixels: np.ndarray) -> None:
    from PIL import Image

    with staging.path(path).open("wb") as file:
        Image.fromarray(pixels).save(file, **STILLS[path.suffix.lower()])


def _natural_size(land: Land) -> tuple[int, int]:
    """A top view has the map's own shape."""
    if land.scene.render.view != "top":
        return _STILL_SIZE
    width, depth = (land.window.columns - 1) * land.grid.cell_size, (land.window.rows - 1) * land.grid.cell_north
    scale = 1600 / max(width, depth)
    return max(round(width * scale), 16), max(round(depth * scale), 16)
