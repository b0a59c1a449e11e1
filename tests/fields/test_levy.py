import numpy as np
import pytest
from scipy import special, stats

from terrain import fields, profiles
from terrain._core.errors import InputError, TerrainWarning
from terrain._core.randomness import derive
from terrain._maths.estimators.exponents import global_exponent, mean_squares
from terrain._maths.shot_noise import ShotNoise

pytestmark = pytest.mark.filterwarnings("ignore:levy")

STABLE = {"measure": "stable", "alpha": 1.5, "epsilon": 0.5}


def paper_variance(h, d, options):
    """(6) with (27), at distance 1."""
    moment = 1 / (2 - options["alpha"]) if "alpha" in options else options.get("mass", 1) / (2 * np.pi)
    top = 4 * np.pi ** ((d + 3) / 2) * special.gamma(h + 0.5)
    return moment * top / (h * special.gamma(2 * h) * np.sin(np.pi * h) * special.gamma(h + d / 2))


def direct_sum(options, dimensions, x, y, h):
    waves = ShotNoise(**options).waves(dimensions, derive(0, 1))
    phases = x[..., None] * waves.across + y[..., None] * waves.down
    return 2 * ((np.exp(1j * phases) - 1) * waves.jumps * waves.norms ** (-h[..., None] - dimensions / 2)).real.sum(-1)


def test_field_is_the_series_with_a_varying_exponent():
    options = {"terms": 200, "tail": "none", "mass": 0.01}
    x, y = np.meshgrid(np.linspace(0, 1, 151)[::5], np.linspace(1, 0, 101)[::5])
    expected = direct_sum(options, 2, x, y * 100 / 150, 0.3 + 0.3 * x + 0.2 * y)
    field = fields.levy((151, 101), hurst="0.3 + 0.3 * x + 0.2 * y", **options)
    np.testing.assert_allclose(field[::5, ::5], expected, atol=1e-3 * np.ptp(expected))


def test_motion_is_the_series():
    options, t = {"terms": 200, "tail": "none"}, np.linspace(0, 1, 500)
    expected = direct_sum(options, 1, t, 0 * t, 0.4 + 0 * t)
    np.testing.assert_allclose(profiles.levy(500, hurst=0.4, **options), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("model", "d", "h", "options", "draws"),
    [
        (profiles.levy, 1, 0.5, {"terms": 100}, 1000),
        (profiles.levy, 1, 0.15, {"terms": 20, **STABLE}, 1000),
        (profiles.levy, 1, 0.95, {"terms": 20, "measure": "stable", "alpha": 1.99}, 1000),
        (fields.levy, 2, 0.3, {"terms": 50}, 500),
    ],
)
def test_variance_is_the_papers(model, d, h, options, draws):
    values = np.array([model(3, hurst=h, seed=seed, **options) for seed in range(draws)])
    ends = values[:, -1] if d == 1 else np.r_[values[:, 0, 0], values[:, -1, -1]]
    assert np.mean(ends**2) == pytest.approx(paper_variance(h, d, options), rel=0.15)
    assert ShotNoise(**options).deviation(h, d) ** 2 == pytest.approx(paper_variance(h, d, options))


@pytest.mark.parametrize("h", [0.2, 0.7])
@pytest.mark.parametrize("options", [{}, STABLE, {"mass": 0.002, "terms": 30_000}])
@pytest.mark.parametrize(("model", "d", "size"), [(profiles.levy, 1, 2**16 + 1), (fields.levy, 2, 385)])
def test_variance_holds_down_to_one_cell(model, d, size, options, h):
    if d == 1 and "mass" in options:
        options = {"terms": 10**6 // 4}
    lags = np.array([1, 2, 4])
    expected = paper_variance(h, d, options) * (4 - 4**h) * (lags / (size - 1)) ** (2 * h)
    np.testing.assert_allclose(mean_squares(model(size, hurst=h, **options), tuple(lags)), expected, rtol=0.12)


def test_law_is_the_papers_and_not_gaussian():
    h, mass = 0.5, 0.1
    ends = np.array([profiles.levy(2, hurst=h, mass=mass, terms=30, seed=seed)[1] for seed in range(1500)])
    xi = (np.arange(400_000) + 0.5) * 0.005
    for u in (1, 2):
        characteristic = np.exp(2 * mass * 0.005 * np.sum(special.j0(4 * u * np.sin(xi / 2) / xi ** (h + 0.5)) - 1))
        assert np.cos(u * ends).mean() == pytest.approx(characteristic, abs=0.04)
    assert characteristic > np.exp(-(u**2) * paper_variance(h, 1, {"mass": mass}) / 2) + 0.1


def test_field_is_measurably_non_gaussian():
    corners = [fields.levy(2, terms=100, tail="none", seed=seed)[0, 1] for seed in range(800)]
    assert stats.kurtosis(corners) > 1
    assert stats.normaltest(corners).pvalue < 1e-4


@pytest.mark.parametrize("h", [0.3, 0.7])
def test_mean_square_error_falls_as_reported(h):
    counts = np.array([50, 200, 800])

    def path(terms, seed):
        return profiles.levy(33, hurst=h, terms=int(terms), tail="none", seed=seed)[8:]

    squares = np.zeros(3)
    for seed in range(150):
        paths = np.array([path(terms, seed) for terms in (*counts, 3200)])
        squares += np.mean(np.diff(paths, axis=0) ** 2, axis=1) / 150
    # Going from N terms to 4N takes this share of the error away.
    errors = squares / (1 - 4 ** (-2 * h))
    assert np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(-2 * h, abs=0.08)
    limits, bounds = np.transpose([ShotNoise(terms=int(terms)).truncation_error(h, 1) for terms in counts])
    np.testing.assert_allclose(np.sqrt(errors), limits, rtol=0.12)
    assert (np.sqrt(errors) < bounds).all()


def test_exponent_follows_the_formula():
    path = profiles.levy(2**16, hurst="0.2 + 0.6 * t", **STABLE).reshape(8, -1)
    np.testing.assert_allclose([global_exponent(part) for part in path], np.linspace(0.2375, 0.7625, 8), atol=0.07)


def test_the_user_is_told_the_truncation_error():
    with pytest.warns(TerrainWarning, match=r"first 100 are left out; the truncation error is about 0\.4 RMS"):
        profiles.levy(9, terms=100, tail="none")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hurst": "2 * t"}, "hurst: must stay between"),
        ({"hurst": "t"}, "variance is infinite"),
        ({"alpha": 1.5}, "alpha: needs measure stable"),
        ({"measure": "stable", "alpha": 2}, "alpha: must be less than 2"),
        ({"measure": "stable", "mass": 2}, "mass: needs measure finite"),
        ({"terms": 10**9}, "terms"),
    ],
)
def test_bad_input_names_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        profiles.levy(65, **options)


def test_the_mixed_process_adds_an_independent_standard_mbm():
    options = {"size": 9, "hurst": 0.3, "terms": 20, "tail": "none", "seed": range(200)}
    jumps, brownian = profiles.levy(**options), profiles.levy(brownian=1, jumps=0, **options)
    np.testing.assert_allclose(profiles.levy(brownian=3, jumps=-2, **options), 3 * brownian - 2 * jumps, atol=1e-12)
    assert np.mean(np.diff(brownian) ** 2) == pytest.approx(8**-0.6, rel=0.1)
    assert abs(np.corrcoef(np.diff(brownian).ravel(), np.diff(jumps).ravel())[0, 1]) < 0.08
    assert fields.levy((12, 7), brownian=2, jumps=0, hurst="0.3 + 0.4 * y")[-1, 0] == 0
