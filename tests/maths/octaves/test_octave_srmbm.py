import warnings

import numpy as np
import pytest

import terrain
from terrain._core.grid import Grid, Window
from terrain._core.randomness import derive
from terrain._maths.octaves.field import OctaveField
from terrain.fields._srmbm import Srmbm


def exponent_errors(z, g, lags=(4, 8, 16)):
    """Measured minus prescribed exponent in five bands of height that hold equal shares of the land."""
    inner = z[16:-16, 16:-16]
    band = np.digitize(inner, np.quantile(inner[::8, ::8], [0.2, 0.4, 0.6, 0.8])).ravel()

    def shifted(down, across):
        return z[16 + down : z.shape[0] - 16 + down, 16 + across : z.shape[1] - 16 + across]

    powers = []
    for k in lags:
        squares = (shifted(k, 0) - 2 * inner + shifted(-k, 0)) ** 2 + (shifted(0, k) - 2 * inner + shifted(0, -k)) ** 2
        powers.append(np.bincount(band, squares.ravel()))
    measured = np.polyfit(np.log(lags), np.log(powers), 1)[0] / 2
    return measured - np.bincount(band, g(inner).ravel()) / np.bincount(band)


@pytest.mark.parametrize(
    ("parameters", "g"),
    [
        ({}, lambda z: (1 - z) ** 2),
        ({"hurst": (0.45, 0.95)}, lambda z: (1 - z) ** 2),
        ({"g": "z", "z_range": (0.5, 0.9)}, lambda z: z),
        ({"g": "0.6 + (z - 0.5)^2"}, lambda z: 0.6 + (z - 0.5) ** 2),
    ],
)
def test_the_exponent_follows_g_in_five_bands(parameters, g):
    z = terrain.fields.srmbm(size=2049, seed=1, **parameters)
    assert np.abs(exponent_errors(z, g)).max() < 0.05


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"construction": "geometric"},
        {"z_range": (0, 1)},
        {"g": "0.4 + abs(z - 0.5)"},
        {"g": "0.5 + 0.4 sin(20 z)"},
    ],
)
def test_every_point_solves_the_equation(parameters):
    grid, model = Grid.of(300, 200), Srmbm.checked(parameters)
    surface = model.surface(grid, 3)
    z = surface.heights(grid.whole).astype(float)
    (low, high), (least, most) = model.span(), surface.limits

    def excess(z):
        field = model.octaves(grid, 3).at(grid.whole, model.g(z=np.clip(z, low, high)))
        return low + (high - low) * np.clip((field - least) / (most - least), 0, 1) - z

    # Where the map is steep, a root within float32 rounding shows as a change of sign, not as a small excess.
    tolerance = 2e-6 * (high - low)
    assert ((np.abs(excess(z)) < tolerance) | (excess(z - tolerance) * excess(z + tolerance) <= 0)).all()
    part = surface.heights(Window(grid, 37, 101, 90, 45))
    np.testing.assert_array_equal(part, z[37:127, 101:146])


def test_the_default_contracts_and_spans_its_range():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for seed in range(10):
            exponents = (1 - terrain.fields.srmbm(size=513, seed=seed)) ** 2
            assert 0.55 - 1e-6 <= exponents.min() < 0.58
            assert 0.97 < exponents.max() <= 0.98 + 1e-6


def test_both_constructions_give_one_process():
    fixed, geometric = (terrain.fields.srmbm(size=129, construction=name) for name in ("fixed-point", "geometric"))
    np.testing.assert_allclose(fixed, geometric, atol=5e-7)


def test_several_roots_give_a_warning_and_the_lowest():
    parameters = {"g": "0.5 + 0.45 sin(40 z)", "wavelength": 0.5}
    with pytest.warns(terrain.TerrainWarning, match="lowest solution"):
        z = terrain.fields.srmbm(size=65, seed=2, **parameters)
        model, grid = Srmbm.checked(parameters), Grid.of(65, 65)
        least, most = model.surface(grid, derive(2, 1)).limits
    for level in np.arange(32) / 32:
        image = (OctaveField(derive(2, 1), 0.5).at(grid.whole, model.g(z=level)) - least) / (most - least)
        assert (image[z > level + 1e-5] > level - 1e-5).all()


def test_constant_g_is_scaled_fbm():
    z, fbm = terrain.fields.srmbm(size=257, g="0.7", seed=5), terrain.fields.fbm(size=257, hurst=0.7, seed=5)
    slope, intercept = np.polyfit(fbm.ravel().astype(float), z.ravel(), 1)
    np.testing.assert_allclose(z, slope * fbm + intercept, atol=1e-5)


def test_a_seed_names_one_landscape_at_any_size_and_thread_count():
    fine = terrain.build("srmbm", size=2049, threads=1).heights
    np.testing.assert_array_equal(terrain.build("srmbm", size=2049, threads=5).heights, fine)
    coarse = terrain.build("srmbm", size=513).heights
    assert np.sqrt(np.mean((coarse - fine[::4, ::4]) ** 2)) < 0.01 * np.ptp(fine)


@pytest.mark.parametrize("size", [(2, 2), (3, 700), (1000, 2), (130, 77)])
def test_any_size_works(size):
    z = terrain.fields.srmbm(size=size)
    assert z.shape == size[::-1]
    assert z.dtype == np.float32
    assert 0 < z.min() < z.max() < 0.26


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"hurst": (0.5, 0.9), "z_range": (0, 1)}, "not both"),
        ({"hurst": (0.9, 0.5)}, r"hurst: must be \[low, high\]"),
        ({"hurst": (0.5, 1.5)}, "between 0 and 1"),
        ({"hurst": 0.5}, "pair"),
        ({"g": "(z - 0.5)^2", "hurst": (0.1, 0.2)}, "give z_range"),
        ({"g": "z / 2", "hurst": (0.4, 0.9)}, "gives only 0 to 0.5"),
        ({"g": "2 z", "z_range": (0, 1)}, "g: must stay between 0 and 1"),
        ({"g": "log(z - 2)"}, "nan"),
        ({"wavelength": 1e-9}, "wavelength"),
        ({"hurts": 1}, "did you mean 'hurst'"),
        ({"seed": -1}, "seed"),
        ({"size": 900_000}, "TiB of memory"),
    ],
)
def test_bad_parameters_name_the_cause(parameters, message):
    with pytest.raises(terrain.InputError, match=message):
        terrain.fields.srmbm(**parameters)
