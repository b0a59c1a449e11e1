"""Changing a scene's text to hold other values, and nothing else of it."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from terrain._core.declarations.parameters import plain_keys
from terrain._scene.files.merging import LISTS, Tables, successors
from terrain._scene.files.stroke_text import StrokeTexts
from terrain._scene.sources import plain_typography

_BLOCK = r"""^(?P<above>(?:[ \t]*\#.*\n)*+)[ \t]*\[\[[ \t]*NAME[ \t]*\]\].*\n
    (?:(?:[ \t]*(?:\#.*)?\n)*+                      # Blank lines and comments belong to it if they are followed
       (?![ \t]*\[\[?[ \t]*+(?!NAME\.)[a-z"'])      # not by another table's header
       [ \t]*[^\s\#].*\n)*                          # but by more of its keys.
    """


def rewritten(text: str, data: Tables) -> str | None:
    """None if the text is laid out in a way that cannot be kept."""
    text = text.rstrip("\n") + "\n"
    try:
        tomllib.loads(text)
    except ValueError:
        text = plain_typography(text)
    for rewrite in (_block_by_block, _as_a_whole):
        try:
            strokes = StrokeTexts()
            result = strokes.back_into(rewrite(strokes.out_of_text(text), strokes.out_of_tables(data)))
            if plain_keys(tomllib.loads(result)) == data:
                return result
        except (ValueError, LookupError, TOMLKitError):
            continue
    return None


def _block_by_block(text: str, data: Tables) -> str:
    """tomlkit takes a comment above a step for the end of the one before, so such tables are cut out as text."""
    if not text.strip():
        text = _as_a_whole("", {key: value for key, value in data.items() if key not in LISTS})
    for name in LISTS:
        text = _with_blocks(text, name, data.get(name, []))
    return _as_a_whole(text, data)


def _with_blocks(text: str, name: str, tables: list[Tables]) -> str:
    """Each table that was there keeps its text, wherever it has moved to."""

    def written(block: str, index: int) -> str:
        return _as_a_whole(block, {name: [tables[index]]})

    blocks = list(re.finditer(_BLOCK.replace("NAME", name), text, re.MULTILINE | re.IGNORECASE | re.VERBOSE))
    header = f"[[{name}]]\n"
    if not blocks:
        inline = name in plain_keys(tomllib.loads(text))
        return text if inline else "\n".join([text, *(written(header, index) for index in range(len(tables)))])
    now = successors([plain_keys(tomllib.loads(block[0]))[name][0] for block in blocks], tables)
    kept = sorted((index, was) for was, index in now.items())
    added = sorted(set(range(len(tables))) - set(now.values()))
    pieces = [text[: blocks[0].start()]]
    for place, block in enumerate(blocks):
        gap = text[block.end() : blocks[place + 1].start() if place + 1 < len(blocks) else None]
        if place in now:
            index, was = kept.pop(0)
            while added and added[0] < index:
                pieces += [written(header, added.pop(0)), "\n"]
            pieces.append(written(blocks[was][0], index))
        else:
            pieces.append(block["above"])
            gap = gap.removeprefix("\n")
        if place + 1 == len(blocks):
            pieces += ["\n" + written(header, index) for index in added]
        pieces.append(gap)
    return "".join(pieces)


def _as_a_whole(text: str, data: Tables) -> str:
    document = tomlkit.parse(text)
    _update(document, data, top=True)
    return tomlkit.dumps(document)


def _update(table: Any, values: Mapping[str, Any], top: bool = False) -> None:
    """Make a table of the document hold these values, touching only what differs."""
    spelt = plain_keys({key: key for key in table}) if top else {key: key for key in table}
    for key in spelt.keys() - values.keys():
        del table[spelt[key]]
    for name, value in values.items():
        key = spelt.get(name, name)
        old = table.get(key)
        if old == value:
            continue
        if isinstance(old, Mapping) and isinstance(value, Mapping):
            _update(old, value)
        elif isinstance(old, list) and isinstance(value, list) and value:
            _update_list(old, value)
        else:
            table[key] = value if top else _inline(value)


def _update_list(old: Any, values: list[Any]) -> None:
    """Item by item, because a long path may have a comment on each line."""
    while len(old) > len(values):
        del old[_first_difference(old, values)]
    while len(old) < len(values):
        index = _first_difference(old, values)
        old.insert(index, values[index])
    for index, value in enumerate(values):
        if isinstance(old[index], Mapping) and isinstance(value, Mapping):
            _update(old[index], value)
        elif old[index] != value:
            old[index] = value


def _first_difference(old: Any, values: list[Any]) -> int:
    shorter = min(len(old), len(values))
    return next((index for index in range(shorter) if old[index] != values[index]), shorter)


def _inline(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table
