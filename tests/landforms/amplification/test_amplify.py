import pickle

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._maths.estimators.exponents import global_exponent, mean_squares
from terrain._maths.estimators.increments import squared_differences

CELL = 120


def coarsened(fine, factor):
    """The mean over the cell around each coarse sample."""
    weights = np.ones(factor + 1 - factor % 2)
    weights[[0, -1]] = 1 if factor % 2 else 0.5
    for axis in (0, 1):
        fine = ndimage.convolve1d(np.asarray(fine, float), weights / factor, axis, mode="nearest")
    return fine[::factor, ::factor]


@pytest.fixture
def amplify(tmp_path):
    def build(coarse, size=None, threads=None, seed=0, **keys):
        np.save(tmp_path / "coarse.npy", coarse)
        steps = [
            {"kind": "import", "file": str(tmp_path / "coarse.npy"), "cell_size": CELL},
            {"kind": "amplify", **keys},
        ]
        return terrain.build({"step": steps}, size=size, threads=threads, seed=seed)

    return build


@pytest.fixture(scope="module")
def coarse():
    return coarsened(terrain.fields.fbm(size=(321, 257), hurst=0.8, method="exact", seed=1) * 2000, 4)


@pytest.mark.parametrize("factor", [2, 3, 4, 16])
def test_it_averages_back_to_the_original(amplify, coarse, factor):
    land = amplify(coarse[:30, :41], factor=factor)
    assert land.size == (40 * factor + 1, 29 * factor + 1)
    assert land.cell_size == pytest.approx(CELL / factor)
    assert coarsened(land.heights, factor)[1:-1, 1:-1] == pytest.approx(coarse[1:29, 1:40], abs=0.005)


@pytest.mark.parametrize("source", ["srmbm", "alps"])
def test_roughness_is_closer_to_the_truth_than_bicubic(amplify, source):
    overrides = {"step.2.resolution": 513} if source == "alps" else {}
    truth = terrain.build(source, size=513, overrides=overrides).heights
    coarse = coarsened(truth, 4)
    bicubic = ndimage.zoom(coarse, 513 / 129, order=3)
    ours, theirs = (
        np.sqrt(mean_squares(heights, (1, 2, 4)) / mean_squares(truth, (1, 2, 4)))
        for heights in (amplify(coarse).heights, bicubic)
    )
    assert (abs(ours - 1) < 0.6 * abs(theirs - 1)).all()


def test_the_detail_continues_a_fractals_exponent(amplify, coarse):
    assert global_exponent(amplify(coarse, factor=8).heights, (2, 4, 8)) == pytest.approx(0.8, abs=0.15)


def test_the_detail_is_self_regulating(amplify):
    coarse = coarsened(terrain.fields.srmbm(size=1025, hurst=(0.45, 0.95), seed=1) * 5000, 4)
    bands = terrain.analyze(amplify(coarse), lags=(1, 4)).by_height
    assert bands[0].exponent > bands[-1].exponent + 0.12


def test_roughness_does_not_follow_the_coarse_grid(amplify, coarse):
    squares = squared_differences(amplify(coarse, factor=8).heights.astype(float), 1, (0, 1))
    by_phase = np.sqrt([np.nanmean(squares[:, phase::8]) for phase in range(8)])
    assert by_phase.max() / by_phase.min() < 1.08


def test_windows_threads_and_pickles_keep_the_bits(amplify, coarse):
    whole = amplify(coarse, factor=9, threads=2).heights
    land = amplify(coarse, factor=9, threads=1)
    cell = land.cell_size
    part = land.window(101 * cell, 50 * cell, 390 * cell, 333 * cell)
    assert np.array_equal(part.heights, whole[-334:-50, 101:391])
    surface = pickle.loads(pickle.dumps(land._land.surface))
    assert np.array_equal(surface.heights(land._land.window), whole)


def test_another_size_is_the_same_land_and_another_seed_is_not(amplify, coarse):
    heights = amplify(coarse, factor=8).heights
    other_size = amplify(coarse, factor=8, size=321).heights - heights[::2, ::2]
    other_seed = amplify(coarse, factor=8, seed=1).heights - heights
    assert other_size.std() < 0.5 * other_seed.std()


def test_planes_stay_planes_and_the_sea_stays_level(amplify, coarse):
    for shape in ((2, 2), (3, 9), (20, 20)):
        south, east = np.indices(shape)
        fine = np.indices([4 * (length - 1) + 1 for length in shape]) / 4
        assert amplify(3.0 * south + east).heights == pytest.approx(3 * fine[0] + fine[1], abs=1e-3)
    coast = coarse - coarse.min() + 50
    coast[:, :30] = 0
    assert (amplify(coast).heights[:, : 4 * 28] == 0).all()


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
def test_voids_stay_voids(amplify, coarse):
    holed = coarse.copy()
    holed[20:40, 20:40] = np.nan
    land = amplify(holed)
    assert np.isfinite(land.heights).all()
    assert terrain.analyze(land).voids == pytest.approx(400 / holed.size, rel=0.2)


def test_bad_steps_are_explained(amplify, coarse):
    with pytest.raises(terrain.InputError, match="factor"):
        amplify(coarse, factor=17)
    with pytest.raises(terrain.InputError, match="import"):
        terrain.build({"step": [{"kind": "fbm"}, {"kind": "amplify"}]})
