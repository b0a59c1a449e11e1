"""The pages of keys: a scene's tables, its steps and the models."""

from collections.abc import Collection, Mapping

from pydantic.fields import FieldInfo

from terrain._cli.catalogue import describe
from terrain._core.declarations.model import FieldSampling, ProfileSampling
from terrain._core.declarations.parameters import Parameters
from terrain._scene.document import LISTS, TABLES, SceneTables
from terrain._scene.entry import SharedKeys, own_keys
from terrain._scene.masks import FileMask, PaintedMask, ShapeMask
from terrain._scene.places import Selection
from terrain._scene.steps import STEPS
from terrain._scene.steps.custom import CustomStep
from terrain._scene.steps.tectonics import Range
from terrain.fields import _MODELS as FIELDS
from terrain.profiles import _MODELS as PROFILES
from tools.reference.markdown import Blocks, code, docstring, table

_INNER_TABLES: dict[str, type[Parameters]] = {
    "A mask that is a shape": ShapeMask,
    "A mask that is painted": PaintedMask,
    "A mask from a file": FileMask,
    "A path or an outline from a file": Selection,
    "A range of `tectonics`": Range,
}


def tables() -> Blocks:
    yield "# Scene tables"
    yield (
        "These are the keys of a [scene file](../scenes.md), apart from those of its [steps](steps.md). "
        "`terrain list TABLE` prints the same. A scene may have several of each table in double brackets."
    )
    yield "## The top level"
    yield _keys({key: field for key, field in SceneTables.model_fields.items() if field.description})
    for name, settings in TABLES.items():
        yield f"## `[[{name}]]`" if name in LISTS else f"## `[{name}]`"
        yield from docstring(settings)
        yield _keys(settings.model_fields)


def steps() -> Blocks:
    yield "# Step keys"
    yield (
        "Each `[[step]]` has a `kind`, which is one of those below or a [2D model](models.md). `terrain list KIND` "
        "prints its keys. [Steps and masks](../steps.md) shows how to combine them. A key that may "
        "[vary by place](../regions.md#keys-that-vary-by-place) also takes a formula, or a table by region."
    )
    yield "## Keys of every step"
    yield _keys(SharedKeys.model_fields)
    for kind in sorted(STEPS):
        if not issubclass(STEPS[kind], CustomStep):
            yield f"## `{kind}`"
            yield from docstring(STEPS[kind])
            yield _keys(own_keys(kind), STEPS[kind].varying)
    yield "## Tables inside keys"
    for title, settings in _INNER_TABLES.items():
        yield f"### {title}"
        yield _keys(settings.model_fields)


def models() -> Blocks:
    yield "# Model parameters"
    yield (
        "A parameter has the same name in Python, in a scene and on the command line, where `z_range` is `--z-range`. "
        "[Models](../models/README.md) has an example and a picture of each."
    )
    yield "## 2D models"
    yield "Each is a function `terrain.fields.NAME` and a command `terrain field NAME`, which also take these:"
    yield _keys(FieldSampling.model_fields)
    yield "Each is a kind of step too. It then takes the [keys of every step](steps.md#keys-of-every-step), and these:"
    yield _keys({key: field for key, field in own_keys("fbm").items() if key not in FIELDS["fbm"].model_fields})
    for name in FIELDS:
        yield f"### `fields.{name}`"
        yield from docstring(FIELDS[name])
        yield _keys(FIELDS[name].model_fields)
    yield "## 1D models"
    yield "Each is a function `terrain.profiles.NAME` and a command `terrain profile NAME`, which also take these:"
    yield _keys(ProfileSampling.model_fields)
    for name in PROFILES:
        yield f"### `profiles.{name}`"
        yield from docstring(PROFILES[name])
        yield _keys(PROFILES[name].model_fields)


def _keys(fields: Mapping[str, FieldInfo], varying: Collection[str] = ()) -> str:
    rows = [
        (code(key), describe(field) + " Required." * field.is_required() + " May vary by place." * (key in varying))
        for key, field in fields.items()
    ]
    return table(("Key", "Meaning"), rows)
