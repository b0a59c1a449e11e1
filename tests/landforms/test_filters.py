import numpy as np
import pytest
from scipy import ndimage

from terrain._core.grid import Grid, Window
from terrain._core.smoothstep import smoothstep
from terrain._landforms.filters import blurred, noise, noise_in, ramp, slope_of


@pytest.mark.parametrize("metres", [3.0, 17.0, 60.0])
def test_a_blur_keeps_mass_and_has_the_deviation_asked_for(metres):
    grid = Grid(81, 61, 800.0, 900.0)
    spike = np.zeros(grid.shape)
    spike[30, 40] = 1
    spread = blurred(spike, grid, metres)
    assert spread.sum() == pytest.approx(1, rel=1e-5)
    assert spread.sum(0) @ (10.0 * np.arange(-40, 41)) ** 2 == pytest.approx(metres**2, rel=1e-3)
    assert spread.sum(1) @ (15.0 * np.arange(-30, 31)) ** 2 == pytest.approx(metres**2, rel=1e-3)


@pytest.mark.parametrize("shape", [(2, 2), (2, 40), (15, 17), (16, 32), (50, 3)])
def test_blur_and_slope_hold_on_any_shape(shape):
    grid = Grid(shape[1], shape[0], 10.0 * (shape[1] - 1), 10.0 * (shape[0] - 1))
    expected = values = np.random.default_rng(0).random(shape, np.float32)
    # A box of three samples has a variance of two thirds, and the blur is three boxes.
    for _ in range(3):
        expected = ndimage.uniform_filter(expected, 3, mode="nearest")
    assert np.allclose(blurred(values, grid, 10 * 2**0.5), expected, atol=1e-6)
    assert np.allclose(slope_of(values, grid), np.hypot(*np.gradient(values, 10)))


@pytest.mark.parametrize("step", [smoothstep, ramp])
def test_a_smooth_step_is_the_hermite_cubic_in_either_direction(step):
    values = np.array([0, 2, 3, 4, 6, 9], np.float32)
    assert step(values, 2, 6).tolist() == [0, 0, 5 / 32, 0.5, 1, 1]
    assert step(values, 6, 2).tolist() == [1, 1, 27 / 32, 0.5, 0, 0]


def test_noise_has_about_unit_deviation_and_the_same_bits_in_a_window():
    grid = Grid.of(257, 257, 1000.0)
    whole = noise(grid, 3, "rock", 30.0, 0.8)
    assert whole.std() == pytest.approx(1, abs=0.1)
    assert np.array_equal(noise_in(Window(grid, 40, 70, 30, 50), 3, "rock", 30.0, 0.8), whole[40:70, 70:120])
