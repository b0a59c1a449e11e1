from PIL import Image

from terrain._viewer.navigation.orbit import Orbit
from terrain._viewer.progressive_render import ProgressiveRender


class ShrinkingScreen:
    """A window that is resized while its third frame is being drawn."""

    pixels, frames = (64, 40), 0

    def render_frame(self, camera, detail=1):
        self.frames += 1
        if self.frames == 3:
            self.pixels = 30, 20
        return Image.new("RGB", self.pixels, (90, 90, 90))


def test_a_resize_between_samples_starts_the_picture_again():
    picture = ProgressiveRender(ShrinkingScreen()).finished(Orbit.between((0, -900, 500), (0, 0, 0), 32))
    assert picture.size == (30, 20)
    assert picture.getpixel((5, 5)) == (90, 90, 90)
