import numpy as np
import pytest

from terrain import InputError, TerrainWarning, fields
from terrain._core.grid import Grid
from terrain._maths.estimators.exponents import global_exponent
from terrain._maths.gaussian.structure import StructuredField
from terrain.fields._stationary import Stationary

COS, SIN = np.cos(np.pi / 6), np.sin(np.pi / 6)
CASES = [
    ({"hurst": 0.2}, lambda x, y: np.hypot(x, y) ** 0.4, 0.001),
    ({"ratio": 3, "angle": 30}, lambda x, y: np.hypot(COS * x + SIN * y, 3 * (COS * y - SIN * x)) ** 1.4, 0.002),
    ({"hurst": 0.8, "hurst_across": 0.4}, lambda x, y: (x * x + abs(y)) ** 0.8, 0.03),
    ({"structure": "1 - exp(-r / 0.1)"}, lambda x, y: 1 - np.exp(-10 * np.hypot(x, y)), 0.002),
    ({"structure": "|x| + 2|y|"}, lambda x, y: abs(x) + 2 * abs(y), 0.002),
]


@pytest.mark.parametrize(("settings", "structure", "tolerance"), CASES)
def test_the_structure_function_is_recovered_in_every_direction(settings, structure, tolerance):
    field = StructuredField(Stationary.checked(settings).at_lag, Grid.of(65, 49))
    rows, columns = np.array([0, 1, 2, 7, 20, 48]), np.array([-64, -9, -1, 0, 1, 3, 30, 64])
    wanted = structure(columns / 64, rows[:, None] / 64)
    np.testing.assert_allclose(field.achieved(rows, columns), wanted, rtol=tolerance, atol=1e-12)

    count = 200
    draws = np.array([field.draw(seed) for seed in range(count)])
    for north, east in [(0, 1), (1, 0), (1, 1), (1, -1), (4, 7), (7, -4), (30, 50), (48, -64)]:
        moved = draws[:, : 49 - north, max(east, 0) : 65 + min(east, 0)]
        squares = ((moved - draws[:, north:, max(-east, 0) : 65 - max(east, 0)]) ** 2).mean(axis=(1, 2))
        expected = structure(east / 64, north / 64)
        assert abs(squares.mean() - expected) < 4 * squares.std() / np.sqrt(count) + tolerance * expected


@pytest.mark.parametrize(("angle", "along", "across"), [(0, (0, 1), (1, 0)), (45, (1, -1), (1, 1))])
def test_each_axis_has_its_own_exponent(angle, along, across):
    field = fields.stationary(257, hurst=0.8, hurst_across=0.5, angle=angle)
    measured = [global_exponent(field, (1, 2, 4), direction) for direction in (along, across)]
    np.testing.assert_allclose(measured, [0.8, 0.5], atol=0.06)


@pytest.mark.parametrize("size", [2, (2, 9), (300, 3)])
def test_tiny_and_thin_maps_have_the_right_law(size):
    grid = Grid.of(*np.broadcast_to(size, 2).tolist())
    assert StructuredField(Stationary(ratio=2, angle=30).at_lag, grid).error < 0.02
    np.testing.assert_array_equal(fields.stationary(size, threads=1), fields.stationary(size, threads=3))


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("1 + r", "must be 0 at lag 0"),
        ("x", "is negative at"),
        ("r + 0.2 * x * r", "differs between opposite lags"),
        ("r^2.1", "not conditionally negative definite"),
        ("min(r, 0.2)", "not conditionally negative definite"),
        ("r^(1 + 0.5 * cos(2 * theta))", "hurst_across"),
        ("sqrt(x)", "not a finite number"),
        ("1e80 * r", "single precision"),
        ("0", "is 0 everywhere"),
    ],
)
def test_an_invalid_formula_is_refused_with_the_reason(formula, reason):
    with pytest.raises(InputError, match=f"structure: .*{reason}"):
        fields.stationary(65, structure=formula)


def test_a_formula_and_an_exponent_together_are_refused():
    with pytest.raises(InputError, match="structure or hurst"):
        fields.stationary(9, structure="r", hurst=0.3)


def test_a_poor_approximation_is_reported():
    with pytest.warns(TerrainWarning, match="off by up to"):
        fields.stationary(65, structure="|x|", angle=20)
