"""The JSON Schema of a scene, made from the declared parameters, so that editors can complete and check one."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Annotated, Any, get_args

from pydantic import ConfigDict, TypeAdapter
from pydantic.fields import FieldInfo
from pydantic.json_schema import GenerateJsonSchema

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import Parameters
from terrain._core.declarations.pattern import Pattern
from terrain._scene.document import FORMAT, LISTS, TABLES, SceneTables
from terrain._scene.entry import SharedKeys, own_keys
from terrain._scene.masks import FileMask, PaintedMask, ShapeMask
from terrain._scene.model_step import model_keys
from terrain._scene.places import Selection
from terrain._scene.polylines import Polylines
from terrain._scene.steps import STEPS
from terrain._scene.strokes import BRUSHES, Strokes
from terrain.fields import _MODELS as MODELS

Schema = dict[str, Any]

_NUMBER, _TEXT = {"type": "number"}, {"type": "string"}
_POINTS = {"type": "array", "items": {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 3}}


def scene_schema() -> Schema:
    scene = _table(SceneTables.model_fields, SceneTables)
    keys = scene["properties"]
    keys["format"]["maximum"] = FORMAT
    keys |= {name: _table(table.model_fields, table) for name, table in TABLES.items()}
    for name in LISTS:
        keys[name] = {"type": "array", "items": keys[name]}
    steps = {kind: {**own_keys(kind), **SharedKeys.model_fields} for kind in (*MODELS, *STEPS)}
    keys["step"] = {"type": "array", "minItems": 1, "items": _by_kind(steps)}
    models = _by_kind({kind: model_keys(kind) for kind in MODELS})
    drawn = [_table(table.model_fields, table) for table in (ShapeMask, FileMask, PaintedMask)]
    mask = {"anyOf": [_TEXT, {**_NUMBER, "minimum": 0, "maximum": 1}, *drawn, models]}
    about = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "Terrain scene"}
    return {**about, **scene, "required": ["step"], "definitions": {"mask": mask}}


def _by_kind(kinds: Mapping[str, Mapping[str, FieldInfo]]) -> Schema:
    cases = []
    for kind, fields in kinds.items():
        owner = MODELS[kind] if kind in MODELS else STEPS[kind]
        table = _table(fields, owner)
        table["properties"]["kind"] = {"description": owner.summary()}
        cases.append({"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": table})
    return {"type": "object", "required": ["kind"], "properties": {"kind": {"enum": list(kinds)}}, "allOf": cases}


def _table(fields: Mapping[str, FieldInfo], owner: type[Parameters]) -> Schema:
    validators = owner.__pydantic_decorators__.field_validators.values()
    lenient = {key for validator in validators if validator.info.mode == "before" for key in validator.info.fields}
    properties: dict[str, Schema] = {}
    for key, field in fields.items():
        value = key_schema(field)
        # Such a key also takes a short form: one number for a pair, or text for a list.
        properties[key] = {"anyOf": [value, _NUMBER, _TEXT]} if key in lenient else value
        if key in getattr(owner, "varying", ()):
            properties[key] = {"anyOf": [value, _TEXT, {"type": "object", "additionalProperties": value}]}
        if field.description:
            properties[key]["description"] = field.description
        if isinstance(field.default, bool | int | float | str | tuple):
            properties[key]["default"] = field.default
    table = {"type": "object", "properties": properties, "additionalProperties": False}
    required = [key for key, field in fields.items() if field.is_required()]
    return {**table, "required": required} if required else table


def takes_mask(field: FieldInfo) -> bool:
    return ShapeMask in types_in(field.annotation)


def key_schema(field: FieldInfo) -> Schema:
    types = types_in(field.annotation)
    if takes_mask(field):
        return {"allOf": [{"$ref": "#/definitions/mask"}]}
    if Strokes in types:
        stroke = {
            "brush": {"enum": list(BRUSHES)},
            "path": _POINTS,
            **dict.fromkeys(("width", "amount", "height"), _NUMBER),
        }
        table = {"type": "object", "properties": stroke, "required": ["path"], "additionalProperties": False}
        return {"anyOf": [{"type": "array", "items": table}, _TEXT]}
    if Polylines in types:
        return {"anyOf": [_POINTS, _TEXT, _table(Selection.model_fields, Selection)]}
    if types <= {Formula, Pattern, type(None)}:
        return {"anyOf": [_NUMBER, _TEXT]}
    if any(is_dataclass(kind) or hasattr(kind, "model_fields") for kind in types):
        return {}
    declared: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(declared, config=ConfigDict(arbitrary_types_allowed=True)).json_schema(schema_generator=_ForToml)


def types_in(annotation: Any) -> set[Any]:
    if hasattr(annotation, "__metadata__"):
        return types_in(annotation.__origin__)
    return {kind for part in get_args(annotation) for kind in types_in(part)} or {annotation}


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and editors read draft 7. A value with a parser of its own is left to that."""

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def tuple_schema(self, schema: Any) -> Schema:
        found = super().tuple_schema(schema)
        return {**found, "items": items} if (items := found.pop("prefixItems", None)) else found

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        return {}
