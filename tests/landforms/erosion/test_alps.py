"""`alps` as it ships, against the figures of real mountains sampled about every 80 m."""

import numpy as np
import pytest
from scipy import ndimage

import terrain
from terrain._core.grid import Window
from terrain._maps.water import network


@pytest.fixture(scope="module", params=[None, 1, 2])
def land(request):
    return terrain.build("alps", seed=request.param)._land


def coarse(values):
    return values[:-1, :-1].reshape(256, 4, 256, 4).mean(axis=(1, 3), dtype=float)


def steepness(land):
    return np.hypot(*np.gradient(coarse(land.heights()), 4 * land.grid.cell_size))


def bending(heights, lag):
    across = np.diff(heights[::lag, ::lag], 2, axis=1)
    down = np.diff(heights[::lag, ::lag], 2, axis=0)
    return np.sqrt(np.mean(across**2) + np.mean(down**2))


def test_slopes_are_varied_with_a_tail_of_cliffs(land):
    gentle, median, cliffs = np.quantile(steepness(land), [0.05, 0.5, 0.99])
    assert 20 < np.degrees(np.arctan(median)) < 33
    assert gentle < 0.3 * median and cliffs > 2 * median


def test_rivers_are_far_gentler_than_hillsides(land):
    slope, rivers = steepness(land), land.by_product("flow")[2::4, 2::4] > 2.5e6
    assert np.median(slope[rivers]) < 0.4 * np.median(slope)


def test_closed_hollows_are_few(land):
    heights = coarse(land.heights())
    water = heights.copy()
    water[1:-1, 1:-1] = np.inf
    while not np.array_equal(lower := np.maximum(heights, ndimage.minimum_filter(water, 3)), water):
        water = lower
    assert np.mean(water - heights > 10) < 0.017


def test_faces_are_smoother_than_the_range_is(land):
    heights = coarse(land.heights())
    assert 1.1 < np.log2(bending(heights, 4) / bending(heights, 1)) / 2 < 1.5
    assert 0.4 < np.log2(bending(heights, 32) / bending(heights, 8)) / 2 < 1.0


def test_rivers_favour_neither_axes_nor_diagonals(land):
    steps = np.concatenate([np.diff(reach.points, axis=0) for reach in network(land).reaches])
    bearings = np.arctan2(steps[:, 0], steps[:, 1])
    on_compass_point = np.abs((np.degrees(bearings) + 22.5) % 45 - 22.5) < 4.5
    # Chance gives a fifth, and rivers that hop from cell to cell give all.
    assert on_compass_point.mean() < 0.3


def test_peaks_are_rough_and_sediment_is_level(land):
    heights, buried = land.heights(), land.by_product("sediment") > 15
    rough = np.abs(ndimage.laplace(heights))
    assert np.median(rough[heights > np.quantile(heights, 0.95)]) > 2 * np.median(rough[heights < np.median(heights)])
    assert 0.02 < buried.mean() < 0.25
    assert np.median(np.hypot(*np.gradient(heights, land.grid.cell_size))[buried]) < 0.15


def test_every_size_is_one_landscape(land):
    heights = land.heights()
    # A bed is drawn as each grid can show it, so only the land before the rivers has the same bits.
    dry = land.surface.below.below
    assert np.array_equal(dry.heights(land.grid.resized(257).whole), dry.heights(land.window)[::4, ::4])
    assert (land.heights(land.grid.resized(257).whole) - heights[::4, ::4]).std() < 0.002 * np.ptp(heights)
    finer = land.heights(Window(land.grid.refined(4), 1600, 1600, 801, 801))
    assert np.sqrt(np.mean((finer[::4, ::4] - heights[400:601, 400:601]) ** 2)) < 0.002 * np.ptp(heights)


def test_magnified_rock_is_sharp_and_shows_no_grid(land):
    row, column = np.clip(np.unravel_index(land.heights().argmax(), land.grid.shape), 100, 924) - 100
    heights = land.heights(Window(land.grid.refined(4), 4 * row, 4 * column, 802, 802)).astype(float)
    # Interpolation alone would give an exponent near 2.
    assert np.log2(bending(heights, 2) / bending(heights, 1)) < 1.45
    by_phase = np.abs(np.diff(heights, 2, axis=1)).reshape(802, 200, 4).mean(axis=(0, 1))
    assert by_phase.max() < 1.15 * by_phase.min()


def test_a_low_resolution_previews_the_same_valleys():
    rough, fine = (terrain.build("alps", size=129, overrides={"step.2.resolution": side}) for side in (257, 513))
    assert np.corrcoef(rough.heights.ravel(), fine.heights.ravel())[0, 1] > 0.95
