import numpy as np
import pytest

import terrain
from terrain._core.grid import Grid, Window
from terrain._maths.octaves.field import OctaveField


def power(field, down, across):
    """Mean squared second difference for a lag of (down, across) samples."""
    rows, columns = field.shape
    first, middle, last = (
        field[k * down : rows - (2 - k) * down, k * across : columns - (2 - k) * across] for k in range(3)
    )
    return np.mean((first - 2 * middle + last) ** 2, dtype=np.float64)


@pytest.mark.parametrize("size", [700, 1025])
@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.7, 0.9])
def test_second_differences_are_those_of_standard_fbm(hurst, size):
    field = terrain.fields.fbm(size=size, hurst=hurst, seed=1)
    lags = np.array([2, 4, 8])
    measured = np.array([power(field, 0, lag) + power(field, lag, 0) for lag in lags]) / 2
    assert np.polyfit(np.log(lags), np.log(measured), 1)[0] / 2 == pytest.approx(hurst, abs=0.08)
    np.testing.assert_allclose(measured, (4 - 4**hurst) * (lags / (size - 1)) ** (2 * hurst), rtol=0.16)


def test_no_direction_is_favoured():
    field = terrain.fields.fbm(size=1025, seed=2)
    same_length = [power(field, *lag) for lag in [(0, 5), (3, 4), (4, 3), (5, 0)]]
    assert max(same_length) / min(same_length) < 1.08
    aspect = np.arctan2(*np.gradient(field))
    assert abs(np.cos(4 * aspect).mean()) < 0.01


def test_roughness_hardly_depends_on_the_place_in_the_lattice():
    field = terrain.fields.fbm(size=1025, seed=3)
    rough = (field[:, 4:] - 2 * field[:, 2:-2] + field[:, :-4])[:1024, :1008] ** 2
    by_phase = np.sqrt(rough.reshape(64, 16, 63, 16).mean(axis=(0, 2)))
    assert by_phase.max() / by_phase.min() < 1.2


def test_lattice_noise_is_standard_normal_and_white():
    # With lattice cells far smaller than the samples', each sample is its own weighted sum of 16 normals.
    noise = OctaveField(5, 1 / (7.318 * 511)).at(Grid.of(512, 512).whole, 30.0).astype(float)
    noise /= noise.std()
    assert abs(noise.mean()) < 0.01
    assert abs((noise**3).mean()) < 0.02
    assert (noise**4).mean() == pytest.approx(3, abs=0.05)
    correlation = np.fft.irfft2(np.abs(np.fft.rfft2(noise)) ** 2) / noise.size
    assert np.abs(correlation.ravel()[1:]).max() < 6 / 512


def test_neighbouring_and_extreme_seeds_are_unrelated():
    seeds = [0, 1, 2, 2**31, 2**32, 2**32 + 1, 2**63 - 2, 2**63 - 1]
    detail = [np.diff(terrain.fields.fbm(size=129, hurst=0.3, seed=seed), 2).ravel() for seed in seeds]
    assert np.abs(np.corrcoef(detail) - np.eye(len(seeds))).max() < 0.06


@pytest.mark.parametrize("wavelength", [0.37, 0.001, 40])
def test_any_window_has_the_bits_of_the_whole(wavelength):
    grid, field, random = Grid.of(301, 187), OctaveField(9, wavelength), np.random.default_rng(0)
    whole = field.at(grid.whole, 0.6)
    for _ in range(30):
        row, column = (int(random.integers(length)) for length in grid.shape)
        rows, columns = int(random.integers(grid.rows - row)) + 1, int(random.integers(grid.columns - column)) + 1
        window = Window(grid, row, column, rows, columns)
        np.testing.assert_array_equal(field.at(window, 0.6), whole[window.within(grid.whole)])


@pytest.mark.parametrize("model", ["fbm", "srmbm"])
def test_wrapped_fields_repeat_without_a_crease(model):
    field = getattr(terrain.fields, model)(size=(400, 250), wrap=True, wavelength=0.3, seed=4)
    for side in (field, field.T):
        np.testing.assert_array_equal(side[0], side[-1])
        across_seam = np.std(side[-2] - 2 * side[0] + side[1])
        beside_it = np.std(np.diff(side[:6], 2, axis=0))
        assert across_seam == pytest.approx(beside_it, rel=0.3)
