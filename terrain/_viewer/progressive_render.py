"""The land's picture in the window: coarse while things move, then sharp, then with smooth edges."""

import time
from typing import TYPE_CHECKING

from PIL import Image

from terrain._render.draw_data import Camera
from terrain._viewer.navigation.orbit import Orbit

if TYPE_CHECKING:
    from terrain._viewer.screen import Screen

_FRAME_SECONDS = 0.06
_LEAST_DETAIL = 0.25
_STILL_SECONDS = 0.25
# Where in a pixel each sample looks: a rotated grid, after one at the centre.
_OFFSETS = ((0, 0), (-0.125, -0.375), (0.375, -0.125), (0.125, 0.375), (-0.375, 0.125))


class ProgressiveRender:
    def __init__(self, screen: "Screen") -> None:
        self.image: Image.Image | None = None
        self._screen = screen
        self._subject: object = None
        self._samples = 0
        self._changed = 0.0
        self._seconds = 1.0
        """What a frame in full detail takes."""

    def invalidate(self) -> None:
        """Say that the stage is changing."""
        self._subject = None

    def restart(self, orbit: Orbit) -> None:
        """Say that the stage has changed once: the old picture stays until a sharp one can replace it."""
        self._subject, self._samples = (orbit, self._screen.pixels), 0

    def refine(self, orbit: Orbit, dragging: bool) -> None:
        """Draw at most one frame, if the picture can still get better."""
        quick = self._seconds < 2 * _FRAME_SECONDS
        still = time.monotonic() - self._changed > _STILL_SECONDS and (quick or not dragging)
        if self._subject != (orbit, self._screen.pixels):
            self._subject, self._samples = (orbit, self._screen.pixels), 0
            detail = max((_FRAME_SECONDS / self._seconds) ** 0.5, _LEAST_DETAIL)
            if detail < 1:
                self.image = self._screen.render_frame(camera_of(orbit), detail)
            else:
                self._accumulate(orbit)
            self._changed = time.monotonic()
        elif still and self._samples < (len(_OFFSETS) if quick else 1):
            self._accumulate(orbit)

    def finished(self, orbit: Orbit) -> Image.Image:
        """The best picture, however long it takes."""
        self.refine(orbit, dragging=False)
        while self._samples < len(_OFFSETS):
            self._accumulate(orbit)
        assert self.image is not None
        return self.image

    def _accumulate(self, orbit: Orbit) -> None:
        started = time.perf_counter()
        image = self._screen.render_frame(camera_of(orbit, _OFFSETS[self._samples], self._screen.pixels))
        self._seconds = time.perf_counter() - started
        # The window can be resized at any moment, even between two samples.
        self._samples = self._samples + 1 if self.image and self.image.size == image.size else 1
        self.image = Image.blend(self.image, image, 1 / self._samples) if self.image and self._samples > 1 else image


def camera_of(orbit: Orbit, offset: tuple[float, float] = (0, 0), pixels: tuple[int, int] = (2, 2)) -> Camera:
    eye, sight = orbit.eye, orbit.ray((pixels[0] / 2 + offset[0], pixels[1] / 2 + offset[1]), pixels)
    target = eye + sight * (orbit.distance / (sight @ sight) ** 0.5)
    return Camera(tuple(eye.tolist()), tuple(target.tolist()), orbit.field_of_view)
