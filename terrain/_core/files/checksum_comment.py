"""A checksum in a text file's last comment, which tells whether someone has edited it, wherever it has been moved."""

import hashlib
import re

_COMMENT = "# Terrain replaces this file only while it is unedited. Checksum: "


def sealed(text: str) -> str:
    return f"{text.strip()}\n\n{_COMMENT}{hashlib.sha256(text.strip().encode()).hexdigest()[:12]}\n"


def unsealed(text: str) -> str:
    return re.sub(rf"\n{_COMMENT}\w+\s*\Z", "", text).strip()


def is_unedited(text: str) -> bool:
    return text.strip() == sealed(unsealed(text)).strip()
