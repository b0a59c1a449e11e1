"""The scene being edited: its history, and the file that an editor may change at any moment."""

import shutil
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from terrain._core.declarations.parameters import plain_keys
from terrain._core.errors import InputError, located
from terrain._core.files.staging import staged
from terrain._core.files.text import read_text
from terrain._scene.files.merging import Tables, merged
from terrain._scene.files.rewriting import rewritten
from terrain._scene.files.saving import repointed, save_scene, unused_path, with_room, write_scene
from terrain._scene.overrides import overridden, require_shallow
from terrain._scene.scene import Scene
from terrain._scene.sources import MAX_SCENE_BYTES, open_scene, read_tables

Stamp = tuple[int, int, int] | None

MOST_UNDOS = 200
_QUIET_SECONDS = 0.03
"""For which a changed file must stay as it is, because editors save in several moves."""
_RETRY_SECONDS = 1.0


def stamp(file: Path) -> Stamp:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Document:
    """Edits are held as the difference from the file, and are laid over it again whenever it changes."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        """Always one that passed its checks."""
        self.error = ""
        """Why the file as it is now could not be taken."""
        self._past: list[Tables] = []
        self._future: list[Tables] = []
        self._stored, self._text = scene.data, ""
        self._seen: dict[Path, Stamp]
        self._follow()
        self._opened = scene.data

    @property
    def file(self) -> Path | None:
        """The user's own scene file; None for a built-in scene or an elevation file."""
        source = self.scene.source
        return source.file if source.label == str(source.file) else None

    @property
    def unsaved(self) -> bool:
        return self.scene.data != self._stored

    @property
    def stored(self) -> Tables:
        """The tables of the file, or else those that were opened."""
        return self._stored

    @property
    def edited(self) -> bool:
        """Whether it has unsaved edits that were made here, and not only by the command's flags."""
        return bool(self._past) and self.unsaved and self.scene.data != self._opened

    @property
    def at_risk(self) -> bool:
        """Whether closing would lose more than a seed or a view: work that is in neither the file nor a copy."""
        return self.edited and _work(self.scene.data) not in (_work(self._stored), _work(self._copied))

    @property
    def history(self) -> tuple[int, int]:
        """How many edits can be undone, and redone."""
        return len(self._past), len(self._future)

    def change(self, changes: Mapping[str, Any]) -> None:
        """One edit, by the paths that `--set` takes. A faulty one raises `InputError` and changes nothing."""
        before, data = self.scene.data, overridden(self.scene.data, changes)
        data = {key: value for key, value in data.items() if value != {} or key in self._stored}
        if data != before:
            self._take(_sharing(data, before))
            self._past, self._future = [*self._past[1 - MOST_UNDOS :], before], []

    def restore(self, stored: Tables, edited: Tables) -> None:
        """Make again the edits that another window made to `stored`."""
        data = merged(stored, edited, self.scene.data)[0]
        self.change({**dict.fromkeys(self.scene.data), **data})

    def undo(self) -> None:
        self._travel(self._past, self._future, "undo")

    def redo(self) -> None:
        self._travel(self._future, self._past, "redo")

    def watch(self, now: float | None = None) -> list[str] | None:
        """Call often. If a saved file was taken in, gives the keys at which it overruled unsaved edits."""
        now = time.monotonic() if now is None else now
        if (stamps := self._stamps()) != self._seen:
            self._seen, self._due = stamps, now + _QUIET_SECONDS
        if now < self._due:
            return None
        clashes = self._reload()
        # The error may be a file that is still to be made, or a clash with an edit that gets undone.
        self._due = now + _RETRY_SECONDS if self.error else float("inf")
        return None if self.error else clashes

    def save(self, folder: Path) -> Path:
        """To the scene's own file. A scene without one gets a new file in `folder`, which is then its own."""
        if self.file is None:
            return self.save_as(unused_path(folder, self.scene.source.name, ".toml"))
        file = self.file.resolve()
        if (before := stamp(file)) and self._seen[self.file] != before:
            self._due = 0
        if before and (self.error or self._due != float("inf")):
            self._reload()
        if before and self.error:
            raise InputError(f"Not saved: mend {self.file} first, or save a copy (S)")
        if (data := with_room(self.scene.data, file)) is not self.scene.data:
            self._take(data)
        if (text := rewritten(self._text, self.scene.data)) is None:
            raise InputError(f"Not saved: the comments of {self.file} cannot be kept in place; save a copy (S)")
        with staged(file) as temporary:
            windows = before and b"\r" in file.read_bytes()
            temporary.write_text(text, "utf-8", newline="\r\n" if windows else "\n")
            if before:
                shutil.copymode(file, temporary)
            written = stamp(temporary)
            if stamp(file) != before:
                raise InputError(f"Not saved: {self.file} changed just now; save again")
        self._stored, self._text, self.error = self.scene.data, text, ""
        self._seen, self._due = {**self._seen, self.file: written}, float("inf")
        return self.file

    def save_as(self, path: Path) -> Path:
        """That file is then the scene's own."""
        if self.file and path.resolve() == self.file.resolve():
            return self.save(path.parent)
        write_scene(self.scene, path)
        for states in (self._past, self._future):
            states[:] = [repointed(state, self.scene, path.parent) for state in states]
        self.scene = open_scene(path)
        self._follow()
        return path

    def save_copy(self, folder: Path, changes: Mapping[str, Any]) -> Path:
        path = save_scene(self.scene.changed(changes), folder)
        self._copied = self.scene.data
        return path

    def _follow(self) -> None:
        self._inputs = self.scene.input_files()
        self._seen, self._due = self._stamps(), float("inf")
        self._stored, self._text = self._read()
        self._copied = self.scene.data

    def _read(self) -> tuple[Tables, str]:
        if self.file is None:
            return self._stored, ""
        text, tables = read_text(self.file, MAX_SCENE_BYTES), read_tables(self.file)
        with located(str(self.file)):
            require_shallow(tables)
            return plain_keys(tables), text

    def _stamps(self) -> dict[Path, Stamp]:
        return {file: stamp(file) for file in self._inputs}

    def _take(self, data: Tables) -> None:
        self.scene = Scene.parse(data, self.scene.source)
        self._inputs = self.scene.input_files()
        self._seen = {file: self._seen[file] if file in self._seen else stamp(file) for file in self._inputs}

    def _travel(self, source: list[Tables], target: list[Tables], verb: str) -> None:
        before = self.scene.data
        # An edit that the file has overruled since is no longer a step of the history.
        while source and source[-1] == before:
            source.pop()
        if not source:
            raise InputError(f"There is nothing to {verb}")
        self._take(source.pop())
        target.append(before)

    def _reload(self) -> list[str]:
        try:
            theirs, text = self._read()
            with located(self.scene.source.label):
                data, clashes = merged(self._stored, self.scene.data, theirs)
            try:
                self._take(data)
            except InputError as error:
                Scene.parse(theirs, self.scene.source)
                raise InputError(f"With the unsaved edits, {error}") from None
        except (InputError, OSError) as error:
            self.error = str(error)
            return []
        if theirs != self._stored:
            for states in (self._past, self._future):
                states[:] = [merged(self._stored, state, theirs)[0] for state in states]
        self._stored, self._text, self.error = theirs, text, ""
        return clashes


def _work(data: Tables) -> Tables:
    return {key: table for key, table in data.items() if key not in ("seed", "render")}


def _sharing(new: Any, old: Any) -> Any:
    """`new`, made of the equal parts of `old`, so that a state of the history costs only what it changed."""
    if isinstance(new, dict) and isinstance(old, dict):
        return old if new == old else {key: _sharing(value, old.get(key)) for key, value in new.items()}
    if isinstance(new, list) and isinstance(old, list):
        return old if new == old else [*map(_sharing, new, old), *new[len(old) :]]
    return new
