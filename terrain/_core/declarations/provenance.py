"""What made a file, as plain data for its sidecar."""

import json
import math
from collections.abc import Mapping
from pathlib import PurePath, PureWindowsPath
from typing import Any

import numpy as np

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.pattern import Pattern
from terrain._core.version import __version__

# Every release refuses a sidecar of over 1 MiB, so a long value is only described.
_MOST_CHARACTERS = 400_000
_SHORT_LISTS = (20_000, 500, 8, 0)


def provenance(**facts: Any) -> dict[str, Any]:
    for longest in _SHORT_LISTS:
        record = {key: _plain(value, longest) for key, value in facts.items()}
        if len(json.dumps(record, indent=2)) < _MOST_CHARACTERS:
            break
    return {**record, "version": __version__}


def _plain(value: Any, longest: int) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(entry, longest) for key, entry in value.items() if entry is not None}
    if isinstance(value, Pattern):
        return _plain(value.file or value.formula or "(an array)", longest)
    if isinstance(value, Formula):
        return value.text
    if hasattr(value, "as_given"):
        return _plain(value.as_given(), longest)
    if isinstance(value, np.ndarray | np.generic):
        return f"({value.size} values)" if value.size > max(longest, 1) else _plain(value.tolist(), longest)
    if isinstance(value, list | tuple | range):
        return f"({len(value)} values)" if len(value) > longest else [_plain(entry, longest) for entry in value]
    if isinstance(value, str | PurePath):
        # Files are passed on, and the folders of their author's computer are nobody's business.
        path = PureWindowsPath(value)
        return path.name if path.root and path.suffix else str(value)
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    return "(a function)" if callable(value) else f"({type(value).__name__})"
