"""`Staging` for a whole export, and for one tile of it."""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from terrain._core.files.overwrite_policy import OverwritePolicy, real_path
from terrain._core.files.record import EXPORTED, Entry, digest
from terrain._core.files.renaming import exchange, pending_name, remove_abandoned, temporary_name
from terrain._core.files.staging import Staging


class ExportStaging(Staging):
    """All the files of one build. If they are the export to a `folder`, they supersede the last export to it:
    its files that this one lacks are removed, unless someone has edited them or this build reads them.
    """

    def __init__(self, policy: OverwritePolicy, folder: Path | None) -> None:
        super().__init__(policy)
        self._rules = policy
        self._folder = folder
        self._in_place: list[Path] = []
        self.removed: list[Path] = []
        """What only the last export had, once this one is in place."""

    @cached_property
    def previous(self) -> dict[Path, set[str]]:
        """The files of the last export that are still there, and the digests that they were written with."""
        if self._folder is None:
            return {}
        files: dict[Path, set[str]] = {}
        inside = os.path.realpath(self._folder)
        for entry in self._rules.record(self._folder).exported():
            # A folder may come from anyone, and so may its record.
            with suppress(OSError, ValueError):
                file = self._folder / entry.name
                if real_path(file).is_relative_to(inside) and file.is_file() and not file.is_symlink():
                    files.setdefault(file, set()).add(entry.digest)
        return files

    def include(self, final: Path, source: Path, known_digest: str) -> None:
        """Add a finished tile, which is at `source`: in place already, or under its pending name."""
        self._digests[final] = known_digest
        if source == final:
            self._in_place.append(final)
        else:
            self._sources[final] = source

    def source(self, final: Path) -> Path:
        """Where the new contents of `final` can be read now."""
        return self._sources.get(final, final)

    def withdraw(self, final: Path) -> None:
        """Leave out a file that could not be finished."""
        self._sources.pop(final).unlink(missing_ok=True)

    def supersedes(self, file: Path) -> bool:
        return super().supersedes(file) or (file in self.previous and self._is_removable(file))

    def _is_removable(self, file: Path) -> bool:
        try:
            return digest(file) in self.previous[file] and not self._rules.is_input(file)
        except OSError:
            return False

    def _commit(self) -> None:
        if self._folder is None:
            super()._commit()
            return
        files = dict.fromkeys([*self._sources, *self._in_place])
        lacking = [file for file in self.previous if file not in files]
        # A raster that stays needs its sidecar, and a model its material.
        staying = {_dataset(file) for file in lacking if not self._is_removable(file)}
        stale = [file for file in lacking if _dataset(file) not in staying]
        self._discarded.update(stale)
        own = self._rules.record(self._folder)
        export = [Entry(EXPORTED, file.relative_to(self._folder).as_posix(), self.digest(file)) for file in files]
        records = self._put_in_place(self._rules, {own: export})
        self.removed = stale
        for record in {*records, *(self._rules.record(file.parent) for file in stale)}:
            record.compact(export if record is own else None)
        for file in stale:
            remove_abandoned(file)
            for parent in file.relative_to(self._folder).parents[:-1]:
                with suppress(OSError):
                    (self._folder / parent).rmdir()


class TileStaging(Staging):
    """One tile, which is kept even if the build is stopped. A `pending` one waits beside the old for its whole set."""

    def __init__(self, policy: OverwritePolicy, pending: bool) -> None:
        super().__init__(policy)
        self._rules = policy
        self._pending = pending
        self.digests: dict[Path, str] = {}

    def _commit(self) -> None:
        # Other tiles may be about to use the folder.
        self._new_folders.clear()
        self.digests = {file: self.digest(file) for file in self.files}
        if self._pending:
            exchange({pending_name(file): temporary_name(file) for file in self.files}, ())
        else:
            self._put_in_place(self._rules, {})


def _dataset(file: Path) -> Path:
    return file.parent / file.name.partition(".")[0]
