"""Everything that can be named in a scene or on the command line, with a line about each."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from terrain._catalogue.landforms import LANDFORMS
from terrain._core.declarations.parameters import MAX_METRES, choices
from terrain._core.errors import unknown
from terrain._export.meshes import MESH_FORMATS
from terrain._export.targets import TARGETS
from terrain._export.vectors import VECTOR_FORMATS
from terrain._formats import FORMATS
from terrain._formats.registry import READERS
from terrain._maps import MAPS
from terrain._scene.document import LISTS, TABLES
from terrain._scene.entry import SharedKeys, own_keys
from terrain._scene.sources import built_in_scenes
from terrain._scene.steps import STEPS
from terrain.fields import _MODELS as FIELDS
from terrain.profiles import _MODELS as PROFILES

Rows = dict[str, str]


def sections(topic: str | None) -> Iterator[tuple[str, Rows]]:
    """Titled tables: all of them, one topic's, or the keys of one kind of step or one table."""
    name = topic and topic.lower()
    if name in FIELDS or name in STEPS:
        keys = {**own_keys(str(name)), **SharedKeys.model_fields}
        varying = dict.fromkeys(STEPS[str(name)].varying if name in STEPS else (), " May vary by place.")
        yield f'Keys of kind = "{name}"', {key: describe(field) + varying.get(key, "") for key, field in keys.items()}
    elif name in TABLES:
        title = f"Keys of [[{name}]]" if name in LISTS else f"Keys of [{name}]"
        yield title, {key: describe(field) for key, field in TABLES[str(name)].model_fields.items()}
    elif name in _scenes():
        yield f"A scene (terrain new mine.toml --from {name} copies it)", {str(name): _scenes()[str(name)]}
    elif name and name not in _TOPICS:
        raise unknown("topic", name, [*_TOPICS, *TABLES, *FIELDS, *STEPS])
    else:
        yield from ((title, rows()) for key, (title, rows) in _TOPICS.items() if name in (None, key))


def describe(field: Any) -> str:
    """A parameter's help, with its choices, limits and default."""
    text = field.description or ""
    if options := choices(field.annotation):
        text += f" One of: {', '.join(map(str, options))}."
    limits = {key: getattr(limit, key) for limit in field.metadata for key in ("ge", "le") if hasattr(limit, key)}
    if len(limits) == 2 and limits["le"] < MAX_METRES:
        text += f" From {limits['ge']} to {limits['le']}."
    if not field.is_required() and field.default is not None and not field.default_factory:
        default = list(field.default) if isinstance(field.default, tuple) else field.default
        text += f" Default: {str(default).lower() if isinstance(default, bool) else default}."
    return text


def _summaries(registry: Any) -> Rows:
    return {name: (inspect.getdoc(registry[name]) or "").split("\n")[0] for name in registry}


def _scenes() -> Rows:
    return {name: path.read_text("utf-8").split("\n")[0].lstrip("# ") for name, path in built_in_scenes().items()}


def _descriptions(*tables: dict[str, Any]) -> Rows:
    return {name: entry.description for table in tables for name, entry in table.items()}


def _formats() -> Rows:
    read_only = [suffix for suffix in READERS if suffix not in FORMATS]
    return {
        **_descriptions(FORMATS, MESH_FORMATS),
        **VECTOR_FORMATS,
        "read": f"The height formats above, and {' '.join(read_only)} .csv; also inside .zip and .gz",
    }


_TOPICS: dict[str, tuple[str, Callable[[], Rows]]] = {
    "scenes": ("Scenes (terrain build NAME)", _scenes),
    "models": ("2D models (terrain field NAME, or a step's kind)", lambda: _summaries(FIELDS)),
    "steps": ("Other steps (terrain list KIND shows a step's keys)", lambda: _summaries(STEPS)),
    "landforms": ("Landforms (of a [[region]])", lambda: _descriptions(LANDFORMS)),
    "profiles": ("1D models (terrain profile NAME)", lambda: _summaries(PROFILES)),
    "formats": ("Formats (-o FILE)", _formats),
    "maps": ("Maps (--map NAME)", lambda: _descriptions(MAPS)),
    "targets": ("Targets (--target NAME)", lambda: _summaries(TARGETS)),
}
