"""Turning a SOURCE (a built-in name, a scene file, an elevation file or a dictionary) into a scene."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any, TypeGuard, cast

import numpy as np

from terrain._core.errors import InputError, located, unknown, warn
from terrain._core.files.folders import user_path
from terrain._core.files.text import read_text
from terrain._formats.elevation.file_names import is_pattern
from terrain._scene.document import Source
from terrain._scene.format_1 import FIRST_SCENES
from terrain._scene.overrides import has_endless_key, overridden, require_shallow
from terrain._scene.scene import Scene
from terrain._scene.steps.import_file import Import

MAX_SCENE_BYTES = 1 << 20

AnySource = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Mapping[str, Any] | np.ndarray

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-", "\xa0": " ", "\u200b": ""})


def built_in_scenes() -> dict[str, Path]:
    folder = Path(str(resources.files("terrain.scenes")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def built_in_scene(name: str) -> Path:
    scenes = built_in_scenes()
    if name.lower() not in scenes:
        raise unknown("built-in scene", name, scenes)
    return scenes[name.lower()]


def open_scene(
    source: AnySource,
    *,
    size: Any = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    reading: Mapping[str, Any] | None = None,
) -> Scene:
    """`reading` holds what an elevation file does not say of itself: keys of the `import` step."""
    reading = {key: value for key, value in (reading or {}).items() if value is not None}
    data, origin = _tables(source, reading)
    if reading and origin.label:
        flag = next(iter(reading)).replace("_", "-")
        raise InputError(f"--{flag} is for elevation files; change a scene with --set, such as grid.extent=8000")
    shortcuts = {path: value for path, value in (("grid.size", size), ("seed", seed)) if value is not None}
    changes = {**(overrides or {}), **shortcuts}
    with located(origin.label):
        require_shallow(data)
    try:
        scene = Scene.parse(overridden(data, changes), origin)
    except InputError as error:
        if not (earlier := _as_first_released(origin, changes)):
            raise
        warn(f"{error}. So this is {origin.name} as Terrain 1.0 had it, which takes these values")
        scene = earlier
    _notice_added_files(scene)
    if "climate" in scene.data and not scene.climate_varies:
        warn(f"{origin.label or origin.name}: render.palette covers all the land alike; remove it to follow [climate]")
    return replace(scene, size_requested=changes.get("grid.size") is not None)


def _as_first_released(origin: Source, changes: Mapping[str, Any]) -> Scene | None:
    """Commands that name a built-in scene's steps, or resize it, were written for the steps that it had then."""
    file = FIRST_SCENES / f"{origin.name}.toml"
    if origin.file == built_in_scenes().get(origin.name, "") and file.is_file():
        with suppress(InputError):
            return Scene.parse(overridden(read_tables(file), changes), replace(origin, file=file))
    return None


def _notice_added_files(scene: Scene) -> None:
    """Two surveys of one place are seldom meant to be summed."""
    placed = [
        (number, entry)
        for number, entry in enumerate(scene.entries, 1)
        if isinstance(entry.step, Import) and entry.step.mosaic.grid.place
    ]
    for number, entry in placed[1:]:
        if entry.shared.blend is None:
            warn(
                f"{scene.source.label}: step {number}: its heights are added to those of step {placed[0][0]}; "
                'give blend = "replace", or "add" if that is meant'
            )


def _tables(source: AnySource, reading: dict[str, Any]) -> tuple[Mapping[str, Any], Source]:
    if isinstance(source, Mapping):
        return source, Source("terrain", "scene", Path())
    if isinstance(source, np.ndarray):
        if "cell_size" not in reading:
            raise InputError("cell_size: an array needs it, the metres between its samples")
        return {"step": [{"kind": "import", "file": source, **reading}]}, Source("array", "", Path())
    if names_files(source):
        if len(source) > 1:
            return _several_files([os.fspath(name) for name in source], reading)
        source = source[0]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a source is a scene's name, a file, a dictionary or an array, not {type(source).__name__}")
    path = user_path(source)
    try:
        exists, is_file = path.exists(), path.is_file()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not exists and is_pattern(path):
        return _several_files([str(path)], reading)
    if str(source).lower() in built_in_scenes() or not (exists or path.suffix or path.parent.name):
        if str(source).lower() not in built_in_scenes() and Path(f"{path}.toml").is_file():
            raise InputError(f"unknown built-in scene {str(source)!r}; did you mean the file '{path}.toml'?")
        path = built_in_scene(str(source))
        return read_tables(path), Source(path.stem, path.stem, path.parent, path)
    if not is_file:
        raise InputError(f"{path}: is a folder, not a file" if exists else f"{path}: there is no such file")
    if ".toml" in path.name.lower():
        return read_tables(path), Source(path.stem, str(path), path.parent, path)
    return {"step": [{"kind": "import", "file": str(path), **reading}]}, Source(_short_name(path), "", Path())


def _short_name(file: Path) -> str:
    """A folder named `a.tif` after `a.tif.gz` would be in the way of the unpacked file."""
    return Path(file.stem).stem if file.suffix.lower() in (".zip", ".gz") else file.stem


def names_files(source: object) -> TypeGuard[Sequence[str | os.PathLike[str]]]:
    """Whether it is a list of files, and not of heights."""
    is_list = isinstance(source, list | tuple) and len(source) > 0
    return is_list and all(isinstance(name, str | os.PathLike) for name in cast(Sequence[object], source))


def _several_files(names: list[str], reading: dict[str, Any]) -> tuple[Mapping[str, Any], Source]:
    if scenes := [name for name in names if name.lower() in built_in_scenes() or name.lower().endswith(".toml")]:
        raise InputError(f"{scenes[0]} is a scene, and only elevation files can be joined; give one SOURCE")
    return {"step": [{"kind": "import", "file": names, **reading}]}, Source("mosaic", "", Path())


def read_tables(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_SCENE_BYTES)
    if has_endless_key(text):
        raise InputError(f"{path}: is nested too deeply")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    except ValueError as error:
        problem = str(error)
    try:
        return tomllib.loads(plain_typography(text))
    except (ValueError, RecursionError):
        line = re.search(r"at line (\d+)", problem)
        quoted = f": {text.split(chr(10))[int(line[1]) - 1].strip()[:80]}" if line else ""
        hint = "; write a path with / or in single quotes" if "\\" in quoted else ""
        raise InputError(f"{path}: is not valid TOML: {problem}{quoted}{hint}") from None


def plain_typography(text: str) -> str:
    """Undo the look-alike quotes, minus signs and spaces of word processors and web pages."""
    return text.translate(_TYPOGRAPHY)
