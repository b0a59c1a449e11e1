import numpy as np
import pytest
from ground import assert_repeats, assert_windows_are_exact, on_ground

import terrain

STILL = {"kind": "snow", "depth": 2, "drift": 0, "melt": 0, "resolution": 129}


def depth(height, extent=1280.0, **keys):
    return on_ground(height, STILL | keys, extent=extent)[0].map("snow_depth")


def test_level_ground_gets_the_depth_asked_for():
    land, ground = on_ground(lambda x, y: 100 + 0.001 * x, STILL | {"melt": 1})
    np.testing.assert_allclose(land.map("snow_depth"), 2, atol=0.02)
    np.testing.assert_allclose(land.map("bedrock"), ground, atol=1e-4)
    assert land.map("snow").min() > 0.5


def test_it_slides_from_a_cliff_to_its_foot_and_none_is_lost():
    snow = depth(lambda x, y: 0.02 * x + 2.5 * np.clip(x - 600, 0, 100))[30:100].mean(axis=0)
    assert snow[62:69].max() < 0.05 and snow[54:60].max() > 4
    assert snow.mean() == pytest.approx(2, rel=0.05)


def test_it_fills_hollows_and_leaves_bumps_thin():
    snow = depth(lambda x, y: 0.6 * np.cos(x * np.pi / 4), extent=128.0)[64]
    assert snow[60] > 2.4 and snow[64] < 1.6


@pytest.mark.parametrize(("wind", "lee"), [(270, 1), (90, -1)])
def test_a_cornice_stands_in_the_lee_of_a_crest(wind, lee):
    land, _ = on_ground(lambda x, y: -0.55 * np.abs(x - 64), STILL | {"drift": 1, "wind": wind}, extent=128.0)
    snow, surface = (values.mean(axis=0)[::lee] for values in (land.map("snow_depth"), land.heights))
    assert snow[68:73].mean() > snow[56:61].mean() + 2
    fall = -np.diff(surface)
    assert fall[64:68].mean() < 0.25 and fall[69:78].max() > 0.8


@pytest.mark.parametrize(("sun", "shaded"), [(180, 1), (0, -1)])
def test_it_lasts_in_the_shade(sun, shaded):
    snow = depth(lambda x, y: -0.5 * np.abs(y - 640), melt=4, sun_azimuth=sun).mean(axis=1)[::shaded]
    assert snow[10:55].min() > 2 and snow[74:120].max() == 0


def test_it_ends_at_the_snow_line_and_at_water():
    land, ground = on_ground(lambda x, y: 0.2 * x, STILL | {"snow_line": 120})
    snow = land.map("snow_depth")
    assert snow[ground < 115].max() == 0 and snow[ground > 170].min() > 1.9
    land, ground = on_ground(lambda x, y: 0.2 * x, STILL, water={"level": 50})
    assert not land.map("snow_depth")[ground <= 50].any()


def test_the_depth_may_vary_or_be_nothing():
    snow = depth(lambda x, y: 0.01 * y, depth="3 x")
    np.testing.assert_allclose(snow[64, 5:], np.linspace(0, 3, 129)[5:], atol=0.05)
    assert not depth(lambda x, y: 0.01 * y, depth=0, drift=1, melt=1).any()


def test_avalanches_leave_no_ridge_down_a_gully():
    land, _ = on_ground(
        lambda x, y: 1.6 * np.maximum(y - 150, 0) + 0.1 * y + 0.3 * np.abs(x - 128), STILL, extent=256.0
    )
    snow = land.map("snow_depth")
    assert snow.max() > 4 and np.abs(np.diff(snow, axis=1)).max() / land.cell_size < 0.3


def test_windows_and_tiles():
    step = {"kind": "snow", "wind": 200, "resolution": 65}
    steps = [{"kind": "fbm", "elevation": [0, 60]}, step]
    land = terrain.build({"format": 2, "grid": {"size": 129, "extent": 200}, "step": steps})
    assert_windows_are_exact(land, "snow_depth")
    assert_repeats(step, size=129, extent=300, relief=60)
