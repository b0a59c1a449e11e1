"""Keeping a second process away from files that take long to write."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import landing


@contextmanager
def exclusively(paths: Iterable[Path]) -> Iterator[None]:
    """Hold these names, with any suffix. The system lets go when the process ends, so a kill leaves none held."""
    locks = {landing(path).with_name(f".{path.stem[:60].lower()}.lock"): path for path in paths}
    with ExitStack() as stack:
        for lock, path in locks.items():
            lock.parent.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
            if not _taken(descriptor, lock):
                os.close(descriptor)
                raise InputError(f"{path}: another build is writing these tiles; wait for it, or use another folder")
            stack.callback(_release, descriptor, lock)
        yield


def _taken(descriptor: int, lock: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            return True
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The last holder may have removed the file since it was opened here.
        return os.path.samestat(os.fstat(descriptor), lock.stat())
    except OSError as error:
        # Any other error means a file system without locks, which is no reason to refuse.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT)


def _release(descriptor: int, lock: Path) -> None:
    """Windows removes no open file. Elsewhere it must go while it is still held."""
    if sys.platform == "win32":
        os.close(descriptor)
    with suppress(OSError):
        lock.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
