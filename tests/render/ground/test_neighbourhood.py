"""The real land around a window, and cameras in a world's metres."""

import numpy as np
import pytest

import terrain
from terrain._render.camera.places import near_camera
from terrain._render.draw_data import EYE_HEIGHT
from terrain._render.environment import environment
from terrain._render.scenery import prepare

STEP = {"kind": "fbm", "hurst": 0.95, "wavelength": 4000, "elevation": [0, 900]}


def world(size=129, extent=16000, **tables):
    return terrain.build({"format": 2, "grid": {"size": size, "extent": extent}, "step": [STEP], **tables})


def level(**render):
    return world(grid={"size": 65, "extent": 16000, "window": [8000, 6000, 10000, 8000]}, render=render)


def test_a_windows_backdrop_is_the_rest_of_its_map():
    x, y, z = environment(level()._land).backdrop().mesh.positions.T
    whole = world(513).heights
    real = whole[np.rint((10000 - y) * 0.032).astype(int), np.rint((8000 + x) * 0.032).astype(int)]
    assert x.min() == -5000
    assert np.abs(z - real).mean() < 0.015 * np.ptp(whole)


def test_past_the_maps_own_edge_a_quilt_takes_over_without_a_step():
    ground = prepare(world().window(2000, 6000, 6000, 10000)._land, 65).ground
    x = np.linspace(-9000, 1000, 2001)
    steps = np.abs(np.diff(ground.at(x, np.full_like(x, 2000))))
    assert ground.widest.west == pytest.approx(-2000, abs=130)
    assert steps[x[1:] < -2500].mean() > 0.3 * steps[x[1:] > -2000].mean()
    assert steps.max() < 8 * steps.mean()


def test_a_levels_camera_is_placed_in_the_worlds_metres():
    land = level(eye=[8500, 7500], look_at=[9500, 7000])
    camera = prepare(land._land, 65).camera
    assert [*camera.position[:2], *camera.target[:2]] == pytest.approx([500, 1500, 1500, 1000])
    assert camera.position[2] == pytest.approx(land.heights[16, 16] + EYE_HEIGHT, abs=10)
    with pytest.raises(terrain.InputError, match=r"off the land.*begins at \[8000, 6000\]"):
        prepare(level(eye=[500, 500])._land)


@pytest.mark.parametrize(
    ("render", "side"), [({"eye": [300_000, 100_000]}, 24_000), ({"camera": [300_000, 100_000, 8500]}, 96_000)]
)
def test_a_camera_on_a_vast_map_is_given_the_part_around_it(render, side):
    part = near_camera(world(1025, 400_000, render=render)._land)
    place, window = part.scene.render.eye or part.scene.render.camera, part.window
    assert (window.east[0, 0] + place[0], window.north[-1, 0] + place[1]) == pytest.approx((300_000, 100_000))
    assert np.ptp(window.east) == pytest.approx(side, rel=0.07)
    assert window.columns > 1000
