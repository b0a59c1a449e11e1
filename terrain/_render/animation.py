"""An orbit around the land, as a GIF or an MP4."""

import shutil
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from terrain._core.errors import InputError
from terrain._core.files.staging import Staging
from terrain._core.memory import require_memory
from terrain._core.progress import Task
from terrain._render.client import Painter
from terrain._scene.land import Land

# The default size, frames in a turn, and frames a second.
FILMS = {".gif": ((640, 360), 60, 12.5), ".mp4": ((1280, 720), 144, 24.0)}
MOST_FRAMES = 3600


def check_frames(land: Land, path: Path, frames: int | None) -> int:
    """The number of frames, if this orbit can be written."""
    suffix = path.suffix.lower()
    size, usual, _ = FILMS[suffix]
    frames = usual if frames is None else frames
    if not isinstance(frames, int | np.integer) or not 2 <= frames <= MOST_FRAMES:
        raise InputError(f"frames: must be a whole number from 2 to {MOST_FRAMES}, not {frames!r}")
    if land.scene.render.view == "top":
        raise InputError("view: an orbit needs the perspective or block view, not top")
    if suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise InputError(f"{path}: MP4 needs the program ffmpeg; install it, or write a .gif")
    if suffix == ".gif":
        width, height = land.scene.render.resolution or size
        require_memory(6.0 * width * height * frames, f"a GIF of {frames} frames", "use fewer, smaller frames or .mp4")
    return int(frames)


def write_orbit(staging: Staging, painter: Painter, land: Land, path: Path, frames: int) -> None:
    from terrain._render.camera.framing import orbit
    from terrain._render.foreground import approach
    from terrain._render.level_of_detail import LevelOfDetail
    from terrain._render.scenery import prepare

    usual, _, rate = FILMS[path.suffix.lower()]
    size = land.scene.render.resolution or usual
    scenery = prepare(land, samples=round(1.6 * max(size)), aspect=size[0] / size[1])
    cameras = orbit(scenery, land.scene.render, frames, size[0] / size[1])
    scenery = approach(land, scenery, LevelOfDetail.around(cameras, size[1]))
    with Task("Drawing the orbit", frames) as task:
        images = _counted(painter.paint(scenery, cameras, size), task)
        if path.suffix.lower() == ".gif":
            _write_gif(staging.path(path), list(images), rate)
        else:
            _write_mp4(staging.path(path), images, size, rate)


def _counted(images: Iterable[np.ndarray], task: Task) -> Iterator[np.ndarray]:
    for image in images:
        task.advance()
        yield image


def _write_gif(path: Path, images: list[np.ndarray], rate: float) -> None:
    from PIL import Image

    # One palette for all frames keeps colours from flickering.
    sample = np.concatenate([image[::2, ::2] for image in images[:: max(len(images) // 8, 1)]])
    palette = Image.fromarray(sample).quantize(255)
    first, *rest = (Image.fromarray(image).quantize(palette=palette) for image in images)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=round(1000 / rate), loop=0)


def _write_mp4(path: Path, images: Iterable[np.ndarray], size: tuple[int, int], rate: float) -> None:
    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {rate} -i -"
    # Players want even sides and 4:2:0 colour.
    result = "-vf crop=trunc(iw/2)*2:trunc(ih/2)*2 -pix_fmt yuv420p -crf 20 -movflags +faststart -f mp4"
    command = [str(shutil.which("ffmpeg")), "-y", "-v", "fatal", *source.split(), *result.split(), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as encoder:
        assert encoder.stdin and encoder.stderr
        for image in images:
            try:
                encoder.stdin.write(image.tobytes())
            except OSError:
                # A closed pipe is EPIPE, or EINVAL on Windows. What ffmpeg said is the cause.
                break
        with suppress(OSError):
            encoder.stdin.close()
        complaint = encoder.stderr.read().decode(errors="replace").strip()
    if encoder.returncode:
        raise OSError(f"ffmpeg could not write the film: {complaint or f'exit status {encoder.returncode}'}")
