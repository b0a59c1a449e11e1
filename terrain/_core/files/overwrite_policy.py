"""Which files may be replaced: one that the user named or that Terrain wrote, and never an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.signatures import digest, is_ours


class OverwritePolicy:
    """What one command may replace. `force` adds other people's files, but not `inputs`."""

    def __init__(self, named: Iterable[Path] = (), force: bool = False, inputs: Iterable[Path] = ()) -> None:
        self._named = {landing(path) for path in named}
        self._force = force
        self._inputs = list(inputs)

    def names(self, path: Path) -> bool:
        return bool(self._named) and landing(path) in self._named

    def check(self, path: Path, new: Path | None = None) -> None:
        """Raise `InputError` unless `path` may be written. `new` holds its next contents, where they are known."""
        if not os.path.exists(old := landing(path)):  # noqa: PTH110 (False for a name that is too long)
            return
        if old.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        refuse_overwriting(self._inputs, [path])
        if self._force or self.names(path) or is_ours(old):
            return
        if not (old.is_file() and (old.stat().st_size == 0 or (new and digest(old) == digest(new)))):
            raise refusal(path, "would be replaced, and is not as Terrain wrote it")


def refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}; move it, write elsewhere, or use --force (force=True in Python)")


def landing(path: Path) -> Path:
    """Where a write to `path` lands. `new/../a.tif` names no file until `new` is made, and then it is `a.tif`."""
    return Path(os.path.realpath(path.parent), path.name)


def refuse_overwriting(inputs: Iterable[Path], paths: Iterable[Path]) -> None:
    inputs = [file for file in inputs if file.exists()]
    for path in paths:
        try:
            same = any(landing(path).samefile(file) for file in inputs)
        except OSError:
            continue
        if same:
            raise InputError(f"{path}: is an input and is never overwritten; choose another name")
