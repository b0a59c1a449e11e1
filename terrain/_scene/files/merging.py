"""Joining two sets of edits to one scene's tables: ours from the window, and theirs from the file."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from terrain._core.declarations.parameters import plain_keys

Tables = dict[str, Any]

LISTS = ("region", "step", "layer", "scatter")

_ABSENT: Any = object()


def merged(base: Tables, ours: Tables, theirs: Tables) -> tuple[Tables, list[str]]:
    """`theirs` with our changes to `base`, and the keys that both changed. There, theirs stand."""
    clashes: list[str] = []
    return _value(base, ours, theirs, "", clashes), clashes


def successors(old: Sequence[Tables], new: Sequence[Tables]) -> dict[int, int]:
    """Where each table of a list went when the list was edited. Steps have no identity, so the most alike pair up."""
    before, after = ([plain_keys(table) for table in tables] for tables in (old, new))
    found: dict[int, int] = {}
    # Most edits leave both ends of the list alone, which spares comparing each table with every other.
    for ends in (zip(range(len(old)), range(len(new)), strict=False), _from_the_end(old, new)):
        for i, j in ends:
            if before[i] != after[j] or i in found or j in found.values():
                break
            found[i] = j
    left = [i for i in range(len(old)) if i not in found], sorted(set(range(len(new))) - set(found.values()))
    candidates = [
        (-_likeness(before[i], after[j]), abs(i - j), i, j)
        for i, j in product(*left)
        if before[i].get("kind") == after[j].get("kind")
    ]
    for *_, i, j in sorted(candidates):
        if i not in found and j not in found.values():
            found[i] = j
    return dict(sorted(found.items()))


def _from_the_end(old: Sequence[Tables], new: Sequence[Tables]) -> Iterator[tuple[int, int]]:
    return zip(reversed(range(len(old))), reversed(range(len(new))), strict=False)


def _likeness(first: Tables, second: Tables) -> float:
    keys = first.keys() | second.keys()
    shared = sum(first.get(key, _ABSENT) == second.get(key, _ABSENT) for key in keys) / max(len(keys), 1)
    return shared + ("name" in first and first["name"] == second.get("name"))


def _value(base: Any, ours: Any, theirs: Any, path: str, clashes: list[str]) -> Any:
    if ours in (base, theirs):
        return theirs
    if theirs == base:
        return ours
    if path in LISTS and all(map(_is_list_of_tables, (base, ours, theirs))):
        return _tables(path, base, ours, theirs, clashes)
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        sides = base if isinstance(base, Mapping) else {}, ours, theirs
        values = {}
        for key in {**theirs, **ours}:
            was, mine, other = (side.get(key, _ABSENT) for side in sides)
            values[key] = _value(was, mine, other, f"{path}.{key}".lstrip("."), clashes)
        return {key: value for key, value in values.items() if value is not _ABSENT}
    clashes.append(path)
    return theirs


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(table, Mapping) for table in value)


def _tables(
    name: str, base: list[Tables], ours: list[Tables], theirs: list[Tables], clashes: list[str]
) -> list[Tables]:
    in_ours, in_theirs = successors(base, ours), successors(base, theirs)
    origins = {now: was for was, now in in_theirs.items()}
    steps: list[tuple[int | None, Tables]] = []
    """Each with its place among ours."""
    for index, table in enumerate(theirs):
        was, path = origins.get(index), f"{name}.{index + 1}"
        if was is None:
            steps.append((None, table))
        elif was in in_ours:
            steps.append((in_ours[was], _value(base[was], ours[in_ours[was]], table, path, clashes)))
        elif table != base[was]:
            clashes.append(path)
            steps.append((None, table))
    clashes += [f"{name}.{was + 1}" for was, now in in_ours.items() if was not in in_theirs and ours[now] != base[was]]
    for index in sorted(set(range(len(ours))) - set(in_ours.values()), reverse=True):
        if (None, ours[index]) not in steps:
            later = (at for at, (place, _) in enumerate(steps) if place is not None and place > index)
            steps.insert(next(later, len(steps)), (index, ours[index]))
    # Where only we changed the order, ours stands.
    if list(in_theirs.values()) == sorted(in_theirs.values()):
        in_our_order = iter(sorted((step for step in steps if step[0] is not None), key=lambda step: step[0] or 0))
        steps = [step if step[0] is None else next(in_our_order) for step in steps]
    return [table for _, table in steps]
