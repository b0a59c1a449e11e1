"""Writing files so that an interruption leaves no partial file and spoils no old one."""

import os
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Self

from terrain._core.errors import InputError
from terrain._core.files.folders import namesakes
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.signatures import remember
from terrain._core.memory import describe_bytes

_WINDOWS = os.name == "nt"
_PAUSES = (0.02, 0.1, 0.3)
"""Seconds between tries on Windows, where a virus scanner holds each new file for a moment."""
_IN_USE = "is open in another program, or read-only; close it there and run this again"


class Staging:
    """Files that belong together. Each is written under a temporary name; at the end all change, or none does.

    Without a `consent`, the first file counts as named by the user and the others as its companions.
    """

    def __init__(self, consent: OverwritePolicy | None = None) -> None:
        self._consent = consent
        self._temporaries: dict[Path, Path] = {}
        self._discarded: set[Path] = set()

    @property
    def files(self) -> list[Path]:
        return list(self._temporaries)

    def path(self, final: Path) -> Path:
        """The name to write `final` under. It ends in `.part`, so tell libraries the format."""
        check_name(final)
        final.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(final)
        return self._temporaries.setdefault(final, _temporary(final))

    def discard(self, file: Path) -> None:
        """Remove `file` once the new files are in place, unless it is one of them."""
        self._discarded.add(file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            if error is None:
                self._commit()
            elif isinstance(error, OSError) and self._temporaries and _names_no_input(error):
                error.filename = str(self.files[-1])
            elif isinstance(error, UnicodeEncodeError) and self._temporaries:
                raise InputError(f"{self.files[-1].absolute()}: this format needs a path in UTF-8") from None
        finally:
            for temporary in self._temporaries.values():
                with suppress(OSError):
                    temporary.unlink()

    def _commit(self) -> None:
        consent = self._consent or OverwritePolicy(self.files[:1])
        for final, temporary in self._temporaries.items():
            if final not in self._discarded:
                consent.check(final, temporary)
        _exchange(self._temporaries, self._discarded)
        for final in self._temporaries:
            if not consent.names(final):
                remember(final)


@contextmanager
def staged(final: Path, consent: OverwritePolicy | None = None) -> Iterator[Path]:
    """`Staging` for a single file."""
    with Staging(consent) as staging:
        yield staging.path(final)


def check_writable(path: Path, size: float = 0) -> None:
    """Raise `InputError` unless `size` bytes can be written to the file `path`. Creates nothing."""
    check_name(path)
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        folder = next((parent for parent in path.absolute().parents if parent.exists()), None)
        if folder is None:
            raise InputError(f"{path}: cannot write there: there is no drive {path.anchor}")
        if not folder.is_dir():
            raise InputError(f"{path}: cannot write there: {folder} is a file, not a folder")
        # Not `tempfile`, which on Windows takes a refusal for a name in use and tries 2³¹ others.
        probe = folder / f".{uuid.uuid4().hex}.part"
        try:
            probe.touch(exist_ok=False)
        finally:
            with suppress(OSError):
                probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write to the folder {path.parent}: {error.strerror}") from None
    if _WINDOWS and path.is_file():
        with _naming(path):
            _patiently(lambda: path.open("r+b").close())
    if size > (free := shutil.disk_usage(folder).free):
        raise InputError(f"{path}: needs about {describe_bytes(size)} of disk and {describe_bytes(free)} is free")


def check_name(path: Path) -> None:
    """Names go into XML, JSON and OBJ text, and to libraries that take only UTF-8."""
    if re.search("[\ud800-\udfff]", path.name):
        raise InputError(f"{path}: the name is not UTF-8; choose another")
    if re.search("[\x00-\x1f\x7f\ufffe\uffff]", path.name) or "\0" in str(path):
        raise InputError(f"{str(path)!r}: a name cannot hold a control character")
    if _WINDOWS and (found := re.search(r'[<>:"|?*]', path.name)):
        raise InputError(f"{path}: on Windows a name cannot hold {found[0]}")


def _exchange(temporaries: dict[Path, Path], discarded: set[Path]) -> None:
    """Old files step aside before any new one comes, the first file leaving first and coming last.

    So even a kill never leaves a file beside another's companions, and any other failure is undone.
    """
    changed = list(dict.fromkeys([*temporaries, *discarded]))
    aside = {file: _temporary(file, "old.") for file in changed if len(changed) > 1 and os.path.lexists(file)}
    moves = [(file, file, old) for file, old in aside.items()]
    moves += [(file, temporary, file) for file, temporary in reversed(temporaries.items())]
    done = []
    try:
        for file, source, target in moves:
            with _naming(file):
                _patiently(partial(source.replace, target))
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise
    for old in aside.values():
        with suppress(OSError):
            old.unlink()


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES if _WINDOWS else ():
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    """Errors name the user's file, not its temporary."""
    try:
        yield
    except OSError as error:
        if _WINDOWS and isinstance(error, PermissionError):
            raise InputError(f"{file}: {_IN_USE}") from None
        raise OSError(error.errno, error.strerror, str(file)) from None


def _temporary(final: Path, role: str = "") -> Path:
    return final.with_name(f"{_prefix(final)}{role}{os.getpid()}.part")


def _prefix(final: Path) -> str:
    return f".{final.name.encode(errors='replace')[-200:].decode(errors='ignore')}."


def _names_no_input(error: OSError) -> bool:
    return error.errno is not None and (error.filename is None or str(error.filename).endswith(".part"))


def _remove_abandoned(final: Path) -> None:
    """Delete what a killed process left of this file, along with the work files that writers name after it."""
    prefix = _prefix(final)
    for leftover in namesakes(final.with_name(prefix)):
        if found := re.fullmatch(rf"{re.escape(prefix)}(?:[a-z]+\.)*(\d{{1,9}})\.part(\.[\w.]+)?", leftover.name):
            with suppress(OSError):
                if not _could_have_written(int(found[1]), leftover):
                    leftover.unlink()


def _could_have_written(process: int, file: Path) -> bool:
    """Whether that process is running, and is not a later one that was given the same number."""
    import psutil

    try:
        status = file.stat()
        return psutil.Process(process).create_time() < max(status.st_mtime, status.st_ctime) + 60
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
