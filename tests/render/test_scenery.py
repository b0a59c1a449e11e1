"""Shadows, cameras and the mesh: everything that is decided before OpenGL."""

import numpy as np
import pytest

import terrain
from terrain._core.grid import Window
from terrain._render.camera.framing import orbit
from terrain._render.draw_data import towards
from terrain._render.ground.mesh import land_mesh
from terrain._render.ground.shadows import lit
from terrain._render.scenery import prepare


def land_of(seed=1, size=65, **render):
    return terrain.build("srmbm", size=size, seed=seed, overrides={f"render.{k}": v for k, v in render.items()})._land


def on_screen(camera, points, aspect=16 / 9):
    """From -1 to 1 across and up the picture."""
    ahead = np.subtract(camera.target, camera.position)
    ahead /= np.linalg.norm(ahead)
    right = np.cross(ahead, (0, 0, 1)) / np.hypot(*ahead[:2])
    offsets = points - np.array(camera.position)
    reach = offsets @ ahead * np.tan(np.radians(camera.field_of_view / 2))
    return offsets @ right / (reach * aspect), offsets @ np.cross(right, ahead) / reach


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


@pytest.mark.parametrize("seed", range(4))
def test_the_automatic_camera_is_in_the_air_and_shows_high_ground(seed):
    scenery = prepare(land_of(seed))
    ground, (x, y, z) = scenery.ground, scenery.camera.position
    assert z > ground.at(np.array([x]), np.array([y]))[0] + 100
    points = land_mesh(ground, 65).points
    points = points[(ground.beyond(*points.T[:2]) == 0) & (points[:, 2] > ground.low + 0.7 * ground.relief)]
    across, up = on_screen(scenery.camera, points)
    assert ((np.abs(across) < 0.3) & (np.abs(up) < 0.9)).any()


def test_given_values_are_obeyed():
    camera = prepare(land_of(azimuth=250, pitch=40)).camera
    way = np.subtract(camera.position, camera.target)
    np.testing.assert_allclose(way / np.linalg.norm(way), towards(250, 40), atol=1e-9)
    given = prepare(land_of(camera=[1, 2, 9000], look_at=[5000, 6000, 700], sun_azimuth=0, sun_elevation=33))
    assert (given.camera.position, given.camera.target, given.sun) == ((1, 2, 9000), (5000, 6000, 700), (0, 33))


@pytest.mark.parametrize("size", [65, (65, 17)])
def test_a_block_fills_the_picture_and_stays_in_it_all_round(size):
    land = land_of(size=size, view="block")
    scenery = prepare(land)
    points = land_mesh(scenery.ground, 65).points
    assert 0.85 < np.abs(on_screen(scenery.camera, points)).max() < 1
    assert all(np.abs(on_screen(camera, points)).max() < 1 for camera in orbit(scenery, land.scene.render, 7, 16 / 9))


def test_the_surroundings_join_the_map_without_a_step():
    ground = prepare(land_of()).ground
    y = np.linspace(0, ground.depth, len(ground.heights))
    np.testing.assert_allclose(ground.at(0 * y, y), ground.heights[::-1, 0], atol=1e-2)
    np.testing.assert_allclose(ground.at(0 * y - 0.1, y), ground.at(0 * y, y), atol=1)


def test_a_huge_world_is_sampled_and_its_windows_keep_their_own_samples():
    land = land_of(size=65537)
    assert prepare(land, samples=129).ground.heights.shape == (129, 129)
    part = land.at(Window(land.grid, 30000, 40000, 101, 151))
    np.testing.assert_array_equal(prepare(part, samples=151).ground.heights, part.heights())


def test_a_preview_has_the_camera_and_sun_of_the_final_picture():
    preview, final = prepare(land_of(size=33), samples=65), prepare(land_of(size=257))
    assert (preview.camera, preview.sun) == (final.camera, final.sun)


def test_a_lone_mountain_is_not_repeated_around_itself():
    cone = {"step.1.shape": "exp(-hypot(x - 0.5, y - 0.5) / 0.15)", "step.1.mix": 9}
    ground = prepare(terrain.build("srmbm", size=65, overrides=cone)._land).ground
    points = land_mesh(ground, 65).points
    assert points[ground.beyond(*points.T[:2]) > 0, 2].max() < ground.low + 0.4 * ground.relief
