"""What every 2D model here owes to scenes, tiles and previews."""

import pickle

import numpy as np
import pytest

import terrain
from terrain import fields, profiles
from terrain._core.grid import Grid, Window
from terrain._maths.estimators.exponents import mean_squares

pytestmark = pytest.mark.filterwarnings("ignore:levy")

ROUGH = ["srmdp", "levy", "weierstrass", "wavelet"]
ALL = [*ROUGH, "multinomial"]


@pytest.mark.parametrize("name", ALL)
def test_any_size_works(name):
    for columns, rows in [(2, 2), (3, 40), (131, 2)]:
        field = getattr(fields, name)((columns, rows))
        assert field.shape == (rows, columns)
        assert 0 < np.ptp(field) < np.inf
    for size in (2, 3, 100):
        path = getattr(profiles, name)(size)
        assert path.shape == (size,)
        assert np.isfinite(path).all()


@pytest.mark.parametrize("name", ALL)
def test_bits_do_not_depend_on_the_window(name):
    grid = Grid.of(150, 97, 5000)
    surface = fields._MODELS[name]().surface(grid, 5)
    whole, copy = surface.heights(grid.whole), pickle.loads(pickle.dumps(surface))
    for window in (Window(grid, 0, 0, 1, 1), Window(grid, 13, 37, 51, 70), Window(grid, 90, 149, 7, 1)):
        np.testing.assert_array_equal(copy.heights(window), whole[window.within(grid.whole)])


@pytest.mark.parametrize("name", ALL)
def test_bits_do_not_depend_on_the_threads(name):
    np.testing.assert_array_equal(*(getattr(fields, name)((800, 60), threads=count) for count in (1, 3)))


@pytest.mark.parametrize("name", ROUGH)
def test_a_seed_names_one_landscape_without_axis_bias(name):
    # Normal heights make some of a Weierstrass surface's few waves stand out, in a direction that the seed picks.
    options = {"method": "deterministic"} if name == "weierstrass" else {"seed": 2}
    small, large = (getattr(fields, name)(size, **options) for size in (257, 769))
    assert np.sqrt(np.mean((small - large[::3, ::3]) ** 2)) < 0.01 * np.ptp(large)
    east, south, *slanted = (
        mean_squares(large, (lag,), direction)[0]
        for lag, direction in [(5, (0, 1)), (5, (1, 0)), (1, (3, 4)), (1, (4, -3))]
    )
    assert east == pytest.approx(south, rel=0.05)
    assert east + south == pytest.approx(sum(slanted), rel=0.05)


@pytest.mark.parametrize("name", ["srmdp", "wavelet"])
def test_wrapping_repeats_the_edges(name):
    field = getattr(fields, name)((90, 65), wrap=True, wavelength=0.3)
    np.testing.assert_allclose(field[0], field[-1], atol=1e-6)
    np.testing.assert_allclose(field[:, 0], field[:, -1], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "keys", "holder"),
    [
        ("srmdp", "hurst = [0.5, 0.9]", (0.5, 0.9)),
        ("levy", 'hurst = "0.4 + 0.4 * x"', (0.4, 0.8)),
        ("weierstrass", 'hurst = "0.7 + 0.2 * y"\nwavelength = 9000', (0.7, 0.9)),
        ("wavelet", 'wavelet = "db4"', (0.7, 0.7)),
        ("multinomial", 'method = "lognormal"\nintegrate = 1.3\nsmooth = 100', None),
    ],
)
def test_steps(run, tmp_path, name, keys, holder):
    scene = tmp_path / "scene.toml"
    scene.write_text(f'[[step]]\nkind = "{name}"\nresolution = 129\nelevation = [100, 900]\n{keys}\n')
    heights = terrain.build(scene, size=(129, 100)).heights
    assert (heights.min(), heights.max()) == pytest.approx((100, 900), abs=60)
    if holder:
        assert run("build", scene, "--size", 129, "--map", "holder", "-o", "holder.npy").status == 0
        exponents = np.load(next(tmp_path.rglob("*holder*.npy")))
        assert (exponents.min(), exponents.max()) == pytest.approx(holder, abs=0.04)


@pytest.mark.parametrize("name", ["srmdp", "wavelet"])
def test_a_tiny_wavelength_is_refused(name):
    with pytest.raises(terrain.InputError, match="wavelength: must be at least"):
        getattr(fields, name)(33, wavelength=1e-5)
