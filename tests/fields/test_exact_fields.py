import numpy as np
import pytest
from scipy import fft

import terrain
from terrain import InputError, fields
from terrain._core.grid import Grid
from terrain._maths.estimators.exponents import exponent_by_height, global_exponent
from terrain._maths.gaussian.embedding import SteinEmbedding


@pytest.mark.parametrize("hurst", [0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999])
@pytest.mark.parametrize("grid", [Grid.of(65, 65), Grid.of(50, 7), Grid.of(2, 2), Grid(9, 31, 3.0, 2.0)])
def test_the_embedding_has_the_variogram_of_fbm_at_every_lag(grid, hurst):
    embedding = SteinEmbedding(grid)
    eigenvalues = embedding.eigenvalues(hurst)
    assert eigenvalues.min() > 0
    covariance = fft.idctn(eigenvalues, 1)[: grid.rows, : grid.columns]
    lags = np.hypot(np.arange(grid.rows)[:, None] * grid.cell_north, np.arange(grid.columns) * grid.cell_size)
    lags /= lags.max()
    variogram = covariance[0, 0] - covariance + (embedding.tilt(hurst) * lags) ** 2 / 2
    np.testing.assert_allclose(variogram, lags ** (2 * hurst), rtol=1e-9)


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.9])
def test_draws_have_that_variogram_from_one_cell_to_the_diagonal(hurst):
    count = 600
    draws = np.array([fields.fbm((13, 9), hurst=hurst, method="exact", seed=seed, threads=1) for seed in range(count)])
    assert not draws[:, -1, 0].any()
    for down, across in [(0, 1), (1, 0), (1, 1), (3, 5), (8, 0), (0, 12), (8, 12)]:
        for view in (draws, draws[:, ::-1]):
            squares = ((view[:, down:, across:] - view[:, : 9 - down, : 13 - across]) ** 2).mean(axis=(1, 2))
            error = squares.mean() - (np.hypot(down, across) / 12) ** (2 * hurst)
            assert abs(error) < 4 * squares.std() / np.sqrt(count)


def test_one_seed_is_one_draw_at_every_exponent_and_doubled_size():
    draw = fields.fbm(65, hurst=0.75, method="exact", seed=3)
    assert np.abs(fields.fbm(65, hurst=0.751, method="exact", seed=3) - draw).max() < 0.01 * np.ptp(draw)
    assert (fields.fbm(129, hurst=0.75, method="exact", seed=3)[::2, ::2] - draw).std() < 0.02 * np.ptp(draw)


@pytest.mark.parametrize("model", ["fbm", "mbm", "srmbm"])
def test_threads_do_not_change_a_bit(model):
    one, three = (getattr(fields, model)((70, 41), method="exact", threads=count) for count in (1, 3))
    assert one.shape == (41, 70)
    np.testing.assert_array_equal(one, three)


@pytest.mark.parametrize(("low", "high"), [(0.55, 0.98), (0.3, 0.9), (0.01, 0.99)])
def test_interpolation_in_the_exponent_keeps_the_finest_detail(low, high):
    exponents = np.linspace(low, high, 9)
    bands = np.tile(exponents.repeat(15), (65, 1))
    field = fields.mbm((135, 65), hurst=bands, method="exact", seed=2)
    for index, hurst in enumerate(exponents):
        band = np.s_[:, 15 * index : 15 * index + 15]
        exact = fields.fbm((135, 65), hurst=hurst, method="exact", seed=2)
        error = field[band] - exact[band]
        assert np.diff(error, 2).std() < 1e-3 * np.diff(exact[band], 2).std()
        assert np.abs(error).max() < 1e-4 * np.ptp(exact)


@pytest.mark.parametrize("construction", ["fixed-point", "geometric"])
def test_srmbm_solves_its_equation_on_the_exact_field(construction):
    z = fields.srmbm(129, method="exact", hurst=(0.45, 0.95), construction=construction).astype(float)
    assert (z.min(), z.max()) == pytest.approx((1 - 0.95**0.5, 1 - 0.45**0.5), abs=1e-4)
    field = fields.mbm(129, method="exact", hurst=(1 - z) ** 2)
    np.testing.assert_allclose(z.min() + np.ptp(z) * (field - field.min()) / np.ptp(field), z, atol=2e-5)


@pytest.mark.parametrize(("g", "exponent"), [("(1 - z)^2", lambda z: (1 - z) ** 2), ("z", lambda z: z)])
def test_the_exponent_of_exact_srmbm_follows_its_height(g, exponent):
    bands = exponent_by_height(
        fields.srmbm(385, method="exact", g=g, hurst=(0.4, 0.9)), (1, 2, 4), estimator="mean-log"
    )
    np.testing.assert_allclose(bands.exponents, exponent(bands.heights), atol=0.05)


def test_constant_g_gives_scaled_fbm():
    z, draw = fields.srmbm(33, g=0.6, method="exact"), fields.fbm(33, hurst=0.6, method="exact")
    np.testing.assert_allclose(z, (draw - draw.min()) / np.ptp(draw), atol=1e-5)
    assert global_exponent(fields.fbm(257, hurst=0.6, method="exact"), (1, 2, 4)) == pytest.approx(0.6, abs=0.02)


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("size", [2, (2, 9), 33])
def test_the_whole_range_of_the_paper_finishes(size):
    z = fields.srmbm(size, method="exact", z_range=(0, 1))
    assert 0 <= z.min() < z.max() <= 1


@pytest.mark.parametrize("model", ["fbm", "mbm", "srmbm"])
@pytest.mark.parametrize(("key", "value"), [("wavelength", 0.3), ("wrap", True)])
def test_octave_keys_are_refused(model, key, value):
    with pytest.raises(InputError, match=f'{key}: is only for method "octave"'):
        getattr(fields, model)(9, method="exact", **{key: value})


def test_an_embedding_beyond_memory_is_refused_with_the_alternative():
    with pytest.raises(InputError, match=r'needs about .* method "octave"'):
        fields.fbm((1_000_001, 2), method="exact")


@pytest.mark.parametrize(("kind", "low", "high"), [("fbm", 0.7, 0.7), ("mbm", 0.3, 0.9), ("srmbm", 0.55, 0.98)])
def test_a_scene_gets_the_same_land_at_any_size_with_its_exponents(tmp_path, kind, low, high):
    scene = tmp_path / "scene.toml"
    scene.write_text(f'[[step]]\nkind = "{kind}"\nmethod = "exact"\nresolution = 65\nelevation = [0, 100]')
    land = terrain.build(scene, size=65)
    np.testing.assert_allclose(terrain.build(scene, size=129).heights[::2, ::2], land.heights, atol=1e-4)
    holder = land.map("holder")
    assert (holder.min(), holder.max()) == pytest.approx((low, high), abs=1e-3)
