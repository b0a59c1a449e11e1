import numpy as np
import pytest

import terrain

SCENE = """# Hölder
format = 1
seed = 3
[grid]
size = [33, 17]
extent = 3200
[[step]]
kind = "srmbm"
g = "(1 - z)²"
wavelength = 900
"""


def built(tmp_path, data, **options):
    (tmp_path / "scene.toml").write_bytes(data)
    return terrain.build(tmp_path / "scene.toml", **options)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "data",
    [
        *(SCENE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        SCENE.replace("\n", "\r\n").encode(),
        SCENE.replace("\n", "\r").encode(),
        SCENE.upper().encode(),
        SCENE.replace('"srmbm"', "“srmbm”").replace(" = ", "\xa0=\xa0").encode(),
    ],
)
def test_scenes_read_alike_however_they_were_saved(tmp_path, data):
    np.testing.assert_array_equal(built(tmp_path, data).heights, built(tmp_path, SCENE.encode()).heights)


def test_the_grid_and_overrides(tmp_path):
    land = built(tmp_path, SCENE.encode())
    assert (land.heights.shape, land.heights.dtype, land.cell_size, land.extent) == ((17, 33), np.float32, 100, 3200)
    changed = built(tmp_path, SCENE.upper().encode(), size="9x5", overrides={"step.1.elevation": [7, 7]})
    np.testing.assert_array_equal(changed.heights, np.full((5, 9), 7))


def test_a_scene_and_the_field_function_share_their_draw():
    land = terrain.build({"seed": 4, "step": [{"kind": "srmbm", "elevation": [0, 1]}]}, size=65)
    low, high = 1 - np.sqrt([0.98, 0.55])
    np.testing.assert_allclose(land.heights, (terrain.fields.srmbm(65, seed=4) - low) / (high - low), atol=1e-5)


def test_setting_z_range_replaces_the_scenes_hurst(run):
    assert run("build", "srmbm", "--size", 33, "--set", "step.1.z_range=0,1", "-o", "a.npy").status == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wavelength", "wavelenght", "step 1: unknown key 'wavelenght'; did you mean 'wavelength'?"),
        ("extent", "extend", "grid: unknown key 'extend'; did you mean 'extent'?"),
        ('"srmbm"', '"srmb"', "step 1: unknown kind 'srmb'; did you mean 'srmbm'?"),
        ('kind = "srmbm"', "", "step 1: kind: is required"),
        ("900", "-1", "step 1: wavelength: must be greater than 0, not -1"),
        ("900", "nan", "step 1: wavelength: must be a finite number, not nan"),
        ("900", "true", "step 1: wavelength: cannot be true"),
        ("900", '"far"', "step 1: wavelength: must be a number, not 'far'"),
        ("1 - z", "1 - q", "step 1: g: unknown name in the formula, 'q'"),
        ("format = 1", "format = 3\nnovelty = 1", "format: 3 is newer"),
        ("[33, 17]", "1", "grid.size: must be at least 2"),
        ("[33, 17]", "[3000000, 3000000]", "grid.size: 3000000x3000000 is 32.7 TiB in memory"),
        ("seed = 3", "seed = 1.5", "seed: must be an integer"),
        ("[[step]]", "[step]", "step: write [[step]]"),
        ("900", "9 00", "is not valid TOML"),
        ("900", '900\nmask = "missing.png"', "step 1: mask: there is no file"),
        ("900", '900\nmask = "log(x)"', "step 1: mask: the formula 'log(x)' is not a finite number at x = 0"),
        ("900", '900\n[export]\nfiles = ["../a.png"]', "export.files: '../a.png' must be a name inside"),
        ("900", '900\n[export]\nfiles = ["a.pgn"]', "export.files: a.pgn: unknown format '.pgn'; did you mean '.png'"),
    ],
)
def test_a_bad_scene_is_named_with_its_key_and_cause(run, tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(SCENE.replace(old, new), "utf-8")
    outcome = run("build", "bad.toml")
    assert outcome.status == 2
    assert f"error: bad.toml: {message}" in outcome.err
    assert [file.name for file in tmp_path.iterdir()] == ["bad.toml"]
