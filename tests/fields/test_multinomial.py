from functools import reduce

import numpy as np
import pytest

from terrain import fields, profiles
from terrain._core.errors import InputError
from terrain._maths.estimators.exponents import global_exponent

METHODS = ["deterministic", "shuffled", "perturbed", "uniform", "lognormal"]
WEIGHTS = [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize("weights", [WEIGHTS, [[0.1, 0, 0.2], [0.3, 0.25, 0.15]], [0.5, 0, 0.5]])
def test_deterministic_measure_is_the_kronecker_power(weights):
    model = fields.multinomial if np.ndim(weights) == 2 else profiles.multinomial
    measure = model(weights=weights, depth=5)
    assert measure.dtype == np.float64
    np.testing.assert_array_equal(measure, reduce(np.kron, [np.array(weights)] * 5))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "options", [{"depth": 5}, {"size": 50}, {"size": 2}, {"size": 77, "smooth": 0.05, "integrate": 1}]
)
@pytest.mark.parametrize("model", [fields.multinomial, profiles.multinomial])
def test_a_measure_sums_to_one(model, options, method):
    measure = model(method=method, **options)
    assert measure.min() >= 0
    assert measure.sum() == pytest.approx(1, abs=1e-12)


def test_shuffling_moves_the_same_masses_independently_in_each_cell():
    plain, shuffled = (fields.multinomial(depth=5, method=method) for method in METHODS[:2])
    np.testing.assert_allclose(np.sort(shuffled, axis=None), np.sort(plain, axis=None))
    heaviest = shuffled.reshape(16, 2, 16, 2).swapaxes(1, 2).reshape(-1, 4).argmax(axis=1)
    assert np.bincount(heaviest, minlength=4).min() > 40


@pytest.mark.parametrize("method", METHODS[2:])
def test_zero_weights_keep_a_cantor_support(method):
    weights = [0.4, 0, 0.6]
    drawn = profiles.multinomial(weights=weights, depth=6, method=method)
    np.testing.assert_array_equal(drawn > 0, profiles.multinomial(weights=weights, depth=6) > 0)


def test_other_sizes_share_out_the_same_measure():
    own = fields.multinomial(depth=6, method="shuffled")
    coarse = fields.multinomial((16, 8), depth=6, method="shuffled")
    np.testing.assert_allclose(coarse, own.reshape(8, 8, 16, 4).sum(axis=(1, 3)))
    deeper = fields.multinomial(256, method="shuffled")
    np.testing.assert_allclose(deeper.reshape(64, 4, 64, 4).sum(axis=(1, 3)), own)
    assert profiles.multinomial(3, weights=[0.25, 0.75], depth=1) == pytest.approx([1 / 6, 1 / 3, 1 / 2])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("model", "base", "depth"), [(fields.multinomial, 2, 8), (profiles.multinomial, 3, 10)])
def test_estimated_spectrum_matches_the_theory(model, base, depth, method):
    def sums(masses, q):
        """Chhabra and Jensen's sums, whose slopes against the log of the cell size are tau, alpha and f."""
        logs = np.log(masses)
        total = np.exp(q * logs).sum()
        mean_log = np.sum(np.exp(q * logs) * logs) / total
        return np.array([np.log(total), mean_log, q * mean_log - np.log(total)])

    theory = model(method=method, spectrum=True)
    draws = [[model(method=method, depth=splits, seed=seed) for splits in (depth - 3, depth)] for seed in range(8)]
    for q in (-1, 0, 0.5, 1, 2):
        slopes = np.mean([sums(coarse, q) - sums(fine, q) for coarse, fine in draws], axis=0) / (3 * np.log(base))
        row = theory[theory["q"] == q][0]
        assert slopes == pytest.approx((row["tau"], row["alpha"], row["f"]), abs=0.03)


def test_spectrum_of_the_cantor_measure_is_one_point():
    spectrum = profiles.multinomial(weights="1/2, 0, 1/2", spectrum=True)
    np.testing.assert_allclose([spectrum["alpha"], spectrum["f"]], np.log(2) / np.log(3))


def test_integration_raises_the_exponent_by_its_order():
    theory = profiles.multinomial(spectrum=True)
    own = (theory["tau"][theory["q"] == 2][0] - 1) / 2
    for order in (0.5, 0.9):
        relief = profiles.multinomial(3**11, method="shuffled", integrate=order)
        assert global_exponent(relief, (27, 81, 243)) == pytest.approx(own + order, abs=0.05)


def test_smoothing_spreads_a_point_mass_by_the_width_given():
    mass = profiles.multinomial(weights=[0, 1, 0], depth=6, smooth=0.05)
    t = (np.arange(729) + 0.5) / 729
    assert np.sqrt(np.sum(mass * (t - 0.5) ** 2)) == pytest.approx(0.05, rel=1e-3)


@pytest.mark.parametrize("weights", ["[0.1 0.2; 0.3 0.4]", "[[1/10, 1/5], [0.3, 0.4]]", np.array(WEIGHTS)])
def test_weights_as_people_write_them(weights):
    np.testing.assert_allclose(fields.multinomial(weights=weights, depth=1), WEIGHTS)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": [[0.6, 0.6], [-0.3, 0.1]]}, "weights: cannot be negative"),
        ({"weights": [[0.5, 0.25], [0.25]]}, "ragged"),
        ({"weights": [[0.5, 0.25], [0.25, 0.25]]}, "must sum to 1, but sum to 1.25"),
        ({"weights": [[0.5, float("nan")], [0.25, 0.25]]}, "finite numbers"),
        ({"weights": [0.5, 0.5]}, "rows and columns"),
        ({"weights": []}, "rows and columns"),
        ({"method": "uniform", "perturbation": 0.2}, "above the smallest weight, 0.1"),
        ({"perturbation": 0.05}, "needs method perturbed or uniform"),
        ({"sigma": 1}, "needs method lognormal"),
        ({"depth": 25}, "depth 25 .* of memory"),
        ({"method": "lognormal", "sigma": 4, "spectrum": True}, "none is known"),
        ({"integrate": 1, "spectrum": True}, "only for the measure itself"),
    ],
)
def test_bad_input_names_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        fields.multinomial(**options)


@pytest.mark.parametrize(("command", "dimension"), [("field", 2), ("profile", 1)])
def test_spectrum_from_the_command_line(run, command, dimension):
    assert run(command, "multinomial", "--spectrum", "-o", "s.csv").status == 0
    table = np.genfromtxt("s.csv", delimiter=",", names=True)
    assert table["f"].max() == pytest.approx(dimension)
