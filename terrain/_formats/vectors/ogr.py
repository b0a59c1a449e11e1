"""Shapefile, GeoPackage, FlatGeobuf, KML, GPX and OpenStreetMap files, through pyogrio."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import InputError, listed, unknown
from terrain._core.extras import require
from terrain._formats.metadata import damaged
from terrain._formats.vectors.geometries import Geometries, Kind, Part, Where, check_count, picked
from terrain._formats.vectors.plain_copies import plain_copy, shapefile_parts

MOST_FEATURES = 1_000_000
"""In a layer, before any are picked."""

_KINDS: dict[int, Kind] = {0: "point", 1: "line", 2: "line", 3: "polygon"}
"""By Shapely's number for the type. Higher ones are collections."""
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_NO_SYSTEM = re.compile(r"Undefined (geographic|Cartesian|SRS)", re.IGNORECASE)


def read_layer(path: Path, layer: str | None, where: Where) -> Geometries:
    require("pyogrio", f"reading {path.suffix.lower()}")
    import pyogrio.errors
    import pyogrio.raw

    try:
        with plain_copy(path, layer) as copy, warnings.catch_warnings(action="ignore"):
            # A Shapefile is its one layer, whatever that is called.
            names = _layers(pyogrio.list_layers(copy), None if copy.suffix == ".shp" else layer, copy.suffix)
            read = [pyogrio.raw.read(copy, name, max_features=MOST_FEATURES + 1) for name in names]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise damaged(re.sub(r"\S*terrain-\w+\S*", path.name, str(error))[:200]) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    encoded = np.concatenate([geometries for _, _, geometries, _ in read])
    if len(encoded) > MOST_FEATURES:
        raise InputError(f"has over {MOST_FEATURES} features, which is the limit; cut it to the land")
    if where:
        encoded = encoded[picked(_columns(read, len(encoded), where), len(encoded), where)]
    crs = read[0][0]["crs"]
    # KML lies on the ground unless it says otherwise, and a receiver's heights are too rough to build on.
    parts = _parts(shapely.from_wkb(encoded, on_invalid="ignore"), copy.suffix not in (".kml", ".gpx"))
    crs = None if not crs or _NO_SYSTEM.search(crs) else crs
    return Geometries(parts, crs, copy.suffix == ".gpx", shapefile_parts(path))


def _layers(found: Sequence[Sequence[str]], layer: str | None, suffix: str) -> list[str]:
    names = [name for name, geometry in found if geometry]
    if not names:
        raise InputError("holds no points, lines or polygons")
    if layer is not None:
        if not (same := [name for name in names if name.lower() == layer.lower()]):
            raise InputError(f"layer: {unknown('layer', layer, names)}")
        return [layer] if layer in same else same[:1]
    if suffix == ".gpx":
        return ["routes", "tracks"]
    # Each folder of a KML file is a layer.
    if len(names) > 1 and suffix != ".kml":
        raise InputError(f'has the layers {listed(names)}; choose one, as in {{ file = "...", layer = "{names[0]}" }}')
    return names


def _columns(read: list[Any], count: int, where: Where) -> dict[str, np.ndarray]:
    """The layers' attributes end to end. GDAL keeps OpenStreetMap's rarer tags in the one text `other_tags`."""
    columns: dict[str, np.ndarray] = defaultdict(lambda: np.full(count, None, object))
    start = 0
    for about, _, geometries, values in read:
        for name, column in zip(about["fields"], values, strict=True):
            columns[name][start : start + len(geometries)] = column
        start += len(geometries)
    asked = {key.lower() for key in where}
    for index, tags in enumerate(columns.get("other_tags", ())):
        for key, value in _TAG.findall(tags) if isinstance(tags, str) else ():
            if key.lower() in asked:
                columns[key][index] = value
    return dict(columns)


def _parts(geometries: np.ndarray, with_heights: bool) -> list[Part]:
    while (shapely.get_type_id(geometries) > max(_KINDS)).any():
        geometries = shapely.get_parts(geometries)
    geometries = geometries[shapely.get_num_coordinates(geometries) > 0]
    check_count(int(shapely.get_num_coordinates(geometries).sum()))
    parts = []
    for geometry, number in zip(geometries, shapely.get_type_id(geometries).tolist(), strict=True):
        lines = shapely.get_rings(geometry) if _KINDS[number] == "polygon" else [geometry]
        parts.append(Part(_KINDS[number], [shapely.get_coordinates(line, include_z=True) for line in lines]))
    for points in (points for part in parts for points in part.rings):
        if not (np.abs(points[:, :2]) <= MAX_METRES).all():
            raise damaged("it has coordinates that are not numbers, or far too large")
        points[~(with_heights & (np.abs(points[:, 2]) <= MAX_METRES)), 2] = np.nan
    return parts
