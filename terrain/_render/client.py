"""Drawing through a child process, and what is drawn instead when it cannot.

This imports nothing heavy, so that a command can start the child before it loads the engine.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Self

from terrain._core.errors import warn
from terrain._core.parallel import thread_count

if TYPE_CHECKING:
    from terrain._render.draw_data import Bytes, Camera, Scenery

_OVERSAMPLING, _FILM_OVERSAMPLING = 1.5, 2
"""Pictures are drawn this much larger and reduced. Edges that move show their steps sooner."""
_MOST_DRAWN = 5e6
"""Pixels, past which a film is oversampled less."""


class Painter:
    """`with Painter() as painter:` starts the child, which gets ready while the caller prepares its scenery."""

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
        if sys.platform == "linux":
            import fcntl

            # Scenery is tens of megabytes, and each time the pipe fills, the other process must be woken.
            with suppress(OSError):
                fcntl.fcntl(self._child.stdin or -1, fcntl.F_SETPIPE_SZ, 1 << 20)
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()
        with suppress(OSError):
            self._child.__exit__(None, None, None)
        self._child.wait()
        self._log.close()

    def dismiss(self) -> None:
        """No more is to be drawn, so the child can end while the caller saves its picture."""
        self._child.kill()

    def paint(self, scenery: "Scenery", cameras: Sequence["Camera"], size: tuple[int, int]) -> Iterator["Bytes"]:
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
        from terrain._render.shaded_relief import shaded_relief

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
    from terrain._scene.tables.render import LARGEST_SIDE

    affordable = min((_MOST_DRAWN / (size[0] * size[1])) ** 0.5, _FILM_OVERSAMPLING)
    factor = min(max(affordable * moving, _OVERSAMPLING), LARGEST_SIDE / max(size))
    return round(size[0] * factor), round(size[1] * factor)
