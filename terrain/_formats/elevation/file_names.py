"""From what a user names (files, patterns and archives) to the elevation files that are meant."""

import glob
import re
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path

from terrain._core.errors import InputError
from terrain._formats.archives import first_bytes, members, plain_name
from terrain._formats.elevation.elevation_file import reading
from terrain._formats.registry import READERS

MOST_FILES = 20000

_COMPANIONS = re.compile(r"\.(prj|hdr|json|xml|aux|ovr|msk|stx|sgrd|rdc|wld|[a-z]{2}w)", re.IGNORECASE)
_PREVIEWS = (".jpg", ".jpeg", ".png", ".gif")


def is_pattern(name: str | Path) -> bool:
    """Whether the name may stand for files without being one: it has wildcards, or leads into a zip file."""
    return bool(re.search(r"[*?\[]|\.zip[/\\]", str(name), re.IGNORECASE))


def matching(pattern: str, folder: Path) -> list[Path]:
    """The files that a pattern names, in order. `*.tif` finds `A.TIF` too."""
    outer, *inner = re.split(r"(?i)(?<=\.zip)/", pattern.replace("\\", "/"), maxsplit=1)
    folders, slash, name = outer.rpartition("/")
    any_case = re.sub(r"\[[^]]*]|([a-zA-Z])", lambda at: f"[{at[1]}{at[1].swapcase()}]" if at[1] else at[0], name)
    names = glob.glob(folders + slash + any_case, root_dir=folder, recursive=True)  # noqa: PTH207
    files = [file for name in sorted(names) if (file := folder / name).is_file()]
    if inner:
        files = [file for archive in files for file in _matching_members(archive, inner[0])]
    if not files:
        raise InputError(f"no file matches {folder / pattern}")
    return [file for file in files if _is_elevation(file) or file.suffix.lower() == ".zip"] or files


def elevation_files(named: Iterable[Path]) -> tuple[Path, ...]:
    """Each once, with a zip file's members in its place, and without the companions that a shell's `*` brings."""
    named = list(named)
    named = [file for file in named if not _COMPANIONS.fullmatch(file.suffix)] or named
    files = [found for file in named for found in (_inside(file) if file.suffix.lower() == ".zip" else [file])]
    if len(files) > MOST_FILES:
        raise InputError(f"names {len(files)} files, and the limit is {MOST_FILES}")
    return tuple(dict.fromkeys(files))


def _matching_members(archive: Path, pattern: str) -> list[Path]:
    with reading(archive):
        files = members(archive)
    if archive / pattern in files:
        return [archive / pattern]
    return [file for file in files if fnmatch(file.relative_to(archive).as_posix().lower(), pattern.lower())]


def _is_elevation(file: Path) -> bool:
    suffix = plain_name(file).suffix.lower()
    return suffix in READERS and (suffix != ".adf" or file.name.lower() == "hdr.adf")


def _is_table_of_numbers(member: Path) -> bool:
    """Surveys are often named .txt, as their notes are."""
    if member.suffix.lower() not in (".txt", ".csv", ".dat"):
        return False
    start = first_bytes(member, 4096).replace(b"\0", b"")
    return len(start) > 16 and len(re.findall(rb"[\d.,;\s-]", start)) > 0.8 * len(start)


def _inside(archive: Path) -> list[Path]:
    with reading(archive):
        everything = members(archive)
        files = [file for file in everything if _is_elevation(file) and file.suffix.lower() != ".gz"]
        files = files or [file for file in everything if _is_table_of_numbers(file)]
        if not files:
            held = ", ".join(file.name for file in everything[:4]) or "nothing"
            raise InputError(f"holds no elevation file, but {held}; unpack any archive inside it first")
    virtual = [file for file in files if file.suffix.lower() == ".vrt"]
    return virtual or [file for file in files if file.suffix.lower() not in _PREVIEWS] or files
