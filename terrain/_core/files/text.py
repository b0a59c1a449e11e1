"""Reading text files as people save them."""

import codecs
from pathlib import Path

from terrain._core.errors import InputError, warn
from terrain._core.memory import describe_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int) -> str:
    """The file's text with `\\n` line ends, whatever its encoding. Refuses more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1) if limit < 1 << 26 or path.stat().st_size > limit else file.read()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {describe_bytes(limit)}")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path}: is not UTF-8, so it was read as Windows-1252")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def printable(text: str) -> str:
    """For a title or a comment. A file's name may hold a line break, or what XML cannot."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8"
