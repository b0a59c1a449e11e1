import numpy as np
import pytest
from scipy import ndimage

from terrain._core.grid import Grid
from terrain._landforms.hydrology.flooding import drained_area, flood


def rough(grid, seed=0):
    white = np.random.default_rng(seed).normal(size=grid.shape)
    return (1000 + 400 * ndimage.gaussian_filter(white, 2)).astype(np.float32)


def test_hollows_fill_to_their_lowest_pass():
    grid = Grid.of(70, 50, 3000.0)
    heights = rough(grid)
    expected = heights.copy()
    expected[1:-1, 1:-1] = np.inf
    for _ in range(300):
        expected = np.maximum(heights, ndimage.minimum_filter(expected, 3))
    assert (expected - heights).max() > 20
    assert np.abs(flood(heights, grid, None)[0] - expected).max() < 0.002 * np.ptp(heights)


def test_every_cell_drains_once_to_a_neighbour_that_comes_before_it():
    grid = Grid.of(70, 50, 3000.0)
    drainage = flood(rough(grid), grid, None)[1]
    assert np.array_equal(np.sort(drainage.order), np.arange(70 * 50))
    rank = np.argsort(drainage.order)
    for receivers in (drainage.receivers, drainage.others):
        assert (rank[receivers] <= np.arange(len(rank))).all()
        assert np.abs(np.subtract(np.divmod(receivers, 70), np.divmod(drainage.order, 70))).max() == 1


def test_all_rain_leaves_by_the_edges_or_the_sea():
    grid = Grid.of(70, 50, 3000.0)
    heights = rough(grid)
    leaving = heights <= 930
    assert leaving[1:-1, 1:-1].any()
    leaving[[0, -1]] = leaving[:, [0, -1]] = True
    assert drained_area(heights, grid, 930)[leaving].sum() == pytest.approx(70 * 50 * grid.cell_size**2, rel=1e-4)


@pytest.mark.parametrize("degrees", [10, 22.5, 35, 110, 200, 305])
def test_water_keeps_the_bearing_of_a_plane(degrees):
    grid = Grid.of(101, 101, 1000.0)
    rows, columns = np.indices(grid.shape)
    plane = 500 - columns * np.cos(np.radians(degrees)) - rows * np.sin(np.radians(degrees))
    drainage = flood(plane.astype(np.float32), grid, None)[1]
    south, east = np.subtract(np.divmod(drainage.receivers, 101), np.divmod(drainage.order, 101)).sum(axis=1)
    assert np.degrees(np.arctan2(south, east)) % 360 == pytest.approx(degrees, abs=2)
