"""A control for each key of a step, made from its declaration."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tomlkit
from pydantic.fields import FieldInfo

from terrain._core.declarations.parameters import choices, plain_keys
from terrain._scene.entry import SharedKeys, own_keys
from terrain._scene.files.schema import key_schema
from terrain._scene.overrides import parse_value
from terrain._scene.scene import Scene

Changes = dict[str, Any]

_HEIGHTS = {"elevation", "height", "level", "base_level", "floor", "fill"}
_PLACES = {"centre"}
_WIDE = 1000
"""A declared range that is longer than this guards against mistakes, and says nothing of useful values."""
_NOTCHES = 100


@dataclass(frozen=True)
class Track:
    """The values that a slider offers. Any other can be typed."""

    low: float
    high: float
    step: float
    bend: int = 1
    """The power that spreads the small values out."""

    def value_at(self, share: float) -> float:
        value = self.low + min(max(share, 0), 1) ** self.bend * (self.high - self.low)
        # Two or three digits are all that a hand can choose.
        step = max(self.step, 10 ** math.floor(math.log10(value / 20))) if self.bend > 1 and value > 0 else self.step
        value = round(min(max(round(value / step) * step, self.low), self.high), 9)
        return int(value) if value == int(value) else value

    def share_of(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), 0), 1) ** (1 / self.bend)


@dataclass(frozen=True)
class Knob:
    label: str
    path: str
    """As `--set` takes it."""
    value: Any
    """None where the step chooses for itself."""
    given: bool
    about: str
    track: Track | None = None
    options: tuple[Any, ...] = ()
    part: tuple[int, tuple[Any, ...]] | None = None
    """Where the value is one number of a list: its place, and the list."""
    unit: str = ""

    @property
    def reading(self) -> str:
        if self.value is not None:
            return written(self.value)
        return "auto" if self.track or self.options or "default" in self.about else "none"

    def changes(self, value: Any) -> Changes:
        """None gives the key its default back."""
        if self.part is None or (value is None and self.part[0] < 2):
            return {self.path: value}
        index, whole = self.part
        return {self.path: [*whole[:index], *([] if value is None else [value]), *whole[index + 1 :]]}

    def typed(self, text: str) -> Changes:
        return self.changes(
            None
            if text.strip() in ("", "auto", "none", "no sea") and text.strip() not in self.options
            else parse_value(text.strip())
        )

    def next_option(self) -> Changes:
        place = self.options.index(self.value) if self.value in self.options else -1
        return self.changes(self.options[(place + 1) % len(self.options)])


def written(value: Any) -> str:
    """As one would type it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {tomlkit.item(inner).as_string()}" for key, inner in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else tomlkit.item(value).as_string()


def knobs_of(scene: Scene, index: int, heights: tuple[float, float], point: int | None = None) -> list[Knob]:
    """`heights` are the land's lowest and highest. The numbers of a path's `point` come first."""
    entry, table = scene.entries[index], plain_keys(scene.data["step"][index])
    fields = {**own_keys(entry.kind), **SharedKeys.model_fields}
    knobs: list[Knob] = []
    for key, field in fields.items():
        path = f"step.{index + 1}.{key}"
        if key in ("path", "outline"):
            if point is not None and isinstance(table.get(key), list) and point < len(table[key]):
                knobs[:0] = _of_point(f"{path}.{point + 1}", table[key][point], key == "path", scene, heights)
        elif key != "enabled" and (key != "feather" or "mask" in table):
            knobs += _of_key(key, path, field, table.get(key), scene, heights)
    return knobs


def _of_point(path: str, point: list[float], raised: bool, scene: Scene, heights: tuple[float, float]) -> list[Knob]:
    knobs = []
    for axis, label in enumerate(("east", "north", "height")[: 2 + raised]):
        value = point[axis] if axis < len(point) else None
        track = _even(*_around(heights)) if axis == 2 else _across(scene, axis)
        about = f"The chosen point's {label} in metres."
        knobs.append(Knob(f"point {label}", path, value, value is not None, about, track, (), (axis, tuple(point))))
    return knobs


def _of_key(
    key: str, path: str, field: FieldInfo, own: Any, scene: Scene, heights: tuple[float, float]
) -> Iterator[Knob]:
    default = field.default if isinstance(field.default, bool | int | float | str | tuple) else None
    value: Any = default if own is None else own
    given, about = own is not None, field.description or ""
    schema = key_schema(field)
    if options := (False, True) if schema.get("type") == "boolean" else choices(field.annotation):
        yield Knob(key, path, value, given, about, options=options if default is not None else (*options, None))
    elif isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value)):
        items = schema.get("items")
        names = ("east", "north") if key in _PLACES else ("low", "high") if key in _HEIGHTS else ("1", "2")
        for axis, name in enumerate(names):
            limits = items[axis] if isinstance(items, list) else {}
            track = _across(scene, axis) if key in _PLACES else _track(key, limits, value[axis], about, scene, heights)
            yield Knob(f"{key} {name}", path, value[axis], given, about, track, (), (axis, tuple(value)))
    elif key != "seed" and (_is_number(value) or (value is None and schema.get("type") in ("number", "integer"))):
        yield Knob(key, path, value, given, about, _track(key, schema, value, about, scene, heights))
    else:
        yield Knob(key, path, value, given, about)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _track(
    key: str, schema: dict[str, Any], value: float | None, about: str, scene: Scene, heights: tuple[float, float]
) -> Track:
    low = schema.get("minimum", schema.get("exclusiveMinimum", -math.inf))
    high = schema.get("maximum", schema.get("exclusiveMaximum", math.inf))
    side, size = max(scene.grid.extent, scene.grid.extent_north), abs(value or 0)
    if key in _HEIGHTS:
        bottom, top = _around(heights)
        return _even(max(min(bottom, bottom if value is None else value), low), min(max(top, value or top), high))
    if high - low <= _WIDE and not (low >= 0 and high >= 100):
        track = _even(low, high, whole=schema.get("type") == "integer")
        inset = track.step * ("exclusiveMinimum" in schema), track.step * ("exclusiveMaximum" in schema)
        return Track(low + inset[0], high - inset[1], track.step)
    metres, area = "metres" in about.lower(), "square metres" in about.lower()
    usual = side**2 / 10 if area else side if metres else 4097 if key == "resolution" else 100 if high < 1e4 else 1
    top = min(high, max(usual, 10 ** math.ceil(math.log10(size or usual)) if size > usual else usual))
    if low < 0:
        return _even(0 if (value or 0) >= 0 and low == -math.inf else max(low, -top), top)
    step = 1 if schema.get("type") == "integer" else 10.0 ** math.floor(math.log10(top / 2000))
    return Track(max(low, step if "exclusiveMinimum" in schema else 0), top, step, bend=3)


def _around(heights: tuple[float, float]) -> tuple[float, float]:
    relief = max(heights[1] - heights[0], 1)
    return heights[0] - relief / 4, heights[1] + relief


def _across(scene: Scene, axis: int) -> Track:
    extent = (scene.grid.extent, scene.grid.extent_north)[axis]
    return Track(0, extent, _even(0, extent).step)


def _even(low: float, high: float, whole: bool = False) -> Track:
    step = 1 if whole else 10.0 ** math.floor(math.log10(max(high - low, 1e-9) / (0.3 * _NOTCHES)))
    return Track(math.ceil(round(low / step, 6)) * step, math.floor(round(high / step, 6)) * step, step)
