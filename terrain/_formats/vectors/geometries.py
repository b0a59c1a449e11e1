"""What is read from a vector file, and how features are picked by their attributes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from terrain._core.errors import InputError, listed, unknown
from terrain._core.grid import Doubles

MOST_POINTS = 2_000_000
"""In the features that are picked."""

Kind = Literal["point", "line", "polygon"]
Where = Mapping[str, Any]
"""For each attribute a value, a list of values, or true or false for whether it has any."""


class Part(NamedTuple):
    kind: Kind
    rings: list[Doubles]
    """One point or line, or an outline and its holes. Rows are x, y and a height that may be NaN."""


@dataclass(frozen=True)
class Geometries:
    parts: list[Part]
    crs: str | None
    is_track: bool = False
    """Whether the lines were recorded by a GPS receiver."""
    companions: tuple[Path, ...] = ()
    """The other files that were read."""


def check_count(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(f"has over {MOST_POINTS} points, which is the limit; simplify it, or cut it to the land")


def picked(columns: Mapping[str, Iterable[Any]], count: int, where: Where) -> np.ndarray:
    """Which of `count` features meet all the conditions. Letter case does not matter, nor whether 41 is text."""
    chosen, names = np.ones(count, bool), {name.lower(): name for name in columns}
    for key, wanted in where.items():
        name = key if key in columns else names.get(key.lower())
        if name is None and wanted is not False:
            known = list(columns)[:40]
            raise InputError(f"where: {unknown('attribute', key, known)}" if known else "where: it has no attributes")
        values = [_plain(value) for value in columns[name]] if name else [None] * count
        if isinstance(wanted, bool):
            meets = [(value not in (None, "false")) == wanted for value in values]
        else:
            allowed = set(map(_plain, wanted if isinstance(wanted, list | tuple) else [wanted]))
            meets = [value in allowed for value in values]
        if count and not (chosen & meets).any():
            usual = Counter(value for value, kept in zip(values, chosen, strict=True) if kept and value is not None)
            held = listed([value[:30] for value, _ in usual.most_common()]) or "none"
            raise InputError(f"where: no feature has {key} = {wanted!r:.60}; its values are {held}")
        chosen &= np.array(meets, bool)
    return chosen


def _plain(value: Any) -> str | None:
    if isinstance(value, float | np.floating):
        return None if np.isnan(value) else f"{value:.15g}"
    return None if value is None else str(value).strip().lower() or None
