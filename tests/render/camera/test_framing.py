"""Cameras in the air, and orbits."""

import numpy as np
import pytest
from render_lands import EYE, default_land, level, on_screen, true_height

from terrain._render.camera.framing import orbit
from terrain._render.draw_data import towards
from terrain._render.ground.mesh import land_meshes
from terrain._render.scenery import prepare


@pytest.mark.parametrize("seed", range(4))
def test_the_automatic_camera_is_in_the_air_and_shows_high_ground(seed):
    scenery = prepare(default_land(seed))
    ground, (x, y, z) = scenery.ground, scenery.camera.position
    assert z > ground.at(np.array([x]), np.array([y]))[0] + 100
    points = np.concatenate([mesh.points for mesh in land_meshes(ground, 65)])
    points = points[(ground.beyond(*points.T[:2]) == 0) & (points[:, 2] > ground.low + 0.7 * ground.relief)]
    across, up = on_screen(scenery.camera, points)
    assert ((np.abs(across) < 0.3) & (np.abs(up) < 0.9)).any()


def test_given_values_are_obeyed():
    camera = prepare(default_land(azimuth=250, pitch=40)).camera
    way = np.subtract(camera.position, camera.target)
    np.testing.assert_allclose(way / np.linalg.norm(way), towards(250, 40), atol=1e-9)
    given = prepare(default_land(camera=[1, 2, 9000], look_at=[5000, 6000, 700], sun_azimuth=0, sun_elevation=33))
    assert (given.camera.position, given.camera.target, given.sun) == ((1, 2, 9000), (5000, 6000, 700), (0, 33))


@pytest.mark.parametrize("size", [65, (65, 17)])
def test_a_block_fills_the_picture_and_stays_in_it_all_round(size):
    land = default_land(size=size, view="block")
    scenery = prepare(land)
    points = np.concatenate([mesh.points for mesh in land_meshes(scenery.ground, 65)])
    assert 0.85 < np.abs(on_screen(scenery.camera, points)).max() < 1
    assert all(np.abs(on_screen(camera, points)).max() < 1 for camera in orbit(scenery, land.scene.render, 7, 16 / 9))


def test_a_preview_has_the_camera_and_sun_of_the_final_picture():
    preview, final = prepare(default_land(size=33), samples=65), prepare(default_land(size=257))
    assert (preview.camera, preview.sun) == (final.camera, final.sun)


def test_a_camera_under_the_ground_is_raised_to_eye_height(eye_land):
    camera = prepare(level(camera=[*EYE, -50])._land, 257).camera
    assert camera.position[2] == pytest.approx(true_height(eye_land, *EYE) + 1.7, abs=1e-3)


def test_an_orbit_at_eye_level_turns_on_the_spot(eye_land, eye_scenery):
    cameras = orbit(eye_scenery, eye_land.scene.render, 4, 16 / 9)
    assert {camera.position for camera in cameras} == {eye_scenery.camera.position}
    np.testing.assert_allclose(np.diff([camera.azimuth for camera in cameras]) % 360, 90)
    np.testing.assert_allclose(cameras[0].target, eye_scenery.camera.target)
