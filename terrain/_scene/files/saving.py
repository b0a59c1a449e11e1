"""Saving an adjusted scene as a new file that keeps the old one's comments."""

import itertools
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from terrain._core.declarations.parameters import existing_file, relative_to
from terrain._core.errors import InputError
from terrain._core.files.staging import check_writable, staged
from terrain._core.files.text import read_text
from terrain._formats.archives import archive_of
from terrain._formats.elevation.file_names import is_pattern, matching
from terrain._scene.files.merging import Tables
from terrain._scene.files.rewriting import rewritten
from terrain._scene.files.stroke_text import with_strokes_replaced
from terrain._scene.scene import Scene
from terrain._scene.sources import MAX_SCENE_BYTES

_ROOM = 0.8
"""The share of a scene file that its values may take. The rest is for comments."""


def unused_path(folder: Path, name: str, *suffixes: str) -> Path:
    """The first of NAME-1, NAME-2... that exists with none of the suffixes, with the first of them."""
    stems = (f"{name}-{number}" for number in itertools.count(1))
    stem = next(stem for stem in stems if not any(os.path.lexists(folder / f"{stem}{end}") for end in suffixes))
    check_writable(folder / f"{stem}{suffixes[0]}")
    return folder / f"{stem}{suffixes[0]}"


def save_scene(scene: Scene, folder: Path) -> Path:
    """As a new file."""
    return write_scene(scene, unused_path(folder, scene.source.name, ".toml"))


def write_scene(scene: Scene, path: Path) -> Path:
    """With the comments of the file that it came from."""
    check_writable(path)
    data, text = with_room(repointed(scene.data, scene, path.parent), path), None
    # The file may have been deleted or broken since it was opened. The values matter more than its comments.
    with suppress(InputError):
        text = scene.source.file and rewritten(read_text(scene.source.file, MAX_SCENE_BYTES), data)
    with staged(path) as temporary:
        temporary.write_text(
            text or rewritten("", {"format": 1, **data}) or tomlkit.dumps({"format": 1, **data}), "utf-8"
        )
    return path


def with_room(data: Tables, path: Path) -> Tables:
    """Strokes that would make the scene at `path` too large to be read are written to new files beside it."""

    def moved(strokes: list[Any]) -> Any:
        file = unused_path(path.parent, f"{path.stem}-strokes", ".json")
        with staged(file) as temporary:
            temporary.write_text(json.dumps({"strokes": strokes}), "utf-8")
        return file.name

    fits = len(json.dumps(data, default=str)) < _ROOM * MAX_SCENE_BYTES
    return data if fits else with_strokes_replaced(data, moved)


def repointed(value: Any, scene: Scene, folder: Path) -> Any:
    """The same tables, with each file that they name as seen from `folder`."""
    if isinstance(value, Mapping):
        return {key: repointed(inner, scene, folder) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [repointed(inner, scene, folder) for inner in value]
    if not isinstance(value, str) or Path(value).is_absolute() or value.startswith("~"):
        return value
    try:
        with relative_to(scene.source.folder):
            file = existing_file(value)
        is_input = file in scene.input_files()
    except InputError:
        file = scene.source.folder / value
        is_input = is_pattern(value) and _matches_an_input(value, scene)
    if not is_input:
        return value
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # On Windows no relative path leads to another drive.
        return file.resolve().as_posix()


def _matches_an_input(pattern: str, scene: Scene) -> bool:
    try:
        files = matching(pattern, scene.source.folder)
    except InputError:
        return False
    return not {archive_of(file) or file for file in files}.isdisjoint(scene.input_files())
