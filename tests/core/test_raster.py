import numpy as np
import pytest

from terrain._core.grid import Grid, Window
from terrain._core.raster import Raster


@pytest.mark.parametrize("interpolation", ["cubic", "linear", "smooth"])
@pytest.mark.parametrize("shape", [(2, 2), (3, 5), (9, 6)])
def test_a_plane_stays_a_plane_up_to_the_edges(interpolation, shape):
    coarse, fine = Grid.of(*shape[::-1]).whole, Grid.of(41, 23).whole
    result = Raster(3 * coarse.x - 2 * coarse.y, interpolation).heights(fine)
    np.testing.assert_allclose(result, 3 * fine.x - 2 * fine.y, atol=2e-6)


def test_cubic_passes_through_its_samples_and_reproduces_a_quadratic():
    coarse, fine = Grid.of(9, 9).whole, Grid.of(33, 33).whole
    values = (coarse.x**2 + coarse.x * coarse.y).astype(np.float32)
    result = Raster(values).heights(fine)
    np.testing.assert_array_equal(result[::4, ::4], values)
    np.testing.assert_allclose(result[4:-4, 4:-4], (fine.x**2 + fine.x * fine.y)[4:-4, 4:-4], atol=1e-6)


def test_windows_and_scattered_points_agree_with_the_whole():
    raster, grid = Raster(np.random.default_rng(1).normal(size=(11, 17))), Grid.of(100, 73)
    whole, window = raster.heights(grid.whole), Window(grid, 13, 57, 60, 31)
    np.testing.assert_array_equal(raster.heights(window), whole[13:, 57:88])
    rows, columns = np.linspace(0, 10, 73)[:, None], np.linspace(0, 16, 100)
    np.testing.assert_allclose(raster.at(rows, columns), whole, atol=1e-5)


@pytest.mark.parametrize("interpolation", ["cubic", "linear", "smooth"])
def test_a_scattered_sample_has_the_same_bits_alone_as_among_others(interpolation):
    random = np.random.default_rng(0)
    raster = Raster(random.normal(size=(60, 80)), interpolation)
    rows, columns = random.uniform(-1, (61, 81), (403, 2)).T
    alone = [raster.at(rows[k : k + 1], columns[k : k + 1])[0] for k in range(len(rows))]
    assert np.array_equal(raster.at(rows, columns), alone)


@pytest.mark.parametrize("interpolation", ["cubic", "linear", "smooth"])
def test_a_row_has_the_bits_of_its_samples_read_one_by_one(interpolation):
    random = np.random.default_rng(0)
    raster = Raster(random.normal(size=(9, 40)), interpolation)
    rows, columns = np.array([0, 3.3, 8]), np.r_[np.linspace(-1, 40, 90), random.uniform(1, 37, 37)]
    singly = [raster.on_lattice(rows, column) for column in columns[:, None]]
    assert np.array_equal(raster.on_lattice(rows, columns), np.hstack(singly))
