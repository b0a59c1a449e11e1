"""Where trees, rocks and grass are drawn."""

import numpy as np
import pytest
from render_lands import EYE, level

from terrain._render.draw_data import Camera
from terrain._render.foreground import with_foreground
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.placement import scattered_instances
from terrain._render.scenery import prepare


@pytest.mark.parametrize("name", ["trees", "rocks"])
def test_instances_near_the_camera_are_the_exported_points(name):
    landscape = level(513, eye=EYE, tree_line=110)
    coarse = prepare(landscape._land, 65)
    groups = scattered_instances(landscape._land, coarse, LevelOfDetail.around([coarse.camera], 720), 900)
    (group,) = [group for group in groups if (group.shape == "rock") == (name == "rocks")]
    points = landscape.points(name)
    exported = np.column_stack([points["x"], points["y"], np.radians(points["rotation"]), points["scale"]])
    drawn = np.column_stack([group.places[:, :2], group.turns, group.scales])
    exported, drawn = (
        {tuple(row) for row in rows[np.hypot(*(rows[:, :2] - EYE).T) < 300]} for rows in (exported, drawn)
    )
    assert len(exported) > 20
    assert drawn == exported


def test_grass_keeps_its_places_as_the_camera_moves(eye_land, eye_scenery):
    def tufts(step):
        camera = Camera(tuple(np.add(eye_scenery.camera.position, (step, 0, 0))), eye_scenery.camera.target, 45)
        points = (
            with_foreground(eye_land, eye_scenery, LevelOfDetail((camera,), 180, 16 / 9))
            .foreground.meshes["tufts"]
            .points
        )
        return set(map(tuple, points[:, :2]))

    before, after = tufts(0), tufts(0.2)
    assert len(before & after) > 0.8 * len(before) > 40
