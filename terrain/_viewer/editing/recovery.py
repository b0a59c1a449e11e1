"""Unsaved edits, kept on disk as they are made so that they survive a crash or a kill.

Each open scene holds a lock on its record. A record that can be locked has therefore lost its window.
"""

import json
import os
import sys
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from terrain._scene.document import Source
from terrain._scene.files.merging import Tables
from terrain._scene.scene import Scene
from terrain._scene.sources import open_scene
from terrain._viewer.editing.document import Document


def records_folder() -> Path:
    if own := os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(own, "terrain", "unsaved")
    state = "Library/Application Support" if sys.platform == "darwin" else ".local/state"
    return Path.home() / state / "terrain" / "unsaved"


class Autosave:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._file = records_folder() / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self._file)
        self._written: tuple[Scene | None, object] = None, None

    def update(self) -> None:
        """Call after every edit, or more often."""
        document = self._document
        if document.scene is self._written[0] and document.stored is self._written[1]:
            return
        self._written = document.scene, document.stored
        if document.edited:
            self._write()
        else:
            self.discard()

    def discard(self) -> None:
        if self._lock.is_locked:
            _remove(self._file, self._lock)

    def _write(self) -> None:
        document, source = self._document, self._document.scene.source
        record = {
            "name": source.name,
            "own": document.file is not None,
            "folder": str(source.folder.resolve()),
            "file": source.file and str(source.file.resolve()),
            "stored": document.stored,
            "edited": document.scene.data,
        }
        self._file.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.is_locked:
            self._lock.acquire()
        partial = self._file.with_suffix(".part")
        partial.write_text(json.dumps(record), "utf-8")
        partial.replace(self._file)


@dataclass(frozen=True)
class Lost:
    """The edits of a window that did not close."""

    record: Path
    source: Source
    own: bool
    """Whether they are to a scene file of the user's."""
    stored: Tables
    edited: Tables
    when: str

    def is_of(self, scene: Scene) -> bool:
        file = scene.source.file
        return self.source.name == scene.source.name and self.source.file == (file and file.resolve())

    def recovered(self) -> Document:
        """They are laid over the file as it is now, as one edit that can be undone."""
        file = self.source.file
        there = self.own and file is not None and file.is_file()
        document = Document(open_scene(file) if there and file else Scene.parse(self.stored, self.source))
        document.restore(self.stored, self.edited)
        return document

    def discard(self) -> None:
        _remove(self.record, _lock_of(self.record))


def lost_edits() -> list[Lost]:
    """The latest first."""
    found = []
    for file in records_folder().glob("*.json"):
        with suppress(Timeout, OSError, ValueError, LookupError, TypeError), _lock_of(file):
            record, written = json.loads(file.read_text("utf-8")), file.stat().st_mtime
            name, scene_file = record["name"], record["file"] and Path(record["file"])
            source = Source(name, name, Path(record["folder"]), scene_file)
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(written))
            found.append((written, Lost(file, source, record["own"], record["stored"], record["edited"], when)))
    return [lost for _, lost in sorted(found, key=lambda pair: -pair[0])]


def _lock_of(record: Path) -> FileLock:
    return FileLock(record.with_suffix(".lock"), timeout=0)


def _remove(record: Path, lock: FileLock) -> None:
    record.unlink(missing_ok=True)
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()
