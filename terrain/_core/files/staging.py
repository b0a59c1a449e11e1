"""Writing files so that an interruption leaves no partial file and spoils no old one."""

import re
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.record import WRITTEN, Entry, Record, digest
from terrain._core.files.renaming import WINDOWS, check_not_in_use, exchange, remove_abandoned, temporary_name
from terrain._core.memory import describe_bytes


class Staging:
    """Files that belong together. Each is written under a temporary name; at the end all change, or none does.

    Without a `policy`, the first file counts as named by the user and the others as its companions.
    """

    def __init__(self, policy: OverwritePolicy | None = None) -> None:
        self._policy = policy
        self._sources: dict[Path, Path] = {}
        self._discarded: set[Path] = set()
        self._digests: dict[Path, str] = {}
        self._new_folders: list[Path] = []

    @property
    def files(self) -> list[Path]:
        return list(self._sources)

    def path(self, final: Path) -> Path:
        """The name to write `final` under. It ends in `.part`, so tell libraries the format."""
        check_name(final)
        self._new_folders += reversed([folder for folder in final.parents if not folder.exists()])
        final.parent.mkdir(parents=True, exist_ok=True)
        remove_abandoned(final)
        self._sources[final] = temporary_name(final)
        return self._sources[final]

    def keep(self, file: Path) -> None:
        """Count a small file that is already right among these, if Terrain wrote it."""
        policy = self._policy
        if policy and policy.record(file.parent).is_ours(file) and not policy.is_input(file):
            shutil.copyfile(file, self.path(file))

    def discard(self, file: Path) -> None:
        """Remove `file` once the new files are in place, unless it is one of them."""
        self._discarded.add(file)

    def supersedes(self, file: Path) -> bool:
        """Whether the old `file` will be gone, even if nothing is written in its place."""
        return file in self._discarded

    def digest(self, final: Path) -> str:
        """Of a file that is complete."""
        if final not in self._digests:
            source = self._sources.get(final, final)
            self._digests[final] = digest(source if source.exists() else final)
        return self._digests[final]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            if error is None:
                self._commit()
            elif isinstance(error, OSError) and self._sources and _names_no_input(error):
                error.filename = str(self.files[-1])
            elif isinstance(error, UnicodeEncodeError) and self._sources:
                raise InputError(f"{self.files[-1].absolute()}: this format needs a path in UTF-8") from None
        finally:
            for final in self._sources:
                with suppress(OSError):
                    temporary_name(final).unlink()
            for folder in reversed(self._new_folders):
                with suppress(OSError):
                    folder.rmdir()

    def _commit(self) -> None:
        for record in self._put_in_place(self._policy or OverwritePolicy(self.files[:1]), {}):
            record.compact()

    def _put_in_place(self, policy: OverwritePolicy, more: dict[Record, list[Entry]]) -> list[Record]:
        """Returns the records that were added to."""
        policy.check_all({final: new for final, new in self._sources.items() if final not in self._discarded})
        folders = defaultdict(list)
        for final in self._sources:
            folders[policy.record(final.parent)].append(final)
        entries = {
            record: [Entry(WRITTEN, file.name, self.digest(file)) for file in files]
            for record, files in folders.items()
            # Files that the user named can be replaced anyway, and alone they are no reason for a hidden file.
            if record.path.exists() or not all(map(policy.names, files))
        }
        for record, extra in more.items():
            entries.setdefault(record, []).extend(extra)
        with ExitStack() as stack:
            for record, added in entries.items():
                stack.enter_context(record.adding(added))
            exchange(self._sources, self._discarded)
        return list(entries)


@contextmanager
def staged(final: Path, policy: OverwritePolicy | None = None) -> Iterator[Path]:
    """`Staging` for a single file."""
    with Staging(policy) as staging:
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
    if WINDOWS and path.is_file():
        check_not_in_use(path)
    if size > (free := shutil.disk_usage(folder).free):
        raise InputError(f"{path}: needs about {describe_bytes(size)} of disk and {describe_bytes(free)} is free")


def check_name(path: Path) -> None:
    """Names go into XML, JSON and OBJ text, and to libraries that take only UTF-8."""
    if re.search("[\ud800-\udfff]", path.name):
        raise InputError(f"{path}: the name is not UTF-8; choose another")
    if re.search("[\x00-\x1f\x7f\ufffe\uffff]", path.name) or "\0" in str(path):
        raise InputError(f"{str(path)!r}: a name cannot hold a control character")
    if WINDOWS and (found := re.search(r'[<>:"|?*]', path.name)):
        raise InputError(f"{path}: on Windows a name cannot hold {found[0]}")


def _names_no_input(error: OSError) -> bool:
    return error.errno is not None and (error.filename is None or str(error.filename).endswith(".part"))
