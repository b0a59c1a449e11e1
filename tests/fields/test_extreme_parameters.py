"""Whatever a parameter's limits allow gives finite values or a message, in every model."""

import warnings

import numpy as np
import pytest

from terrain import InputError, TerrainWarning, fields, profiles

NEAR_ENDS = [5e-324, 1e-300, 1e-17, 5e-17, 1e-16, 1 - 1e-16]
BEYOND = [-1.7e308, 1.7e308, 1e-300, 1e39]
PAIRS = {"hurst": [(1e-300, 1 - 1e-16)], "z_range": [(-1e8, 1e8)]}
SETTINGS = {
    "profiles.fbm": [{"method": name} for name in ("circulant", "cholesky", "levinson", "wavelet")]
    + [{"method": "walks", "walks": 3, "persistence": name} for name in ("beta", "power", "matched")]
    + [{"through": [(0.5, 1), (0.75, -1e29)]}],
    "profiles.mbm": [{}, {"coupling": "well-balanced"}],
    "profiles.levy": [{"terms": 20}, {"terms": 20, "measure": "stable"}],
    "profiles.srmdp": [{"g": 0.7, "displacements": "stable"}],
    "profiles.stable": [{}, {"alpha": 1, "beta": 1}],
    "fields.fbm": [{}, {"method": "exact"}],
    "fields.mbm": [{}, {"method": "exact"}, {"method": "exact", "coupling": "well-balanced"}],
    "fields.srmbm": [{"method": "exact"}, {"g": 0.7}],
    "fields.srmdp": [{"g": 0.7}],
    "fields.levy": [{"terms": 20}],
}


def extremes(key, field):
    if key in ("hurst", "g"):
        return NEAR_ENDS + PAIRS.get(key, [])
    if "float" not in str(field.annotation) or "tuple" in str(field.annotation):
        return PAIRS.get(key, [])
    limits = {
        name: getattr(limit, name)
        for limit in field.metadata
        for name in ("gt", "ge", "lt", "le")
        if hasattr(limit, name)
    }
    inward = {"gt": np.inf, "lt": -np.inf}
    ends = [np.nextafter(end, inward.get(name, end), dtype=float) for name, end in limits.items()]
    return ends + BEYOND


CASES = [
    pytest.param(module, name, settings, id=f"{label}-{index}")
    for module in (profiles, fields)
    for name in module.__all__
    for label in [f"{module.__name__.split('.')[1]}.{name}"]
    for index, settings in enumerate(SETTINGS.get(label, [{}]))
]


@pytest.mark.parametrize(("module", "name", "settings"), CASES)
def test_extreme_values_give_a_result_or_a_message(module, name, settings):
    faults = []
    for key, field in module._MODELS[name].model_fields.items():
        for value in extremes(key, field):
            with warnings.catch_warnings(action="error"):
                warnings.simplefilter("ignore", TerrainWarning)
                try:
                    assert np.isfinite(getattr(module, name)(9, threads=1, **{**settings, key: value})).all()
                except InputError:
                    continue
                except Exception as error:
                    faults.append(f"{key} = {value}: {error!r}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("arguments", ["wavelet --hurst 1e-300 -o a.csv", "stable --location 1.7e308 -o a.svg"])
def test_the_command_names_the_cause(run, arguments):
    outcome = run("profile", *arguments.split())
    assert (outcome.status, " too " in outcome.err) == (2, True)
