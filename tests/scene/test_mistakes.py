"""Slips that people make are named, and what they type wins over what the scene says."""

import numpy as np
import pytest

import terrain
from terrain._scene.sources import built_in_scenes

HILLS = {"kind": "fbm", "elevation": [0, 900]}


def build(*steps, **tables):
    return terrain.build({"step": list(steps), **tables}, size=65)


@pytest.mark.parametrize(
    ("steps", "tables", "message"),
    [
        ([HILLS, {"kind": "island", "radius": 0.4}], {}, "radius is in metres"),
        ([HILLS, {"kind": "island", "centre": [0.5, 0.5]}], {}, "centre is in metres"),
        ([HILLS, {"kind": "terraces", "mask": "z > 500"}], {}, "0 everywhere"),
        ([HILLS, {**HILLS, "blend": "multiply"}], {}, "walls of needles"),
        ([HILLS], {"grid": {"extent": 20}}, "walls of needles"),
        ([HILLS], {"water": {"level": 9000}}, "above the land"),
        ([{"kind": "terraces"}], {}, "is flat"),
        ([{**HILLS, "wrap": True}, {"kind": "warp"}], {}, "despite wrap"),
    ],
)
def test_unlikely_land_gets_a_warning(steps, tables, message):
    with pytest.warns(terrain.TerrainWarning) as caught:
        _ = build(*steps, **tables).heights
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"kind": "curve", "curve": [[0, 0], [1000, 500]]}, "not metres"),
        ({**HILLS, "mask": 255}, "mask: must be from 0 to 1"),
        ({**HILLS, "mask": "blob.psd"}, "save it as"),
        ({**HILLS, "feather": 300}, "only with a mask"),
        ({"kind": "erosion"}, "did you mean 'erode'"),
        ({**HILLS, "roughness": 0.5}, "did you mean 'hurst'"),
    ],
)
def test_impossible_steps_are_refused(step, message):
    with pytest.raises(terrain.InputError, match=message):
        build(HILLS, step)


@pytest.mark.parametrize(
    ("name", "message"), [("out", "--dir"), ("a.gif", "terrain render"), ("slope.jpg", "slope.png"), ("a.gltf", ".glb")]
)
def test_output_names_that_cannot_work(run, name, message):
    outcome = run("build", "srmbm", "-o", name)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_typed_view_wins_over_the_scenes_camera():
    def settings(scene, **changes):
        overrides = {f"render.{key}": value for key, value in changes.items()}
        return terrain.build(scene, overrides=overrides)._land.scene.render

    assert settings("valley", view="perspective").camera is not None
    assert settings("valley", azimuth=200).camera is None
    assert settings("valley", view="block").look_at is None
    assert settings("valley", view="block", camera=[1, 2, 3]).camera == (1, 2, 3)
    assert settings("volcano", view="top").zoom == 1


def test_set_names_a_step_by_its_kind_and_removes_a_key(run):
    changes = "--set", "step.srmbm.elevation=0,10", "--set", "step.1.wavelength="
    assert run("build", "srmbm", "--size", 33, *changes, "-o", "a.npy").status == 0
    same = terrain.build("srmbm", size=33, overrides={"step.1.elevation": [0, 10], "step.1.wavelength": 10000})
    assert np.array_equal(np.load("a.npy"), same.heights)


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
def test_elevation_is_reached_with_a_wavelength_longer_than_the_map():
    scene = {"grid": {"extent": 1000}, "step": [{"kind": "srmbm", "elevation": [50, 370], "wavelength": 6000}]}
    heights = terrain.build(scene).heights
    assert (heights.min(), heights.max()) == pytest.approx((50, 370), abs=5)


def test_a_feathered_mask_carves_a_slope_instead_of_a_cliff():
    pit = {"kind": "fbm", "elevation": [100, 100], "blend": "subtract", "mask": "x > 0.5"}
    sharp, soft = (build({**pit, "feather": feather}).heights[30] for feather in (0, 3000))
    assert np.diff(sharp).min() == -100
    assert soft[[0, 32, -1]] == pytest.approx([0, -50, -100], abs=1)
    # The steepest step of a Gaussian edge of deviation 1000 m.
    assert np.diff(soft).min() == pytest.approx(-100 * 312.5 / (1000 * np.sqrt(2 * np.pi)), rel=0.05)


def test_list_shows_tables_limits_and_scenes(run):
    assert "From 5 to 70" in run("list", "erode").out
    assert "arctic" in run("list", "render").out
    assert "--from alps" in run("list", "alps").out


@pytest.mark.filterwarnings("error::terrain.TerrainWarning")
@pytest.mark.parametrize("name", built_in_scenes())
def test_built_in_scenes_need_no_warning(name):
    coarse = {"step.erode.resolution": 129} if "erode" in built_in_scenes()[name].read_text("utf-8") else {}
    assert np.ptp(terrain.build(name, size=33, overrides=coarse).heights) > 50


def test_hints_for_a_forgotten_suffix_a_windows_path_and_idle_flags(run, tmp_path):
    (tmp_path / "dale.toml").write_text('[[step]]\nkind = "fbm"\nmask = "C:\\Users\\me\\blob.png"\n')
    assert "the file 'dale.toml'" in run("build", "dale").err
    assert "single quotes" in run("build", "dale.toml").err
    idle = run("build", "srmbm", "--size", 9, "--max-error", 2, "--encoding", "terrarium", "-o", "a.tif").err
    assert "apply to meshes" in idle and "applies to PNG" in idle
