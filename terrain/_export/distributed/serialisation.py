"""Sending values to machines of another operating system."""

import io
import pickle
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any


@dataclass(frozen=True, eq=False)
class PortablePickle:
    """Pickles with its paths as text, since a `WindowsPath` cannot be made on Linux, nor a `PosixPath` on Windows."""

    contents: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return unpacked, (self.packed(),)

    def packed(self) -> bytes:
        data = io.BytesIO()
        _Packer(data).dump(self.contents)
        return data.getvalue()


def unpacked(data: bytes) -> PortablePickle:
    return PortablePickle(pickle.loads(data))


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return (Path, (value.as_posix(),)) if isinstance(value, PurePath) else NotImplemented
