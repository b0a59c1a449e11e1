import numpy as np
import pytest

import terrain
from terrain._maths.estimators import exponents
from terrain._measure import analysis


@pytest.mark.parametrize("hurst", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_exact_fields_give_back_their_exponent(hurst):
    surface = terrain.fields.fbm(size=257, hurst=hurst, method="exact", seed=1)
    profile = terrain.profiles.fbm(size=2**15 + 1, hurst=hurst, seed=1)
    for values, radius in ((surface, 23), (profile, 500)):
        assert exponents.global_exponent(values, (1, 2, 4)) == pytest.approx(hurst, abs=0.02)
        assert exponents.global_exponent(values) == pytest.approx(hurst, abs=0.05)
        assert exponents.local_exponents(values, radius=radius).mean() == pytest.approx(hurst, abs=0.04)
        assert exponents.exponent_by_height(values, (2, 4, 8), 3).exponents == pytest.approx(hurst, abs=0.06)


def test_a_parabola_reads_two_and_a_tilt_changes_nothing():
    t = np.arange(300.0)
    walk = np.random.default_rng(0).normal(size=300).cumsum()
    assert exponents.global_exponent(t**2) == pytest.approx(2)
    assert exponents.global_exponent(5 * walk + 40 * t + 1e4) == pytest.approx(exponents.global_exponent(walk))


def test_each_axis_has_its_own_exponent():
    east, south = (terrain.profiles.fbm(size=n, hurst=h, seed=2) for n, h in ((4097, 0.3), (129, 0.8)))
    values = east[None, :] + south[:, None]
    assert exponents.global_exponent(values, (1, 2, 4), (0, 1)) == pytest.approx(0.3, abs=0.05)
    assert exponents.global_exponent(values, (1, 2, 4), (1, 0)) == pytest.approx(
        exponents.global_exponent(south, (1, 2, 4))
    )


@pytest.mark.parametrize("estimator", ["mean-square", "mean-log", "oscillation"])
@pytest.mark.parametrize(
    ("model", "size", "count"), [("profiles", 129, 300), ("profiles", 1025, 200), ("fields", 65, 100)]
)
def test_intervals_cover_95_in_100(model, size, count, estimator):
    overall, banded = [], []
    options = {"method": "exact", "dtype": "float64"} if model == "fields" else {}
    for seed, hurst in enumerate(np.linspace(0.15, 0.85, count)):
        values = getattr(terrain, model).fbm(size, hurst=hurst, seed=seed, threads=1, **options)
        lags = analysis.chosen_lags(None, values.shape)
        value, error = analysis._measured(values, lags, estimator)
        overall.append(abs(value - hurst) / error)
        banded += [abs(band.exponent - hurst) / band.error for band in analysis._by_height(values, lags, estimator)]
    for scores in (overall, banded):
        assert np.mean(np.less(scores, 1.96)) > 0.95 - 2 * np.sqrt(0.95 * 0.05 / count)
        assert np.median(scores) > 0.35, "the intervals are needlessly wide"


@pytest.mark.parametrize("alpha", [0.8, 1.2, 1.5])
def test_stable_motion_reads_one_over_alpha_and_its_tails_are_noticed(alpha):
    path = terrain.profiles.stable(2**15 + 1, alpha=alpha)
    with pytest.warns(terrain.TerrainWarning, match="heavy tails"):
        found = terrain.analyze(path)
    assert found.tail_index == pytest.approx(alpha, rel=0.25)
    for name in ("mean-log", "oscillation"):
        assert found.by_estimator[name].value == pytest.approx(1 / alpha, abs=0.06)
    assert "Heavy tails" in str(found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("estimator", ["mean-square", "mean-log", "oscillation"])
def test_every_table_follows_the_estimator(estimator):
    found = terrain.analyze(terrain.fields.fbm(257, hurst=0.4, method="exact"), lags=(1, 4), estimator=estimator)
    assert not found.heavy_tails
    assert found.exponent == found.by_estimator[estimator]
    rows = [*found.by_height, *found.by_direction, *found.by_scale[:3]]
    assert [row.exponent for row in rows] == pytest.approx([0.4] * len(rows), abs=0.06)
    assert np.nanmean(found.local_exponents) == pytest.approx(0.4, abs=0.02)
    assert found.to_dict()["exponent"]["interval"] == pytest.approx(found.exponent.interval)


def test_a_measured_g_can_be_fed_back():
    options = {"lags": (2, 8), "estimator": "mean-log"}
    g = terrain.analyze(9000 * terrain.fields.srmbm(513, seed=1), **options).g
    again = terrain.analyze(terrain.fields.srmbm(513, g=g, seed=2), **options)
    for band in again.by_height:
        assert band.exponent == pytest.approx(np.interp(band.mean, *np.transpose(g)), abs=0.05)


def test_bands_of_height_recover_g():
    bands = exponents.exponent_by_height(
        terrain.fields.srmbm(size=1025, hurst=(0.45, 0.95), seed=1), (2, 4, 8), estimator="mean-log"
    )
    assert bands.exponents == pytest.approx((1 - bands.heights) ** 2, abs=0.05)
    assert bands.shares.sum() == pytest.approx(1)


def test_local_exponents_follow_a_change():
    rough, smooth = (terrain.fields.fbm(size=257, hurst=h, method="exact", seed=3) for h in (0.3, 0.8))
    local = exponents.local_exponents(np.hstack([rough, smooth]))
    assert [local[:, :220].mean(), local[:, -220:].mean()] == pytest.approx([0.3, 0.8], abs=0.04)


@pytest.mark.parametrize("radius", [4, 7, 23])
def test_a_padded_window_has_the_same_bits(radius):
    values = terrain.fields.fbm(size=(190, 150), seed=4)
    reach = exponents.local_reach(radius=radius)
    whole = exponents.local_exponents(values, radius=radius)
    part = exponents.local_exponents(values[: 40 + reach, 53 - reach : 120 + reach], radius=radius)
    assert np.array_equal(part[:40, reach:-reach], whole[:40, 53:120])


def test_voids_are_left_out():
    values = terrain.fields.fbm(size=257, hurst=0.5, method="exact", seed=5).astype(float)
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    values[40:140, 60:200] = np.nan
    assert exponents.global_exponent(values, (1, 2, 4)) == pytest.approx(0.5, abs=0.03)
    assert np.isnan(exponents.local_exponents(values)[90, 130])


@pytest.mark.parametrize("values", [np.zeros((40, 40)), np.ones(3), np.full((30, 30), np.nan)])
def test_what_cannot_be_measured_is_nan(values):
    assert np.isnan(exponents.global_exponent(values))
    assert np.isnan(exponents.local_exponents(values)).all()
    assert np.isnan(exponents.exponent_by_height(values).exponents).all()
