import tomllib

import numpy as np
import pytest

import terrain
from terrain._api.measuring import subject_of
from terrain._core.declarations.formula import Formula
from terrain._fit import calibration, original
from terrain._fit.recipe import Recipe
from terrain._fit.scene_text import as_toml

Z = np.linspace(0, 1, 21)


def srmbm(size, **keys):
    return terrain.build({"seed": 5, "step": [{"kind": "srmbm", "wavelength": 4000, **keys}]}, size=size)


def first_guess(source, erode=None, **options):
    """The scene before calibration."""
    measured = original.Original.of(subject_of(source, False, options))
    recipe = Recipe(measured, measured.is_river_cut if erode is None else erode)
    return recipe.scene({name: free.start for name, free in recipe.parameters().items()}, 1)


@pytest.mark.parametrize("g", ["0.7", "0.4 + 0.5 z", "(0.95 - 0.3 z)^2", "0.65 + 0.2 cos(2 pi z)"])
def test_g_is_recovered_from_an_srmbm(g):
    (step,) = first_guess(srmbm(1025, g=g, z_range=[0, 1]))["step"]
    assert Formula(step["g"], "z")(z=Z) == pytest.approx(Formula(g, "z")(z=Z), abs=0.07)


def test_the_command_writes_a_scene_with_the_originals_relief_and_slopes(run, tmp_path):
    land = srmbm((257, 193), elevation=[-50, 900], wavelength=2000)
    outcome = run("fit", land.save("hills.tif")[0], "-o", "new.toml")
    assert outcome.status == 0
    assert "median slope" in outcome.out
    (step,) = tomllib.loads((tmp_path / "new.toml").read_text())["step"]
    assert step["elevation"] == pytest.approx([land.heights.min(), land.heights.max()], abs=0.1)
    slopes = []
    for seed in (2, 3, 4):
        new = terrain.build("new.toml", seed=seed)
        assert (new.size, new.extent) == (land.size, pytest.approx(land.extent))
        slopes.append(terrain.analyze(new).slope.median)
    assert slopes == pytest.approx([terrain.analyze(land).slope.median] * 3, rel=0.2)


def test_river_cut_land_gets_erosion_and_matches_for_other_seeds(monkeypatch):
    monkeypatch.setattr(calibration, "_MOST_SEEDS", 2)
    steps = [
        {"kind": "srmbm", "wavelength": 3000, "elevation": [100, 1300]},
        {"kind": "erode", "resolution": 161, "talus": 25, "rounding": 50},
    ]
    land = terrain.build({"seed": 4, "grid": {"size": 161, "extent": 14000}, "step": steps})
    fitted = terrain.fit(land)
    assert "erode" in [step["kind"] for step in fitted.scene["step"]]
    assert tomllib.loads(fitted.text) == fitted.scene
    for seed in (2, 3):
        for lags in ((1, 4), (4, 16)):
            new, old = terrain.analyze(fitted.scene, seed=seed, lags=lags), terrain.analyze(land, lags=lags)
            assert new.exponent.value == pytest.approx(old.exponent.value, abs=0.1)
        assert new.slope.median == pytest.approx(old.slope.median, rel=0.2)


@pytest.mark.parametrize("erode", [False, True])
def test_a_level_sea_becomes_water(erode):
    heights = srmbm(129).heights
    shore = float(np.quantile(heights, 0.3))
    scene = first_guess(np.maximum(heights - shore, 0), erode, cell_size=150)
    assert scene["water"] == {"level": 0}
    drowned = [np.mean(terrain.build(scene, seed=seed).heights <= 0) for seed in range(4)]
    assert np.mean(drowned) == pytest.approx(0.3, abs=0.05)


def test_oblong_cells_become_square_ones_on_the_same_ground():
    land = terrain.build(first_guess(srmbm(129).heights, cell_size=(60, 90)))
    assert land.extent == pytest.approx(128 * 60)
    assert (land.size[1] - 1) * land.cell_size_north == pytest.approx(128 * 90, rel=0.01)


def test_a_large_map_is_thinned(monkeypatch):
    monkeypatch.setattr(original, "MOST", 150**2)
    assert first_guess(srmbm(257))["grid"] == {"size": 129, "extent": 20000}


def test_a_files_name_stays_in_its_comment():
    scene = first_guess(srmbm(65))
    assert tomllib.loads(as_toml(scene, 'a\n[water]\nlevel = 9 \udcff "', {}).encode().decode()) == scene


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.zeros((80, 80)), {"cell_size": 30}, "level"),
        (np.add.outer(np.arange(80), np.arange(80)), {"cell_size": 30}, "no roughness"),
        (np.eye(20), {"cell_size": 30}, "too small"),
        (np.eye(80), {}, "cell_size"),
        (np.arange(500), {}, "profile"),
    ],
)
def test_what_cannot_be_fitted_is_refused(values, options, message):
    with pytest.raises(terrain.InputError, match=message):
        terrain.fit(values, **options)


def test_the_output_is_checked_first(run, tmp_path):
    (tmp_path / "own.toml").write_text('[[step]]\nkind = "fbm"\n')
    assert "never overwritten" in run("fit", "own.toml", "-o", "own.toml").err
    assert "ends in .toml" in run("fit", "srmbm", "-o", "a.png").err
