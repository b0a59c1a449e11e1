"""Keeping a second process away from files that take long to write."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import real_path


@contextmanager
def exclusively(paths: Iterable[Path]) -> Iterator[None]:
    """Hold these names, with any suffix. The system lets go when the process ends, so a kill leaves none held."""
    locks = {real_path(path).with_name(f".{path.stem[:60].lower()}.lock"): path for path in paths}
    with ExitStack() as stack:
        for lock, path in locks.items():
            from filelock import FileLock, Timeout

            try:
                stack.enter_context(FileLock(lock, blocking=False))
            except Timeout:
                raise InputError(
                    f"{path}: another build is writing these tiles; wait for it, or use another folder"
                ) from None
            except NotImplementedError:
                pass  # A file system without locks is no reason to refuse.
            stack.callback(_remove, lock)
        yield


def _remove(lock: Path) -> None:
    """While it is still held. Windows refuses that, and there filelock removes the file itself."""
    with suppress(OSError):
        lock.unlink()
