"""Rivers, lakes, roads and scattered points as GeoJSON, CSV and GeoPackage."""

import json
from pathlib import Path
from typing import Any

from terrain._core.errors import unknown
from terrain._core.files.staging import Staging
from terrain._export.vectors import geojson, table
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES
from terrain._maps.habitat import scatters
from terrain._maps.species import possible_species
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.scene import Scene

VECTOR_FORMATS = {
    ".geojson": "rivers, lakes, waterfalls, roads, contours, trees, rocks, a species or a scatter's name, as GeoJSON",
    ".csv": "The same as a table of points",
    ".gpkg": "A GeoPackage of all the lines and points, or of the set that its name gives",
}


def vector_name(name: str, scene: Scene) -> str:
    known = [*FEATURES, *(scatter.name for scatter in scatters(scene)), *possible_species(scene)]
    if variable(name) not in known:
        raise unknown("set of features", name, known)
    return variable(name)


def feature_collection(land: Land, name: str) -> dict[str, Any]:
    return json.loads(b"".join(geojson.lines(land, vector_name(name, land.scene), Axes())))


def write_vectors(name: str, axes: Axes | None, staging: Staging, land: Land, path: Path) -> None:
    """`axes` are a tool's own, in place of the usual ones."""
    with staging.path(path).open("wb") as file:
        file.writelines((table if path.suffix.lower() == ".csv" else geojson).lines(land, name, axes or Axes()))
