"""Rivers, lakes, the coast, roads and levelled sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from terrain._core.grid import Doubles, Samples
from terrain._export.cartography import style
from terrain._export.cartography.canvas import Canvas
from terrain._export.cartography.survey import Survey
from terrain._export.vectors import features
from terrain._export.vectors.features import Feature
from terrain._landforms.filters import slope_of
from terrain._maps.contours import isolines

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
    def of(cls, survey: Survey, with_rivers: bool, with_roads: bool) -> "Linework":
        land, page = survey.land, survey.page
        reaches = _largest(survey, list(features.rivers(land))) if with_rivers else []
        is_dry = [reach.properties["kind"] == "wash" for reach in reaches]
        areas = [reach.properties["area"] for reach in reaches]
        lakes = [[page.placed(ring) for ring in lake.lines] for lake in features.lakes(land)]
        roads = features.roads(land) if with_roads else ()
        site = land.by_product("site") if with_roads else None
        return cls(
            [
                (page.placed(reach.lines[0]), _width(survey, reach, min(areas), max(areas)))
                for reach, dry in zip(reaches, is_dry, strict=True)
                if not dry
            ],
            [page.placed(reach.lines[0]) for reach, dry in zip(reaches, is_dry, strict=True) if dry],
            [rings for rings in lakes if shapely.Polygon(rings[0]).area > _SMALLEST_LAKE],
            _edges(survey, survey.smoothed(survey.sea, survey.cell * 0.7)),
            [(page.placed(road.lines[0]), road.properties["width"] * page.per_metre) for road in roads],
            [] if site is None else _level_parts(survey, site),
        )

    def obstacles(self) -> Any:
        """What labels keep off, as an STRtree."""
        lines = [shapely.linestrings(line) for line, _ in (*self.rivers, *self.roads)]
        return shapely.STRtree([*lines, *(shapely.Polygon(rings[0]) for rings in self.lakes)])

    def draw(self, canvas: Canvas) -> None:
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


def draw_roads(canvas: Canvas, roads: list[tuple[Any, float]], on_map: bool = True) -> None:
    """All the edges come first, so that roads which meet are open to each other."""
    lines, widths = [line for line, _ in roads], np.array([max(width, style.ROAD_WIDTH) for _, width in roads])
    canvas.lines(lines, style.INK, widths + 2 * style.CASING, on_map, capstyle="butt")
    canvas.lines(lines, style.ROAD, widths, on_map)


def marsh_points(survey: Survey, marsh: Samples) -> Doubles:
    """In staggered rows."""
    left, bottom, right, top = survey.page.frame
    x, y = np.meshgrid(np.arange(left, right, _MARSH[0]), np.arange(bottom, top, _MARSH[1]))
    x[::2] += _MARSH[0] / 2
    points = np.column_stack([x.ravel(), y.ravel()])
    return points[survey.at(marsh, survey.page.on_ground(points)) > 0.5]


def draw_marsh(canvas: Canvas, points: Doubles, on_map: bool = True) -> None:
    canvas.lines(list(points[:, None] + np.array([(-0.8, 0), (0.8, 0)])), style.WATER_LINE, 0.1, on_map)


def _largest(survey: Survey, reaches: list[Feature]) -> list[Feature]:
    """The drained area grows downstream, so every river that is kept runs on to its mouth."""
    reaches = list(_on_land(survey, reaches))
    reaches.sort(key=lambda reach: -reach.properties["area"])
    lengths = [np.hypot(*np.diff(survey.page.placed(reach.lines[0]), axis=0).T).sum() for reach in reaches]
    room = _MOST_RIVERS * np.count_nonzero(survey.dry) * survey.cell**2
    return reaches[: np.searchsorted(np.cumsum(lengths), room) + 1]


def _on_land(survey: Survey, reaches: list[Feature]) -> Iterator[Feature]:
    """Water is routed over the ground that fills a file's voids too, and may come ashore again from there."""
    at_sea: dict[bytes, float] = {}
    for reach in sorted(reaches, key=lambda reach: reach.properties["area"]):
        line, area = reach.lines[0], reach.properties["area"]
        if survey.at(survey.by_unsurveyed_sea, line[:1])[0] or at_sea.get(line[0, :2].tobytes(), 0) > area / 2:
            at_sea[line[-1, :2].tobytes()] = area
            continue
        wet = np.flatnonzero(survey.at(survey.sea, line[1:]) & survey.at(survey.by_unsurveyed_sea, line[1:]))
        if len(wet):
            at_sea[line[-1, :2].tobytes()] = area
        yield reach._replace(lines=[line[: wet[0] + 2] if len(wet) else line])


def _width(survey: Survey, reach: Feature, least: float, most: float) -> float:
    """A river is as wide as it truly is, or else as its rank among the sheet's rivers asks."""
    rank = np.log(reach.properties["area"] / least) / max(np.log(most / least), 4.0) if least > 0 else 0.0
    symbol = style.THINNEST_RIVER + (style.WIDEST_RIVER - style.THINNEST_RIVER) * min(rank**1.5, 0.99)
    return float(max(reach.properties["width"] * survey.page.per_metre, symbol))


def _level_parts(survey: Survey, site: Samples) -> list[Doubles]:
    level = (site > 0.5) & (slope_of(survey.heights, survey.window.grid) < _LEVEL)
    # The border closes outlines that reach the map's edge.
    return _edges(survey, np.pad(survey.smoothed(level, 0.4)[1:-1, 1:-1], 1))


def _edges(survey: Survey, share: np.ndarray) -> list[Doubles]:
    lines = next(isolines(share, survey.window, [0.5]))
    return [survey.page.placed(line) for line in lines if len(line) > 3]
