"""Help texts and docstrings as Markdown. A page is an iterator of blocks: headings, paragraphs and tables."""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

Blocks = Iterator[str]

_ENTITIES = str.maketrans({"|": "&#124;", "<": "&lt;", "*": r"\*"})


def escaped(text: str) -> str:
    """Plain text on one line, in which only `code spans` keep a meaning."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    # Markdown would take "[a](b)" or "[a][b]" for a link, and a word's outer underscores for emphasis.
    parts[::2] = [re.sub(r"\](?=[(\[])|(?<!\w)_|_(?!\w)", r"\\\g<0>", part.translate(_ENTITIES)) for part in parts[::2]]
    return "".join(parts)


def code(*names: object) -> str:
    return ", ".join(f"`{name}`" for name in names)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Empty if there are no rows."""
    lines = ["| " + " | ".join(escaped(str(cell)) for cell in row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(headings) + " |", "|---" * len(headings) + "|", *lines]) if lines else ""


def paragraphs(text: str | None) -> Blocks:
    """Indented paragraphs are formulas, and stay as they are."""
    for paragraph in inspect.cleandoc(text or "").split("\n\n"):
        yield paragraph if paragraph.startswith("    ") else escaped(paragraph)


def docstring(thing: Any) -> Blocks:
    """Its own, never a base class's."""
    return paragraphs(thing.__doc__)
