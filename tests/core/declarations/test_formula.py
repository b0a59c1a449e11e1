import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terrain import InputError
from terrain._core.declarations.formula import Formula

Z = np.linspace(0.05, 0.95, 19)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1 - z)^2", (1 - Z) ** 2),
        ("(1 - z)**2", (1 - Z) ** 2),
        ("(1 − Z)²", (1 - Z) ** 2),
        ("g(Z) = (1 – Z)^{2}", (1 - Z) ** 2),
        ("-z^2", -(Z**2)),
        ("2^-z", 2**-Z),
        ("2^3^z", 2 ** (3**Z)),
        ("z⁻¹", 1 / Z),
        ("0.6 + (|Z| - 0.5)^2", 0.6 + (Z - 0.5) ** 2),
        ("4z(1 - z)^2", 4 * Z * (1 - Z) ** 2),
        ("sin(2πz) × 1e-1", np.sin(2 * np.pi * Z) / 10),
        ("√z + log2(z)", np.sqrt(Z) + np.log2(Z)),
        ("(z > 0.52) + (0.22 ≤ z < 0.62)", (Z > 0.52) * 1.0 + ((Z >= 0.22) & (Z < 0.62))),
        ("z < 0.22 or not z < 0.82", (Z < 0.22) | (Z >= 0.82)),
        ("1 if z > 0.52 else max(z, 0.2, 0.3)", np.where(Z > 0.52, 1, np.maximum(Z, 0.3))),
        ("smoothstep(0, 1, z)", 3 * Z**2 - 2 * Z**3),
        ("0.7", np.full_like(Z, 0.7)),
    ],
)
def test_notation(text, expected):
    np.testing.assert_allclose(Formula(text, ["z"])(z=Z), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 - q", "'q'"),
        ("sqr(z)", "did you mean 'sqrt'"),
        ("sin(z, z)", "takes 1"),
        ("(1 - z", "brackets"),
        ("", "cannot read"),
        ("__import__('os')", "unknown function"),
        ("z.real", "not allowed"),
        ("[z][0]", "not allowed"),
        ("'text'", "not allowed"),
        ("z+" * 600 + "z", "at most 1000"),
        ("-" * 400 + "z", "nest"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text, ["z"])


def test_a_tower_of_powers_overflows_instead_of_hanging():
    assert Formula("9^9^9^9", ["z"])(z=0.0) == np.inf


def test_formulas_survive_pickling():
    assert pickle.loads(pickle.dumps(Formula("z²", ["z"])))(z=3) == 9


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.text("z019.e+-*/^²()|,<=√π sinmax'_[", max_size=14))
def test_any_text_is_a_formula_or_an_input_error(text):
    try:
        formula = Formula(text, ["z"])
    except InputError as error:
        assert str(error)
    else:
        assert formula(z=Z).shape == Z.shape
