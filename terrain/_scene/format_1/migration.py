"""From format 1 to format 2: each old rule becomes a key that says the same."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import plain_keys
from terrain._core.declarations.pattern import IMAGE_SUFFIXES
from terrain._core.errors import InputError
from terrain._scene.names import variable
from terrain.fields import _MODELS as MODELS

Tables = dict[str, Any]

_STEPS_1_0 = {"erode", "import", "amplify", "curve", "terraces", "ridges", "island", "warp", "sweep"}
_STEPS_1_1 = _STEPS_1_0 | {"detail", "coast", "stamp", "craters", "rivers", "flatten", "road", "blur"}
_STEPS_1_1 |= {"mountain", "valley", "lake"}
_MAPS_1_0 = {"slope", "curvature", "normals", "hillshade", "occlusion", "flow", "sediment", "water", "holder"}
_MAPS_1_0 |= {"colour", "materials", "grass", "forest", "scree", "rock", "snow", "sand"}
_MAPS_1_1 = _MAPS_1_0 | {"wear", "water_level", "flow_direction"}
_VARIABLES_1_0 = ("x", "y", "z", "height", "slope")
_DRAW_NOTHING = {"curve", "ridges", "blur", "import"}
_DRAWN = {"mountain", "valley", "lake"}
_FEATHER_SAMPLES = 513
_INFLOW_FROM = 1.2
_POINTS_ACROSS = 1500
_WORLD = 150_000
"""Metres. On a wider map, that rule left trees over 100 m apart, which was no wood but a fault."""
_PLAIN_EXPORT = {"water": False, "scatter": False, "mesh_budget": 0}


@dataclass(frozen=True)
class FileNames:
    """Which names of output files stand for a map or a part of the land. Any other file holds the land itself."""

    only_maps: frozenset[str] | None = None
    """None for every map."""
    parts: bool = True
    """Whether `water.glb` and `trees.glb` hold just those, and `weight_` and `mask_` may precede a map's name."""
    species: bool = True
    """Whether `oak.glb` holds just the oaks."""

    def means_map(self, name: str | None) -> bool:
        return name is not None and (self.only_maps is None or name in self.only_maps)


def migrated(data: Tables) -> tuple[Tables, FileNames]:
    """The same land and files in format 2. Faulty tables pass through, for the scene's own checks to explain."""
    steps, layers, scatters, regions = (_tables(data, name) for name in ("step", "layer", "scatter", "region"))
    names = {variable(table["name"]) for table in (*steps, *layers, *regions) if isinstance(table.get("name"), str)}
    result = {**data, "format": 2}
    for name, added in (
        ("step", [_step_keys(steps, index, names) for index in range(len(steps))]),
        ("layer", list(map(_cover_keys, layers))),
        ("scatter", list(map(_cover_keys, scatters))),
    ):
        if added:
            result[name] = [_with_defaults(table, keys) for table, keys in zip(data[name], added, strict=True)]

    if isinstance(grid := data.get("grid", {}), Mapping) and _spaces_points_by_extent(_plain(grid)):
        result["grid"] = _with_defaults(grid, {"points_across": _POINTS_ACROSS})

    kinds = {_kind(step) for step in steps} - set(MODELS)
    if kinds - _STEPS_1_1 or regions or "climate" in data:
        return result, FileNames()
    if kinds - _STEPS_1_0 or names or scatters:
        return result, FileNames(frozenset(_MAPS_1_1 | names), species=False)
    # Scripts rely on the meshes of such a plain scene holding all of the land, and nothing else.
    if isinstance(export := data.get("export", {}), Mapping):
        result["export"] = _with_defaults(export, _PLAIN_EXPORT)
    return result, FileNames(frozenset(_MAPS_1_0), parts=False)


def _spaces_points_by_extent(grid: Tables) -> bool:
    extent = grid.get("extent")
    return not isinstance(extent, int | float) or extent < _WORLD


def _step_keys(steps: list[Tables], index: int, names: set[str]) -> Tables:
    step, keys = steps[index], dict[str, Any]()
    if step.get("seed") is None and (_kind(step) not in _DRAW_NOTHING or isinstance(step.get("mask"), Mapping)):
        keys["draw"] = index + 1
    if _kind(step) in _DRAWN and any(_kind(earlier) in ("erode", "detail") for earlier in steps[:index]):
        keys["local"] = False
    if _kind(step) == "road" and any(_kind(earlier) == "rivers" for earlier in steps[:index]):
        keys["apron"] = 0
    if step.get("feather") and (_is_image_or_model(step.get("mask")) or _is_broad_formula(step.get("mask"), names)):
        keys["feather_resolution"] = _FEATHER_SAMPLES
    if _kind(step) == "erode" and _exceeds(step.get("strength"), _INFLOW_FROM):
        keys["inflow"] = 0
    return keys


def _exceeds(value: Any, limit: float) -> bool:
    with suppress(TypeError, ValueError, OverflowError):
        return float(value) > limit
    return False


def _cover_keys(table: Tables) -> Tables:
    coarse = table.get("feather") and _is_image_or_model(table.get("mask"))
    return {"feather_resolution": _FEATHER_SAMPLES} if coarse else {}


def _is_image_or_model(mask: Any) -> bool:
    if isinstance(mask, Mapping):
        return "kind" in _plain(mask)
    return isinstance(mask, np.ndarray) or str(mask).strip().lower().endswith(IMAGE_SUFFIXES)


def _is_broad_formula(mask: Any, names: set[str]) -> bool:
    if not isinstance(mask, str | int | float) or variable(str(mask)) in names:
        return False
    with suppress(InputError):
        return bool(Formula(str(mask), _VARIABLES_1_0))
    return False


def _with_defaults(table: Mapping[str, Any], defaults: Tables) -> Tables:
    stated = _plain(table)
    added = {key: value for key, value in defaults.items() if stated.get(key) is None}
    return {**{key: value for key, value in table.items() if key not in added}, **added}


def _kind(step: Tables) -> str:
    return str(step.get("kind")).strip().lower()


def _tables(data: Tables, name: str) -> list[Tables]:
    tables = data.get(name)
    if isinstance(tables, list | tuple) and all(isinstance(table, Mapping) for table in tables):
        return [_plain(table) for table in tables]
    return []


def _plain(table: Mapping[str, Any]) -> Tables:
    return {key: value for name, value in table.items() for key in plain_keys({name: None})}
