"""Starting a user's scene from a built-in one, or from another scene file."""

from pathlib import Path

import tomlkit

from terrain._core.errors import InputError, warn
from terrain._core.files.overwrite_policy import OverwritePolicy, refusal
from terrain._core.files.staging import Staging, check_writable
from terrain._core.files.text import read_text
from terrain._scene.document import in_current_format
from terrain._scene.files.rewriting import rewritten
from terrain._scene.files.saving import repointed
from terrain._scene.scene import Scene
from terrain._scene.sources import MAX_SCENE_BYTES, built_in_scene, built_in_scenes, open_scene

_HINTS = """
# `terrain list` names every kind of step, and `terrain list KIND` explains its keys.
# Try a value without editing: terrain render FILE -o try.png --set step.1.wavelength=3000
"""


def write_new_scene(path: Path, start: str, force: bool = False) -> list[Path]:
    """Write a scene in the current format, with a built-in one's images beside it, replacing nothing unless forced."""
    is_built_in = start.lower() in built_in_scenes() or ".toml" not in start.lower()
    scene = open_scene(built_in_scene(start).stem if is_built_in else start)
    if path.suffix.lower() != ".toml":
        if path.suffix or not path.name:
            raise InputError(f"{path}: a scene file's name ends in .toml")
        path = path.with_suffix(".toml")
    inputs = scene.input_files()
    if is_built_in:
        contents = {path: (_current_text(scene, scene.source.folder) + _HINTS).encode()}
        contents |= {path.with_name(image.name): image.read_bytes() for image in inputs[1:]}
    else:
        contents = {path: _current_text(scene, path.parent).encode()}
    for file, data in contents.items():
        check_writable(file)
        if not force and file.exists() and (file == path or file.read_bytes() != data):
            raise refusal(file, "already exists")
    with Staging(OverwritePolicy(contents, inputs=inputs)) as staging:
        for file, data in contents.items():
            staging.path(file).write_bytes(data)
    return staging.files


def _current_text(scene: Scene, folder: Path) -> str:
    """The scene's text in the current format, naming its files as seen from `folder`."""
    assert scene.source.file
    tables = repointed(in_current_format(scene.data)[0], scene, folder)
    if text := rewritten(read_text(scene.source.file, MAX_SCENE_BYTES), tables):
        return text
    warn(f"{scene.source.label}: its comments could not be kept")
    return tomlkit.dumps(tables)
