"""Drawing through a child process, and what is drawn instead when it cannot."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Self

from terrain._core.errors import warn
from terrain._core.parallel import thread_count
from terrain._render.draw_data import Bytes, Camera, Scenery
from terrain._render.shaded_relief import shaded_relief
from terrain._scene.tables.render import LARGEST_SIDE

_OVERSAMPLING, _ANIMATION_OVERSAMPLING = 1.5, 2
"""Pictures are drawn this much larger and reduced. Edges that move show their steps sooner."""
_MOST_DRAWN = 5e6
"""Pixels, past which an animation is oversampled less."""


class RenderProcess:
    """`with RenderProcess() as renderer:` starts the child, which lives to the end of the block."""

    def __enter__(self) -> Self:
        self.working = True
        self._log = tempfile.TemporaryFile()
        paths = os.pathsep.join(path for path in sys.path if path)
        self._child = subprocess.Popen(
            # -P keeps files in the working folder from being imported.
            [sys.executable, "-P", "-m", "terrain._render.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={"LP_NUM_THREADS": str(thread_count()), **os.environ, "PYTHONPATH": paths},
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        with suppress(OSError):
            self._child.communicate()
        self._child.wait()
        self._log.close()

    def render(self, scenery: Scenery, cameras: Sequence[Camera], size: tuple[int, int]) -> Iterator[Bytes]:
        """An RGB image of (width, height) pixels for each camera; without OpenGL, one of shaded relief."""
        assert self._child.stdin and self._child.stdout
        if self.working:
            try:
                job = scenery, cameras, size, _drawn_size(size, len(cameras) > 1)
                pickle.dump(job, self._child.stdin, pickle.HIGHEST_PROTOCOL)
                self._child.stdin.flush()
                for _ in cameras:
                    yield pickle.load(self._child.stdout)
                return
            except (OSError, EOFError, pickle.UnpicklingError):
                self._give_up()
        yield shaded_relief(scenery, size)

    def _give_up(self) -> None:
        self.working = False
        if os.environ.get("TERRAIN_DEBUG"):
            self._log.seek(0)
            print(self._log.read().decode(errors="replace"), file=sys.stderr)
        warn(f"no usable OpenGL, so the picture is shaded relief; for 3D, {opengl_advice()}")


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
