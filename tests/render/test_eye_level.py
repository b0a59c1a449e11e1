"""The camera at eye height, and what is made ready around it."""

import numpy as np
import pytest

import terrain
from terrain._core.grid import Window
from terrain._render.camera.framing import orbit
from terrain._render.draw_data import Camera, towards
from terrain._render.foreground import for_picture, with_foreground
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.placement import scattered_instances
from terrain._render.scenery import prepare

EYE = (412.0, 630.0)


def level(size=257, **render):
    changes = {"grid.extent": 1024, "step.1.elevation": [20, 160], "step.1.wavelength": 500}
    return terrain.build("srmbm", size=size, overrides=changes | {f"render.{k}": v for k, v in render.items()})


def true_height(land, east, north):
    """At a place on the lattice of quarter metres."""
    return land.heights(Window(land.grid.resized(4097), round(4096 - 4 * north), round(4 * east), 1, 1))[0, 0]


@pytest.fixture(scope="module")
def land():
    return level(eye=EYE, look_at=[700, 300])._land


@pytest.fixture(scope="module")
def scenery(land):
    # This width puts the samples on the lattice of `true_height`.
    return for_picture(land, (234, 180))


def test_the_eye_is_at_head_height_and_looks_at_the_ground_of_the_place_given(land, scenery):
    np.testing.assert_allclose(scenery.camera.position, (*EYE, true_height(land, *EYE) + 1.7), atol=1e-3)
    np.testing.assert_allclose(scenery.camera.target, (700, 300, true_height(land, 700, 300)), atol=1e-3)


def test_a_camera_under_the_ground_is_raised_to_eye_height(land):
    camera = prepare(level(camera=[*EYE, -50])._land, 257).camera
    assert camera.position[2] == pytest.approx(true_height(land, *EYE) + 1.7, abs=1e-3)


def test_azimuth_and_pitch_turn_the_head():
    camera = prepare(level(eye=EYE, azimuth=250, pitch=10)._land, 65).camera
    np.testing.assert_allclose(-camera.axes()[2], towards(250, 10), atol=1e-9)


def test_an_orbit_at_eye_level_turns_on_the_spot(land, scenery):
    cameras = orbit(scenery, land.scene.render, 4, 16 / 9)
    assert {camera.position for camera in cameras} == {scenery.camera.position}
    np.testing.assert_allclose(np.diff([camera.azimuth for camera in cameras]) % 360, 90)
    np.testing.assert_allclose(cameras[0].target, scenery.camera.target)


def test_a_flag_for_the_eye_or_the_camera_drops_the_other(land):
    flying = land.scene.changed({"render.camera": [1, 2, 300]})
    assert flying.render.eye is None
    assert (standing := flying.changed({"render.eye": "Auto"}).render).camera is standing.look_at is None


def test_the_automatic_eye_stands_on_dry_land_at_any_size():
    small, large = (level(size, eye="auto")._land for size in (65, 257))
    small, large = (type(land).of(land.scene.changed({"water.level": 90})) for land in (small, large))
    x, y, z = prepare(small, 65).camera.position
    assert z > 90 + 1.7
    np.testing.assert_allclose(prepare(large).camera.position, (x, y, z), atol=0.05)


def test_rings_hold_the_lands_own_samples_down_to_a_quarter_metre(land, scenery):
    ground = scenery.ground
    assert [ring.cell for ring in ground.rings] == pytest.approx([4, 2, 1, 0.5, 0.25])
    for east, north in [(416.25, 626.5), (418.75, 623.25)]:
        assert ground.at(np.array([east]), np.array([north]))[0] == pytest.approx(true_height(land, east, north))


def test_rings_join_without_a_step(scenery):
    ground = scenery.ground
    for ring in ground.rings:
        west, south, east, north = ring.box
        x, y = np.linspace(west, east, 999), np.linspace(south, north, 999)
        for edge in (west, east):
            np.testing.assert_allclose(ground.at(0 * y + edge - 1e-6, y), ground.at(0 * y + edge + 1e-6, y), atol=1e-3)
        for edge in (south, north):
            np.testing.assert_allclose(ground.at(x, 0 * x + edge - 1e-6), ground.at(x, 0 * x + edge + 1e-6), atol=1e-3)


def test_the_mesh_covers_the_land_once_and_grows_finer_towards_the_camera(land, scenery):
    mesh = with_foreground(land, scenery, LevelOfDetail.around([scenery.camera], 90)).foreground.meshes["land"]
    a, b, c = np.moveaxis(mesh.points[mesh.triangles, :2].astype(float), 1, 0)
    areas = ((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2
    assert areas.sum() == pytest.approx((6 * 1024) ** 2)
    away = np.hypot(*(a - EYE).T)
    assert areas[away < 3].max() == pytest.approx(0.25**2 / 2)
    assert np.median(areas[(away > 500) & (areas > 0)]) > 10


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


def test_grass_keeps_its_places_as_the_camera_moves(land, scenery):
    def tufts(step):
        camera = Camera(tuple(np.add(scenery.camera.position, (step, 0, 0))), scenery.camera.target, 45)
        points = with_foreground(land, scenery, LevelOfDetail((camera,), 180, 16 / 9)).foreground.meshes["tufts"].points
        return set(map(tuple, points[:, :2]))

    before, after = tufts(0), tufts(0.2)
    assert len(before & after) > 0.8 * len(before) > 40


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
