"""A land and its surroundings, made ready to draw."""

import numpy as np
import pytest
from render_lands import default_land

import terrain
from terrain._core.grid import Window
from terrain._render.ground.mesh import land_mesh
from terrain._render.scenery import prepare


def test_the_surroundings_join_the_map_without_a_step():
    ground = prepare(default_land()).ground
    y = np.linspace(0, ground.depth, len(ground.heights))
    np.testing.assert_allclose(ground.at(0 * y, y), ground.heights[::-1, 0], atol=1e-2)
    np.testing.assert_allclose(ground.at(0 * y - 0.1, y), ground.at(0 * y, y), atol=1)


def test_a_huge_world_is_sampled_and_its_windows_keep_their_own_samples():
    land = default_land(size=65537)
    assert prepare(land, samples=129).ground.heights.shape == (129, 129)
    part = land.at(Window(land.grid, 30000, 40000, 101, 151))
    np.testing.assert_array_equal(prepare(part, samples=151).ground.heights, part.heights())


def test_a_lone_mountain_is_not_repeated_around_itself():
    cone = {"step.1.shape": "exp(-hypot(x - 0.5, y - 0.5) / 0.15)", "step.1.mix": 9}
    ground = prepare(terrain.build("srmbm", size=65, overrides=cone)._land).ground
    points = land_mesh(ground, 65).points
    assert points[ground.beyond(*points.T[:2]) > 0, 2].max() < ground.low + 0.4 * ground.relief


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("colour", ["#ff0000", "#000000"])
def test_a_layer_without_green_is_exposed_as_a_dark_one(colour):
    layer = {"name": "marker", "mask": "x > 0.5", "colour": colour}
    land = terrain.build({"grid": {"size": 33}, "step": [{"kind": "fbm"}], "layer": [layer]})._land
    assert 1 < prepare(land, 33).brightness < 1.2
