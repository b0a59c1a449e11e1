"""What a new step, region, layer or scatter begins as, and where it goes in its list."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic.fields import FieldInfo

from terrain._core.grid import Doubles
from terrain._scene.document import Source
from terrain._scene.entry import own_keys
from terrain._scene.scene import Scene
from terrain._viewer.editing.features import on_map, usual_place
from terrain._viewer.editing.items import Changes, Item, Table, free_name, step_declaration


class Starter(NamedTuple):
    item: Item
    values: Table
    more: Changes
    """What it needs of the other tables."""


def blank_level() -> Scene:
    tables = {
        "format": 2,
        "seed": 1,
        "grid": {"size": 1009, "extent": 2016},
        "region": [{"name": "downs", "landform": "hills"}],
        "step": [{"kind": kind} for kind in ("regions", "erode", "detail", "rivers")],
        "render": {"view": "block", "azimuth": 190, "pitch": 45},
    }
    return Scene.parse(tables, Source("level", "level", Path()))


def new_step(scene: Scene, kind: str, after: int | None, centre: Doubles, across: float, shore: float) -> Starter:
    """Its place is around `centre`, within `across` metres. If it needs a sea, that stands at `shore`."""
    keys, place = own_keys(kind), dict[str, object]()
    if "path" in keys and keys["path"].is_required():
        place["path"] = [on_map(scene.grid, centre + np.array([side * across / 4, 0])) for side in (-1, 1)]
    elif "centre" in keys and (keys["centre"].is_required() or "outline" in keys):
        place["centre"] = on_map(scene.grid, centre)
    table = {"kind": kind, "name": free_name(scene, kind), **place} if place else {"kind": kind}
    more: Changes = {}
    if getattr(step_declaration(kind), "needs_sea", False) and scene.sea_level is None:
        more["water.level"] = round(shore)
    if kind == "regions" and not scene.regions:
        more["region"] = [{"name": free_name(scene, "hills"), "landform": "hills"}]
    return Starter(Item("step", usual_place(scene, kind) if after is None else after + 1), table, more)


def missing_keys(values: Table) -> dict[str, FieldInfo]:
    """Those of a new step that only the user can give."""
    return {key: field for key, field in own_keys(values["kind"]).items() if field.is_required() and key not in values}


def new_cover(scene: Scene, table: str) -> Starter:
    """A layer or a scatter, on a part of the land where it can be seen."""
    values = {"name": free_name(scene, table), "mask": "slope < 5"}
    return Starter(Item(table, len(scene.data.get(table, ()))), values, {})
