"""The hidden list of what Terrain wrote in a folder. A file is Terrain's only while it has the bytes listed there.

Each line is `[kind, name, digest]` in JSON. Lines are appended before the files change, so that after a kill the old
and the new bytes are both known, and builds that share a folder do not lose each other's lines.
"""

import hashlib
import json
import os
import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from terrain._core.files.renaming import temporary_name

RECORD = ".terrain-written"
WRITTEN = "written"
"""A file of this folder."""
EXPORTED = "exported"
"""A file of the export to this folder, which may lie in a subfolder. The next export supersedes it."""

_SIDECAR_KEYS = ({"format", "content", "columns", "rows", "sample_type", "first_row"}, {"format", "model", "version"})
_LARGEST_SIDECAR = 1 << 24
_changing = threading.Lock()


class Entry(NamedTuple):
    kind: str
    name: str
    digest: str


class Record:
    """Read once, so that thousands of tiles cost no more each than one."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / RECORD
        self._entries = self._read()
        self._digests: dict[str, set[str]] = {}
        self._index(self._entries)
        self._latest: dict[str, str] = {}

    def is_ours(self, file: Path) -> bool:
        """Whether this file of the folder is as Terrain wrote it."""
        try:
            if not file.is_file():
                return False
            if known := self._digests.get(file.name.lower()):
                return digest(file) in known
            return _has_old_sidecar(file) or (bool(self._old_digests) and digest(file) in self._old_digests)
        except OSError:
            return False

    def lists(self, file: Path) -> bool:
        return file.name.lower() in self._digests

    def exported(self) -> list[Entry]:
        return [entry for entry in self._entries if entry.kind == EXPORTED]

    @contextmanager
    def adding(self, entries: list[Entry]) -> Iterator[None]:
        """Record the files that the block puts in place. If it fails, the lines are taken back."""
        # The line end comes first, to close a line that a kill cut short.
        text = _lines(entries)
        with _changing, self.path.open("ab", buffering=0) as file:
            file.write(text)
            end = file.tell()
        try:
            yield
        except BaseException:
            with _changing, suppress(OSError):
                if self.path.stat().st_size == end:
                    self.path.unlink() if end == len(text) else os.truncate(self.path, end - len(text))
            raise
        self._index(entries)
        self._latest |= {entry.name: entry.digest for entry in entries if entry.kind == WRITTEN}

    def compact(self, export: list[Entry] | None = None) -> None:
        """Drop the lines of files that are gone or were written again, and of exports before `export`."""
        with _changing, suppress(OSError):
            entries = self._read()
            kept = {
                entry
                for entry in entries
                if (self._latest.get(entry.name, entry.digest) == entry.digest or entry.kind != WRITTEN)
                and (entry.kind != EXPORTED or export is None)
                and os.path.lexists(self.path.parent / entry.name)
            }.union(export or ())
            if not kept:
                self.path.unlink()
            elif sorted(kept) != entries:
                temporary_name(self.path).write_bytes(_lines(sorted(kept)))
                temporary_name(self.path).replace(self.path)

    def _index(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if entry.kind == WRITTEN:
                self._digests.setdefault(entry.name.lower(), set()).add(entry.digest)

    def _read(self) -> list[Entry]:
        entries = []
        for line in _bytes_of(self.path).splitlines():
            with suppress(ValueError, TypeError, RecursionError):
                # Release 1.1 listed bare digests.
                is_bare = re.fullmatch(rb"[0-9a-f]{32}", line)
                entries.append(Entry("", "", line.decode()) if is_bare else Entry(*map(str, json.loads(line))))
        return entries

    @cached_property
    def _old_digests(self) -> set[str]:
        """What release 1.1 recorded: a few files here, and all tiles in their journal."""
        journals = b"".join(map(_bytes_of, self.path.parent.glob(".*.journal")))
        tiles = re.findall(r'": "([0-9a-f]{32})"', journals.decode("latin-1"))
        return {*tiles, *(entry.digest for entry in self._entries if not entry.kind)}


def remember(file: Path) -> None:
    """Record a file that is already in place."""
    record = Record(file.parent)
    with record.adding([Entry(WRITTEN, file.name, digest(file))]):
        pass
    record.compact()


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _has_old_sidecar(file: Path) -> bool:
    """Whether it is a raster or sidecar of release 1.0 or 1.1, which wrote the sidecar last and kept no digest."""
    sidecar = file if file.suffix == ".json" else file.with_name(f"{file.name}.json")
    try:
        status = sidecar.stat()
        table = json.loads(sidecar.read_bytes()) if status.st_size < _LARGEST_SIDECAR else None
    except (OSError, ValueError, RecursionError):
        return False
    return (
        isinstance(table, dict)
        and any(keys <= table.keys() for keys in _SIDECAR_KEYS)
        and str(table.get("version", "1.0.")).startswith(("1.0.", "1.1."))
        and file.stat().st_mtime_ns <= status.st_mtime_ns
    )


def _lines(entries: Iterable[Entry]) -> bytes:
    return "".join(f"\n{json.dumps(entry)}" for entry in entries).encode()


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""
