"""An orbit around the land, as a GIF or an MP4."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import imageio.v3 as iio
import numpy as np
from PIL import Image

from terrain._core.errors import InputError
from terrain._core.files.staging import Staging
from terrain._core.memory import require_memory
from terrain._core.progress import Task
from terrain._render.camera.framing import orbit
from terrain._render.camera.places import near_camera
from terrain._render.client import RenderProcess
from terrain._render.foreground import with_foreground
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.scenery import prepare
from terrain._scene.land import Land

# The default size, frames in a turn, and frames a second.
ANIMATIONS = {".gif": ((640, 360), 60, 12.5), ".mp4": ((1280, 720), 144, 24.0)}
MOST_FRAMES = 3600


def check_frames(land: Land, path: Path, frames: int | None) -> int:
    """The number of frames, if this orbit can be written."""
    suffix = path.suffix.lower()
    size, usual, _ = ANIMATIONS[suffix]
    frames = usual if frames is None else frames
    if not isinstance(frames, int | np.integer) or not 2 <= frames <= MOST_FRAMES:
        raise InputError(f"frames: must be a whole number from 2 to {MOST_FRAMES}, not {frames!r}")
    if land.scene.render.view == "top":
        raise InputError("view: an orbit needs the perspective or block view, not top")
    if suffix == ".gif":
        width, height = land.scene.render.resolution or size
        require_memory(8.0 * width * height * frames, f"a GIF of {frames} frames", "use fewer, smaller frames or .mp4")
    return int(frames)


def write_orbit(staging: Staging, renderer: RenderProcess, land: Land, path: Path, frames: int) -> None:
    usual, _, rate = ANIMATIONS[path.suffix.lower()]
    size = land.scene.render.resolution or usual
    if land.scene.render.eye is not None:
        land = near_camera(land)
    scenery = prepare(land, samples=round(1.6 * max(size)), aspect=size[0] / size[1])
    cameras = orbit(scenery, land.scene.render, frames, size[0] / size[1])
    scenery = with_foreground(land, scenery, LevelOfDetail.around(cameras, size[1]))
    with Task("Drawing the orbit", frames) as task:
        images = _counted(renderer.render(scenery, cameras, size), task)
        if path.suffix.lower() == ".gif":
            write_gif(staging.path(path), list(images), rate)
        else:
            write_mp4(staging.path(path), images, rate)


def _counted(images: Iterable[np.ndarray], task: Task) -> Iterator[np.ndarray]:
    for image in images:
        task.advance()
        yield image


def write_gif(path: Path, images: list[np.ndarray], rate: float) -> None:
    options: dict[str, Any] = {"duration": round(1000 / rate), "loop": 0}
    # One palette for all frames keeps colours from flickering.
    sample = np.concatenate([image[::2, ::2] for image in images[:: max(len(images) // 8, 1)]])
    palette = Image.fromarray(sample).quantize(255)
    with path.open("wb") as file, iio.imopen(file, "w", plugin="pillow", extension=".gif") as gif:
        for image in images:
            frame = np.asarray(Image.fromarray(image).quantize(palette=palette).convert("RGB"))
            gif.write(frame, **options)


def write_mp4(path: Path, images: Iterable[np.ndarray], rate: float) -> None:
    """Frames are encoded as they come."""
    # Players want even sides.
    frames: Any = (image[: image.shape[0] // 2 * 2, : image.shape[1] // 2 * 2] for image in images)
    flags = ["-crf", "20", "-movflags", "+faststart", "-f", "mp4"]
    options: dict[str, Any] = {
        "fps": rate,
        "codec": "libx264",
        "pixelformat": "yuv420p",
        "macro_block_size": 2,
        "output_params": flags,
    }
    try:
        iio.imwrite(path, frames, plugin="FFMPEG", extension=".mp4", is_batch=True, ffmpeg_log_level="fatal", **options)
        # imageio ignores ffmpeg's exit status, and an unfinished file has no header.
        iio.immeta(path, plugin="FFMPEG", extension=".mp4")
    except (OSError, RuntimeError) as error:
        raise OSError(f"ffmpeg could not write the MP4: {str(error).strip().splitlines()[0]}") from None
