"""The order in which steps run. It is the written one, except that a local edit waits for the finished land.

Erosion, coasts, detail and rivers work on the whole map, and roads search much of it. Any change below them would move
ground far away.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from terrain._core.grid import Grid
from terrain._landforms.shapes import Strip
from terrain._scene.entry import Entry
from terrain._scene.names import variable

_FINISHING = ("erode", "detail", "rivers")
_FAR_REACHING = (*_FINISHING, "coast", "flatten", "road")


def local_edits(entries: Sequence[Entry]) -> set[int]:
    """Their indices. By default a drawn feature is one on finished land, unless another erosion is to come."""
    kinds = [entry.active_kind for entry in entries]
    first = next((index for index, kind in enumerate(kinds) if kind in _FINISHING), len(kinds))
    after = max([first, *(index for index, kind in enumerate(kinds) if kind == "erode")])
    return {index for index, entry in enumerate(entries) if kinds[index] and entry.step.is_local(index > after)}


def last_edits(entries: Sequence[Entry], order: Sequence[int]) -> set[int]:
    """The last of each run of steps that move rivers. It mends them for the whole run."""
    running = [index for index in order if entries[index].shared.enabled]
    edits = local_edits(entries) | {index for index in running if entries[index].step.moves_rivers}
    return {index for index, following in pairwise([*running, -1]) if index in edits and following not in edits}


def running_order(entries: Sequence[Entry], tables: Sequence[Mapping[str, Any]], grid: Grid) -> list[int]:
    last = max((index for index, entry in enumerate(entries) if entry.active_kind in _FAR_REACHING), default=0)
    local, order, waiting = local_edits(entries), list[int](), list[int]()
    places = [_outline(entry.step.place(grid)) if local else None for entry in entries]
    for index, entry in enumerate(entries):
        if index in local and index < last:
            waiting.append(index)
            continue
        if waiting and entry.shared.enabled:
            words, place = set(_words(tables[index])), places[index]
            needed = [
                count
                for count, at in enumerate(waiting, 1)
                if entries[at].shared.name in words or (place and place.intersects(places[at]))
            ]
            # A step that names an edit, or builds beside it, has to see it.
            count = max(needed, default=0)
            order, waiting = order + waiting[:count], waiting[count:]
        order.append(index)
        if index == last:
            order, waiting = order + waiting, []
    return order


def _outline(place: Strip | None) -> Any:
    import shapely

    return place and shapely.linestrings(np.vstack([place.points[:1], place.points])[:, :2]).buffer(place.radius)


def _words(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, str) and variable(key) not in ("kind", "blend"):
            yield variable(value)
            yield from re.findall(r"\w+", value.lower())
