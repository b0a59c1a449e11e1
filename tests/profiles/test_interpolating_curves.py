import numpy as np
import pytest
from scipy import optimize, stats

from terrain import InputError, profiles

POINTS = [[10, 1], [12, -2], [15, 3], [20, 0.5]]


def box_dimension(curve):
    """From the boxes that each column of the graph needs, which go as its oscillation over its width."""
    widths = 2 ** np.arange(7, 12)
    boxes = [np.ptp(curve[:-1].reshape(-1, width), axis=1).sum() / width for width in widths]
    return -np.polyfit(np.log(widths), np.log(boxes), 1)[0]


@pytest.mark.parametrize("maps", ["affine", "sine"])
def test_ifs_passes_through_its_points_and_repeats_itself_between_them(maps):
    curve = profiles.ifs(1001, points=POINTS, factors=[0.5, -0.6, 0.55], maps=maps)
    np.testing.assert_allclose(curve[[0, 200, 500, 1000]], [1, -2, 3, 0.5], atol=1e-12)
    t = np.linspace(0, 1, 101)
    shear = curve[200:501:3] + 0.6 * curve[::10]
    blend = t if maps == "affine" else (1 - np.cos(np.pi * t)) / 2
    np.testing.assert_allclose(shear, shear[0] + (shear[-1] - shear[0]) * blend, atol=1e-4)


@pytest.mark.parametrize("maps", ["affine", "sine"])
@pytest.mark.parametrize("factors", [[0.45, -0.45, 0.5], [0.5, -0.6, 0.55]])
def test_ifs_has_the_predicted_box_dimension(maps, factors):
    dimension = optimize.brentq(lambda d: np.abs(factors) @ np.array([0.2, 0.3, 0.5]) ** (d - 1) - 1, 1, 2)
    curve = profiles.ifs(2**17 + 1, points=POINTS, factors=factors, maps=maps)
    assert box_dimension(curve) == pytest.approx(dimension, abs=0.05)


def test_ifs_gives_the_parabola_of_archimedes():
    t = np.linspace(0, 1, 100)
    curve = profiles.ifs(100, points=[[0, 0], [0.5, 1], [1, 0]], factors=0.25)
    np.testing.assert_allclose(curve, 4 * t * (1 - t), atol=1e-12)


@pytest.mark.parametrize("middle", [0.5, 0.4])
def test_gifs_with_one_exponent_is_an_ifs(middle):
    points = [[0, 1], [middle, 3], [1, 2]]
    expected = profiles.ifs(1025, points=points, factors=[middle**0.7, (1 - middle) ** 0.7])
    np.testing.assert_allclose(profiles.gifs(1025, points=points, hurst=0.7), expected, atol=0.01)


@pytest.mark.parametrize(
    ("formula", "exponent"), [("t", lambda t: t), ("|sin(3πt)|", lambda t: abs(np.sin(3 * np.pi * t)))]
)
def test_gifs_has_the_prescribed_exponent(formula, exponent):
    curve = profiles.gifs(hurst=formula, depth=14)
    assert curve[[0, 2**13, 2**14]] == pytest.approx([0, 1, 0])
    lifts = [curve[lag :: 2 * lag] - (curve[: -1 : 2 * lag] + curve[2 * lag :: 2 * lag]) / 2 for lag in (1, 8)]
    measured = np.log2(lifts[1] / lifts[0].reshape(-1, 8).mean(axis=1)) / 3
    np.testing.assert_allclose(measured, exponent((np.arange(1024) + 0.5) / 1024), atol=0.01)


@pytest.mark.parametrize(("law", "standard"), [("normal", stats.norm), ("uniform", stats.uniform(-(3**0.5), 12**0.5))])
def test_sgifs_draws_its_factors_from_the_stated_law(law, standard):
    factors = profiles.sgifs(depth=13, factors=(0.55, -0.8), variance_decay=1.5, law=law, drawn_factors=True)
    assert len(factors) == 2**13 - 2
    for level in (9, 12):
        drawn = factors[2**level - 2 : 2 ** (level + 1) - 2].reshape(-1, 2)
        assert stats.kstest((drawn - (0.55, -0.8)).ravel() * level**0.75, standard.cdf).pvalue > 0.001


def test_the_drawn_factors_are_those_of_the_curve():
    curve, factors = profiles.sgifs(depth=6, seed=4), profiles.sgifs(depth=6, seed=4, drawn_factors=True)
    assert curve[[0, 32, 64]] == pytest.approx([0, 1, 0])
    lifts = [
        curve[lag :: 2 * lag] - (curve[: -1 : 2 * lag] + curve[2 * lag :: 2 * lag]) / 2 for lag in (32, 16, 8, 4, 2, 1)
    ]
    np.testing.assert_allclose(np.concatenate(lifts[1:]) / np.concatenate(lifts[:-1]).repeat(2), factors)
    np.testing.assert_allclose(profiles.sgifs(257, seed=4)[::4], curve)


def test_steady_sgifs_has_the_box_dimension_of_its_mean_factors():
    curve = profiles.sgifs(depth=17, factors=(0.6, 0.7), variance_decay=4)
    assert box_dimension(curve) == pytest.approx(1 + np.log2(1.3), abs=0.05)


@pytest.mark.parametrize(
    ("model", "settings", "cause"),
    [
        ("ifs", {"points": [[0, 0], [1, 1]]}, "at least 3 points"),
        ("ifs", {"points": [[0, 0], [2, 1], [1, 0]]}, "left to right, but 1 follows 2"),
        ("ifs", {"points": [[0, 0], [1], [2, 0]]}, "pairs of numbers"),
        ("ifs", {"factors": [0.5, 0.5]}, "4 points need 3 factors"),
        ("ifs", {"factors": 1}, "strictly between -1 and 1"),
        ("gifs", {"points": POINTS}, "exactly 3 points"),
        ("gifs", {"depth": 40}, "depth 40 needs about"),
        ("sgifs", {"factors": [0.5] * 3}, "one number or two"),
    ],
)
def test_bad_input_names_the_cause(model, settings, cause):
    with pytest.raises(InputError, match=cause):
        getattr(profiles, model)(**settings)
