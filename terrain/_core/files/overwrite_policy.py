"""Which files may be replaced: one that the user named or that is as Terrain wrote it, and never an input."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from terrain._core.errors import InputError, listed
from terrain._core.files.record import Record, digest


class OverwritePolicy:
    """What one command may replace. `force` adds edited and other people's files, but not `inputs`."""

    def __init__(self, named: Iterable[Path] = (), force: bool = False, inputs: Iterable[Path] = ()) -> None:
        self._named = {real_path(path) for path in named}
        self._force = force
        self._inputs = list(inputs)
        self._records: dict[Path, Record] = {}

    def names(self, path: Path) -> bool:
        return bool(self._named) and real_path(path) in self._named

    def record(self, folder: Path) -> Record:
        folder = Path(os.path.realpath(folder))
        return self._records.get(folder) or self._records.setdefault(folder, Record(folder))

    def is_input(self, path: Path) -> bool:
        return _is_among(path, self._inputs)

    def check(self, path: Path) -> None:
        """Raise `InputError` unless `path` may be written."""
        self.check_all({path: None})

    def check_all(self, files: Mapping[Path, Path | None]) -> None:
        """Each file comes with the one that holds its next contents, where they are known.

        The message names every file in the way, so that nobody forces past one and loses another.
        """
        if refused := [path for path, new in files.items() if not self._allows(path, new)]:
            raise self._refusal(refused)

    def _allows(self, path: Path, new: Path | None) -> bool:
        if not os.path.exists(old := real_path(path)):  # noqa: PTH110 (False for a name that is too long)
            return True
        if old.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        refuse_overwriting(self._inputs, [path])
        if self._force or self.names(path) or self.record(old.parent).is_ours(old):
            return True
        return old.is_file() and (old.stat().st_size == 0 or (new is not None and digest(old) == digest(new)))

    def _refusal(self, paths: list[Path]) -> InputError:
        first, *others = paths
        is_edited = self.record(first.parent).lists(first)
        cause = "has changed since Terrain wrote it" if is_edited else "Terrain has no record of writing it"
        likewise = f" (likewise {listed([path.name for path in others])})" if others else ""
        return refusal(first, f"would be replaced, and {cause}{likewise}")


def refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}; move it, write elsewhere, or use --force (force=True in Python)")


def real_path(path: Path) -> Path:
    """Where a write to `path` goes. `new/../a.tif` names no file until `new` is made, and then it is `a.tif`."""
    return Path(os.path.realpath(path.parent), path.name)


def refuse_overwriting(inputs: Iterable[Path], paths: Iterable[Path]) -> None:
    inputs = list(inputs)
    for path in paths:
        if _is_among(path, inputs):
            raise InputError(f"{path}: is an input and is never overwritten; choose another name")


def _is_among(path: Path, files: list[Path]) -> bool:
    try:
        status = real_path(path).stat()
        return any(os.path.samestat(status, file.stat()) for file in files if file.exists())
    except OSError:
        return False
