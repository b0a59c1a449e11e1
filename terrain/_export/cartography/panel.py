"""The column beside the map: title, scale bar, legend, height tints and notes, from the top down."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from terrain._core.changes import Box
from terrain._export.cartography import style
from terrain._export.cartography.canvas import PageCanvas, text_width
from terrain._export.cartography.lettering import draw_summit_mark
from terrain._export.cartography.linework import DASHES, Linework, draw_marsh, draw_roads
from terrain._export.cartography.mapped_land import MappedLand
from terrain._export.cartography.page import map_number
from terrain._export.cartography.relief import tint_of
from terrain._maps.contours import round_steps

Row = tuple[str, Callable[[PageCanvas, Box], None]]
"""A line of the legend, and what draws its symbol in a box."""

_SYMBOL = 11.0, 3.4
_ROW = 6.0
_TITLE_LINES = 3
_TINTS_HEIGHT = 26.0


def draw_panel(
    canvas: PageCanvas, title: str, rows: Sequence[Row], heights: tuple[float, float], notes: Sequence[str]
) -> None:
    left, bottom, right, top = canvas.page.panel
    lines = [line for note in notes for line in _wrapped(note, style.NOTE, right - left)]
    for number, line in enumerate(reversed(lines)):
        canvas.text((left, bottom + 1 + 3.2 * number), line, style.NOTE, "left")
    y = _scale_bar(canvas, _title(canvas, title, top))
    y = _legend(canvas, rows, y, y - bottom - 3.2 * len(lines) - _TINTS_HEIGHT)
    _tints(canvas, y, *heights)


def legend_rows(
    mapped: MappedLand, linework: Linework, covers: Sequence[style.Tint], intervals: Sequence[float], has_summits: bool
) -> Iterator[Row]:
    """Only for what the sheet shows. `intervals` are those of the contours and of the heavier ones, if any."""
    for interval, width in zip(intervals, (style.CONTOUR_WIDTH, style.INDEX_WIDTH), strict=False):
        label = "Contour" if width == style.CONTOUR_WIDTH else "Index contour"
        yield f"{label}, every {map_number(interval)} m", partial(_line, style.CONTOUR, (width, width), "solid")
    if has_summits:
        yield "Summit, with its height", lambda canvas, box: draw_summit_mark(canvas, np.reshape(box, (2, 2)).mean(0))
    if linework.rivers:
        widths = style.THINNEST_RIVER, style.WIDEST_RIVER
        yield "Stream and river, by size", partial(_line, style.WATER_LINE, widths, "solid")
    if linework.dry_rivers:
        yield "Dry river bed", partial(_line, style.WATER_LINE, (style.THINNEST_RIVER,) * 2, DASHES)
    if waters := ["lake"] * bool(linework.lakes) + ["sea"] * bool(mapped.sea.any()):
        yield " and ".join(waters).capitalize(), partial(_patch, style.WATER, style.WATER_LINE)
    if linework.roads:
        yield "Road", lambda canvas, box: draw_roads(canvas, [(_wave(box), 0.0)], on_map=False)
    if linework.sites:
        yield "Levelled site", partial(_patch, style.SITE, style.INK)
    yield from ((tint.label, partial(_cover, tint)) for tint in covers)
    if mapped.no_data.any():
        yield "No data", partial(_patch, style.NO_DATA, style.FAINT)


def _title(canvas: PageCanvas, title: str, y: float) -> float:
    """Each part of the panel starts at `y`, and returns where the next one does."""
    left, _, right, _ = canvas.page.panel
    for share in (1, 0.8, 0.62, 0.48, 0.38):
        font = style.TITLE._replace(size=style.TITLE.size * share)
        lines = _wrapped(title, font, right - left)
        if len(lines) <= _TITLE_LINES and " ".join(lines) == title:
            break
    canvas.lines([[(left, y), (right, y)]], style.INK, 0.6, on_map=False, capstyle="butt")
    y -= 3
    for line in lines[: 2 * _TITLE_LINES]:
        y -= 1.1 * font.size / style.POINTS
        canvas.text((left, y + 0.5 * font.size / style.POINTS), line, font, "left")
    canvas.text((left, y - 5), f"Scale {canvas.page.ratio}", style.SUBTITLE, "left")
    return y - 13


def _scale_bar(canvas: PageCanvas, y: float) -> float:
    left, _, right, _ = canvas.page.panel
    room = (right - left - 17) / canvas.page.per_metre
    step = next(round_steps(room / 5.99))
    count, length = int(room // step), step * canvas.page.per_metre
    unit, metres = ("km", 1000) if step >= 1000 else ("m", 1)
    for number in range(count + 1):
        x = left + number * length
        canvas.text((x, y - 2), map_number(number * step / metres), style.TICK)
        if number < count:
            canvas.rectangle((x, y - 5.4, x + length, y - 4), style.PAPER if number % 2 else style.INK, style.INK, 0.15)
    canvas.text((left + count * length + 1.5, y - 4.7), unit, style.TICK, "left")
    tip = np.array([right - 2.5, y + 3])
    for side, fill in ((-1, style.INK), (1, style.PAPER)):
        canvas.area([tip + np.array([(0, 0), (side * 2, -9), (0, -7)])], fill, style.INK, 0.15, on_map=False)
    canvas.text(tip + np.array([0, 2.6]), "N", style.HEADING)
    return y - 15


def _legend(canvas: PageCanvas, rows: Sequence[Row], y: float, room: float) -> float:
    if not rows:
        return y
    left, y = canvas.page.panel[0], _heading(canvas, "Legend", y)
    pitch = min(_ROW, (room - 12) / len(rows))
    font = style.LEGEND._replace(size=min(style.LEGEND.size, 0.8 * pitch * style.POINTS))
    half = min(_SYMBOL[1], 0.8 * pitch) / 2
    for label, draw in rows:
        y -= pitch
        draw(canvas, (left, y + pitch / 2 - half, left + _SYMBOL[0], y + pitch / 2 + half))
        canvas.text((left + _SYMBOL[0] + 3.5, y + pitch / 2), label, font, "left")
    return y - 6


def _tints(canvas: PageCanvas, y: float, low: float, high: float) -> None:
    if high - low < 1e-3:
        return
    left, _, right, _ = canvas.page.panel
    y = _heading(canvas, "Height in metres", y) - 1.5
    canvas.image(tint_of(np.linspace(low, high, 256)[None], low, high), (left, y - 4, right, y), on_map=False)
    canvas.rectangle((left, y - 4, right, y), "none", style.FAINT, 0.12)
    step = next(round_steps((high - low) / 7))
    for height in step * np.arange(np.ceil(low / step), np.floor(high / step) + 1):
        x = left + (right - left) * (height - low) / (high - low)
        canvas.lines([[(x, y - 4), (x, y - 5)]], style.INK, 0.12, on_map=False)
        canvas.text((x, y - 6.8), map_number(height), style.TICK)


def _heading(canvas: PageCanvas, text: str, y: float) -> float:
    left, _, right, _ = canvas.page.panel
    canvas.lines([[(left, y), (right, y)]], style.INK, 0.12, on_map=False)
    canvas.text((left, y - 3.4), text, style.HEADING, "left")
    return y - 6


def _wave(box: Box) -> np.ndarray:
    along = np.linspace(0, 1, 25)
    middle, height = (box[1] + box[3]) / 2, box[3] - box[1]
    return np.column_stack([box[0] + along * (box[2] - box[0]), middle + 0.22 * height * np.sin(2 * np.pi * along)])


def _line(colour: str, widths: tuple[float, float], dashes: object, canvas: PageCanvas, box: Box) -> None:
    wave = _wave(box)
    parts = [wave] if widths[0] == widths[1] else [wave[start : start + 3] for start in range(0, len(wave) - 1, 2)]
    canvas.lines(parts, colour, np.linspace(*widths, len(parts)), on_map=False, linestyles=[dashes])


def _patch(fill: str, edge: str, canvas: PageCanvas, box: Box) -> None:
    canvas.rectangle(box, fill, edge, 0.12)


def _cover(tint: style.Tint, canvas: PageCanvas, box: Box) -> None:
    mixed = np.average([to_rgb(tint.colour), to_rgb(style.TINTS[1])], 0, (tint.opacity, 1 - tint.opacity))
    _patch(to_hex(tuple(mixed)), style.FAINT, canvas, box)
    if tint.label == style.COVERS["marsh"].label:
        draw_marsh(canvas, box[:2] + np.subtract(box[2:], box[:2]) * [(0.25, 0.3), (0.5, 0.7), (0.75, 0.3)], False)


def _wrapped(text: str, font: style.Font, width: float) -> list[str]:
    """A word that is too long for a line is broken."""
    lines = [""]
    for word in text.split():
        if text_width(longer := f"{lines[-1]} {word}".strip(), font) <= width:
            lines[-1] = longer
            continue
        lines += [""] * bool(lines[-1])
        for letter in word:
            lines += [""] * (text_width(lines[-1] + letter, font) > width)
            lines[-1] += letter
    return [line for line in lines if line]
