"""Starting a user's scene from a built-in one."""

from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import OverwritePolicy, refusal
from terrain._core.files.staging import Staging, check_writable
from terrain._scene.sources import built_in_scene, open_scene

_HINTS = """
# `terrain list` names every kind of step, and `terrain list KIND` explains its keys.
# Try a value without editing: terrain render FILE -o try.png --set step.1.wavelength=3000
"""


def write_new_scene(path: Path, start: str, force: bool = False) -> list[Path]:
    """Copy a built-in scene, and the images that it reads, replacing nothing unless forced."""
    text = built_in_scene(start).read_text("utf-8")
    if path.suffix.lower() != ".toml":
        if path.suffix or not path.name:
            raise InputError(f"{path}: a scene file's name ends in .toml")
        path = path.with_suffix(".toml")
    contents = {path: (text + _HINTS).encode()}
    inputs = open_scene(start).input_files()
    contents |= {path.with_name(image.name): image.read_bytes() for image in inputs[1:]}
    for file, data in contents.items():
        check_writable(file)
        if not force and file.exists() and (file == path or file.read_bytes() != data):
            raise refusal(file, "already exists")
    with Staging(OverwritePolicy(contents, inputs=inputs)) as staging:
        for file, data in contents.items():
            staging.path(file).write_bytes(data)
    return staging.files
