"""The vector kernel beside its definition in plain NumPy."""

import numpy as np
import pytest

from terrain._core.grid import Grid
from terrain._maths.octaves.field import OctaveField, _lattices


def lattice_noise(key, rows, columns):
    mixed = np.uint64(key) + rows.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ (mixed >> shift)) * np.uint64(factor)
    low, high = (part.astype(np.uint32)[:, None] for part in (mixed, mixed >> 32))
    bits = columns.astype(np.uint32) * np.uint32(0x9E3779B1) + low
    bits = (bits ^ (bits >> 16)) * np.uint32(0x7FEB352D)
    bits = (bits ^ (bits >> 15) ^ high) * np.uint32(0x846CA68B)
    total = (bits ^ (bits >> 16)).view(np.uint8).reshape(*bits.shape, 4).sum(axis=-1)
    normal = (total - 510.0) / np.sqrt((256**2 - 1) / 3)
    return 0.955 * normal + 0.0165 * normal**3


def splines(axis, octave, count):
    """The lattice's points, and the matrix from them to the samples."""
    places = np.arange(count) * axis.density[octave] + axis.offset[octave] + 1
    points = np.arange(int(places[-1]) + 3)
    far = np.abs(places[:, None] - points)
    weights = (np.maximum(2 - far, 0) ** 3 - 4 * np.maximum(1 - far, 0) ** 3) / 6
    return points % axis.period[octave] if axis.period[octave] else points, weights


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize("wavelength", [0.5, 0.31, 0.002], ids=["coarse", "dense", "finer than the samples"])
def test_the_kernel_sums_the_octaves_of_the_definition(wavelength, varying, wrap):
    grid, field = Grid.of(171, 53), OctaveField(3, wavelength, wrap)
    hurst = np.random.default_rng(0).uniform(0.2, 0.9, grid.shape) if varying else 0.6
    keys, across, down, boost = _lattices(field, grid)
    r, expected = 2.0**-hurst, np.zeros(grid.shape)
    for j, key in enumerate(keys):
        (rows, downward), (columns, onward) = splines(down, j, grid.rows), splines(across, j, grid.columns)
        weight = r**j * (np.polynomial.polynomial.polyval(r, boost) if j == len(keys) - 1 else 1)
        expected += weight * (downward @ lattice_noise(key, rows, columns) @ onward.T)
    assert field.at(grid.whole, hurst) == pytest.approx(expected, abs=1e-5)
