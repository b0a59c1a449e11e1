"""Names and spot heights on the map, each where Imhof (1975) would put it or else as near as there is room."""

import math

import numpy as np
import shapely
from scipy import ndimage

from terrain._core.errors import listed, warn
from terrain._core.grid import Doubles, Window
from terrain._export.cartography import style
from terrain._export.cartography.canvas import PageCanvas, stretches, text_width
from terrain._export.cartography.gazetteer import PlaceName
from terrain._export.cartography.mapped_land import MappedLand
from terrain._export.cartography.page import map_number
from terrain._scene.land import Land

Places = list[tuple[Doubles, float]]
"""Points and angles for a label, the best first."""

_AROUND = ((1, 0.6), (1, -0.6), (-1, 0.6), (-1, -0.6), (0, 1), (0, -1))
_SUMMITS_APART = 17.0
_LEAST_RISE = 0.03
"""How far a summit stands above the ground around it, as a share of the map's relief."""
_MARK = 0.9
_MOST_FINER = 6


def draw_names(canvas: PageCanvas, names: list[PlaceName]) -> None:
    left_out = []
    for name in names:
        font, text = style.NAMES[name.kind], " ".join(name.text.upper()) if name.kind == "region" else name.text
        # These lie on what they name.
        avoiding = name.kind not in ("water", "site")
        if not any(canvas.label(_places(canvas, name, text, f), text, f, avoiding) for f in (font, _smaller(font))):
            left_out.append(name.text)
    if left_out:
        warn(f"the map has no room for the names {listed(left_out)}; use larger paper")


def summits(mapped: MappedLand, land: Land) -> list[tuple[Doubles, float]]:
    """The highest points of their surroundings, as places on the page with their heights, the highest first."""
    heights, (low, high) = mapped.heights, mapped.height_range
    reach = 2 * round(_SUMMITS_APART / mapped.cell) + 1
    tops = (heights == ndimage.maximum_filter(heights, reach)) & mapped.dry
    tops &= heights - mapped.smoothed(heights, _SUMMITS_APART / 3) > _LEAST_RISE * (high - low) + 1e-3
    tops[[0, -1]] = tops[:, [0, -1]] = False
    # A level summit has many highest samples.
    parts, _ = ndimage.label(ndimage.maximum_filter(tops, reach // 2))
    rows, columns = np.nonzero(tops)
    first = np.unique(parts[rows, columns], return_index=True)[1]
    rows, columns = rows[first], columns[first]
    points = np.column_stack([mapped.window.east[0, columns], mapped.window.north[rows, 0]])
    found = [
        (mapped.page.placed(point), _highest_near(land, point, mapped.window.grid.cell_size) or float(height))
        for point, height in zip(points, heights[rows, columns], strict=True)
    ]
    return sorted(found, key=lambda summit: -summit[1])


def _highest_near(land: Land, point: Doubles, metres: float) -> float | None:
    """On the land's own grid, so that the sheet agrees with its other files; None if that is far finer."""
    grid = land.grid
    if (reach := math.ceil(metres / grid.cell_size)) > _MOST_FINER:
        return None
    row, column = grid.rows - 1 - round(point[1] / grid.cell_north), round(point[0] / grid.cell_size)
    return float(land.heights(Window(grid, row, column, 1, 1).padded(reach)).max())


def draw_summits(canvas: PageCanvas, found: list[tuple[Doubles, float]], interval: float) -> bool:
    """Whether any had room."""
    decimals, drawn = max(1 - math.floor(math.log10(interval * 5)), 0), False
    for point, height in found:
        if not canvas.is_free(mark := shapely.Point(point).buffer(_MARK)):
            continue
        text = map_number(round(height, decimals))
        # The name of a summit goes above it, so its height goes below.
        places = _beside(point, _MARK + 0.2, text, style.HEIGHT)
        if canvas.label([places[1], places[3], *places], text, style.HEIGHT):
            canvas.taken.append(mark)
            draw_summit_mark(canvas, point)
            drawn = True
    return drawn


def draw_summit_mark(canvas: PageCanvas, point: Doubles) -> None:
    corners = _MARK * np.array([(-0.87, -0.5), (0.87, -0.5), (0, 1)])
    canvas.area([point + corners], style.INK, on_map=False)


def _places(canvas: PageCanvas, name: PlaceName, text: str, font: style.Font) -> Places:
    point, radius = canvas.page.placed(name.point), name.radius * canvas.page.per_metre
    if name.kind == "summit":
        beside = _beside(point, _MARK + 0.8, text, font)
        return [beside[4], *beside, *_near(point)]
    along = [] if name.line is None else _along(canvas.page.placed(name.line), text, font)
    is_small = name.kind in ("site", "water") and text_width(text, font) > 1.7 * radius
    return [*along, *(_beside(point, radius + 1, text, font) if is_small else ()), *_near(point)]


def _beside(point: Doubles, gap: float, text: str, font: style.Font) -> Places:
    half = np.array([text_width(text, font), font.cap_height]) / 2 + gap
    return [(point + half * side, 0.0) for side in _AROUND]


def _near(point: Doubles) -> Places:
    """The point, and then rings around it."""
    rings = np.outer((4, 8, 13, 20), np.exp(2j * np.pi * np.array([2, 6, 0, 4, 1, 3, 5, 7]) / 8)).ravel()
    return [(point + np.array([step.real, step.imag]), 0.0) for step in (0j, *rings)]


def _along(line: Doubles, text: str, font: style.Font) -> Places:
    """Above the straightest stretches, and of those the nearest to the middle."""
    middles, angles, bends = stretches(line, text_width(text, font) + 2, 2.0)
    angles = (angles + 90) % 180 - 90
    up = np.column_stack([-np.sin(np.radians(angles)), np.cos(np.radians(angles))])
    points = middles + up * (bends[:, None] / 2 + 1.2 + font.cap_height / 2)
    order = np.argsort(bends + np.abs(np.linspace(-1.5, 1.5, len(bends))) + np.abs(angles) / 90)
    return [(points[index], float(angles[index])) for index in order[:60]]


def _smaller(font: style.Font) -> style.Font:
    return font._replace(size=0.72 * font.size)
