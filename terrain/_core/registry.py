"""Tables of names whose code is imported only when it is used."""

import importlib
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from terrain._core.errors import InputError, unknown, warn

Entry = TypeVar("Entry")


def load(reference: str) -> Any:
    """The object that `"package.module:name"` refers to."""
    module, name = reference.split(":")
    return getattr(importlib.import_module(module), name)


class Registry(Generic[Entry]):
    """Other packages may `add` entries. Their entry points are imported once a name is sought that is not built in."""

    def __init__(self, what: str, references: dict[str, str], entry_point_group: str | None = None) -> None:
        self._what = what
        self._references = references
        self._added: dict[str, Entry] = {}
        self._unread_group = entry_point_group

    def add(self, name: str, entry: Entry) -> None:
        if name in self._references:
            raise InputError(f"{name!r} is a built-in {self._what}; choose another name")
        self._added[name] = entry

    def __iter__(self) -> Iterator[str]:
        self._import_entry_points()
        return iter([*self._references, *self._added])

    def __contains__(self, name: object) -> bool:
        return name in self._references or name in self._added or name in list(self)

    def __getitem__(self, name: str) -> Entry:
        if (key := name.lower()) not in self:
            raise unknown(self._what, name, self)
        return self._added[key] if key in self._added else load(self._references[key])

    def _import_entry_points(self) -> None:
        group, self._unread_group = self._unread_group, None
        if group is None:
            return
        from importlib.metadata import entry_points

        for point in entry_points(group=group):
            try:
                point.load()
            except Exception as error:
                warn(f"the {self._what} {point.name!r} of {point.module} cannot be loaded: {error}")
