"""The land's picture in the window: coarse while things move, then sharp, then with smooth edges."""

import time
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from PIL import Image

from terrain._render.draw_data import Bytes, Camera
from terrain._viewer.background.scene_builder import Built
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.navigation.orbit import Orbit

Pixels = tuple[int, int]

_FRAME_SECONDS = 0.06
_LEAST_DETAIL = 0.25
_STILL_SECONDS = 0.25
# Where in a pixel each sample looks: a rotated grid, after one at the centre.
_OFFSETS = ((0, 0), (-0.125, -0.375), (0.375, -0.125), (0.125, 0.375), (-0.375, 0.125))


@dataclass(frozen=True, eq=False)
class Frame:
    """A picture, with the camera and the land that it shows."""

    image: Image.Image
    orbit: Orbit
    built: Built
    samples: int
    """For each pixel; 0 in a coarse picture."""


class _Asked(NamedTuple):
    picture: Future[Bytes]
    orbit: Orbit
    built: Built
    samples: int
    started: float
    loading: bool


class ProgressiveRender:
    def __init__(self, stage: RemoteStage) -> None:
        self.frame: Frame | None = None
        self.error = ""
        """Why the last picture failed."""
        self.thorough = False
        """Whether to smooth the edges however long that takes."""
        self._stage = stage
        self._asked: _Asked | None = None
        self._subject: tuple[Orbit, Pixels] | None = None
        self._samples = 0
        self._changed = 0.0
        self._seconds = 1.0
        """What a frame in full detail takes."""

    @property
    def finished(self) -> bool:
        wanted = len(_OFFSETS) if self.thorough or self._quick else 1
        return self._subject is not None and self._asked is None and self._samples >= wanted

    def invalidate(self) -> None:
        """Say that the stage is changing."""
        self._subject = None

    def restart(self) -> None:
        """Say that the stage has changed once: the old picture stays until a sharp one can replace it."""
        self._samples = 0

    def refine(self, orbit: Orbit, built: Built, pixels: Pixels, dragging: bool) -> None:
        """Call often. Takes in a finished frame, and asks for the next if the picture can still get better."""
        if self._asked and self._asked.picture.done():
            asked, self._asked = self._asked, None
            self._receive(asked)
        if self._asked:
            return
        if self._subject != (orbit, pixels):
            self._subject, self._changed = (orbit, pixels), time.monotonic()
            detail = min(max((_FRAME_SECONDS / self._seconds) ** 0.5, _LEAST_DETAIL), 1)
            self._samples = int(detail == 1)
            self._ask(orbit, built, camera_of(orbit), (round(pixels[0] * detail), round(pixels[1] * detail)))
        elif not self.finished and time.monotonic() - self._changed > _STILL_SECONDS and (self._quick or not dragging):
            self._samples += 1
            self._ask(orbit, built, camera_of(orbit, _OFFSETS[self._samples - 1], pixels), pixels)

    @property
    def _quick(self) -> bool:
        return self._seconds < 2 * _FRAME_SECONDS

    def _ask(self, orbit: Orbit, built: Built, camera: Camera, pixels: Pixels) -> None:
        loading = self._stage.changed
        self._asked = _Asked(self._stage.draw(camera, pixels), orbit, built, self._samples, time.monotonic(), loading)

    def _receive(self, asked: _Asked) -> None:
        if failure := asked.picture.exception():
            self.error = str(failure)
            return
        image, seconds, self.error = Image.fromarray(asked.picture.result()), time.monotonic() - asked.started, ""
        if asked.samples:
            self._seconds = min(seconds, self._seconds) if asked.loading else seconds
        if asked.samples > 1 and self.frame and self.frame.image.size == image.size:
            image = Image.blend(self.frame.image, image, 1 / asked.samples)
        self.frame = Frame(image, asked.orbit, asked.built, asked.samples)


def camera_of(orbit: Orbit, offset: tuple[float, float] = (0, 0), pixels: Pixels = (2, 2)) -> Camera:
    eye, sight = orbit.eye, orbit.ray((pixels[0] / 2 + offset[0], pixels[1] / 2 + offset[1]), pixels)
    target = eye + sight * (orbit.distance / (sight @ sight) ** 0.5)
    return Camera(tuple(eye.tolist()), tuple(target.tolist()), orbit.field_of_view)
