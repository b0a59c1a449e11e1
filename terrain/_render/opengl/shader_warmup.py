"""A tiny scenery, drawn while the real one is being made, so that the driver has its shaders ready."""

import numpy as np

from terrain._core.grid import Grid
from terrain._render.draw_data import Camera, GroundSurface, Images, Materials, Scenery

_SIDE = 5


def stand_in() -> Scenery:
    heights, image = np.zeros((_SIDE, _SIDE), np.float32), np.ones((_SIDE, _SIDE, 4), np.uint8)
    return Scenery(
        Grid.of(_SIDE, _SIDE).whole,
        GroundSurface(heights, 1.0, 1.0, 0.0, 0.0, None, surrounded=True, rim=1.0, sinking=0.0),
        heights,
        Images(image, image, image, paints=0 * image),
        (image[..., 0], image[..., 0]),
        view="perspective",
        camera=Camera((0.5, 0.0, 0.1), (0.5, 1.0, 0.1), 40.0),
        sun=(0.0, 45.0),
        materials=Materials("", {"air": 1.0}, np.ones((2, 8, 4), np.uint8)),
        exaggeration=1.0,
        haze=1.0,
        clouds=0.0,
        exposure=0.0,
        brightness=1.0,
        weather=(0.0, 0.0),
        mesh_samples=2,
    )
