"""GeoPackage: sets of lines and points as the layers of one file, in the coordinates of the land's rasters."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.extras import require
from terrain._core.files.staging import Staging
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES, names_features
from terrain._maps.habitat import scatters
from terrain._maps.scatter import point_blocks
from terrain._maps.species import species_of
from terrain._scene.land import MOST_HELD, Land

_POINTS = "Point Z", {"rotation": float, "scale": float}
_NO_DATE = "1970-01-01T00:00:00.000Z"
"""So that the same land gives the same bytes."""

Rows = tuple[np.ndarray, list[Any]]
"""Geometries, and a column for each attribute."""


def all_layers(land: Land) -> list[str]:
    lines = [name for name in FEATURES if name != "contours" or land.window.count <= MOST_HELD]
    return list(dict.fromkeys([*lines, *(scatter.name for scatter in scatters(land.scene)), *species_of(land)]))


def check_geopackage(land: Land, path: Path) -> float:
    require("pyogrio", "a GeoPackage")
    return 0


def write_geopackage(names: Sequence[str], staging: Staging, land: Land, path: Path) -> None:
    import pyogrio.errors
    import pyogrio.raw
    import shapely

    axes, staged = Axes.of_place(land.grid), staging.path(path)
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    # GDAL wants the usual suffix, and pyogrio takes some folders' names for archives.
    with tempfile.TemporaryDirectory(prefix="terrain-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        file = Path(folder, "layers.gpkg")
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _NO_DATE})
        try:
            for name in names:
                is_lines = names_features(name, land.scene)
                kind, fields = (FEATURES[name].geometry, FEATURES[name].properties) if is_lines else _POINTS
                for number, (shapes, columns) in enumerate((_features if is_lines else _points)(land, name, axes)):
                    values: list[np.ndarray] = [
                        np.array(column, own) for column, own in zip(columns, fields.values(), strict=True)
                    ]
                    layer = {"layer": name, "geometry_type": kind, "crs": land.window.place.crs, "append": number > 0}
                    encoded = shapely.to_wkb(shapes, output_dimension=2 + kind.endswith("Z"))
                    pyogrio.raw.write(file, encoded, values, list(fields), **layer, dataset_options={"VERSION": "1.2"})
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise OSError(f"{path}: {error}") from None
        finally:
            pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})
        shutil.copyfile(file, staged)


def _features(land: Land, name: str, axes: Axes) -> Iterator[Rows]:
    import shapely

    read, kind, fields, _ = FEATURES[name]
    found = list(read(land))
    shapes = np.empty(len(found), object)
    for index, feature in enumerate(found):
        first, *holes = (axes.placed(line[:, :3]) for line in feature.lines)
        if feature.closed:
            shapes[index] = shapely.Polygon(first, holes)
        else:
            shapes[index] = shapely.points(first[0]) if kind.startswith("Point") else shapely.linestrings(first)
    yield shapes, [[feature.properties[field] for feature in found] for field in fields]


def _points(land: Land, name: str, axes: Axes) -> Iterator[Rows]:
    import shapely

    # This makes the layer, even if no point follows.
    yield np.empty(0, object), [[], []]
    for block in filter(len, point_blocks(land, name)):
        values = block.view((np.float64, 5))
        yield shapely.points(axes.placed(values[:, :3])), [values[:, 3], values[:, 4]]
