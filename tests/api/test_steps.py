"""`terrain.step`: a user's function as a step."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._scene.steps import STEPS

EXAMPLE = Path(__file__).parents[2] / "examples" / "terrain-swell"


def build(*steps, size=129):
    return terrain.build({"grid": {"size": size, "extent": 1280}, "step": [{"kind": "fbm"}, *steps]})


def ripple(ground, *, amount: float = 2.0):
    """Ripple the land."""
    return ground.heights + amount * np.sin(ground.east / 50) + ground.north / 100


def soften(ground):
    return ndimage.gaussian_filter(ground.heights, 10 / ground.cell_size)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(STEPS, "_added", {})
    terrain.step(ripple)
    terrain.step(reach=40)(soften)


def test_it_is_given_metres_and_its_keys():
    east = np.arange(129) * 10.0
    change = build({"kind": "ripple", "amount": 5}).heights - build().heights
    np.testing.assert_allclose(change, 5 * np.sin(east / 50) + east[::-1, None] / 100, atol=1e-4)


def test_a_mask_confines_it():
    change = build({"kind": "ripple", "mask": "x > 0.5"}).heights - build().heights
    assert not change[:, :64].any() and change[:, 65:].any()


def test_with_a_reach_blocks_and_windows_equal_one_call_on_the_whole():
    land = build({"kind": "soften"}, size=1281)
    assert np.array_equal(land.window(300, 500, 420, 640).heights, land.heights[640:781, 300:421])
    assert np.array_equal(land.heights, ndimage.gaussian_filter(build(size=1281).heights, 10))


def test_a_whole_map_step_runs_once():
    shapes = []

    @terrain.step(reach="map")
    def flip(ground):
        shapes.append(ground.heights.shape)
        return ground.heights[::-1]

    land, flipped = build({"kind": "flip"}, size=1025), build(size=1025).heights[::-1]
    assert np.array_equal(land.window(0, 0, 640, 640).heights, flipped[512:, :513])
    assert np.array_equal(land.heights, flipped)
    assert shapes == [(1025, 1025)]


def test_it_travels_to_workers():
    land = build({"kind": "ripple", "amount": 3})
    assert np.array_equal(pickle.loads(pickle.dumps(land)).heights, land.heights)


@pytest.mark.parametrize(
    ("keys", "message"), [({"amount": "much"}, "step 2: amount: must be a number"), ({"amont": 1}, "mean 'amount'")]
)
def test_its_keys_are_checked(keys, message):
    with pytest.raises(terrain.InputError, match=message):
        build({"kind": "ripple", **keys})


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda heights: None, "must return metres in the shape"),
        (lambda heights: heights[1:], "must return metres in the shape"),
        (lambda heights: heights * np.nan, "not finite"),
        (lambda heights: {}["gone"], "faulty raised KeyError"),
    ],
)
def test_a_faulty_result_is_explained(result, message):
    @terrain.step
    def faulty(ground):
        return result(ground.heights)

    with pytest.raises(terrain.InputError, match=message):
        _ = build({"kind": "faulty"}).heights


def test_names_that_are_taken_are_refused():
    def erode(ground): ...
    def masked(ground, *, mask=1): ...

    with pytest.raises(terrain.InputError, match="built-in step"):
        terrain.step(erode)
    with pytest.raises(terrain.InputError, match="mask: every step has this key"):
        terrain.step(masked)
    with pytest.raises(terrain.InputError, match="reach: must be"):
        terrain.step(reach=-1)


def test_an_installed_package_gives_the_command_a_step_and_a_broken_one_only_warns(tmp_path):
    source, site = shutil.copytree(EXAMPLE, tmp_path / "source"), tmp_path / "site"
    install = "install", "--quiet", "--no-index", "--no-build-isolation", "--target", site, source
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    (broken := site / "broken-1.dist-info").mkdir()
    (broken / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (broken / "entry_points.txt").write_text("[terrain.steps]\nlost = no_such_module:lost\n")
    (tmp_path / "a.toml").write_text('grid = { size = 9, extent = 600 }\n[[step]]\nkind = "swell"\namount = 3\n')
    command = [sys.executable, "-m", "terrain", "build", "a.toml", "-o", "a.npy"]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}, capture_output=True, text=True, check=True
    )
    np.testing.assert_allclose(np.load(tmp_path / "a.npy")[4], [0, 3, 0, -3, 0, 3, 0, -3, 0], atol=1e-5)
    assert "'lost' of no_such_module cannot be loaded" in done.stderr


@pytest.mark.parametrize("key", ["center", "centre"])
def test_a_keyword_may_have_either_spelling(key):
    @terrain.step
    def spelt(ground, *, center: float = 0.0):
        return ground.east + center

    assert terrain.build({"grid": {"size": 9}, "step": [{"kind": "spelt", key: 3}]}).heights.min() == 3
