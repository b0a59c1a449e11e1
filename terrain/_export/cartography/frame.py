"""The map's neat line, and its grid in the land's own coordinates."""

import math
from collections.abc import Callable

import numpy as np

from terrain._core.grid import Doubles, Window
from terrain._export.cartography import style
from terrain._export.cartography.canvas import PageCanvas, text_width
from terrain._export.cartography.page import map_number
from terrain._maps.contours import round_steps

_LINES_APART = 28.0
_TICK = 1.4
_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18000, 36000, 54000, 108000)


def draw_frame(canvas: PageCanvas, window: Window, with_grid: bool) -> str:
    """Returns a sentence on what the numbers mean."""
    place, (left, bottom, right, top) = window.place, canvas.page.frame
    unit, system = _unit_and_system(place.crs)
    least = _LINES_APART * (place.north - place.south) / (top - bottom)
    if unit == "degrees":
        least_east = _LINES_APART * (place.east - place.west) / (right - left)
        steps = [
            next((step for step in _SECONDS if step >= 3600 * each), 216000) / 3600 for each in (least_east, least)
        ]
        spell: list[Callable[[float], str]] = [lambda x: _angle((x + 180) % 360 - 180, "EW"), lambda y: _angle(y, "NS")]
    else:
        steps = [next(round_steps(least))] * 2
        unit, divisor = ("kilometres", 1000) if unit == "metres" and steps[0] >= 1000 else (unit, 1)
        spell = [lambda value: map_number(value / divisor)] * 2
    lines, ticks = [], []
    for value, x in _multiples(steps[0], (place.west, place.east), (left, right)):
        lines.append([(x, bottom), (x, top)])
        for y, outward in ((bottom, -1), (top, 1)):
            ticks.append([(x, y), (x, y + outward * _TICK)])
            canvas.text((x, y + outward * (_TICK + 1.7)), spell[0](value), style.TICK)
    for value, y in _multiples(steps[1], (place.south, place.north), (bottom, top)):
        lines.append([(left, y), (right, y)])
        for x, outward in ((left, -1), (right, 1)):
            ticks.append([(x, y), (x + outward * _TICK, y)])
            # Numbers at a corner would run into those of the other side.
            half = text_width(spell[1](value), style.TICK) / 2
            along = min(max(y, bottom + half - _TICK), top - half + _TICK)
            canvas.text((x + outward * (_TICK + 1.7), along), spell[1](value), style.TICK, angle=90)
    if with_grid:
        canvas.lines(lines, style.INK, 0.08, alpha=0.4)
    canvas.lines(ticks, style.INK, 0.15, on_map=False)
    canvas.rectangle(canvas.page.frame, "none", style.INK, 0.3)
    if system:
        return f"Grid in {unit}: {system}."
    return f"Grid in {unit}." if window.grid.place else f"Grid in {unit} from the land's south-west corner."


def _unit_and_system(crs: str | None) -> tuple[str, str | None]:
    if not crs:
        return "metres", None
    from terrain._formats.georeferencing.crs import is_in_feet, parse_crs

    system = parse_crs(crs)
    name = system.to_wkt().split('"')[1]
    if name.lower() in ("unknown", "unnamed"):
        name = str(system.to_dict(projjson=True).get("conversion", {}).get("method", {}).get("name", "unnamed system"))
    unit = "degrees" if system.is_geographic else "feet" if is_in_feet(crs) else "metres"
    return unit, f"{name} ({crs})" if crs.startswith("EPSG") else name


def _multiples(step: float, span: tuple[float, float], on_page: tuple[float, float]) -> Doubles:
    """Rows of a round coordinate and its place on the page."""
    values = step * np.arange(math.ceil(span[0] / step - 1e-9), math.floor(span[1] / step + 1e-9) + 1)
    return np.column_stack([values, np.interp(values, span, on_page)])


def _angle(degrees: float, sides: str) -> str:
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    text = f"{minutes // 60}°"
    text += f"{minutes % 60:02}′" if minutes % 60 or seconds else ""
    text += f"{seconds:02}″" if seconds else ""
    return text + (sides[int(degrees < 0)] if minutes or seconds else "")
