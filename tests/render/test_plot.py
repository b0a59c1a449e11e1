"""A land in the user's own plotter."""

import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv
from scipy.spatial import KDTree

import terrain

SCENE = {
    "grid": {"size": 65, "extent": 400},
    "step": [{"kind": "fbm", "wavelength": 300, "elevation": [0, 60]}],
    "water": {"level": 20},
    "render": {"exaggeration": 3},
}


def meshes_of(land):
    plotter = pv.Plotter(off_screen=True)
    assert land.plot(plotter) is None
    return list(plotter.meshes)


def test_ground_water_and_trees_are_in_true_metres_from_the_whole_maps_corner():
    land = terrain.build(SCENE).window(100, 50, 400, 350)
    ground, water, trees, *_ = meshes_of(land)
    species = next(name for name in land.species if len(land.points(name)))
    np.testing.assert_allclose(ground.bounds, (100, 400, 50, 350, land.heights.min(), land.heights.max()), atol=1e-4)
    np.testing.assert_allclose(water.points[:, 2], 20)
    points = land.points(species)
    assert len(points) > 20
    models = trees.points.reshape(len(points), -1, 3)
    models = models[KDTree(models[..., :2].mean(axis=1)).query(np.column_stack([points["x"], points["y"]]))[1]]
    np.testing.assert_allclose(models[..., :2].mean(axis=1), np.column_stack([points["x"], points["y"]]), atol=0.5)
    assert (models[..., 2].max(axis=1) > points["z"] + 10 * points["scale"]).all()


def test_a_lake_lies_level_over_its_bed():
    lake = {"kind": "lake", "centre": [200, 200], "radius": 60}
    land = terrain.build({"grid": SCENE["grid"], "step": [{"kind": "fbm", "elevation": [100, 104]}, lake]})
    water = meshes_of(land)[1]
    level = land.heights[32, 32] + land.map("water")[32, 32]
    assert np.median(water.points[:, 2]) == pytest.approx(level, abs=0.01)
    assert water.points[:, 2].max() < level + 0.01


def test_a_dry_and_bare_land_is_only_ground():
    bare = [{"name": name, "mask": "0"} for name in ("trees", "rocks")]
    assert len(meshes_of(terrain.build({"grid": SCENE["grid"], "step": SCENE["step"], "scatter": bare}))) == 1


def test_colours_lie_where_they_belong_on_the_screen(opengl):
    layer = {"name": "clay", "mask": "x > 0.5 and y > 0.5", "colour": "#ff0000"}
    scene = {"grid": SCENE["grid"], "step": SCENE["step"], "layer": [layer]}
    script = f"""
import numpy as np, pyvista, terrain
plotter = pyvista.Plotter(off_screen=True, window_size=[64, 64])
terrain.build({scene}).plot(plotter)
plotter.view_xy()
red, green, _ = np.moveaxis(plotter.screenshot().astype(int), -1, 0)
rows, columns = np.nonzero(red > green + 80)
assert len(rows) > 150 and rows.max() < 34 and columns.min() > 29
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
