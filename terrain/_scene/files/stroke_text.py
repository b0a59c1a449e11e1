"""Lists of strokes in a scene's text. They can be long, and tomlkit is slow, so they are kept from it."""

import json
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any

_TOKEN = re.compile(r"""\#.*|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?P<start>\bstrokes[ \t]*=[ \t]*)?\[|\]""", re.IGNORECASE)
_STAND_IN = re.compile(r'"<strokes (\d+)>"')


class StrokeTexts:
    """Puts a short string in place of each list, the same in the text and in the tables, and later takes it back."""

    def __init__(self) -> None:
        self._lists: list[tuple[list[Any], str]] = []

    def out_of_text(self, text: str) -> str:
        pieces, done, start, depth = [], 0, 0, 0
        for token in _TOKEN.finditer(text):
            if token["start"] and not depth:
                start, depth = token.end() - 1, 1
            elif depth and not (depth := depth + {"[": 1, "]": -1}.get(token[0], 0)):
                written = text[start : token.end()]
                pieces += [text[done:start], f'"{self._added(tomllib.loads(f"a = {written}")["a"], written)}"']
                done = token.end()
        return "".join([*pieces, text[done:]])

    def out_of_tables(self, tables: Any) -> Any:
        return with_strokes_replaced(tables, self._stand_in)

    def back_into(self, text: str) -> str:
        return _STAND_IN.sub(lambda found: self._lists[int(found[1])][1], text)

    def _stand_in(self, strokes: list[Any]) -> str:
        """A list that is unchanged or only longer keeps its text, with any comments."""
        begun = [(len(old), number) for number, (old, _) in enumerate(self._lists) if strokes[: len(old)] == old]
        kept, number = max(begun, default=(0, -1))
        if begun and kept == len(strokes):
            return f"<strokes {number}>"
        head = self._lists[number][1][:-1].rstrip() if kept else "["
        # No string of a stroke holds a #.
        bare = re.sub("#.*", "", head).rstrip()
        comma = "" if bare.endswith((",", "[")) else "\n    ," if "#" in head.rpartition("\n")[2] else ","
        return self._added(
            strokes, head + comma + "".join(f"\n    {_line(stroke)}," for stroke in strokes[kept:]) + "\n]"
        )

    def _added(self, strokes: list[Any], text: str) -> str:
        self._lists.append((strokes, text))
        return f"<strokes {len(self._lists) - 1}>"


def with_strokes_replaced(value: Any, replacement: Callable[[list[Any]], Any], key: str = "") -> Any:
    """The same tables, with something else for each list of strokes."""
    if isinstance(value, Mapping):
        return {name: with_strokes_replaced(inner, replacement, str(name)) for name, inner in value.items()}
    if not isinstance(value, list):
        return value
    return replacement(value) if key.lower() == "strokes" else [with_strokes_replaced(v, replacement) for v in value]


def _line(stroke: Mapping[str, Any]) -> str:
    """Checked strokes hold only words, numbers and lists, which JSON writes as TOML does."""
    return "{ " + ", ".join(f"{key} = {json.dumps(value)}" for key, value in stroke.items()) + " }"
