"""The part of the picture in which spray is drawn."""

import numpy as np

from terrain._render.draw_data import Camera
from terrain._render.opengl.waterfalls import spray_bounds

CAMERA, SIZE = Camera((0, 0, 0), (0, 1, 0), 90), (400, 200)


def bounds_of(east, north):
    return spray_bounds(np.array([[east, north, 0, 50, 0, -1, 4]], float), CAMERA, SIZE)


def test_a_far_fall_costs_only_the_pixels_around_it():
    left, bottom, width, height = bounds_of(500, 1000)
    assert left < 250 < left + width and bottom < 100 and bottom + height > 105
    assert width * height < 250


def test_a_fall_out_of_sight_costs_nothing_and_one_around_the_camera_covers_the_picture():
    assert bounds_of(0, -500) is None and bounds_of(5000, 500) is None
    assert bounds_of(0, 5) == (0, 0, *SIZE)
