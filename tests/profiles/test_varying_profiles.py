import numpy as np
import pytest

from terrain import InputError, TerrainWarning, profiles
from terrain._maths.estimators.exponents import exponent_by_height, global_exponent

SIZE = 2**15 + 1
LAGS = 1, 2, 4


@pytest.mark.parametrize(
    ("formula", "exponent"),
    [("0.05 + 0.9 * t", lambda t: 0.05 + 0.9 * t), ("0.2 if t < 0.5 else 0.8", lambda t: np.where(t < 0.5, 0.2, 0.8))],
)
def test_mbm_has_the_prescribed_exponent(formula, exponent):
    pieces = profiles.mbm(SIZE, hurst=formula)[:-1].reshape(16, -1)
    measured = [global_exponent(piece, LAGS) for piece in pieces]
    np.testing.assert_allclose(measured, exponent((np.arange(16) + 0.5) / 16), atol=0.07)


def test_mbm_is_the_exact_draw_at_each_points_exponent():
    path = profiles.mbm(4097, hurst="0.1 + 0.8 * t", seed=5)
    for index in range(0, 4097, 256):
        exact = profiles.fbm(4097, hurst=0.1 + 0.8 * index / 4096, seed=5)
        assert abs(path[index] - exact[index]) < 1e-3 * np.diff(exact).std()
    np.testing.assert_allclose(profiles.mbm(99, hurst=0.4), profiles.fbm(99, hurst=0.4), atol=1e-12)


@pytest.mark.parametrize("hurst", [lambda t: 0.3 + 0.6 * t, [0.3, 0.9], np.linspace(0.3, 0.9, 50)])
def test_the_exponent_may_be_a_function_or_values(hurst):
    np.testing.assert_allclose(profiles.mbm(hurst=hurst), profiles.mbm(hurst="0.3 + 0.6t"), atol=1e-10)


def test_an_exponent_may_touch_the_ends():
    path = profiles.mbm(4097, hurst="t")
    halves = [global_exponent(half, LAGS, estimator="mean-log") for half in np.array_split(path, 2)]
    assert halves == pytest.approx([0.25, 0.75], abs=0.1)


@pytest.mark.parametrize("model", ["mbm", "gifs"])
@pytest.mark.parametrize("formula", ["2 * t", "t - 0.1", 1, 0, "min(1, 2 * t)", "log(t - 0.5)"])
def test_an_exponent_that_leaves_the_unit_interval_is_refused(model, formula):
    with pytest.raises(InputError, match=r"hurst: .* at t = "):
        getattr(profiles, model)(hurst=formula)


@pytest.mark.parametrize("settings", [{}, {"construction": "geometric"}, {"shape": "sin(7 * t)", "mix": 2}])
@pytest.mark.parametrize(("g", "exponent"), [("(1 - z)^2", lambda z: (1 - z) ** 2), ("z", lambda z: z)])
def test_the_exponent_of_srmbm_is_g_of_its_value(settings, g, exponent, recwarn):
    z = profiles.srmbm(SIZE, g=g, hurst=(0.4, 0.9), **settings)
    bands = exponent_by_height(z, LAGS, estimator="mean-log")
    np.testing.assert_allclose(bands.exponents, exponent(bands.heights), atol=0.05)
    assert 0.4 <= exponent(z).min() < exponent(z).max() <= 0.9
    said_to_fall_short = any("covers only" in str(warning.message) for warning in recwarn)
    assert said_to_fall_short or exponent(z).min() < 0.45 < 0.85 < exponent(z).max()


def test_srmbm_is_an_affine_image_of_the_exact_draw_at_its_own_exponent():
    z = profiles.srmbm(513)
    assert ((1 - z.max()) ** 2, (1 - z.min()) ** 2) == pytest.approx((0.55, 0.9), abs=1e-3)
    points = np.arange(0, 513, 16)
    field = [profiles.fbm(513, hurst=(1 - z[point]) ** 2)[point] for point in points]
    np.testing.assert_allclose(np.polyval(np.polyfit(field, z[points], 1), field), z[points], atol=1e-5)
    np.testing.assert_allclose(profiles.srmbm(513, construction="geometric"), z, atol=1e-10)


def test_a_strong_shape_is_followed():
    z = profiles.srmbm(shape="sin(7 * t)", mix=20)
    assert np.corrcoef(z, np.sin(np.linspace(0, 7, 1025)))[0, 1] > 0.99


def test_a_draw_that_cannot_span_its_range_says_so():
    with pytest.warns(TerrainWarning, match="covers only z from"):
        spans = [np.ptp(profiles.srmbm(257, g="z", z_range=(0.1, 0.98), seed=seed)) for seed in range(8)]
    assert min(spans) < 0.8


@pytest.mark.parametrize(("shape", "cause"), [("2", "same everywhere"), ("1 / t", "not a finite number")])
def test_a_useless_shape_is_refused(shape, cause):
    with pytest.raises(InputError, match=f"shape: .*{cause}"):
        profiles.srmbm(shape=shape)
