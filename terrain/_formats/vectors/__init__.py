"""The points, lines and polygons of a file. GeoJSON needs nothing more, and the other formats need pyogrio."""

from pathlib import Path

from terrain._core.errors import InputError, located
from terrain._formats.vectors.geometries import Geometries, Where

OTHER_SUFFIXES = (".shp", ".gpkg", ".fgb", ".kml", ".kmz", ".gpx", ".osm", ".pbf", ".zip")
VECTOR_SUFFIXES = (".geojson", ".json", *OTHER_SUFFIXES)


def read_vectors(path: Path, layer: str | None = None, where: Where | None = None) -> Geometries:
    """A file with any other suffix is taken for GeoJSON."""
    with located(str(path)):
        if path.suffix.lower() in OTHER_SUFFIXES:
            from terrain._formats.vectors.ogr import read_layer

            found = read_layer(path, layer, where or {})
        else:
            from terrain._formats.vectors.geojson import read_geojson

            found = read_geojson(path, layer, where or {})
        if not found.parts:
            raise InputError("holds no points, lines or polygons")
    return found
