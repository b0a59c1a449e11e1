"""The land beyond the map's edge."""

import numpy as np
import pytest
from render_lands import default_land

import terrain
from terrain._render.ground.mesh import land_meshes
from terrain._render.scenery import prepare
from terrain._scene.land import Land


def ground_of(shape, **more):
    changes = {"step.1.shape": shape, "step.1.mix": 9, **more}
    return prepare(terrain.build("srmbm", size=65, overrides=changes)._land).ground


@pytest.fixture(scope="module")
def ground():
    return prepare(default_land()).ground


def test_they_join_the_map_without_a_step(ground):
    y = np.linspace(0, ground.depth, len(ground.heights))
    np.testing.assert_allclose(ground.at(0 * y, y), ground.heights[::-1, 0], atol=1e-2)
    np.testing.assert_allclose(ground.at(0 * y - 0.1, y), ground.at(0 * y, y), atol=1)


def test_they_are_as_rough_as_the_map_and_have_no_walls(ground):
    x, y = np.meshgrid(np.linspace(0, ground.width, 257), np.linspace(0, ground.depth, 65))
    own, beside = (np.abs(np.diff(ground.at(x + shift, y))) for shift in (0, ground.width))
    assert 0.6 < beside.mean() / own.mean() < 1.6
    assert beside.max() < 2 * own.max()


def test_they_are_no_mirror_image(ground):
    x, y = np.meshgrid(np.linspace(0.1, 0.6, 129) * ground.width, np.linspace(0, ground.depth, 65))
    own, mirrored = (np.diff(ground.at(side * x, y)).ravel() for side in (1, -1))
    assert abs(np.corrcoef(own, mirrored)[0, 1]) < 0.15
    assert not ground.source(-x - 0.1 * ground.width, y)[2].any()


def test_a_lone_mountain_is_not_repeated_around_itself():
    ground = ground_of("exp(-hypot(x - 0.5, y - 0.5) / 0.15)")
    points = np.concatenate([mesh.points for mesh in land_meshes(ground, 65)])
    assert points[ground.beyond(*points.T[:2]) > 0, 2].max() < ground.low + 0.4 * ground.relief


def test_a_coast_goes_on_with_the_sea_on_its_own_side():
    ground = ground_of("y", **{"step.1.elevation": [-500, 1000], "water.level": 0})
    x = np.linspace(-ground.width, 2 * ground.width, 200)
    assert np.mean(ground.at(x, np.full_like(x, -0.8 * ground.depth)) < 0) > 0.95
    assert np.mean(ground.at(x, np.full_like(x, 1.8 * ground.depth)) > 0) > 0.95


def test_an_island_stands_alone_even_for_the_shader_which_follows_the_tables_gradients():
    ground = ground_of("exp(-hypot(x - 0.5, y - 0.5) / 0.15)", **{"step.1.elevation": [-300, 900], "water.level": 0})
    points = np.concatenate([mesh.points for mesh in land_meshes(ground, 65)])
    assert ground.sinking and points[ground.beyond(*points.T[:2]) > 0, 2].max() < 0
    table = ground.surroundings.table
    assert np.abs(table[..., 2:]).max() * 6 * ground.size / len(table) < 0.4 * ground.relief


def test_a_preview_keeps_them_after_a_small_edit_and_not_after_a_new_seed(ground):
    scene = default_land().scene
    edited = scene.changed({"step": [*scene.data["step"], {"kind": "flatten", "centre": [9000, 9000], "radius": 300}]})
    kept, new = (prepare(Land.of(each), 65, earlier=ground).ground for each in (edited, scene.changed({"seed": 77})))
    assert kept.surroundings.table is ground.surroundings.table is not new.surroundings.table
