"""Drawing through a child process, and what is drawn instead when it cannot."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self

import numpy as np
from PIL import Image, ImageFilter

from terrain._core.errors import warn
from terrain._core.grid import Samples
from terrain._core.parallel import thread_count
from terrain._render.draw_data import Bytes, Camera, Scenery
from terrain._render.opengl.atlas import land_images
from terrain._render.shaded_relief import shaded_relief
from terrain._scene.tables.render import LARGEST_SIDE

_OVERSAMPLING, _ANIMATION_OVERSAMPLING = 1.5, 2
"""Pictures are drawn this much larger and reduced. Edges that move show their steps sooner."""
_MOST_DRAWN = 5e6
"""Pixels, past which an animation is oversampled less."""
_SHARPEN = ImageFilter.UnsharpMask(radius=0.8, percent=30, threshold=0)
"""Gives back the crispness that filtered textures and the reduction take away."""


class StageProcess:
    """A child process with a `Stage`. It starts with the `with` block, and lives to its end."""

    def __enter__(self) -> Self:
        paths = os.pathsep.join(path for path in sys.path if path)
        self._child = subprocess.Popen(
            # -P keeps files in the working folder from being imported.
            [sys.executable, "-P", "-m", "terrain._render.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("TERRAIN_DEBUG") else subprocess.DEVNULL,
            env={"LP_NUM_THREADS": str(thread_count()), **os.environ, "PYTHONPATH": paths},
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()

    def call(self, method: str, *arguments: Any) -> Any:
        """What this method of the stage gives. Any failure is an `OSError`."""
        assert self._child.stdin and self._child.stdout
        try:
            pickle.dump((method, *arguments), self._child.stdin, pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise OSError("OpenGL has stopped working. Save the scene, and open it again") from None
        if isinstance(answer, OSError):
            raise answer
        return answer

    def send_scenery(self, scenery: Scenery) -> None:
        """Piece by piece, so that the child never holds the old land, or a second copy of the new one."""
        self.call("clear")
        for name, image in land_images(scenery):
            self.call("add_image", name, image)
        self.call("set_scenery", scenery.without_images(), any(maps.has_water for maps in scenery.map_levels))


class RenderProcess(StageProcess):
    """Finished pictures and skies. Without OpenGL it warns once, and does without."""

    working = True

    def render(self, scenery: Scenery, cameras: Sequence[Camera], size: tuple[int, int]) -> Iterator[Bytes]:
        """An RGB image of (width, height) pixels for each camera; without OpenGL, one of shaded relief."""
        if self.working:
            try:
                self.send_scenery(scenery)
                for camera in cameras:
                    image = Image.fromarray(self.call("picture", camera, _drawn_size(size, len(cameras) > 1)))
                    yield np.asarray(image.resize(size, Image.Resampling.LANCZOS).filter(_SHARPEN))
                return
            except OSError:
                self._give_up("the picture is shaded relief; for 3D")
        yield shaded_relief(scenery, size)

    def sky(self, uniforms: dict[str, Any], size: tuple[int, int]) -> Samples | None:
        """See `Stage.sky`. None without OpenGL."""
        if self.working:
            try:
                return self.call("sky", uniforms, size)
            except OSError:
                self._give_up("the sky is clear; for clouds")
        return None

    def _give_up(self, outcome: str) -> None:
        self.working = False
        warn(f"no usable OpenGL, so {outcome}, {opengl_advice()}")


def opengl_advice() -> str:
    if sys.platform == "win32":
        return "install a graphics driver with OpenGL 3.2, or Mesa3D for Windows"
    if sys.platform == "darwin":
        return "run it from a desktop login"
    return "install Mesa (Debian, Ubuntu: apt install libegl1 libgl1-mesa-dri libopengl0)"


def _drawn_size(size: tuple[int, int], moving: bool) -> tuple[int, int]:
    affordable = min((_MOST_DRAWN / (size[0] * size[1])) ** 0.5, _ANIMATION_OVERSAMPLING)
    factor = min(max(affordable * moving, _OVERSAMPLING), LARGEST_SIDE / max(size))
    return round(size[0] * factor), round(size[1] * factor)
