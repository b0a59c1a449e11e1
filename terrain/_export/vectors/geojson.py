"""GeoJSON: longitude and latitude for land on Earth, and otherwise metres."""

import json
from collections.abc import Iterator

import numpy as np

from terrain._core.grid import Doubles, Grid
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES, names_features, point_rows
from terrain._scene.land import Land

_POINT = (
    '{"type":"Feature","properties":{"rotation":%r,"scale":%r},"geometry":{"type":"Point","coordinates":[%r,%r,%r]}}'
)


def lines(land: Land, name: str, axes: Axes) -> Iterator[bytes]:
    """The file, with a feature on each line."""
    yield f'{{"type":"FeatureCollection","name":{json.dumps(name)},"features":['.encode()
    entries = _features if names_features(name, land.scene) else _points
    for number, text in enumerate(entries(land, name, axes)):
        yield f"{',' if number else ''}\n{text}".encode()
    yield b"\n]}\n"


def _features(land: Land, name: str, axes: Axes) -> Iterator[str]:
    found = list(FEATURES[name].read(land))
    every = [line[:, :3] for feature in found for line in feature.lines]
    if not every:
        return
    ends = np.cumsum([len(line) for line in every])
    placed = iter(np.split(_placed(np.concatenate(every), land.grid, axes), ends))
    for feature in found:
        if feature.closed:
            geometry = {"type": "Polygon", "coordinates": [next(placed)[:, :2].tolist() for _ in feature.lines]}
        elif len(feature.lines[0]) == 1:
            geometry = {"type": "Point", "coordinates": next(placed)[0].tolist()}
        else:
            geometry = {"type": "LineString", "coordinates": next(placed).tolist()}
        entry = {"type": "Feature", "properties": feature.properties, "geometry": geometry}
        yield json.dumps(entry, separators=(",", ":"), allow_nan=False)


def _points(land: Land, name: str, axes: Axes) -> Iterator[str]:
    for values in point_rows(land, name):
        rows = np.column_stack([values[:, 3:], _placed(values[:, :3], land.grid, axes)])
        yield ",\n".join([_POINT] * len(rows)) % tuple(rows.ravel().tolist())


def _placed(points: Doubles, grid: Grid, axes: Axes) -> Doubles:
    if not (grid.place and grid.place.crs):
        return axes.placed(points).round(3)
    from terrain._formats.georeferencing.reprojection import to_longitude_latitude

    moved = to_longitude_latitude(points, grid)
    return np.column_stack([moved[:, :2].round(8), moved[:, 2].round(3)])
