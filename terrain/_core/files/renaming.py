"""Temporary names, and the renames that put several files in place at once."""

import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.folders import namesakes

WINDOWS = os.name == "nt"
_PAUSES = (0.02, 0.1, 0.3)
"""Seconds between tries on Windows, where a virus scanner holds each new file for a moment."""
_IN_USE = "is open in another program, or read-only; close it there and run this again"
_ENDING = r"(?:[a-z]+\.)*(\d{1,9})\.part(\.[\w.]+)?"


def temporary_name(final: Path, role: str = "") -> Path:
    return final.with_name(f"{_prefix(final)}{role}{os.getpid()}.part")


def pending_name(final: Path) -> Path:
    """Where a finished tile waits for the rest of its set. It outlives the process, so that a build can resume."""
    return final.with_name(f"{_prefix(final)}pending")


def exchange(sources: dict[Path, Path], removed: Iterable[Path]) -> None:
    """Give each file its source's contents. Old files step aside before any new one comes, the first file leaving
    first and coming last. So even a kill never leaves old files among new ones, and any other failure is undone.
    """
    changed = list(dict.fromkeys([*sources, *removed]))
    aside = {file: temporary_name(file, "old.") for file in changed if len(changed) > 1 or not sources}
    moves = [(file, file, old) for file, old in aside.items()]
    moves += [(file, source, file) for file, source in reversed(sources.items())]
    begun = []
    try:
        for file, source, target in moves:
            if file != source or os.path.lexists(file):
                begun.append((source, target))
                with _naming(file):
                    _patiently(partial(source.replace, target))
    except BaseException:
        # A lone rename has replaced the old file, if it happened at all.
        for source, target in reversed(begun) if aside else ():
            with suppress(OSError):
                if not os.path.lexists(source):
                    target.replace(source)
        raise
    for old in aside.values():
        with suppress(OSError):
            old.unlink()


def check_not_in_use(path: Path) -> None:
    with _naming(path):
        _patiently(lambda: path.open("r+b").close())


def remove_abandoned(final: Path) -> None:
    """Delete what a killed process left of this file, along with the work files that writers name after it."""
    prefix = _prefix(final)
    for leftover in namesakes(final.with_name(prefix)):
        if found := re.fullmatch(re.escape(prefix) + _ENDING, leftover.name):
            with suppress(OSError):
                if not _could_have_written(int(found[1]), leftover):
                    leftover.unlink()


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES if WINDOWS else ():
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
        if WINDOWS and isinstance(error, PermissionError):
            raise InputError(f"{file}: {_IN_USE}") from None
        raise OSError(error.errno, error.strerror, str(file)) from None


def _prefix(final: Path) -> str:
    return f".{final.name.encode(errors='replace')[-200:].decode(errors='ignore')}."


def _could_have_written(process: int, file: Path) -> bool:
    """Whether that process is running, and is not a later one that was given the same number."""
    import psutil

    try:
        status = file.stat()
        return psutil.Process(process).create_time() < max(status.st_mtime, status.st_ctime) + 60
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
