"""GeoJSON, read without GDAL."""

import json
import re
from collections.abc import Iterator
from itertools import compress, islice
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import InputError
from terrain._core.files.text import read_text
from terrain._core.grid import Doubles
from terrain._formats.vectors.geometries import MOST_POINTS, Geometries, Kind, Part, Where, check_count, picked

MAX_BYTES = 128 << 20
_POSITION = re.compile(r"\[\s*+[-\d]")
_KINDS: dict[str, Kind] = {"point": "point", "linestring": "line", "polygon": "polygon"}


def read_geojson(path: Path, layer: str | None, where: Where) -> Geometries:
    text = read_text(path, MAX_BYTES)
    # Parsing takes many times the file's size in memory, so the points are counted first.
    check_count(sum(1 for _ in islice(_POSITION.finditer(text), MOST_POINTS + 1)))
    try:
        document = json.loads(text)
        if layer is not None and layer.lower() not in (str(document.get("name")).lower(), path.stem.lower()):
            raise InputError(f"layer: GeoJSON has only one, so leave out {layer!r:.40}")
        features = list(_features(document))
        if where:
            tables = [feature.get("properties") or {} for feature in features]
            names = dict.fromkeys(name for table in tables for name in table)
            asked = {key.lower() for key in where}
            columns = {name: [t.get(name) for t in tables] if name.lower() in asked else [] for name in names}
            features = list(compress(features, picked(columns, len(features), where)))
        parts = [part for feature in features for part in _parts(feature["geometry"])]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg} (line {error.lineno})") from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError("is not GeoJSON: it needs features, or a geometry with coordinates") from None
    return Geometries(parts, crs if isinstance(crs, str) else None)


def _features(node: Any) -> Iterator[Any]:
    if (kind := node["type"].lower()) == "featurecollection":
        for member in node["features"]:
            yield from _features(member)
    else:
        yield node if kind == "feature" else {"geometry": node}


def _parts(node: Any) -> Iterator[Part]:
    if not node:
        return
    if (name := node["type"].lower()) == "geometrycollection":
        for member in node["geometries"]:
            yield from _parts(member)
        return
    kind = _KINDS[name.removeprefix("multi")]
    for part in filter(None, node["coordinates"] if name.startswith("multi") else [node["coordinates"]]):
        yield Part(kind, list(map(_points, [[part]] if kind == "point" else [part] if kind == "line" else part)))


def _points(line: Any) -> Doubles:
    """A fourth number, such as a time, is left out."""
    for number, point in enumerate(line, 1):
        if not (
            isinstance(point, list)
            and len(point) > 1
            and all(type(value) in (int, float) and abs(value) <= MAX_METRES for value in point[:3])
        ):
            raise InputError(f"point {number} must be [east, north] or [east, north, height], not {point!r:.60}")
    if not line:
        raise InputError("has an outline without points")
    return np.array([(*point, np.nan)[:3] for point in line], np.float64)
