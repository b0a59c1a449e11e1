import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from terrain._scene.files.schema import scene_schema
from terrain._scene.sources import built_in_scenes

SCENES = [*built_in_scenes().values(), *sorted((Path(__file__).parents[1] / "saved").rglob("*.toml"))]


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(json.loads(json.dumps(scene_schema())))


def test_the_command_prints_a_valid_schema(run):
    Draft7Validator.check_schema(json.loads(run("schema").out))


@pytest.mark.parametrize("path", SCENES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_it_accepts_every_built_in_and_saved_scene(validator, path):
    validator.validate(tomllib.loads(path.read_text("utf-8")))


@pytest.mark.parametrize(
    "tables",
    [
        {"sead": 3},
        {"grid": {"extend": 5}},
        {"render": {"palette": "alpen"}},
        {"step": [{"kind": "erod"}]},
        {"step": [{"kind": "erode", "strenght": 1}]},
        {"step": [{"kind": "erode", "strength": 9}]},
        {"step": [{"kind": "fbm", "talus": 30}]},
        {"step": [{"kind": "fbm", "mask": {"centre": [1, 2], "raduis": 3}}]},
        {"step": [{"kind": "mountain"}]},
        {"step": [{"kind": "mountain", "path": [[1]]}]},
        {"scatter": [{"name": "a", "spaceing": 3}]},
    ],
    ids=str,
)
def test_it_rejects_mistakes(validator, tables):
    assert validator.is_valid({"step": [{"kind": "fbm"}]})
    assert not validator.is_valid({"step": [{"kind": "fbm"}], **tables})
