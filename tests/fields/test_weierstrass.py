import numpy as np
import pytest

from terrain import fields, profiles
from terrain._core.errors import InputError
from terrain._maths.estimators.exponents import exponent_by_height, global_exponent

WIDE_LAGS = (2, 4, 8, 16, 32)


def series(t, h, lacunarity, terms):
    return sum(lacunarity ** (-n * h) * np.sin(lacunarity**n * t) for n in range(1, terms + 1))


def test_profile_is_the_papers_sum():
    t = np.linspace(0, 1, 300)
    path = profiles.weierstrass(300, hurst="t", lacunarity=2.5, terms=12, support=3)
    np.testing.assert_allclose(path, series(3 * t, t, 2.5, 12), atol=1e-8)


def test_default_terms_are_rough_even_for_a_large_lambda():
    path = profiles.weierstrass(256, hurst=0.2, lacunarity=25)
    assert np.abs(path - profiles.weierstrass(256, hurst=0.2, lacunarity=25, terms=20)).max() < 0.01


def test_random_profile_has_the_variance_of_its_terms():
    paths = np.array([profiles.weierstrass(3, method="random", terms=10, seed=seed) for seed in range(1500)])
    np.testing.assert_allclose(paths.var(axis=0), np.sum(2.0 ** -np.arange(1, 11)) / 2, rtol=0.12)


@pytest.mark.parametrize("h", [0.3, 0.8])
def test_profile_exponents(h):
    assert global_exponent(profiles.weierstrass(10_000, hurst=h), WIDE_LAGS) == pytest.approx(h, abs=0.02)
    drawn = profiles.weierstrass(10_000, hurst=h, method="random", lacunarity=1.03)
    assert global_exponent(drawn, WIDE_LAGS) == pytest.approx(h, abs=0.08)


def test_self_regulating_profile_solves_its_equation():
    t = np.linspace(0, 1, 2**16 + 1)
    z = profiles.weierstrass(len(t), g="z", z_range=(0.6, 1), terms=30)
    image = series(t, z, 2.0, 30)
    np.testing.assert_allclose(z, 0.6 + 0.4 * (image - image.min()) / np.ptp(image), atol=1e-6)


def test_self_regulating_exponent_is_g_of_the_value():
    z = profiles.weierstrass(2**16, g="(1 - z)^2", hurst=(0.5, 0.9), support=6)
    bands = exponent_by_height(z, bands=np.linspace(z.min(), z.max(), 6))
    np.testing.assert_allclose(bands.exponents, (1 - bands.heights) ** 2, atol=0.05)


def test_one_term_in_one_direction_is_a_plane_wave():
    field = fields.weierstrass((70, 33), method="deterministic", terms=1, directions=1, wavelength=0.25)
    np.testing.assert_allclose(field, np.tile(np.sin(8 * np.pi * np.linspace(0, 1, 70)), (33, 1)), atol=1e-6)


@pytest.mark.parametrize("method", ["deterministic", "random"])
def test_surface_exponent_follows_the_formula(method):
    field = fields.weierstrass(512, hurst="0.35 + 0.5 * y", method=method)
    measured = [global_exponent(band) for band in field.reshape(4, 128, 512)]
    np.testing.assert_allclose(measured, [0.7875, 0.6625, 0.5375, 0.4125], atol=0.07)


def test_only_the_random_method_uses_the_seed():
    for method, same in (("deterministic", True), ("random", False)):
        assert np.array_equal(*(fields.weierstrass(9, method=method, seed=seed) for seed in (1, 2))) == same


def test_table_spans_the_support(run):
    assert run("profile", "weierstrass", "--support", 3, "--g", "z", "--hurst", "0.6,0.9", "-o", "w.csv").status == 0
    assert np.genfromtxt("w.csv", delimiter=",", names=True)["t"][-1] == 3


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (profiles.weierstrass, {"lacunarity": 1}, "lacunarity"),
        (profiles.weierstrass, {"hurst": "2 * t"}, "hurst: must stay between 0 and 1"),
        (profiles.weierstrass, {"hurst": (0.3, 0.6)}, "needs g"),
        (profiles.weierstrass, {"g": "z", "hurst": 0.5}, r"\[low, high\]"),
        (profiles.weierstrass, {"terms": 5000}, "terms: at most"),
        (fields.weierstrass, {"hurst": "x + 0.5"}, "between 0 and 1"),
        (fields.weierstrass, {"terms": 500}, "terms: at most"),
        (fields.weierstrass, {"lacunarity": 1.01, "directions": 200}, "fewer directions"),
    ],
)
def test_bad_input_names_the_cause(model, options, cause):
    with pytest.raises(InputError, match=cause):
        model(65, **options)


def test_the_papers_rescaling_gives_the_fixed_point_of_its_map():
    n, t = np.arange(1, 21)[:, None], np.linspace(0, 1, 500)

    def w(h):
        return np.sum(2.0 ** (-n * h) * np.sin(2.0**n * t), axis=0)

    field, z = np.array([w(h) for h in np.linspace(0.6, 1, 41)]), 0.8
    for _ in range(60):
        z = 0.6 + 0.4 * (w(z) - field.min()) / np.ptp(field)
    np.testing.assert_allclose(
        profiles.weierstrass(500, g="z", z_range=(0.6, 1), terms=20, rescale="field"), z, atol=1e-5
    )
