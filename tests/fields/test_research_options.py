"""Ensembles, precision, known points, g from data, and the record of what made a file."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import terrain
from terrain import InputError, fields, profiles

EXACT = {"method": "exact", "threads": 1}


@pytest.mark.parametrize("seeds", [range(3), [7, 2], np.array([4]), "5:8"])
@pytest.mark.parametrize("model", [profiles.fbm, profiles.stable, fields.fbm])
def test_row_k_of_an_ensemble_is_the_draw_of_its_seed(model, seeds):
    listed = range(5, 8) if isinstance(seeds, str) else seeds
    np.testing.assert_array_equal(model(17, seed=seeds), [model(17, seed=seed) for seed in listed])


@pytest.mark.parametrize("seeds", [[], range(-1, 2), [1.5], [True], range(10**30), [[1]], "9:3"])
def test_bad_ensembles_are_refused(seeds):
    with pytest.raises(InputError, match="seed: "):
        profiles.fbm(9, seed=seeds)


@pytest.mark.parametrize(
    ("model", "options"), [(fields.fbm, EXACT), (fields.mbm, EXACT), (fields.srmbm, EXACT), (fields.stationary, {})]
)
def test_float64_is_the_same_draw_with_more_digits(model, options):
    single, double = model(33, **options), model(33, dtype=np.float64, **options)
    assert (single.dtype, double.dtype) == (np.float32, np.float64)
    np.testing.assert_allclose(double, single, atol=1e-5 * np.ptp(single))
    assert (double != double.astype(np.float32)).mean() > 0.9


def test_float64_resolves_what_float32_rounds_away():
    below, middle, above = (fields.fbm(33, hurst=0.6 + step, dtype="float64", **EXACT) for step in (-1e-7, 0, 1e-7))
    assert np.abs(below - 2 * middle + above).max() < 1e-11 < 1e-8 < np.abs(above - middle).max()


@pytest.mark.parametrize("model", [fields.fbm, fields.wavelet])
def test_single_precision_is_never_passed_off_as_double(model):
    with pytest.raises(InputError, match="dtype: float64 is only for"):
        model(9, dtype="float64")


def test_brownian_motion_through_a_point_is_a_bridge_and_then_free():
    count, t = 1500, np.linspace(0, 1, 9)
    draws = profiles.fbm(9, hurst=0.5, through=[(0.5, 2)], seed=range(count))
    np.testing.assert_allclose(draws.mean(axis=0), np.minimum(4 * t, 2), atol=4 * math.sqrt(0.5 / count))
    np.testing.assert_allclose(draws.var(axis=0), np.where(t < 0.5, t - 2 * t**2, t - 0.5), rtol=0.15, atol=1e-12)


@pytest.mark.parametrize(
    ("model", "options"), [(fields.fbm, EXACT), (fields.mbm, EXACT), (fields.stationary, {"ratio": 3, "angle": 30})]
)
def test_a_surface_passes_through_its_points_without_spikes(model, options):
    points = [(0.25, 0.75, 3.0), (0.75, 0.5, -3.0), (0, 0, 1.0)]
    field = model((65, 33), through=points, **options)
    assert [field[8, 16], field[16, 48], field[-1, 0]] == [3, -3, 1]
    assert field[7:10, 15:18].mean() > 2.2


def test_the_shift_that_a_value_causes_is_the_papers_covariance():
    low, high = (profiles.mbm(65, through=[(1, value)]) for value in (0, 1))
    t = 31 / 64
    assert (high - low)[31] / t ** (0.3 + 0.6 * t) == pytest.approx(0.58, abs=0.005)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"through": [(0.5, 1)], **EXACT}, r"\[x, y, value\]"),
        ({"through": [(2, 0.5, 1)], **EXACT}, "from 0 to 1"),
        ({"through": [(0.5, 0.5, 1), (0.51, 0.5, 2)], **EXACT}, "two different values"),
        ({"through": [(0.5, 0.5, 1)]}, 'only for method "exact"'),
        ({"through": [(0.5, 0.5, 1)], "coupling": "shared", **EXACT}, "well-balanced"),
    ],
)
def test_bad_points_are_refused(options, cause):
    with pytest.raises(InputError, match=f"through: .*{cause}"):
        fields.mbm(9, **options)


@pytest.mark.parametrize("model", [fields.srmbm, profiles.srmbm, profiles.srmdp, profiles.weierstrass])
@pytest.mark.parametrize(
    "g", [lambda z: 0.9 - 0.3 * z, lambda z: 0.9 - 0.3 * math.fabs(z), [(1, 0.6), (0, 0.9)], [0.9, 0.75, 0.6]]
)
def test_g_may_be_a_function_or_a_table(model, g):
    options = {"size": 33, "z_range": (0, 1), "threads": 1}
    np.testing.assert_allclose(model(g=g, **options), model(g="0.9 - 0.3 * z", **options), atol=1e-5)


def test_a_table_gives_the_range_of_z():
    z = fields.srmbm(33, g=[(400, 0.9), (900, 0.8), (2400, 0.6)], **EXACT)
    assert (z.min(), z.max()) == pytest.approx((400, 2400), abs=1)
    z = fields.srmbm(33, g=[(400, 0.9), (900, 0.8), (2400, 0.6)], hurst=(0.7, 0.8), **EXACT)
    assert (z.min(), z.max()) == pytest.approx((900, 1650), abs=1)


@pytest.mark.parametrize("g", [[], [(0, 0.5)], [(0, 0.5), (0, 0.6)], [(0, 0.5), (1, 1.2)], [["a", 1]], lambda: 1])
def test_a_bad_g_is_refused(g):
    with pytest.raises(InputError, match="g: "):
        profiles.srmbm(9, g=g)


@pytest.mark.parametrize(
    "command",
    [
        "field mbm --size 17 --hurst 0.4+0.3*y --seed 3",
        "field srmbm --size 17 --method exact --g [[0,0.9],[1,0.6]] --dtype float64",
        "field fbm --size 17 --seed 2:5",
        "profile fbm --size 17 --through [[0.5,1]] --seed 4,9",
        "profile multinomial --depth 2",
    ],
)
def test_a_models_sidecar_draws_it_again(run, command):
    assert run(*command.split(), "-o", "a.npy").status == 0
    record = json.loads(Path("a.npy.json").read_text())
    model = getattr(fields if command.startswith("field") else profiles, record["model"])
    np.testing.assert_array_equal(model(seed=record["seed"], **record["parameters"]), np.load("a.npy"))
    assert (record["format"], record["version"]) == (1, terrain.__version__)


def test_a_scenes_sidecar_builds_it_again(run):
    assert run("build", "srmbm", "--size", 17, "--seed", 8, "-o", "a.npy", "-o", "slope.png").status == 0
    record = json.loads(Path("a.npy.json").read_text())
    assert (record["model"], record["seed"]) == ("srmbm", 8)
    np.testing.assert_array_equal(terrain.build(record["scene"]).heights, np.load("a.npy"))
    assert json.loads(Path("slope.png.json").read_text())["scene"] == record["scene"]


def test_a_sidecar_stays_small_and_names_no_folder(tmp_path):
    step = {"kind": "srmbm", "g": np.linspace(0.9, 0.6, 100_000).tolist()}
    terrain.build({"step": [step]}, size=9).save(tmp_path / "a.png")
    terrain.build(tmp_path / "a.png").save(tmp_path / "b.png")
    assert (tmp_path / "a.png.json").stat().st_size < 2000
    assert json.loads((tmp_path / "b.png.json").read_text())["scene"]["step"][0]["file"] == "a.png"
