"""The parts of a scene that can be selected. Each `..._changes` gives overrides for `Scene.changed`."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from terrain._core.declarations.parameters import Parameters, choices, plain_keys
from terrain._scene.document import TABLES
from terrain._scene.entry import SharedKeys, own_keys
from terrain._scene.files.merging import LISTS
from terrain._scene.names import variable
from terrain._scene.scene import Scene
from terrain._scene.steps import STEPS
from terrain.fields import _MODELS as MODELS

Changes = dict[str, Any]
Table = dict[str, Any]

_NEVER_FORMULAS = ("name", "kind", "file", "texture", "model", "strokes", "colour", "avoid")
_FILE_NAME = re.compile(r"\.[a-z]\w*\s*$", re.IGNORECASE)


class Item(NamedTuple):
    """A table of the scene, or one of a list of them."""

    table: str
    number: int | None = None
    """From 0."""

    @property
    def path(self) -> str:
        """As `--set` takes it."""
        return self.table if self.number is None else f"{self.table}.{self.number + 1}"

    def values(self, scene: Scene) -> Table:
        """As they are written."""
        found = scene.data.get(self.table, {})
        return plain_keys(found if self.number is None else found[self.number])

    def fields(self, scene: Scene) -> dict[str, FieldInfo]:
        if self.table == "step":
            return {**own_keys(self.kind(scene)), **SharedKeys.model_fields}
        return dict(TABLES[self.table].model_fields)

    def kind(self, scene: Scene) -> str:
        return scene.entries[self.number].kind if self.table == "step" and self.number is not None else self.table

    def name(self, scene: Scene) -> str:
        return variable(self.values(scene).get("name") or "")

    def declaration(self, scene: Scene) -> type[Parameters]:
        return step_declaration(self.kind(scene)) if self.table == "step" else TABLES[self.table]


SCENE = Item("scene")
"""Stands for the sliders of the whole scene."""


def step_declaration(kind: str) -> type[Parameters]:
    return MODELS[kind] if kind in MODELS else STEPS[kind]


def items_of(scene: Scene, *tables: str) -> list[Item]:
    return [Item(table, number) for table in tables for number in range(len(scene.data.get(table, ())))]


def free_name(scene: Scene, stem: str) -> str:
    stem = re.sub(r"_\d+$", "", stem)[:34]
    return next(name for number in count(1) if (name := f"{stem}_{number}") not in scene.own_names)


def insertion_changes(scene: Scene, item: Item, values: Table) -> Changes:
    tables = list(scene.data.get(item.table, ()))
    tables.insert(item.number or 0, values)
    return {item.table: tables}


def removal_changes(scene: Scene, item: Item) -> Changes:
    return {item.table: [table for at, table in enumerate(scene.data[item.table]) if at != item.number] or None}


def move_changes(scene: Scene, item: Item, number: int) -> Changes:
    tables = list(scene.data[item.table])
    tables.insert(number, tables.pop(item.number or 0))
    return {item.table: tables}


def copy_of(scene: Scene, item: Item) -> Table:
    """With a name and a draw of its own."""
    values = {key: value for key, value in item.values(scene).items() if key != "draw"}
    return values | {"name": free_name(scene, name)} if (name := item.name(scene)) else values


def renaming_changes(scene: Scene, item: Item, name: str) -> Changes:
    """The masks, formulas and tables by region that use the old name get the new one."""
    old, new = item.name(scene), variable(name)
    word = re.compile(rf"(?<![\w.]){re.escape(old)}(?![\w(])", re.IGNORECASE)

    def renamed(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            by_region = item.table == "region" and key not in ("mask", "base")
            return {new if by_region and variable(k) == old else k: renamed(k, v) for k, v in value.items()}
        if not isinstance(value, str) or key in _NEVER_FORMULAS or _FILE_NAME.search(value):
            return value
        return new if variable(value) == old else word.sub(lambda _: new, value)

    changes: Changes = {f"{item.path}.name": name}
    for other in items_of(scene, *LISTS) if old and item.table != "scatter" else ():
        fields = other.fields(scene)
        for key, value in other.values(scene).items():
            is_choice = key in fields and choices(fields[key].annotation)
            if not is_choice and (now := renamed(key, value)) != value:
                changes[f"{other.path}.{key}"] = now
    return changes
