"""The renderer's `Stage`, as the viewer works it from outside its process."""

import os
import pickle
import re
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self

from terrain._core.parallel import thread_count
from terrain._render.draw_data import Bytes, Camera, Scenery

_SOFTWARE = re.compile(r"llvmpipe|softpipe|software|swiftshader|basic render", re.IGNORECASE)
_START_SECONDS = 120


class RemoteStage:
    """Changes are kept until the next picture is asked for, so only the last of each kind is ever sent."""

    def __enter__(self) -> Self:
        self._calls: dict[str, tuple[Any, ...]] = {}
        self._child = subprocess.Popen(
            # -P keeps files in the working folder from being imported.
            [sys.executable, "-P", "-m", "terrain._viewer.drawing.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("TERRAIN_DEBUG") else subprocess.DEVNULL,
            env={
                "LP_NUM_THREADS": str(thread_count()),
                **os.environ,
                "PYTHONPATH": os.pathsep.join(path for path in sys.path if path),
            },
        )
        self._thread = ThreadPoolExecutor(1)
        self._renderer: Future[str] = self._thread.submit(self._exchange, None)
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._thread.shutdown(cancel_futures=True)
        with suppress(OSError):
            self._child.communicate()
        self._child.wait()

    def in_software(self) -> bool:
        """Whether OpenGL runs on the processor. Waits for the child to start, and raises `OSError` if it cannot."""
        return bool(_SOFTWARE.search(self._renderer.result(_START_SECONDS)))

    @property
    def changed(self) -> bool:
        """Whether the next picture must first load something."""
        return bool(self._calls)

    def set_scenery(self, scenery: Scenery) -> None:
        for replaced in ("set_sun", "set_sea_level"):
            self._calls.pop(replaced, None)
        self._calls["set_scenery"] = (scenery,)

    def set_overlay(self, overlay: Bytes | None) -> None:
        self._calls["set_overlay"] = (overlay,)

    def set_sun(self, azimuth: float, elevation: float) -> None:
        self._calls["set_sun"] = azimuth, elevation

    def set_sea_level(self, level: float | None) -> None:
        self._calls["set_sea_level"] = (level,)

    def draw(self, camera: Camera, size: tuple[int, int]) -> Future[Bytes]:
        """An RGB image of (width, height) pixels."""
        calls, self._calls = {**self._calls, "set_camera": (camera,)}, {}
        return self._thread.submit(self._picture, (calls, size))

    def _picture(self, job: object) -> Bytes:
        if isinstance(answer := self._exchange(job), str):
            raise OSError(f"The land cannot be drawn: {answer}")
        return answer

    def _exchange(self, job: object) -> Any:
        assert self._child.stdin and self._child.stdout
        try:
            if job is not None:
                pickle.dump(job, self._child.stdin, pickle.HIGHEST_PROTOCOL)
                self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise OSError("OpenGL has stopped working. Save the scene, and open it again") from None
