"""Finer ground towards the camera, and its mesh."""

import numpy as np
import pytest
from render_lands import EYE, true_height

from terrain._maps.scatter import plants
from terrain._render.foreground import with_foreground
from terrain._render.ground.clipmap import ground_around
from terrain._render.level_of_detail import LevelOfDetail


def test_rings_hold_the_lands_own_samples_down_to_a_quarter_metre(eye_land, eye_scenery):
    ground = eye_scenery.ground
    assert [ring.cell for ring in ground.rings] == pytest.approx([4, 2, 1, 0.5, 0.25])
    for east, north in [(416.25, 626.5), (418.75, 623.25)]:
        assert ground.at(np.array([east]), np.array([north]))[0] == pytest.approx(true_height(eye_land, east, north))


def test_rings_join_without_a_step(eye_scenery):
    ground = eye_scenery.ground
    for ring in ground.rings:
        west, south, east, north = ring.box
        x, y = np.linspace(west, east, 999), np.linspace(south, north, 999)
        for edge in (west, east):
            np.testing.assert_allclose(ground.at(0 * y + edge - 1e-6, y), ground.at(0 * y + edge + 1e-6, y), atol=1e-3)
        for edge in (south, north):
            np.testing.assert_allclose(ground.at(x, 0 * x + edge - 1e-6), ground.at(x, 0 * x + edge + 1e-6), atol=1e-3)


def test_the_mesh_covers_the_land_once_and_grows_finer_towards_the_camera(eye_land, eye_scenery):
    meshes = with_foreground(eye_land, eye_scenery, LevelOfDetail.around([eye_scenery.camera], 90)).foreground.land
    a, b, c = np.moveaxis(np.concatenate([mesh.points[mesh.triangles, :2] for mesh in meshes], dtype=float), 1, 0)
    areas = ((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2
    assert areas.sum() == pytest.approx((6 * 1024) ** 2)
    away = np.hypot(*(a - EYE).T)
    assert areas[away < 3].max() == pytest.approx(0.25**2 / 2)
    assert np.median(areas[(away > 500) & (areas > 0)]) > 10


def test_a_close_look_finds_each_tree_outside_the_woods(eye_land, eye_scenery):
    window, ground = eye_scenery.window, eye_scenery.ground
    trees = np.concatenate(list(plants(eye_land, window).values()))
    lone = trees[eye_scenery.read("splat_map", trees["x"], trees["y"])[:, 1].argmin()]
    x, y = lone["x"] + np.array([0, -60, 60]), lone["y"] + np.array([0, -60, 60])
    assert eye_scenery.read("splat_map", x, y)[0, 1] < 0.1
    assert ground_around(eye_land, window, ground, x, y)[1][0] > 2
