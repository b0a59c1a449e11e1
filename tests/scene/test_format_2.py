"""What format 2 changes, and the migration that keeps format 1 as it was."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import terrain

SAVED = Path(__file__).parents[1] / "saved"
GRID = {"size": 65, "extent": 2000}
NOTHING = {"kind": "fbm", "elevation": [0, 0]}


def heights(*steps, version=2, **tables):
    return terrain.build({"format": version, "grid": GRID, "step": list(steps), **tables}).heights


def test_another_step_redraws_nothing():
    land, warp = {"kind": "srmbm"}, {"kind": "warp"}
    assert np.array_equal(heights(land, warp), heights(NOTHING, land, NOTHING, warp))
    assert not np.array_equal(heights(land, version=1), heights(NOTHING, land, version=1))


def test_a_named_step_keeps_its_draw_among_its_own_kind_and_takes_none_from_them():
    named, unnamed = {"kind": "fbm", "name": "moor"}, {"kind": "fbm"}
    assert np.array_equal(heights(named), heights(NOTHING, named))
    assert np.array_equal(heights(unnamed), heights({**NOTHING, "name": "nothing"}, unnamed))
    assert not np.array_equal(heights(unnamed), heights(NOTHING, unnamed))


def test_a_files_name_means_the_same_in_every_scene(tmp_path):
    land = terrain.build({"format": 2, "grid": GRID, "step": [{"kind": "fbm"}]})
    assert np.array_equal(np.load(land.save(tmp_path / "weight_grass.npy")[0]), land.map("grass"))


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("name", ["format-1/every-step.toml", "format-1/sketch.toml", "release-1.1/level.toml"])
def test_new_upgrades_a_scene_with_its_land_comments_and_files(run, name):
    assert run("new", "b.toml", "--from", SAVED / name).status == 0
    text, old = Path("b.toml").read_text("utf-8"), (SAVED / name).read_text("utf-8")
    assert tomllib.loads(text)["format"] == 2
    assert all(line.partition("# ")[2] in text for line in old.splitlines())
    assert np.array_equal(*(terrain.build(scene, size=65).heights for scene in ("b.toml", SAVED / name)))


def test_new_never_replaces_the_scene_that_it_upgrades(run):
    Path("a.toml").write_text('[[step]]\nkind = "fbm"\n')
    assert run("new", "a.toml", "--from", "a.toml", "--force").status == 2
    assert run("new", "b.toml", "--from", "a.toml").status == 0
    assert tomllib.loads(Path("b.toml").read_text())["export"] == {"water": False, "scatter": False, "mesh_budget": 0}


def test_a_feather_is_as_sharp_as_the_output_unless_format_1_had_it_coarse():
    step = {"kind": "fbm", "elevation": [1, 1], "mask": "x > 0.5", "feather": 1}
    lands = (terrain.build({"format": n, "grid": {"size": [4001, 3], "extent": 4000}, "step": [step]}) for n in (1, 2))
    coarse, sharp = (np.count_nonzero(np.abs(land.heights[1] - 0.5) < 0.45) for land in lands)
    assert sharp <= 2 < 8 <= coarse


def test_noise_is_even_from_0_to_1_and_follows_the_scenes_seed():
    step = {"kind": "fbm", "elevation": [1, 1], "mask": "noise(60)"}
    values = heights(step, grid={"size": 513, "extent": 4000})
    np.testing.assert_allclose(np.quantile(values, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.04)
    assert np.array_equal(heights(step), heights(NOTHING, step))
    assert not np.array_equal(heights(step), heights(step, seed=1))


@pytest.mark.parametrize("mask", ["noise()", "noise(x)", "noise(0)", "noise(1, 2)"])
def test_noise_needs_one_fixed_wavelength(mask):
    with pytest.raises(terrain.InputError, match="one fixed wavelength"):
        heights({"kind": "fbm", "mask": mask})
