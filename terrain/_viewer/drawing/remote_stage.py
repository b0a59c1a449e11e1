"""The renderer's `Stage`, as the viewer works it from outside its process."""

import re
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, Self

from terrain._render.client import StageProcess
from terrain._render.draw_data import Bytes, Camera, Scenery
from terrain._render.ground.shadows import sunlight

_SOFTWARE = re.compile(r"llvmpipe|softpipe|software|swiftshader|basic render", re.IGNORECASE)
_START_SECONDS = 120


class RemoteStage(StageProcess):
    """Changes are kept until the next picture is asked for, so only the last of each kind is ever sent."""

    def __enter__(self) -> Self:
        super().__enter__()
        self._changes: dict[str, Any] = {}
        self._shown: Scenery
        """Without its foreground, which only the child needs."""
        self._thread = ThreadPoolExecutor(1)
        self._renderer: Future[str] = self._thread.submit(self.call, "renderer_name")
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._thread.shutdown(cancel_futures=True)
        super().__exit__()

    def in_software(self) -> bool:
        """Whether OpenGL runs on the processor. Waits for the child to start, and raises `OSError` if it cannot."""
        return bool(_SOFTWARE.search(self._renderer.result(_START_SECONDS)))

    @property
    def changed(self) -> bool:
        """Whether the next picture must first load something."""
        return bool(self._changes)

    def set_scenery(self, scenery: Scenery) -> None:
        self._changes.pop("light", None)
        self._changes["scenery"] = scenery

    def set_overlay(self, overlay: Bytes | None) -> None:
        self._changes["overlay"] = overlay

    def set_light(self, sun: tuple[float, float], sea_level: float | None) -> None:
        """The sea is in metres, or None. Beaches and trees stay where the scenery has them."""
        self._changes["light"] = sun, sea_level

    def draw(self, camera: Camera, size: tuple[int, int]) -> Future[Bytes]:
        """An RGB image of (width, height) pixels."""
        changes, self._changes = self._changes, {}
        return self._thread.submit(self._picture, changes, camera, size)

    def _picture(self, changes: dict[str, Any], camera: Camera, size: tuple[int, int]) -> Bytes:
        if "scenery" in changes:
            self._shown = replace(changes["scenery"].without_images(), foreground=None)
            self.send_scenery(changes.pop("scenery"))
        if "light" in changes:
            (sun, level), shown = changes["light"], self._shown
            ground = replace(shown.ground, sea=None if level is None else level * shown.exaggeration)
            self.call("set_light", sun, ground.sea, sunlight(ground, shown.far_heights, sun))
        if "overlay" in changes:
            self.call("set_overlay", changes["overlay"])
        return self.call("picture", camera, size)
