"""A control for each key of a step or a table, made from its declaration."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import tomlkit
from pydantic.fields import FieldInfo

from terrain._core.declarations.parameters import choices, plain_keys
from terrain._scene.files.schema import key_schema, takes_mask, types_in
from terrain._scene.overrides import parse_value
from terrain._scene.scene import Scene
from terrain._viewer.editing.items import Changes, Item

_HEIGHTS = {"elevation", "height", "level", "base_level", "floor", "fill", "snow_line", "tree_line"}
_RARE = {"seed", "resolution", "feather_resolution", "blend", "wrap"}
_PARTS = {"centre": ("east", "north"), "elevation": ("low", "high"), "scale": ("least", "most")}
_PLACES = {"centre"}
_WIDE = 1000
"""A declared range that is longer than this guards against mistakes, and says nothing of useful values."""
_NOTCHES = 100
_DEFAULT_IN_WORDS = re.compile(r"\(default: (.*?)\)(?:\.|$)")
_SHORT = len("by region")
"""Letters that fit in the field beside a slider. A default in more words than that takes the slider's room."""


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
    unset: str = "none"
    """What stands for a value of None."""
    chooser: Literal["", "colour", "file", "mask"] = ""
    """What helps to give the value, besides typing."""
    rare: bool = False

    @property
    def strokes(self) -> int | None:
        """How many the value holds. They are made with the brush, and not typed."""
        strokes = plain_keys(self.value).get("strokes") if isinstance(self.value, Mapping) else None
        strokes = self.value if self.path.endswith(".strokes") else strokes
        return len(strokes) if isinstance(strokes, list) else None

    @property
    def reading(self) -> str:
        """As one would type it. A default needs no more digits than one can use."""
        if self.value is None:
            return ""
        if (count := self.strokes) is not None:
            base = plain_keys(self.value).get("base") if isinstance(self.value, Mapping) else None
            over = "" if base is None else f" over {'a mask' if isinstance(base, Mapping) else base}"
            return f"{count} stroke{'s' * (count != 1)}{over}"
        return written(float(f"{self.value:.4g}") if isinstance(self.value, float) and not self.given else self.value)

    def changes(self, value: Any) -> Changes:
        """None gives the key its default back."""
        if self.part is None or (value is None and self.part[0] < 2):
            return {self.path: value}
        index, whole = self.part
        return {self.path: [*whole[:index], *([] if value is None else [value]), *whole[index + 1 :]]}

    def holding(self, value: Any) -> "Knob":
        return replace(self, value=value, given=value is not None)

    def typed(self, text: str) -> Changes:
        if (text := text.strip()) in ("", self.unset):
            return self.changes(None)
        return self.changes(text if self.chooser == "file" or self.path.endswith(".name") else parse_value(text))


def written(value: Any, quoted: bool = False) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{tomlkit.key(key).as_string()} = {written(v, True)}" for key, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(written(inner, True) for inner in value) + "]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) and not quoted else tomlkit.item(value).as_string()


def knobs_of(
    scene: Scene, item: Item, heights: tuple[float, float], defaults: Mapping[str, Any], point: int | None = None
) -> list[Knob]:
    """`heights` are the land's lowest and highest. The numbers of a path's `point` come first."""
    table, fields, knobs = item.values(scene), item.fields(scene), list[Knob]()
    for key, field in sorted(fields.items(), key=lambda pair: pair[0] != "name"):
        spelt = "color" if key == "colour" and "color" in table else key
        path, own = f"{item.path}.{spelt}", table.get(spelt)
        if key in ("path", "outline") and point is not None and isinstance(own, list) and point < len(own):
            knobs[:0] = _of_point(f"{path}.{point + 1}", own[point], key == "path", scene, heights)
        if key != "enabled" and (not key.startswith("feather") or "mask" in table):
            rare = key == "draw" or (own is None and key in _RARE | _unused_places(table))
            knobs += [replace(k, rare=rare) for k in _of_key(key, path, field, own, defaults, scene, heights)]
    return knobs


def _unused_places(table: Mapping[str, Any]) -> set[str]:
    """A place is given in one way or the other."""
    return {"centre", "radius"} if "outline" in table else {"outline", "exact"} if "centre" in table else set()


def _of_point(path: str, point: list[float], raised: bool, scene: Scene, heights: tuple[float, float]) -> list[Knob]:
    knobs = []
    for axis, label in enumerate(("east", "north", "height")[: 2 + raised]):
        value = point[axis] if axis < len(point) else None
        track = _even(*_around(heights)) if axis == 2 else _across(scene, axis)
        about = f"The chosen point's {label} in metres."
        knobs.append(Knob(f"point {label}", path, value, value is not None, about, track, (), (axis, tuple(point))))
    return knobs


def _of_key(
    key: str,
    path: str,
    field: FieldInfo,
    own: Any,
    in_force: Mapping[str, Any],
    scene: Scene,
    heights: tuple[float, float],
) -> Iterator[Knob]:
    declared = field.default if isinstance(field.default, bool | int | float | str | tuple) else None
    default, about, schema = in_force.get(key, declared), field.description or "", key_schema(field)
    in_words = _DEFAULT_IN_WORDS.search(about)
    unset = "varies" if key in in_force else in_words[1] if in_words else "none"
    if isinstance(default, Mapping):
        numbers = (f"{region} {'varies' if number is None else f'{number:.3g}'}" for region, number in default.items())
        default, unset, about = None, "by region", f"{about} By region: {', '.join(numbers)}."
    value: Any = default if own is None else own
    knob = Knob(key.replace("_", " "), path, value, own is not None, about, unset=unset)
    if schema.get("type") == "boolean":
        yield replace(knob, options=(False, True) if default is not None else (None, False, True))
    elif "enum" in schema and (options := choices(field.annotation)):
        value = value.strip().lower() if isinstance(value, str) else value
        yield replace(knob, value=value, options=options if default is not None else (None, *options))
    elif key != "size" and isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value)):
        items = schema.get("items")
        for axis, name in enumerate(_PARTS.get(key, ("1", "2"))):
            limits = items[axis] if isinstance(items, list) else {}
            track = _across(scene, axis) if key in _PLACES else _track(key, limits, value[axis], about, scene, heights)
            yield replace(knob, label=f"{knob.label} {name}", value=value[axis], track=track, part=(axis, tuple(value)))
    elif key in ("seed", "draw", "size", "extent"):
        yield knob
    elif takes_mask(field):
        yield replace(knob, chooser="mask")
    elif _is_number(value) or (value is None and len(unset) <= _SHORT and schema.get("type") in ("number", "integer")):
        yield replace(knob, track=_track(key, schema, value, about, scene, heights))
    elif key == "strokes":
        yield replace(knob, chooser="mask")
    elif key == "file" or Path in types_in(field.annotation):
        yield replace(knob, chooser="file" if not isinstance(value, list) else "")
    else:
        yield replace(knob, chooser="colour" if key == "colour" else "")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _track(
    key: str, schema: dict[str, Any], value: float | None, about: str, scene: Scene, heights: tuple[float, float]
) -> Track:
    low = schema.get("minimum", schema.get("exclusiveMinimum", -math.inf))
    high = schema.get("maximum", schema.get("exclusiveMaximum", math.inf))
    side, size = scene.grid.longer_side, abs(value or 0)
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
