"""Writing pictures: a still, an orbit, or a contact sheet of seeds."""

import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.errors import InputError, unknown, warn
from terrain._core.files.images import write_image
from terrain._core.files.overwrite_policy import refuse_overwriting
from terrain._core.files.staging import Staging, check_writable
from terrain._core.progress import Task
from terrain._render.animation import ANIMATIONS, check_frames, write_orbit
from terrain._render.client import RenderProcess
from terrain._render.contact_sheet import contact_sheet, seed_list
from terrain._render.foreground import for_picture
from terrain._scene.land import Land

STILLS: dict[str, dict[str, Any]] = {
    # Searching a picture's grain for repeats is slow, and finds fewer than runs do.
    ".png": {"compress_level": 1, "compress_type": zlib.Z_RLE},
    ".jpg": {"quality": 90, "optimize": True},
    ".jpeg": {"quality": 90, "optimize": True},
}
_STILL_SIZE = (1920, 1080)


def render_to(
    land: Land,
    path: Path | str,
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
    if suffix not in STILLS and suffix not in ANIMATIONS:
        raise InputError(f"{path}: {unknown('picture format', path.suffix, [*STILLS, *ANIMATIONS])}")
    if suffix in ANIMATIONS and seeds is not None:
        raise InputError(f"seeds: a contact sheet is a .png or .jpg, not {path.suffix}")
    if suffix in STILLS and frames is not None:
        raise InputError(f"frames: an orbit is a .gif or .mp4, not {path.suffix}")
    refuse_overwriting(land.scene.input_files(), [path])
    if path.is_file() and path.with_name(f"{path.name}.json").is_file():
        warn(f"{path}: held heights or a map; the picture replaces it, and {path.name}.json no longer applies")
    check_writable(path)

    with Staging() as staging, RenderProcess() as renderer:
        if suffix in ANIMATIONS:
            write_orbit(staging, renderer, land, path, check_frames(land, path, frames))
        elif seeds is not None:
            _save_still(staging, path, np.asarray(contact_sheet(renderer, land, seed_list(seeds))))
        else:
            write_picture(staging, renderer, land, path)
    return path


def write_picture(staging: Staging, renderer: RenderProcess, land: Land, path: Path) -> None:
    """One still, as PNG or JPEG."""
    size = land.scene.render.resolution or _natural_size(land)
    scenery = for_picture(land, size)
    with Task("Drawing the picture"):
        (pixels,) = renderer.render(scenery, [scenery.camera], size)
    _save_still(staging, path, pixels)


def _save_still(staging: Staging, path: Path, pixels: np.ndarray) -> None:
    suffix = path.suffix.lower()
    write_image(staging.path(path), pixels, suffix, **STILLS[suffix])


def _natural_size(land: Land) -> tuple[int, int]:
    """A top view has the map's own shape."""
    if land.scene.render.view != "top":
        return _STILL_SIZE
    width, depth = land.window.extents
    scale = 1600 / max(width, depth)
    return max(round(width * scale), 16), max(round(depth * scale), 16)
