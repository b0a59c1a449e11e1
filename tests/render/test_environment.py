"""The sky and the backdrop that exports write."""

import numpy as np
import pytest
import trimesh

import terrain
from terrain._render.draw_data import towards
from terrain._render.environment import environment


def environment_of(**render):
    scene = {"grid": {"size": [33, 17], "extent": 2000}, "step": [{"kind": "fbm", "elevation": [0, 300]}]}
    land = terrain.build(scene | {"render": {"sun_azimuth": 90, "sun_elevation": 30, **render}})
    return land, environment(land._land)


def test_the_backdrop_is_a_frame_that_meets_the_land_in_true_metres():
    land, found = environment_of(view="block", exaggeration=4)
    mesh, colours, sea_level, reach = found.backdrop()
    x, y, z = mesh.positions.T
    assert (x.min(), y.max(), sea_level) == (-reach, 1000 + reach, None)
    assert trimesh.Trimesh(mesh.positions, mesh.triangles, process=False).euler_number == 0
    west = (x == 0) & (y >= 0) & (y <= 1000)
    assert z[west][::5] == pytest.approx(land.heights[:, 0], abs=3)
    assert (mesh.normals[:, 2] > 0).all()
    assert mesh.uvs[np.argmax(y - x)].tolist() == [0, 0]
    assert colours.shape[2] == 3 and colours.std(axis=(0, 1)).min() > 3


def test_without_opengl_the_sky_is_clear_and_its_disc_gives_the_suns_light(no_opengl):
    _, found = environment_of()
    with pytest.warns(terrain.TerrainWarning, match="the sky is clear"):
        sky = found.sky(256)
    assert sky.shape == (128, 256, 3) and sky.dtype == np.float32
    rows, columns = np.nonzero(sky[..., 0] > 50)
    ways = towards(360 * (columns + 0.5) / 256 - 180, 90 - 180 * (rows + 0.5) / 128)
    assert ways.mean(axis=1) == pytest.approx(towards(90, 30), abs=0.01)
    solid_angles = (2 * np.pi / 256) ** 2 * np.hypot(*ways[:2])
    assert solid_angles @ sky[rows, columns] == pytest.approx(np.pi * found.sun_colour, rel=0.01)
