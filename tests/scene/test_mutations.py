"""A mutated formula, scene or GeoJSON file gives a result or an `InputError`, and nothing else."""

import copy
import json
import random
import tomllib

import numpy as np
import pytest

import terrain
from terrain import InputError
from terrain._core.declarations.formula import Formula
from terrain._scene.entry import own_keys
from terrain._scene.steps import STEPS
from terrain.fields import _MODELS as MODELS

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

FORMULAS = "(1 - z)^2", "g(Z) = 2(1 − |Z|)²", "where(x > .5 and z < 1, sin(2πx), max(z, 0, 1e-3))", "√z if x else 1"
SCRAPS = [
    *"()[]{}|,.=^*-+'\"\\#:@!<>²√π\n\0\ud800 019ezx",
    "**",
    " if ",
    "lambda",
    "1e999",
    "9" * 400,
    ".a" * 400,
    "1j",
]
NUMBERS = [0, -1, 1, 2, 0.5, 1e-300, 1e9, -1e9, 1e300, 10**400, float("nan"), float("inf"), True]
ODD_VALUES = [*NUMBERS, None, "", "x", "1/0", "~", "\0", "a" * 300, [], [[]], [1], [0, 0], [[0, 0]], [[1, 1]] * 3, {}]
SCENE = """format = 1
seed = 3
[grid]
size = 17
extent = 1000
[[step]]
kind = "fbm"
hurst = 0.8
wavelength = 500
elevation = [0, 100]
[[step]]
kind = "terraces"
name = "site"
mask = { centre = [500, 500], radius = 200 }
[[step]]
kind = "curve"
curve = [[0, 0], [0.5, 0.2], [1, 1]]
mask = "site * (east > 300) * z"
[[step]]
kind = "fbm"
elevation = [0, 5]
blend = "subtract"
mask = { path = [[100, 100], [400, 700, 20], [900, 800]], width = 90 }
[[step]]
kind = "terraces"
mask = { outline = [[100, 100], [800, 200], [500, 900]] }
feather = 30
[water]
level = 20
[export]
files = ["h.png"]
"""
RINGS = [[[100, 100], [900, 100], [900, 900], [100, 900], [100, 100]], [[400, 400], [400, 600], [600, 500], [400, 400]]]
GEOJSON = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}},
    "features": [{"type": "Feature", "properties": {}, "geometry": {"type": "MultiPolygon", "coordinates": [RINGS]}}],
}


def retyped(text, draw):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(text) + 1)
        text = text[:at] + draw.choice(["", draw.choice(SCRAPS)]) + text[at + draw.choice((0, 1, 1, 5)) :]
    return text


def slots(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from slots(holder[key])


def revalued(tables, draw):
    """With one value removed, or swapped for an odd one or for another of its own."""
    tables = copy.deepcopy(tables)
    (holder, key), (other, other_key) = draw.sample(list(slots(tables)), 2)
    if draw.random() < 0.1:
        del holder[key]
    else:
        holder[key] = copy.deepcopy(draw.choice([other[other_key], draw.choice(NUMBERS), draw.choice(ODD_VALUES)]))
    return tables


def check(attempt, inputs):
    """Both outcomes must occur, or the mutations would be testing nothing."""
    outcomes = set()
    for given in inputs:
        try:
            attempt(given)
            outcomes.add("result")
        except InputError:
            outcomes.add("refusal")
        except Exception as error:
            error.add_note(f"for {given!r}")
            raise
    assert outcomes == {"result", "refusal"}


def build(source):
    assert np.isfinite(terrain.build(source, size=17, threads=1).heights).all()


def test_formulas():
    def evaluate(text):
        assert Formula(text, ["x", "z"])(x=np.zeros((2, 1)), z=np.linspace(0, 1, 3)).shape == (2, 3)

    draw = random.Random(1)
    check(evaluate, (retyped(draw.choice(FORMULAS), draw) for _ in range(3000)))


def test_a_scenes_text(tmp_path):
    def from_text(text):
        (tmp_path / "s.toml").write_bytes(text.encode(errors="surrogatepass"))
        build(tmp_path / "s.toml")

    draw = random.Random(2)
    check(from_text, (retyped(SCENE, draw) for _ in range(200)))


def test_a_scenes_values():
    draw = random.Random(3)
    check(build, (revalued(tomllib.loads(SCENE), draw) for _ in range(250)))


@pytest.mark.parametrize("place", [{}, {"crs": "EPSG:32632", "origin": [0, 0]}])
@pytest.mark.parametrize("key", ["outline", "path"])
def test_geojson_masks(tmp_path, key, place):
    def as_mask(text):
        (tmp_path / "m.geojson").write_bytes(text.encode(errors="surrogatepass"))
        mask = {key: str(tmp_path / "m.geojson")} | ({"width": 50} if key == "path" else {})
        build({"grid": {"extent": 1000, **place}, "step": [{"kind": "fbm", "elevation": [0, 9], "mask": mask}]})

    draw = random.Random(4)
    texts = [json.dumps(revalued(GEOJSON, draw)) for _ in range(80)]
    check(as_mask, texts + [retyped(json.dumps(GEOJSON), draw) for _ in range(30)])


@pytest.mark.parametrize(
    "text",
    ["a" + ".a" * 400 + " = 1", "a" + ".a" * 400_000 + " = 1", "x = {a" + " . 'a'" * 3000 + " = 1}"],
    ids=["deep", "endless", "inline"],
)
def test_a_key_with_many_dots(tmp_path, text):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=r"s\.toml: is nested too deeply"):
        build(tmp_path / "s.toml")


def test_other_endless_chains():
    with pytest.raises(InputError, match="nested too deeply"):
        terrain.build("srmbm", overrides={"a" + ".a" * 3000: 1})
    with pytest.raises(InputError, match="not allowed in a formula"):
        Formula("z" + ".a" * 450, ["z"])


def test_every_key_of_every_step_is_checked():
    """Only reading the scene, which is where a value is refused."""
    places = {"centre": [500, 500], "path": [[100, 100], [800, 700]]}

    def steps():
        for kind in (*MODELS, *STEPS):
            keys = list(own_keys(kind))
            place = next(({key: value} for key, value in places.items() if key in keys), {})
            for key in keys:
                for value in ODD_VALUES:
                    yield {"kind": kind, **place, key: value}

    check(lambda step: terrain.build({"grid": {"size": 17, "extent": 1000}, "step": [{"kind": "fbm"}, step]}), steps())
