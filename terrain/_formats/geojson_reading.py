"""The lines and polygons of a GeoJSON file."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from terrain._core.errors import InputError
from terrain._core.files.text import read_text

MAX_BYTES = 16 << 20
_POSITION = re.compile(r"\[\s*+[-\d]")
_MEMBERS = {"featurecollection": "features", "geometrycollection": "geometries"}
_RINGS_DEEP = {"point": 0, "multipoint": 1, "linestring": 1, "multilinestring": 2, "polygon": 2, "multipolygon": 3}


@dataclass(frozen=True)
class Geometries:
    parts: list[list[Any]]
    """Each is a list of unchecked lists of points: one line, or an outline and its holes."""
    crs: str | None
    """What the file states, as QGIS does for coordinates other than longitude and latitude."""


def read_geometries(path: Path, most_points: int) -> Geometries:
    """Refuses far more than `most_points` before parsing, which takes fifty times the file's size in memory."""
    text = read_text(path, MAX_BYTES)
    # Bounding boxes and properties look like points too, hence the margin.
    if next(islice(_POSITION.finditer(text), 10 * most_points, None), None):
        raise InputError(f"{path}: has over {10 * most_points} points, and the limit is {most_points}; simplify it")
    try:
        document = json.loads(text)
        parts = list(_parts(document))
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is not valid JSON: {error.msg} (line {error.lineno})") from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path}: is not GeoJSON: it needs features, or a geometry with coordinates") from None
    if not parts:
        raise InputError(f"{path}: holds no points, lines or polygons")
    return Geometries(parts, crs if isinstance(crs, str) else None)


def _parts(node: Any) -> Iterator[list[Any]]:
    kind = node["type"].lower()
    if kind in _MEMBERS:
        for member in node[_MEMBERS[kind]]:
            yield from _parts(member)
    elif kind == "feature":
        yield from _parts(node["geometry"]) if node["geometry"] else ()
    else:
        depth = _RINGS_DEEP[kind] - kind.startswith("multi")
        for part in node["coordinates"] if kind.startswith("multi") else [node["coordinates"]]:
            if part:
                yield [[part]] if depth == 0 else [part] if depth == 1 else list(part)
