"""What a tiled build has finished, so that a stopped one resumes.

One JSON line is appended for each result. A line counts only if its key, a hash of everything that decides
the result, still matches and its files still have their digests. A damaged line is ignored.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.files.record import digest
from terrain._core.files.renaming import exchange, pending_name, temporary_name
from terrain._core.version import __version__
from terrain._export.workers import Digests
from terrain._scene.scene import Scene


class Journal:
    def __init__(self, path: Path, scene: Scene, arithmetic: str) -> None:
        self._path = path
        self._scene = _scene_key(scene), arithmetic
        self._records = dict(_read(path))
        self._current: dict[str, Any] = {}

    def value(self, *subject: object) -> Any:
        """What was recorded of this subject for this scene, or None."""
        key = self._key(subject)
        if key in self._records:
            self._current[key] = self._records[key]
        return self._records.get(key)

    def record(self, value: Any, *subject: object) -> None:
        key = self._key(subject)
        self._current[key] = value
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="ascii") as file:
            # The line end comes first, to close a line that a kill cut short.
            file.write("\n" + json.dumps([key, value]))

    def intact_files(self, *subject: object) -> list[tuple[Path, Path, str]]:
        """Each file recorded for this subject, where it is now, and its digest, if all are as they were written."""
        recorded, found = self.value(*subject), []
        for name, known in recorded.items() if isinstance(recorded, dict) else ():
            file = self._path.parent / name if ".." not in name else Path(os.path.normpath(self._path.parent / name))
            copies = (copy for copy in (pending_name(file), file) if copy.is_file() and digest(copy) == known)
            if (source := next(copies, None)) is None:
                return []
            found.append((file, source, known))
        return found

    def record_files(self, files: Digests, *subject: object) -> None:
        self.record({os.path.relpath(file, self._path.parent): known for file, known in files.items()}, *subject)

    def compact(self) -> None:
        """Forget other scenes and outdated lines."""
        temporary_name(self._path).write_text("\n".join(map(json.dumps, self._current.items())), encoding="ascii")
        exchange({self._path: temporary_name(self._path)}, ())

    def _key(self, subject: object) -> str:
        return _hash([self._scene, repr(subject)])


def _read(path: Path) -> Iterable[tuple[str, Any]]:
    for line in path.read_bytes().splitlines() if path.is_file() else []:
        try:
            key, value = json.loads(line)
        except (ValueError, TypeError):
            continue
        yield str(key), value


def _scene_key(scene: Scene) -> str:
    """The scene's values and the content of the files it reads, but not its comments or its list of exports."""
    tables = {key: value for key, value in scene.data.items() if key != "export"}
    export = scene.export.model_dump(exclude={"files", "maps", "target"})
    inputs = [digest(file) for file in scene.input_files() if file != scene.source.file]
    code = [entry.step.code_digest() for entry in scene.entries]
    return _hash([__version__, code, tables, export, inputs, repr(scene.grid)])


def _hash(value: object) -> str:
    def plain(other: object) -> object:
        return hashlib.sha256(other.tobytes()).hexdigest() if isinstance(other, np.ndarray) else repr(other)

    return hashlib.sha256(json.dumps(value, sort_keys=True, default=plain).encode()).hexdigest()[:32]
