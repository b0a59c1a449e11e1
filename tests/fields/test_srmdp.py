import numpy as np
import pytest
from scipy import stats

from terrain import fields, profiles
from terrain._core.errors import InputError, TerrainWarning
from terrain._core.randomness import derive
from terrain._maths.estimators.exponents import exponent_by_height, global_exponent
from terrain._maths.lattice import normals

RULES = [
    ({}, lambda z: (1 - z) ** 2),
    ({"g": "z", "hurst": (0.3, 0.9)}, lambda z: z),
    ({"g": "0.8 - z^2", "z_range": (-0.5, 0.5)}, lambda z: 0.8 - z**2),
]


def test_profile_is_the_papers_series_at_dyadic_points():
    t, expected = np.linspace(0, 1, 65), np.zeros(65)
    for j in range(6):
        before = expected.copy()
        for k, z in enumerate(normals(derive(derive(3, 1), "midpoints", j), np.arange(2**j))):
            exponent = 0.5 + 0.4 * np.tanh(np.interp((k + 0.5) / 2**j, t, before))
            expected += 2 ** (-j * exponent) * z * np.maximum(1 - np.abs(2 * (2**j * t - k) - 1), 0)
    np.testing.assert_allclose(profiles.srmdp(65, g="0.5 + 0.4 * tanh(z)", seed=3), expected, atol=1e-12)


def test_dyadic_values_do_not_depend_on_the_size():
    coarse = profiles.srmdp(65)
    np.testing.assert_array_equal(profiles.srmdp(4097)[::64], coarse)
    np.testing.assert_array_equal(profiles.srmdp(3 * 64 + 1)[::3], coarse)


@pytest.mark.parametrize("size", [2**15 + 1, 30_000])
def test_one_half_gives_brownian_increments(size):
    steps = np.diff(profiles.srmdp(size, g=0.5))
    assert np.sum(steps**2) == pytest.approx(4, rel=0.03)
    assert abs(np.corrcoef(steps[1:], steps[:-1])[0, 1]) < 0.02


@pytest.mark.parametrize(("options", "g"), RULES)
@pytest.mark.parametrize(("model", "size"), [(fields.srmdp, 1025), (profiles.srmdp, 2**18 + 1)])
def test_exponent_is_g_of_the_value(model, size, options, g):
    z = model(size, seed=1, **options)
    # Triangles have kinks that mislead the shortest lags, and a lone summit is too small a sample for a band.
    lags = (4, 8, 16, 32, 64) if z.ndim == 1 else (2, 4, 8)
    bands = exponent_by_height(z, lags, np.linspace(*np.quantile(z, [0.01, 0.99]), 6), "mean-log")
    np.testing.assert_allclose(bands.exponents, g(bands.heights), atol=0.07)


@pytest.mark.parametrize(("options", "g"), RULES)
@pytest.mark.parametrize(("model", "size"), [(fields.srmdp, 2049), (profiles.srmdp, 2**18 + 1)])
def test_mean_exponent_is_mean_g_in_the_outer_bands_too(model, size, options, g):
    """Averaging logarithms gives a band's mean exponent, where a mean square leans to its roughest points."""
    bands = exponent_by_height(model(size, seed=1, **options), (4, 16), estimator="mean-log")
    np.testing.assert_allclose(bands.exponents, g(bands.heights), atol=0.04)


@pytest.mark.parametrize(
    ("options", "law"),
    [
        ({"displacements": "uniform"}, stats.uniform(-(3**0.5), 12**0.5)),
        ({"displacements": "laplace"}, stats.laplace(0, 0.5**0.5)),
        ({"displacements": "stable", "alpha": 2}, stats.norm()),
        ({"displacements": "stable", "alpha": 1.5}, stats.levy_stable(1.5, 0, 0, 0.5**0.5)),
    ],
)
def test_displacements_follow_their_law(options, law):
    z = profiles.srmdp(2**15 + 1, g=0.8, **options)
    finest = (z[1::2] - (z[:-1:2] + z[2::2]) / 2) * 2 ** (14 * 0.8)
    levels = np.array([-3, -1.5, -0.5, 0, 0.3, 1, 2.5])
    np.testing.assert_allclose((finest[:, None] < levels).mean(axis=0), law.cdf(levels), atol=0.012)


def test_a_surface_takes_other_laws_and_says_when_they_are_too_wild():
    assert global_exponent(fields.srmdp(257, g=0.7, displacements="laplace"), (2, 4, 8)) == pytest.approx(0.7, abs=0.08)
    with pytest.warns(TerrainWarning, match="above 1 / alpha"):
        fields.srmdp(9, g=0.6, displacements="stable", alpha=1.5)


def test_field_spans_its_range():
    z = fields.srmdp(513, g="z", z_range=(0.5, 0.9))
    assert 0.5 <= z.min() < 0.51
    assert 0.89 < z.max() <= 0.9


def test_field_has_no_creases():
    z = fields.srmdp(1025, g=0.8).astype(float)
    assert global_exponent(z, (2, 4, 8)) == pytest.approx(0.8, abs=0.05)
    for lines in (z, z.T):
        bend = np.mean(np.diff(lines, 2) ** 2, axis=0)
        assert bend.max() < 1.8 * np.median(bend)


def test_lattice_noise_is_standard_normal_and_independent():
    noise = normals(1, np.arange(-200, 200), np.arange(-301, 300))
    assert [np.mean(noise**power) for power in (1, 2, 3, 4)] == pytest.approx([0, 1, 0, 3], abs=0.05)
    assert abs(np.mean(noise[1:] * noise[:-1])) < 0.01
    assert abs(np.mean(noise[:, 1:] * noise[:, :-1])) < 0.01


@pytest.mark.parametrize("model", [fields.srmdp, profiles.srmdp])
def test_g_must_give_exponents(model):
    with pytest.raises(InputError, match="g: must stay between 0 and 1"):
        model(9, g="2 + z")
