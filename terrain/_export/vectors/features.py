"""The rivers, lakes, roads and contours within a window, in metres from the whole grid's south-west corner."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from terrain._core.changes import box_of
from terrain._core.grid import Doubles
from terrain._landforms.constraints import Road
from terrain._maps.contours import check_size, contours, scene_interval
from terrain._maps.scatter import point_blocks
from terrain._maps.water import network
from terrain._maths.geometry.clipping import clipped
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_RUN = 1 << 16


class Feature(NamedTuple):
    lines: list[Doubles]
    """Rows of east, north, height and width. A point, a line, or a polygon's outline and then its holes."""
    properties: dict[str, Any]
    """The same in every piece that tiles cut it into."""
    closed: bool = False


def rivers(land: Land) -> Iterator[Feature]:
    for number, reach in enumerate(network(land).reaches, 1):
        sizes = {"width": reach.width.mean(), "depth": reach.depth.mean(), "area": reach.area.max()}
        properties = {"id": number, "kind": reach.kind, **{key: round(float(value), 3) for key, value in sizes.items()}}
        for piece in clipped(np.column_stack([reach.points, reach.width]), box_of(land.window)):
            yield Feature([piece], properties)


def _waterfalls(land: Land) -> Iterator[Feature]:
    """Each is the point of its lip."""
    west, south, east, north = box_of(land.window)
    for number, fall in enumerate((reach for reach in network(land).reaches if reach.kind == "waterfall"), 1):
        lip, foot = fall.points
        if west <= lip[0] < east and south <= lip[1] < north:
            bearing = np.degrees(np.arctan2(*(foot - lip)[:2])) % 360
            sizes = {"drop": lip[2] - foot[2], "width": fall.width[0], "bearing": bearing}
            properties = {"id": number, **{key: round(float(value), 3) for key, value in sizes.items()}}
            yield Feature([np.array([[*lip, fall.width[0]]])], properties)


def roads(land: Land) -> Iterator[Feature]:
    for number, road in enumerate(land.surface.found(Road), 1):
        line = np.column_stack([road.points[:, :3], np.full(len(road.points), road.width)])
        for piece in clipped(line, box_of(land.window)):
            yield Feature([piece], {"id": number, "name": road.name, "width": float(road.width)})


def lakes(land: Land) -> Iterator[Feature]:
    import shapely

    for number, lake in enumerate(network(land).lakes, 1):
        shore, *islands = (ring[:, :2] for ring in lake.rings)
        inside = shapely.make_valid(shapely.Polygon(shore, islands)).intersection(shapely.box(*box_of(land.window)))
        # Snapped as the files will be, so that rounding cannot make a shore cross itself.
        for piece in shapely.get_parts(shapely.get_parts(inside)):
            for part in shapely.get_parts(shapely.set_precision(piece, 0.001)):
                if part.area > 0:
                    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.geometry.polygon.orient(part)))
                    lines = [np.column_stack([ring, np.full((len(ring), 2), (lake.level, 0))]) for ring in rings]
                    yield Feature(lines, {"id": number, "level": round(float(lake.level), 3)}, closed=True)


def _contours(land: Land) -> Iterator[Feature]:
    check_size(land.window)
    void = land.by_product("void")
    hidden = None if void is None else void > 0.5
    for height, lines in contours(land.heights(), land.window, scene_interval(land), hidden):
        for line in lines:
            yield Feature([np.column_stack([line, np.full((len(line), 2), (height, 0))])], {"height": height})


class FeatureSet(NamedTuple):
    read: Callable[[Land], Iterator[Feature]]
    geometry: str
    """As GDAL names it."""
    properties: dict[str, type]
    """Those of each feature, which an empty layer of a GeoPackage has too."""
    columns: str
    """The header of its CSV file."""


FEATURES = {
    "rivers": FeatureSet(
        rivers,
        "LineString Z",
        {"id": int, "kind": object, "width": float, "depth": float, "area": float},
        "line,x,y,z,width",
    ),
    "lakes": FeatureSet(lakes, "Polygon", {"id": int, "level": float}, "line,x,y,z"),
    "waterfalls": FeatureSet(
        _waterfalls, "Point Z", {"id": int, "drop": float, "width": float, "bearing": float}, "id,x,y,z,width,drop"
    ),
    "roads": FeatureSet(roads, "LineString Z", {"id": int, "name": object, "width": float}, "line,name,x,y,z,width"),
    "contours": FeatureSet(_contours, "LineString", {"height": float}, "line,x,y,z"),
}


def point_rows(land: Land, name: str) -> Iterator[Doubles]:
    """A scatter's points as rows of x, y, z, rotation and scale, few enough at a time to be spelt out."""
    for block in point_blocks(land, name):
        for start in range(0, len(block), _RUN):
            yield block[start : start + _RUN].view((np.float64, 5))


def names_features(name: str, scene: Scene) -> bool:
    """Whether it is one of `FEATURES`. A scatter of the scene's own keeps its name."""
    return name in FEATURES and all(scatter.name != name for scatter in scene.scatters)
