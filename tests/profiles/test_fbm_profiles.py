import math
from decimal import Decimal

import numpy as np
import pytest
from scipy import linalg, special, stats

from terrain import InputError, TerrainWarning, profiles
from terrain._maths.estimators.exponents import global_exponent
from terrain._maths.gaussian import fractional_wavelets
from terrain._maths.gaussian.fractional_noise import autocovariance
from terrain._maths.gaussian.toeplitz import by_cholesky, by_levinson
from terrain._maths.gaussian.walks import Walks

pytestmark = pytest.mark.filterwarnings("ignore:fbm. summed M")

METHODS = ["circulant", "cholesky", "levinson", "wavelet", "walks"]


def covariance(size, hurst):
    t = np.linspace(0, 1, size)
    return (t ** (2 * hurst) + t[:, None] ** (2 * hurst) - abs(t - t[:, None]) ** (2 * hurst)) / 2


@pytest.mark.parametrize("hurst", [0.05, 0.5, 0.95])
def test_the_autocovariance_is_accurate_at_long_lags(hurst):
    values, power = autocovariance(hurst, 100_001), Decimal(2 * hurst)
    for lag in (1, 2, 2047, 2048, 100_000):
        exact = (Decimal(lag + 1) ** power - 2 * Decimal(lag) ** power + Decimal(lag - 1) ** power) / 2
        assert values[lag] == pytest.approx(float(exact), rel=1e-10, abs=1e-15)


@pytest.mark.parametrize("colour", [by_cholesky, by_levinson])
@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.9])
def test_the_factorisations_give_the_covariance_exactly(colour, hurst):
    paths = np.cumsum([colour(autocovariance(hurst, 40), unit) for unit in np.eye(40)], axis=1) / 40**hurst
    np.testing.assert_allclose(paths.T @ paths, covariance(41, hurst)[1:, 1:], atol=1e-12)


def test_cholesky_and_levinson_give_the_same_path():
    np.testing.assert_allclose(*(profiles.fbm(2100, method=method) for method in ("cholesky", "levinson")), atol=1e-10)


@pytest.mark.parametrize(
    "settings",
    [
        *({"hurst": hurst} for hurst in (0.1, 0.5, 0.9)),
        {"hurst": 0.8, "method": "wavelet"},
        {"hurst": 0.3, "method": "walks", "walks": 500},
        {"hurst": 0.5, "method": "walks", "walks": 100},
        {"hurst": 0.8, "method": "walks", "walks": 100},
    ],
)
def test_paths_have_the_standard_covariance(settings):
    count = 1500 if len(settings) == 1 else 400
    paths = np.array([profiles.fbm(18, seed=seed, **settings) for seed in range(count)])
    wanted = covariance(18, settings["hurst"])
    deviations = np.sqrt((np.outer(wanted.diagonal(), wanted.diagonal()) + wanted**2) / count)
    assert (np.abs(paths.T @ paths / count - wanted) <= 4 * deviations).all()
    assert stats.kstest(paths[:, -1], "norm").pvalue > 0.001


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
def test_the_exponent_and_the_scale_are_recovered(method, hurst):
    size = 2049 if method == "cholesky" else 8193
    path = profiles.fbm(size, hurst=hurst, method=method, seed=1)
    assert global_exponent(path, (1, 2, 4, 8)) == pytest.approx(hurst, abs=0.05)
    assert np.mean(np.diff(path, 2) ** 2) == pytest.approx((4 - 4**hurst) / (size - 1) ** (2 * hurst), rel=0.15)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [2, 3, 100])
def test_any_size_starts_at_zero_whatever_the_threads(method, size):
    path = profiles.fbm(size, method=method, hurst=0.4, threads=1)
    assert path.shape == (size,)
    assert path[0] == 0
    np.testing.assert_array_equal(path, profiles.fbm(size, method=method, hurst=0.4, threads=3))


@pytest.mark.parametrize("wavelet", ["db10", "spline5"])
@pytest.mark.parametrize(("hurst", "levels"), [(0.1, 6), (0.9, 6), (0.3, 1)])
def test_the_filter_bank_is_within_a_thousandth_of_the_variogram(wavelet, hurst, levels):
    size, bank = 130, fractional_wavelets.FilterBank(hurst, wavelet)
    lengths = fractional_wavelets.input_lengths(size, levels)
    trend = np.linalg.cholesky(linalg.toeplitz(fractional_wavelets.arima_autocovariance(hurst, lengths[0])))
    inputs = (np.split(unit, np.cumsum([lengths[0], *lengths[:-1]])) for unit in np.eye(lengths[0] + sum(lengths)))
    paths = np.array([bank.path(trend @ first, details, size) for first, *details in inputs])
    for lag in (1, 2, 5, 32, 129):
        variogram = ((paths[:, lag:] - paths[:, :-lag]) ** 2).sum(axis=0)
        np.testing.assert_allclose(variogram, (lag / 129) ** (2 * hurst), rtol=1e-3)


@pytest.mark.parametrize(("family", "tolerance"), [("beta", 0.045), ("power", 0.075)])
@pytest.mark.parametrize("hurst", [0.1, 0.25, 0.49, 0.5, 0.51, 0.75, 0.9])
def test_the_walks_variogram_is_close_at_every_lag(family, tolerance, hurst):
    walks, lags = Walks(hurst, 1024, family, None), 2 ** np.arange(11)
    np.testing.assert_allclose([walks.variogram(lag) for lag in lags], (lags / 1024) ** (2 * hurst), rtol=tolerance)


@pytest.mark.parametrize("k", [0.5, 3])
@pytest.mark.parametrize("hurst", [0.25, 0.75])
@pytest.mark.parametrize("family", ["beta", "power", "matched"])
def test_each_family_has_the_papers_normalising_constant(family, hurst, k):
    h, steps = 2 * hurst, 10**7
    scale, power = (h, 1 - h) if hurst < 0.5 else (hurst * (h - 1), 2 - h)
    squared = {
        "beta": scale / special.poch(k, power),
        "power": scale / math.gamma(1 + power) / k,
        "matched": (k + 1) ** h - k**h if hurst < 0.5 else ((k + 2) ** h - 2 * (k + 1) ** h + k**h) / 2,
    }
    assert Walks(hurst, steps, family, k).variogram(1) * steps**h == pytest.approx(squared[family], rel=0.01)


@pytest.mark.parametrize("family", ["beta", "power", "matched"])
@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.75])
def test_the_walks_follow_their_own_law(family, hurst):
    walks = Walks(hurst, 256, family, 1)
    paths = np.array([walks.path(300, seed) for seed in range(100)])
    for lag in (1, 16):
        squares = ((paths[:, lag:] - paths[:, :-lag]) ** 2).mean(axis=1)
        assert abs(squares.mean() - walks.variogram(lag)) < 0.4 * squares.std()


def test_at_one_half_a_given_k_is_the_papers_second_theorem():
    lags = np.arange(1, 1000)
    variance = 1000 + 2 * ((1000 - lags) / (lags + 1)).sum()
    assert 1 / Walks(0.5, 1000, "beta", 1).variogram(1) == pytest.approx(variance, rel=1e-3)


def test_the_number_of_walks_comes_from_the_error_bound():
    constant = math.sqrt(6 * 0.5 / (1.75 * 2.5) * 0.75 * 0.5 / math.gamma(1.5))
    needed = Walks(0.75, 1000, "beta", 1).needed(0.1)
    assert needed == pytest.approx((0.65 * constant * 1000**0.25 / 0.1) ** 2, rel=0.05)
    shared = {"size": 1001, "hurst": 0.75, "method": "walks", "k": 1}
    with pytest.warns(TerrainWarning, match=f"M = {needed} walks"):
        chosen = profiles.fbm(**shared, error=0.1)
    np.testing.assert_array_equal(chosen, profiles.fbm(**shared, walks=needed))


@pytest.mark.parametrize(("method", "size"), [("cholesky", 2**15), ("levinson", 2**20), ("walks", 2**20)])
def test_slow_methods_refuse_long_paths_and_name_the_fast_one(method, size):
    with pytest.raises(InputError, match='use method "circulant"'):
        profiles.fbm(size, method=method)


def test_another_methods_key_is_refused():
    with pytest.raises(InputError, match='walks: is only for method "walks"'):
        profiles.fbm(walks=10)
