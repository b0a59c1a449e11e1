from concurrent.futures import Future

import numpy as np

from terrain._viewer.drawing.progressive import ProgressiveRender
from terrain._viewer.navigation.orbit import Orbit

ORBIT = Orbit.between((0, -900, 500), (0, 0, 0), 32)


class SlowStage:
    changed = False

    def __init__(self):
        self.asked = []

    def draw(self, camera, size):
        self.asked.append((size, Future()))
        return self.asked[-1][1]

    def answer(self, grey):
        (width, height), picture = self.asked[-1]
        picture.set_result(np.full((height, width, 3), grey, np.uint8))


def test_a_moving_camera_waits_for_one_coarse_frame_and_a_still_one_gets_their_mean(monkeypatch):
    monkeypatch.setattr("terrain._viewer.drawing.progressive._STILL_SECONDS", -1)
    render = ProgressiveRender(stage := SlowStage())
    render.thorough = True
    for shift in (3, 2, 1):
        render.refine(ORBIT.turned((shift, 0)), None, (64, 40), dragging=True)
    assert [size for size, _ in stage.asked] == [(16, 10)]
    for grey in (0, 0, 10, 20, 30, 40, 50):
        assert not render.finished
        stage.answer(grey)
        render.refine(ORBIT, None, (64, 40), dragging=False)
    assert render.finished
    assert (render.frame.orbit, render.frame.image.size) == (ORBIT, (64, 40))
    assert abs(render.frame.image.getpixel((5, 5))[0] - 30) <= 1
