"""Where trees, rocks and grass are drawn."""

import numpy as np
import pytest
from render_lands import EYE, level

import terrain
from terrain._assets.models.model import NEAR
from terrain._maps.land_assets import model_of
from terrain._maps.scatter import POINT
from terrain._render.draw_data import Camera
from terrain._render.foreground import with_foreground
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.instances import Instances, props
from terrain._render.plants.placement import scattered_instances
from terrain._render.scenery import prepare


def rows_of(points):
    return set(points[["x", "y", "rotation", "scale"]].tolist())


@pytest.mark.parametrize("name", ["trees", "rocks"])
def test_instances_near_the_camera_are_the_exported_points(name):
    landscape = level(513, eye=EYE, tree_line=110)
    coarse = prepare(landscape._land, 65)
    groups = scattered_instances(landscape._land, coarse, LevelOfDetail.around([coarse.camera], 720), 900)
    drawn = np.concatenate([group.points for group in groups if (group.name == "rocks") == (name == "rocks")])
    exported, drawn = (
        rows_of(points[np.hypot(points["x"] - EYE[0], points["y"] - EYE[1]) < 300])
        for points in (landscape.points(name), drawn)
    )
    assert len(exported) > 20
    assert drawn == exported


def test_every_tree_on_the_map_is_in_the_file_of_its_species_even_where_woods_are_sparse():
    grid, hills = {"size": 129, "extent": 12000}, {"kind": "fbm", "elevation": [0, 600]}
    landscape = terrain.build({"grid": grid, "step": [hills], "render": {"eye": [1000, 6000], "azimuth": 90}})
    coarse = prepare(landscape._land, 33)
    groups = scattered_instances(landscape._land, coarse, LevelOfDetail((coarse.camera,), 90, 16 / 9), 2000)
    trees = [group for group in groups if group.name != "rocks"]
    assert [group.name for group in trees] == list(landscape.species)
    assert any((group.points["x"] < 0).any() for group in trees)
    for name, points, _ in trees:
        assert set() < rows_of(points[points["x"] >= 0]) <= rows_of(landscape.points(name))


def test_large_instances_are_whole_and_small_ones_are_billboards(eye_land):
    lod = LevelOfDetail((Camera((0, 0, 2), (0, 1, 2), 45),), 720, 16 / 9)
    points = np.array([(0, 40, 0, 0, 1), (0, 900, 0, 0, 1), (0, -90, 0, 0, 1)], float).view(POINT)[:, 0]
    (prop,) = props(eye_land, [Instances("spruce", points, np.ones((3, 3)))], lod)
    exported = model_of(eye_land, "spruce").variants[0][NEAR]
    np.testing.assert_allclose(prop.models.points, exported.positions + np.array([0, 40, 0]), atol=1e-4)
    assert prop.billboards[:, 1].tolist() == [900, -90]


def test_grass_keeps_its_places_as_the_camera_moves(eye_land, eye_scenery):
    def tufts(step):
        camera = Camera(tuple(np.add(eye_scenery.camera.position, (step, 0, 0))), eye_scenery.camera.target, 45)
        points = with_foreground(eye_land, eye_scenery, LevelOfDetail((camera,), 180, 16 / 9)).foreground.tufts
        return set(map(tuple, points[:, :2]))

    before, after = tufts(0), tufts(0.2)
    assert len(before & after) > 0.8 * len(before) > 40
