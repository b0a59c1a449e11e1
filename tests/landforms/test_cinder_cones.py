import numpy as np
from ground import assert_repeats, assert_windows_are_exact, on_ground
from scipy import ndimage


def test_cones_have_straight_flanks_and_a_crater_each():
    land, _ = on_ground(lambda x, y: 0.0, {"kind": "cones", "largest": 200, "density": 0.3}, size=257)
    heights = land.heights
    assert 25 < np.median(land.map("slope")[(heights > 8) & (heights < 15)]) < 36
    cones, count = ndimage.label(heights > 3)
    craters = (heights == ndimage.minimum_filter(heights, 5)) & (ndimage.grey_closing(heights, 15) - heights > 3)
    assert count > 3 and len(set(cones[craters]) - {0}) >= 0.6 * count
    assert_windows_are_exact(land, "scree")
    assert_repeats({"kind": "cones", "density": 1}, size=129, extent=1000, relief=5)


def test_those_too_small_to_show_are_left_out():
    assert not on_ground(lambda x, y: 0.0, {"kind": "cones", "largest": 0.001})[0].heights.any()
