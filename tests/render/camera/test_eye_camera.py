"""The camera at eye height."""

import numpy as np
import pytest
from render_lands import EYE, level, true_height

import terrain
from terrain._core.grid import Window
from terrain._render.draw_data import towards
from terrain._render.scenery import prepare


def test_the_eye_is_at_head_height_and_looks_at_the_ground_of_the_place_given(eye_land, eye_scenery):
    np.testing.assert_allclose(eye_scenery.camera.position, (*EYE, true_height(eye_land, *EYE) + 1.7), atol=1e-3)
    np.testing.assert_allclose(eye_scenery.camera.target, (700, 300, true_height(eye_land, 700, 300)), atol=1e-3)


def test_azimuth_and_pitch_turn_the_head():
    camera = prepare(level(eye=EYE, azimuth=250, pitch=10)._land, 65).camera
    np.testing.assert_allclose(-camera.axes()[2], towards(250, 10), atol=1e-9)


def test_a_flag_for_the_eye_or_the_camera_drops_the_other(eye_land):
    flying = eye_land.scene.changed({"render.camera": [1, 2, 300]})
    assert flying.render.eye is None
    assert (standing := flying.changed({"render.eye": "Auto"}).render).camera is standing.look_at is None


def test_the_automatic_eye_stands_on_dry_land_at_any_size():
    small, large = (level(size, eye="auto")._land for size in (65, 257))
    small, large = (type(land).of(land.scene.changed({"water.level": 90})) for land in (small, large))
    x, y, z = prepare(small, 65).camera.position
    assert z > 90 + 1.7
    np.testing.assert_allclose(prepare(large).camera.position, (x, y, z), atol=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_an_automatic_eye_is_not_put_behind_a_crag_that_the_overview_misses(seed):
    land = terrain.build("srmbm", size=257, seed=seed, overrides={"render.eye": "auto"})._land
    camera, fine = prepare(land, 129).camera, land.grid.resized(20001)
    east, north, eye = camera.position
    heights = land.heights(
        Window(fine, round((fine.extent - north) / fine.cell_size), round(east / fine.cell_size), 1, 1).padded(50)
    )
    reach, turns = np.arange(4, 50), np.radians(camera.azimuth + 180 + np.linspace(-20, 20, 9))[:, None]
    ahead = heights[np.rint(50 - np.cos(turns) * reach).astype(int), np.rint(50 + np.sin(turns) * reach).astype(int)]
    assert np.median(((ahead - eye) / (reach * fine.cell_size)).max(axis=1)) < 0.1
