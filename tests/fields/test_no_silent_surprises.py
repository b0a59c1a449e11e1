"""A model gives what was asked for, or says why not."""

import warnings

import numpy as np
import pytest

import terrain
from terrain import InputError, TerrainWarning, fields, profiles
from terrain._maths.estimators.exponents import global_exponent
from terrain.profiles._gifs import Gifs

STEPPED = "0.3 if z < 0.5 else 0.8"


@pytest.mark.parametrize("model", [fields.srmbm, fields.srmdp])
def test_a_range_that_is_lost_in_spikes_is_reported(model):
    with pytest.warns(TerrainWarning, match="covers only z"):
        model(33, z_range=(0, 1))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model(33, hurst=(0.45, 0.95))


def test_the_spelling_of_g_does_not_matter():
    assert np.array_equal(profiles.srmbm(257, g="g(Z) = (1−Z)²"), profiles.srmbm(257))
    assert np.array_equal(fields.srmbm(17, g="(1-z).^2"), fields.srmbm(17))


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
def test_a_stepped_g_gives_both_of_its_exponents():
    z = fields.srmdp(257, g=STEPPED, hurst=(0.3, 0.8))
    assert z.min() < 0.3 and z.max() > 0.7
    with pytest.raises(InputError, match="jumps over"):
        fields.srmbm(17, g=STEPPED, hurst=(0.4, 0.7))


@pytest.mark.parametrize("middle", [0.1, 0.3, 0.8])
def test_an_off_centre_gifs_is_rough_everywhere(middle):
    points = [[0, 0], [middle, 1], [1, 0]]
    curve = profiles.gifs(4097, hurst=0.5, points=points)
    assert global_exponent(curve) == pytest.approx(0.5, abs=0.07)
    for path in (curve, profiles.sgifs(4097, points=points, factors=0.95)):
        assert np.mean(np.abs(np.diff(path, 2)) < 1e-10) < 0.01


def test_following_samples_down_agrees_with_splitting_every_piece():
    keys = {"hurst": "0.7 + 0.2 t", "points": [[0, 0], [0.4, 1], [1, 0.3]]}
    model = Gifs.checked(keys)
    edges, lifts = np.array([0, 0.4, 1]), np.array([0.88])
    samples = np.linspace(0, 1, 4097)
    followed = np.interp(samples, edges, [0, 1, 0.3]) + model._finer(samples, edges, lifts, 1, 0)
    assert followed == pytest.approx(profiles.gifs(4097, depth=20, **keys), abs=0.003)


def test_a_stationary_surface_keeps_its_features_at_another_size():
    small, large = (fields.stationary(size, ratio=2, angle=30, seed=1) for size in (129, 257))
    assert np.corrcoef(small.ravel(), large[::2, ::2].ravel())[0, 1] > 0.98


def test_a_pattern_that_spoils_wrapping_is_reported():
    with pytest.warns(TerrainWarning, match=r"hurst.*seam"):
        fields.mbm(33, wrap=True)
    with pytest.warns(TerrainWarning, match=r"shape.*seam"):
        fields.srmbm(33, wrap=True, shape="x")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fields.mbm(33, wrap=True, hurst="0.6 + 0.2 sin(2 pi x)")


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (fields.srmbm, {"mix": 5}, "mix: applies only with a shape"),
        (fields.srmbm, {"blur": 0.3}, "blur: applies only with a shape"),
        (profiles.srmbm, {"mix": 5}, "mix: applies only with a shape"),
        (fields.mbm, {"hurst_range": (0.1, 0.2)}, "hurst_range: applies only to an image"),
        (profiles.mbm, {"hurst": lambda t: 0.2 if t < 0.5 else 0.8}, "hurst: the function must take an array"),
        (profiles.gifs, {"points": [[0, 0], [0.001, 1], [1, 0]]}, "middle point"),
    ],
)
def test_keys_that_cannot_work_are_refused(model, keys, message):
    with pytest.raises(InputError, match=message):
        model(33, **keys)


def test_misspelt_keywords_get_a_suggestion():
    for source in ("srmbm", np.arange(99.0)):
        with pytest.raises(InputError, match="did you mean 'lags'"):
            terrain.analyze(source, lag=3)


def test_pairs_may_be_arrays_or_pasted_tuples(run):
    assert fields.fbm(np.array([33, 17])).shape == (17, 33)
    assert run("field", "srmbm", "--size", 17, "--hurst", "(0.45, 0.95)", "-o", "z.npy").status == 0
    assert np.array_equal(np.load("z.npy"), fields.srmbm(17, hurst=(0.45, 0.95)))
