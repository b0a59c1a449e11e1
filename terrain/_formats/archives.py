"""Files inside zip and gzip archives. `tiles.zip/a.tif` names a member, which is unpacked only while it is read."""

import gzip
import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from terrain._core.errors import InputError
from terrain._core.files.folders import namesakes
from terrain._core.files.staging import check_writable
from terrain._formats.metadata import damaged
from terrain._formats.registry import MAGIC_BYTES, READERS, could_be_raster

_CHUNK = 1 << 24
_LARGEST_COMPANION = 1 << 22


def archive_of(path: Path) -> Path | None:
    """The zip file that `path` names a member of."""
    return next((folder for folder in path.parents if folder.suffix.lower() == ".zip" and folder.is_file()), None)


def plain_name(path: Path) -> Path:
    """The name that a gzip file has once unpacked."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def members(archive: Path) -> list[Path]:
    with _faults(), zipfile.ZipFile(archive) as packed:
        return sorted(archive / name for name in _entries(packed))


def first_bytes(member: Path, count: int) -> bytes:
    archive = archive_of(member)
    assert archive
    with _faults(), zipfile.ZipFile(archive) as packed:
        return packed.open(_entries(packed)[PurePosixPath(member.relative_to(archive).as_posix())]).read(count)


@contextmanager
def unpacked(path: Path, for_header: bool = False) -> Iterator[Path]:
    """Where `path` can be read, with the files that belong to it beside it."""
    archive = archive_of(path)
    if not archive and path.suffix.lower() != ".gz":
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="terrain-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with _faults():
            file = _unzip(archive, path.relative_to(archive), folder, for_header) if archive else _gunzip(path, folder)
        try:
            yield file
        except InputError as error:
            raise InputError(str(error).replace(f"{file}: ", "").replace(name, str(archive or path.parent))) from None


def _entries(packed: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """Without what macOS adds, or any name that leads out of the folder."""
    named = {PurePosixPath(entry.filename.replace("\\", "/")): entry for entry in packed.infolist()}
    return {
        name: entry
        for name, entry in named.items()
        if name.parts
        and not (entry.is_dir() or name.is_absolute() or ":" in str(name))
        and not any(part.startswith((".", "__MACOSX")) for part in name.parts)
    }


def _unzip(archive: Path, member: Path, folder: Path, for_header: bool) -> Path:
    wanted = PurePosixPath(member.as_posix())
    with zipfile.ZipFile(archive) as packed:
        entries = _entries(packed)
        if wanted not in entries:
            raise InputError(f"is not in {archive.name}")
        entries = {name: entry for name, entry in entries.items() if _belongs(name, entry.file_size, wanted)}
        check_writable(folder / wanted.name, sum(entry.file_size for entry in entries.values()))
        for name, entry in entries.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with packed.open(entry) as source, (folder / name).open("wb") as out:
                # An SRTM tile's name and size are its header, so a cut of many tiles unpacks only its own.
                if for_header and name.suffix.lower() == ".hgt":
                    out.truncate(entry.file_size)
                else:
                    out.writelines(_chunks(source, Path(name), is_raster=name == wanted))
    return folder / wanted


def _belongs(name: PurePosixPath, size: int, wanted: PurePosixPath) -> bool:
    suffix = wanted.suffix.lower()
    if suffix in (".hgt", ".vrt"):
        return suffix == ".vrt" or name == wanted
    # A format with a magic number has all its samples in one file.
    if size > _CHUNK and suffix in READERS and READERS[suffix].magic:
        return name == wanted
    return name.parent == wanted.parent and (
        suffix == ".adf" or name.name.lower().startswith(f"{wanted.stem}.".lower())
    )


def _gunzip(path: Path, folder: Path) -> Path:
    file = folder / plain_name(path).name
    for other in namesakes(path):
        if other.suffix.lower() != ".gz" and other.is_file() and other.stat().st_size < _LARGEST_COMPANION:
            shutil.copyfile(other, folder / other.name)
    with gzip.open(path) as source, file.open("wb") as out:
        for chunk in _chunks(source, file, is_raster=True):
            check_writable(file, 4 * len(chunk))
            out.write(chunk)
    return file


def _chunks(source: io.BufferedIOBase | IO[bytes], name: Path, is_raster: bool) -> Iterator[bytes]:
    """A megabyte can unpack to gigabytes, so a large file must first look like what it is called."""
    chunk = source.read(_CHUNK)
    if is_raster and len(chunk) == _CHUNK and not could_be_raster(name, chunk[:MAGIC_BYTES]):
        raise damaged(f"it does not begin as a {name.suffix} file does")
    while chunk:
        yield chunk
        chunk = source.read(_CHUNK)


@contextmanager
def _faults() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, UnicodeError) as error:
        raise damaged(error) from None
    except (NotImplementedError, RuntimeError):
        raise InputError("has a password or a rare kind of compression; unpack it first") from None
