"""Rivers, lakes, the coast, roads and levelled sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from terrain._core.grid import Doubles, Samples
from terrain._export.cartography import style
from terrain._export.cartography.canvas import PageCanvas
from terrain._export.cartography.mapped_land import MappedLand
from terrain._export.vectors import features
from terrain._export.vectors.features import Feature
from terrain._landforms.filters import slope_of
from terrain._maps.contours import isolines
from terrain._maths.geometry.polylines import lengths_along

DASHES = (0, (7, 4))

_MOST_RIVERS = 0.11
"""Millimetres of river in a square millimetre of the map. The smallest streams are left out to keep to it."""
_MARSH = 3.2, 1.2
"""Millimetres between its dashes, along a row and between rows."""
_LEVEL = 0.02
"""The slope under which a site counts as level, and not as the earthworks around it."""
_SMALLEST_LAKE = 0.8
"""Square millimetres."""


@dataclass(frozen=True)
class Linework:
    """What the sheet shows, in the page's millimetres."""

    rivers: list[tuple[Doubles, float]]
    """Each with its width."""
    dry_rivers: list[Doubles]
    lakes: list[list[Doubles]]
    coast: list[Doubles]
    roads: list[tuple[Doubles, float]]
    sites: list[Doubles]

    @classmethod
    def of(cls, mapped: MappedLand, with_rivers: bool, with_roads: bool) -> "Linework":
        land, page = mapped.land, mapped.page
        reaches = _largest(mapped, list(features.rivers(land))) if with_rivers else []
        washes = [reach for reach in reaches if reach.properties["kind"] == "wash"]
        running = [reach for reach in reaches if reach.properties["kind"] != "wash"]
        areas = [reach.properties["area"] for reach in reaches]
        lakes = [[page.placed(ring) for ring in lake.lines] for lake in features.lakes(land)]
        roads = features.roads(land) if with_roads else ()
        site = land.by_product("site") if with_roads else None
        return cls(
            rivers=[(page.placed(reach.lines[0]), _width(mapped, reach, min(areas), max(areas))) for reach in running],
            dry_rivers=[page.placed(reach.lines[0]) for reach in washes],
            lakes=[rings for rings in lakes if shapely.Polygon(rings[0]).area > _SMALLEST_LAKE],
            coast=_edges(mapped, mapped.smoothed(mapped.sea, mapped.cell * 0.7)),
            roads=[(page.placed(road.lines[0]), road.properties["width"] * page.per_metre) for road in roads],
            sites=[] if site is None else _level_parts(mapped, site),
        )

    def obstacles(self) -> Any:
        """What labels keep off, as an STRtree."""
        lines = [shapely.linestrings(line) for line, _ in (*self.rivers, *self.roads)]
        return shapely.STRtree([*lines, *(shapely.Polygon(rings[0]) for rings in self.lakes)])

    def draw(self, canvas: PageCanvas) -> None:
        if self.sites:
            canvas.area(self.sites, style.SITE, style.INK, style.CASING)
        canvas.lines(self.dry_rivers, style.WATER_LINE, style.THINNEST_RIVER, linestyles=[DASHES])
        canvas.lines([line for line, _ in self.rivers], style.WATER_LINE, [width for _, width in self.rivers])
        # A river that is wide enough has two banks.
        wide = [(line, width - 2 * style.SHORE_WIDTH) for line, width in self.rivers if width > style.WIDEST_RIVER]
        canvas.lines([line for line, _ in wide], style.WATER, [width for _, width in wide])
        if self.lakes:
            rings = [ring for lake in self.lakes for ring in lake]
            canvas.area(rings, style.WATER, style.WATER_LINE, style.SHORE_WIDTH)
        canvas.lines(self.coast, style.WATER_LINE, style.SHORE_WIDTH)
        draw_roads(canvas, self.roads)


def draw_roads(canvas: PageCanvas, roads: list[tuple[Any, float]], on_map: bool = True) -> None:
    """All the edges come first, so that roads which meet are open to each other."""
    lines, widths = [line for line, _ in roads], np.array([max(width, style.ROAD_WIDTH) for _, width in roads])
    canvas.lines(lines, style.INK, widths + 2 * style.CASING, on_map, capstyle="butt")
    canvas.lines(lines, style.ROAD, widths, on_map)


def marsh_points(mapped: MappedLand, marsh: Samples) -> Doubles:
    """In staggered rows."""
    left, bottom, right, top = mapped.page.frame
    x, y = np.meshgrid(np.arange(left, right, _MARSH[0]), np.arange(bottom, top, _MARSH[1]))
    x[::2] += _MARSH[0] / 2
    points = np.column_stack([x.ravel(), y.ravel()])
    return points[mapped.at(marsh, mapped.page.on_ground(points)) > 0.5]


def draw_marsh(canvas: PageCanvas, points: Doubles, on_map: bool = True) -> None:
    canvas.lines(list(points[:, None] + np.array([(-0.8, 0), (0.8, 0)])), style.WATER_LINE, 0.1, on_map)


def _largest(mapped: MappedLand, reaches: list[Feature]) -> list[Feature]:
    """The drained area grows downstream, so every river that is kept runs on to its mouth."""
    reaches = list(_on_land(mapped, reaches))
    reaches.sort(key=lambda reach: -reach.properties["area"])
    lengths = [lengths_along(mapped.page.placed(reach.lines[0]))[-1] for reach in reaches]
    room = _MOST_RIVERS * np.count_nonzero(mapped.dry) * mapped.cell**2
    return reaches[: np.searchsorted(np.cumsum(lengths), room) + 1]


def _on_land(mapped: MappedLand, reaches: list[Feature]) -> Iterator[Feature]:
    """Water is routed over the ground that fills a file's voids too, and may come ashore again from there."""
    at_sea: dict[bytes, float] = {}
    for reach in sorted(reaches, key=lambda reach: reach.properties["area"]):
        line, area = reach.lines[0], reach.properties["area"]
        if mapped.at(mapped.by_unsurveyed_sea, line[:1])[0] or at_sea.get(line[0, :2].tobytes(), 0) > area / 2:
            at_sea[line[-1, :2].tobytes()] = area
            continue
        wet = np.flatnonzero(mapped.at(mapped.sea, line[1:]) & mapped.at(mapped.by_unsurveyed_sea, line[1:]))
        if len(wet):
            at_sea[line[-1, :2].tobytes()] = area
        yield reach._replace(lines=[line[: wet[0] + 2] if len(wet) else line])


def _width(mapped: MappedLand, reach: Feature, least: float, most: float) -> float:
    """A river is as wide as it truly is, or else as its rank among the sheet's rivers asks."""
    rank = np.log(reach.properties["area"] / least) / max(np.log(most / least), 4.0) if least > 0 else 0.0
    symbol = style.THINNEST_RIVER + (style.WIDEST_RIVER - style.THINNEST_RIVER) * min(rank**1.5, 0.99)
    return float(max(reach.properties["width"] * mapped.page.per_metre, symbol))


def _level_parts(mapped: MappedLand, site: Samples) -> list[Doubles]:
    level = (site > 0.5) & (slope_of(mapped.heights, mapped.window.grid) < _LEVEL)
    # The border closes outlines that reach the map's edge.
    return _edges(mapped, np.pad(mapped.smoothed(level, 0.4)[1:-1, 1:-1], 1))


def _edges(mapped: MappedLand, share: np.ndarray) -> list[Doubles]:
    lines = next(isolines(share, mapped.window, [0.5]))
    return [mapped.page.placed(line) for line in lines if len(line) > 3]
