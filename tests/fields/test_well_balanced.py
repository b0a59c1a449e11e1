from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import gamma

import terrain
from terrain import InputError, fields, profiles
from terrain._maths.gaussian import well_balanced
from terrain._maths.gaussian.harmonizable import SampleBox

BALANCED = {"coupling": "well-balanced", "threads": 1}


def equation_9(h, places, dimensions=1):
    """As in the paper. On a plane, c takes the factor that integrating over directions gives it."""

    def c_squared(x):
        return 2 * np.pi / (gamma(2 * x + 1) * np.sin(np.pi * x)) * gamma(x + 0.5) / gamma(x + dimensions / 2)

    mean, r = (h[:, None] + h) / 2, np.abs(places)
    powers = r[:, None] ** (2 * mean) + r ** (2 * mean) - np.abs(places[:, None] - places) ** (2 * mean)
    return c_squared(mean) / np.sqrt(np.outer(c_squared(h), c_squared(h))) * powers / 2


def exact_covariance(monkeypatch, draw):
    """A draw is linear in its noise, so its responses to each normal variable alone give its whole law."""
    state = SimpleNamespace(used=0, chosen=-1)

    def impulse(shape):
        index = state.used + np.arange(np.prod(shape))
        state.used += len(index)
        return (index == state.chosen).astype(float).reshape(shape)

    def response(chosen):
        state.used, state.chosen = 0, chosen
        return draw()

    monkeypatch.setattr(well_balanced, "generator", lambda *_: SimpleNamespace(standard_normal=impulse))
    monkeypatch.setattr(well_balanced, "normals", lambda _, rows, columns: impulse((len(rows), len(columns))))
    response(-1)
    responses = np.array([response(chosen) for chosen in range(state.used)])
    return responses.T @ responses


def test_the_default_profile_has_the_covariance_of_equation_9(monkeypatch):
    t = np.linspace(0, 1, 33)
    found = exact_covariance(monkeypatch, lambda: profiles.mbm(33, **BALANCED))
    np.testing.assert_allclose(found, equation_9(0.3 + 0.6 * t, t), atol=2e-4)


def test_each_exponent_alone_is_exact_fbm(monkeypatch):
    field, nodes = (
        well_balanced.WellBalanced(SampleBox((1, 12), (0.0, 1.0))),
        SimpleNamespace(exponents=np.r_[0.02, 0.6, 0.999]),
    )
    found = exact_covariance(monkeypatch, lambda: np.ravel(list(map(field.draws(nodes, 0), nodes.exponents))))
    wanted = equation_9(nodes.exponents.repeat(12), np.tile(np.linspace(0, 1, 12), 3))
    np.testing.assert_allclose(found, wanted, atol=1e-3)
    same = np.kron(np.eye(3), np.ones((12, 12))) > 0
    np.testing.assert_allclose(found[same], wanted[same], atol=1e-6)


def test_a_surface_has_it_too():
    count, h = 300, np.tile([0.2, 0.9, 0.5], (2, 1))
    draws = fields.mbm((3, 2), hurst=h, method="exact", seed=range(count), **BALANCED).reshape(count, -1)
    places = (np.array([0.5j, 0])[:, None] + [0, 0.5, 1]).ravel()
    assert not draws[:, 3].any()
    others = places != 0
    white = np.linalg.solve(np.linalg.cholesky(equation_9(h.ravel()[others], places[others], 2)), draws[:, others].T)
    np.testing.assert_allclose(white @ white.T / count, np.eye(5), atol=3.5 * np.sqrt(2 / count))


@pytest.mark.parametrize("hurst", [0.1, 0.8])
def test_a_surfaces_finest_detail_has_the_variance_of_fbm(hurst):
    field = fields.mbm((300, 200), hurst=hurst, method="exact", **BALANCED)
    for axis in (0, 1):
        assert np.mean(np.diff(field, 2, axis) ** 2) == pytest.approx((4 - 4**hurst) / 299 ** (2 * hurst), rel=0.03)


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("hurst", [(0.55, 0.9), (0.02, 0.99)])
@pytest.mark.parametrize(("models", "options"), [(profiles, {}), (fields, {"method": "exact", "dtype": "float64"})])
def test_srmbm_solves_its_equation_on_that_field(models, options, hurst):
    z = models.srmbm(33, hurst=hurst, **options, **BALANCED)
    field = models.mbm(33, hurst=(1 - z) ** 2, **options, **BALANCED)
    inside = (z > z.min()) & (z < z.max())
    line = np.polyfit(z[inside], field[inside], 1)
    np.testing.assert_allclose(np.polyval(line, z[inside]), field[inside], atol=2e-3)


def test_threads_change_no_bit_and_a_scene_gives_the_same_field():
    step = {"method": "exact", "coupling": "well-balanced"}
    one, three = (fields.mbm(65, threads=count, **step) for count in (1, 3))
    np.testing.assert_array_equal(one, three)
    land = terrain.build({"step": [{"kind": "mbm", "resolution": 65, "elevation": [0, 1000], **step}]}, size=65)
    np.testing.assert_allclose(land.heights, 1000 * (one - one.min()) / np.ptp(one), atol=0.01)


def test_the_octave_field_has_no_such_coupling():
    with pytest.raises(InputError, match='only for method "exact"'):
        fields.mbm(9, coupling="well-balanced")
