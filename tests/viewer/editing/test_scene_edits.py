"""What the sliders do to a scene, and how it is saved."""

import re

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._scene.files.saving import save_scene
from terrain._scene.land import Land
from terrain._scene.sources import built_in_scenes, open_scene
from terrain._viewer.editing import adjustments
from terrain._viewer.editing.defaults import defaults_in_force
from terrain._viewer.editing.items import SCENE


def scene_of(*steps):
    return open_scene({"step": list(steps)}, size=65)


def erosion(scene):
    return defaults_in_force(scene, SCENE, None)["strength"]


def finest_relief(scene):
    return np.diff(Land.of(scene).heights(), 2).std()


@pytest.mark.parametrize(
    "step",
    [
        {"kind": "srmbm"},
        {"kind": "srmbm", "z_range": [0.1, 0.2]},
        {"kind": "srmbm", "g": 0.8},
        {"kind": "srmdp"},
        {"kind": "fbm"},
        {"kind": "mbm", "hurst": 0.8},
    ],
)
def test_more_roughness_is_rougher_land(step):
    scene = scene_of(step)
    rougher = scene.changed(adjustments.roughness_changes(scene, 0.55))
    assert adjustments.roughness(scene) < adjustments.roughness(rougher) == pytest.approx(0.55, abs=1e-3)
    assert finest_relief(rougher) > 1.05 * finest_relief(scene)


@pytest.mark.parametrize("step", [{"kind": "mbm"}, {"kind": "srmbm", "g": "0.6 + z * (1 - z)"}])
def test_an_exponent_given_as_a_formula_is_left_alone(step):
    assert adjustments.roughness(scene_of(step)) is None


def test_the_erosion_slider_adds_a_step_once():
    bare = scene_of({"kind": "fbm"})
    assert (erosion(bare), adjustments.erosion_changes(bare, 0)) == (0, {})
    eroded = bare.changed(adjustments.erosion_changes(bare, 1.5))
    again = eroded.changed(adjustments.erosion_changes(eroded, 0.5))
    assert again.data["step"] == [{"kind": "fbm"}, {"kind": "erode", "strength": 0.5}]


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_built_in_scene_is_saved_with_every_comment(name, tmp_path):
    scene = open_scene(name, seed=99, overrides={"water.level": 12.5, "render.sun_azimuth": 80})
    scene = scene.changed(adjustments.erosion_changes(scene, 0.35))
    path = save_scene(scene, tmp_path)
    saved = open_scene(path)
    assert (saved.seed, saved.sea_level, saved.render, erosion(saved)) == (99, 12.5, scene.render, 0.35)
    comments = [line[line.index("# ") :] for line in scene.source.file.read_text("utf-8").splitlines() if "# " in line]
    assert all(comment in path.read_text("utf-8") for comment in comments)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scene_saved_elsewhere_still_finds_its_images(tmp_path, encoding):
    (tmp_path / "in" / "art").mkdir(parents=True)
    Image.linear_gradient("L").save(tmp_path / "in" / "art" / "Blob.png")
    source = tmp_path / "in" / "hill.toml"
    text = "# ridge 山\r\n[[step]]\r\nKind = “srmbm”\r\nshape = 'art\\blob.png'  # painted\r\nmask = 'art/Blob.png'"
    source.write_bytes(text.encode(encoding))
    path = save_scene(open_scene(source, size=33, seed=2), tmp_path / "out" / "deep")
    assert re.search(r"shape = .\.\./\.\./in/art/Blob\.png.  # painted", path.read_text("utf-8"))
    assert np.array_equal(terrain.build(path).heights, terrain.build(source, size=33, seed=2).heights)


def test_saving_never_replaces_a_file_and_survives_a_deleted_source(tmp_path):
    source = tmp_path / "a.toml"
    source.write_text('step = [{kind = "fbm"}]  # short\n')
    (tmp_path / "a-1.toml").write_text("mine")
    scene = open_scene(source)
    scene = scene.changed(adjustments.erosion_changes(scene, 1))
    assert "# short" in save_scene(scene, tmp_path).read_text()
    source.unlink()
    assert save_scene(scene, tmp_path) == tmp_path / "a-3.toml"
    assert (tmp_path / "a-1.toml").read_text() == "mine"
    assert [erosion(open_scene(tmp_path / f"a-{number}.toml")) for number in (2, 3)] == [1, 1]


def test_an_elevation_file_is_saved_as_a_scene_that_imports_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heights = np.arange(20, dtype=np.float32).reshape(4, 5)
    np.save("dem.npy", heights)
    saved = terrain.build(save_scene(open_scene("dem.npy", reading={"cell_size": 30}), tmp_path / "out"))
    assert np.array_equal(saved.heights, heights)
    assert saved.cell_size == 30
