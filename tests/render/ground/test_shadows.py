"""Shadows that the land casts."""

import numpy as np
import pytest

from terrain._render.draw_data import towards
from terrain._render.ground.shadows import lit


@pytest.mark.parametrize("azimuth", [0, 30, 90, 135, 200, 290])
def test_a_tower_casts_the_shadow_that_geometry_gives(azimuth):
    # Cells are 10 m east by 20 m north.
    x, y = np.meshgrid(np.linspace(-1500, 1500, 301), np.linspace(1500, -1500, 151))
    heights = np.where(np.hypot(x, y) < 150, 500, 0).astype(np.float32)
    light = lit(heights, 3000, 3000, (azimuth, 30))
    east, north, _ = towards(azimuth, 0)
    behind, aside, length = -(x * east + y * north), np.abs(x * north - y * east), 500 / np.tan(np.radians(30))
    assert light[(aside < 100) & (behind > 200) & (behind < length)].max() == 0
    assert light[(aside > 200) | (behind < -200) | (behind > length + 200)].min() == 255
