"""`--set PATH=VALUE`: changing a scene's values before they are checked."""

import copy
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from terrain._core.declarations.parameters import plain_keys
from terrain._core.errors import InputError, located
from terrain._scene.names import variable

# A new value for a key drops these from the scene, because they would overrule it or were chosen for the old one.
_RIVALS = {
    "hurst": ("z_range",),
    "z_range": ("hurst",),
    "azimuth": ("camera",),
    "pitch": ("camera",),
    "camera": ("eye",),
    "eye": ("camera", "look_at", "azimuth", "pitch", "zoom", "field_of_view"),
    "view": ("camera", "eye", "look_at", "pitch", "zoom"),
}
_MOST_LEVELS = 32
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){600}""")


def has_endless_key(text: str) -> bool:
    """The TOML parser's time and memory grow with the square of a key's dots."""
    return _ENDLESS_KEY.search(text) is not None


def require_shallow(tables: Mapping[str, Any]) -> None:
    """Copying, hashing and printing a scene all recurse."""
    level: list[Any] = [tables]
    for _ in range(_MOST_LEVELS):
        holders = {id(value): value for value in level if isinstance(value, Mapping | list | tuple)}.values()
        level = [value for holder in holders for value in (holder.values() if isinstance(holder, Mapping) else holder)]
    if level:
        raise InputError("is nested too deeply")


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML, a list in round brackets or none, or else plain text."""
    if has_endless_key(text):
        return text
    is_tuple = "," in text and re.fullmatch(r"[\d\s.,eE+()\[\]-]+", text)
    listed = text.replace("(", "[").replace(")", "]") if is_tuple else text
    for candidate in (listed, f"[{listed}]"):
        # People leave out the zero of 0.5, which TOML does not allow.
        for spelling in (candidate, re.sub(r"(?<![\w.])\.(?=\d)", "0.", candidate)):
            try:
                parsed = tomllib.loads(f"value = {spelling}")
            except (ValueError, RecursionError):
                continue
            if len(parsed) == 1 and text.strip():
                return parsed["value"]
    return text


def parse_assignment(text: str) -> tuple[str, Any]:
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"--set {text}: must be PATH=VALUE, such as grid.extent=8000")
    return path.strip(), parse_value(value.strip()) if value.strip() else None


def overridden(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scene's tables with values set by dotted path. Lists count from 1; None removes a key."""
    result = copy.deepcopy(dict(data))
    for path, value in overrides.items():
        *parents, last = path.split(".")
        if len(parents) >= _MOST_LEVELS:
            raise InputError(f"{path:.40}...: is nested too deeply")
        with located(path):
            require_shallow({last: value})
        holder: Any = result
        for part in parents:
            key = _key(holder, part, path)
            holder = holder[key] if isinstance(holder, list) else holder.setdefault(key, {})
        key = _key(holder, last, path)
        if value is None and isinstance(holder, dict):
            holder.pop(key, None)
            continue
        is_same_view = key == "view" and str(holder.get(key, "perspective")).lower() == str(value).lower()
        holder[key] = value
        for rival in () if is_same_view else _RIVALS.get(str(key).lower(), ()):
            if overrides.get(".".join([*parents, rival])) is None:
                holder.pop(_key(holder, rival, path), None)
    return result


def _key(holder: Any, part: str, path: str) -> Any:
    if isinstance(holder, list):
        kinds = [str(plain_keys(entry).get("kind")).lower() if isinstance(entry, dict) else "" for entry in holder]
        if part and kinds.count(part.lower()) == 1:
            return kinds.index(part.lower())
        names = [plain_keys(entry).get("name") if isinstance(entry, dict) else None for entry in holder]
        for position, name in enumerate(names):
            if isinstance(name, str) and variable(name) == variable(part):
                return position
        if not (part.isdecimal() and 1 <= int(part) <= len(holder)):
            or_kind = ", or the kind of just one step" if all(kind not in ("", "none") for kind in kinds) else ""
            or_kind += ", or a name" if any(names) else ""
            raise InputError(f"{path}: {part!r} must be a position from 1 to {len(holder)}{or_kind}")
        return int(part) - 1
    if not isinstance(holder, dict):
        raise InputError(f"{path}: what comes before {part!r} is a single value, not a table")
    (plain,) = plain_keys({part: None})
    return next((key for key in holder if plain in plain_keys({key: None})), plain)
