"""Numba's disk cache, made safe against upgrades and damaged files.

Numba notices a change only to a kernel's own source file, and trusts whatever it finds in a cache file. So each
kernel's files are named after a digest of all the source that it could call, and are checked before Numba reads them.
"""

import atexit
import hashlib
import io
import pickletools
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from terrain._core.version import __version__

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(rb"^from (terrain[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILED = re.compile(rb"@kernel|@inlined|^from numba|NamedTuple", re.MULTILINE)
_CONSTANT = re.compile(rb"\b[A-Z][A-Z_0-9]+\b")


def compiled_with_cache(function: Any, **options: Any) -> Any:
    """`numba.njit(function, **options)`, cached where a folder can be written."""
    name, source = function.__qualname__, Path(function.__code__.co_filename)
    try:
        digest = _digest_with_imports(source)
        # Numba names the files after the function, when the cache is switched on.
        function.__qualname__ = f"{name}-{digest}"
        compiled: Callable[..., Any] = numba.njit(cache=True, **options)(function)
    except (OSError, RuntimeError):
        return numba.njit(**options)(function)
    finally:
        function.__qualname__ = name
    _discard_unusable(Path(compiled.stats.cache_path), source.stem, digest)  # type: ignore[attr-defined]
    return compiled


@cache
def _digest_with_imports(source: Path) -> str:
    seen, waiting = {source}, [source]
    while waiting:
        found = _imports(waiting.pop()) - seen
        seen |= found
        waiting += found
    texts = sorted(map(_text, seen))
    return hashlib.blake2b(b"".join([__version__.encode(), *texts]), digest_size=6).hexdigest()


@cache
def _imports(source: Path) -> frozenset[Path]:
    """The files of this package from which it takes what a kernel can use: compiled code, or constants."""
    found = set()
    for module, names in _IMPORT.findall(_text(source)):
        path = _ROOT.joinpath(*module.decode().split("."))
        modules = [path / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)] if path.is_dir() else []
        found |= {file for file in modules if file.is_file()}
        file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if _CONSTANT.search(names) or _COMPILED.search(_text(file)):
            found.add(file)
    return frozenset(found)


@cache
def _text(source: Path) -> bytes:
    return source.read_bytes()


@cache
def _discard_unusable(folder: Path, module: str, digest: str) -> None:
    """Remove a module's cache files that are of other source, or damaged. Numba then compiles those kernels again."""
    for file in folder.glob(f"{module}.*.nb[ic]*"):
        with suppress(OSError):
            if f"-{digest}-" not in file.name or (file.suffix in (".nbi", ".nbc") and not _is_intact(file)):
                file.unlink()
                _checksum_file(file).unlink(missing_ok=True)
    atexit.register(_record_checksums, folder, module)


def _is_intact(file: Path) -> bool:
    data = file.read_bytes()
    with suppress(FileNotFoundError):
        return _checksum_file(file).read_bytes() == _checksum(data)
    # An index changes as kernels are added, and a killed process records no checksum. They are pickles: two, and one.
    stream = io.BytesIO(data)
    try:
        for _ in range(2 if file.suffix == ".nbi" else 1):
            list(pickletools.genops(stream))
    except ValueError:
        return False
    return True


def _record_checksums(folder: Path, module: str) -> None:
    for file in folder.glob(f"{module}.*.nbc"):
        with suppress(OSError):
            if not _checksum_file(file).exists():
                _checksum_file(file).write_bytes(_checksum(file.read_bytes()))


def _checksum_file(file: Path) -> Path:
    return file.with_name(f"{file.name}.crc")


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)
