"""Drawing through a child process, and what is drawn instead when it cannot."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self

from terrain._core.errors import warn
from terrain._core.grid import Samples
from terrain._core.parallel import thread_count
from terrain._render.draw_data import Bytes, Camera, Scenery
from terrain._render.shaded_relief import shaded_relief
from terrain._scene.tables.render import LARGEST_SIDE

_OVERSAMPLING, _ANIMATION_OVERSAMPLING = 1.5, 2
"""Pictures are drawn this much larger and reduced. Edges that move show their steps sooner."""
_MOST_DRAWN = 5e6
"""Pixels, past which an animation is oversampled less."""
_BROKEN = (OSError, EOFError, pickle.UnpicklingError)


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
        if self.working:
            try:
                self._send("pictures", scenery, cameras, size, _drawn_size(size, len(cameras) > 1))
                for _ in cameras:
                    yield self._answer()
                return
            except _BROKEN:
                self._give_up("the picture is shaded relief; for 3D")
        yield shaded_relief(scenery, size)

    def sky(self, uniforms: dict[str, Any], size: tuple[int, int]) -> Samples | None:
        """See `sky_panorama`. None without OpenGL."""
        if self.working:
            try:
                self._send("sky", uniforms, size)
                return self._answer()
            except _BROKEN:
                self._give_up("the sky is clear; for clouds")
        return None

    def _send(self, *job: Any) -> None:
        assert self._child.stdin
        pickle.dump(job, self._child.stdin, pickle.HIGHEST_PROTOCOL)
        self._child.stdin.flush()

    def _answer(self) -> Any:
        assert self._child.stdout
        return pickle.load(self._child.stdout)

    def _give_up(self, outcome: str) -> None:
        self.working = False
        if os.environ.get("TERRAIN_DEBUG"):
            self._log.seek(0)
            print(self._log.read().decode(errors="replace"), file=sys.stderr)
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
