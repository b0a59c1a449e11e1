"""A whole sheet, from its options to its file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from terrain._core.changes import box_of
from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError, unknown, warn
from terrain._core.files.overwrite_policy import refuse_overwriting
from terrain._core.files.staging import check_writable, staged
from terrain._core.files.text import printable
from terrain._core.progress import Task
from terrain._core.version import __version__
from terrain._export.cartography.canvas import PageCanvas
from terrain._export.cartography.contour_lines import draw_contours
from terrain._export.cartography.frame import draw_frame
from terrain._export.cartography.gazetteer import as_title, place_names
from terrain._export.cartography.lettering import draw_names, draw_summits, summits
from terrain._export.cartography.linework import Linework, draw_marsh, marsh_points
from terrain._export.cartography.mapped_land import MappedLand
from terrain._export.cartography.page import PAPERS, Page, map_number
from terrain._export.cartography.panel import draw_panel, legend_rows
from terrain._export.cartography.relief import cover_tints, relief_image
from terrain._export.cartography.style import INCH
from terrain._maps.contours import index_interval, interval_for
from terrain._measure.plot_style import plot_style
from terrain._scene.land import Land

OMISSIBLE = ("contours", "rivers", "roads", "woods", "ground", "names", "summits", "grid")

_METADATA: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}
"""Without a date, the same land gives the same bytes."""
_MOST_PIXELS = 150e6
_CONTOURS_APART = 0.8
"""Millimetres, on the steeper slopes."""
_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "none"}


class SheetOptions(Parameters):
    paper: str = "a3"
    title: str | None = Field(None, max_length=200)
    contour_interval: float | None = Field(None, ge=1e-6, le=1e6)
    omit: tuple[str, ...] = ()
    dpi: int = Field(200, ge=30, le=1200)

    @field_validator("paper")
    @classmethod
    def _known_paper(cls, value: str) -> str:
        if value.strip().lower() not in PAPERS:
            raise InputError(f"must be one of {', '.join(PAPERS)}, not {value!r:.40}")
        return value.strip().lower()

    @field_validator("omit", mode="before")
    @classmethod
    def _known_parts(cls, value: Any) -> Any:
        names = [str(name).strip().lower() for name in (value.split(",") if isinstance(value, str) else value)]
        for name in names:
            if name not in OMISSIBLE:
                raise unknown("part of a map", name, OMISSIBLE)
        return names


def write_sheet(land: Land, path: Path, options: SheetOptions) -> Page:
    if (suffix := path.suffix.lower()) not in _METADATA:
        raise InputError(f"{path}: a map is written as {', '.join(_METADATA)}")
    page = Page.fitting(box_of(land.window), options.paper)
    if (pixels := page.size[0] * page.size[1] * (options.dpi / INCH) ** 2) > _MOST_PIXELS:
        most = int(options.dpi * (_MOST_PIXELS / pixels) ** 0.5)
        raise InputError(f"dpi: must be at most {most} on {options.paper.title()} paper, not {options.dpi}")
    refuse_overwriting(land.scene.input_files(), [path])
    check_writable(path)
    title = as_title(land.scene.source.name) if options.title is None else options.title
    title = " ".join(printable(title).split())
    mapped = MappedLand.of(land, page, options.dpi)
    with _sheet_style(suffix), Task("Drawing the map"), staged(path) as temporary:
        canvas = _drawn(land, mapped, title, options)
        metadata = {"Title": title, **_METADATA[suffix]}
        canvas.figure.savefig(temporary, format=suffix[1:], dpi=options.dpi, metadata=metadata)
    return page


def _drawn(land: Land, mapped: MappedLand, title: str, options: SheetOptions) -> PageCanvas:
    canvas, omitted = PageCanvas(mapped.page), options.omit
    interval = options.contour_interval or land.scene.export.contour_interval
    interval = interval or interval_for(land, land.window, mapped.page.longer_side / _CONTOURS_APART)
    covers = cover_tints(mapped, omitted)
    linework = Linework.of(mapped, "rivers" not in omitted, "roads" not in omitted)
    canvas.image(relief_image(mapped, covers), mapped.pixel_box)
    canvas.obstacles = linework.obstacles()
    if "marsh" in covers:
        draw_marsh(canvas, marsh_points(mapped, covers["marsh"][1]))
    # Lettering lies over all else, whenever it is drawn. What comes first has the first choice of room.
    tops = summits(mapped, land)
    has_summits = "summits" not in omitted and draw_summits(canvas, tops, interval)
    if "names" not in omitted:
        draw_names(canvas, place_names(mapped.land))
    ice = covers["snow"][1] if "snow" in covers else None
    has_contours = "contours" not in omitted and draw_contours(canvas, mapped, interval, ice)
    linework.draw(canvas)
    grid_note = draw_frame(canvas, land.window, "grid" not in omitted)
    low, high = mapped.height_range
    high = max([high, *(height for _, height in tops)])
    intervals = (interval, index_interval(interval)) if has_contours else ()
    rows = legend_rows(mapped, linework, [tint for tint, _ in covers.values()], intervals, has_summits)
    draw_panel(
        canvas, title, list(rows), mapped.height_range, [*_notes(low, high, options.paper), grid_note, _credit(land)]
    )
    return canvas


def _notes(low: float, high: float, paper: str) -> Iterator[str]:
    low, high = (round(height, 0 if high - low > 50 else 2) for height in (low, high))
    yield f"The land lies between {map_number(low)} and {map_number(high)} m."
    yield f"The scale holds on {paper.title()} paper. North is that of the grid, and the light is from the north-west."


def _credit(land: Land) -> str:
    if any(entry.kind == "import" for entry in land.scene.entries):
        return f"Drawn by Terrain {__version__}. Rivers and ground cover are modelled from the heights, not surveyed."
    return f"Generated and drawn by Terrain {__version__}, with seed {land.scene.seed}."


@contextmanager
def _sheet_style(suffix: str) -> Iterator[None]:
    """Letters that no font has get one notice."""
    with plot_style(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    others = [notice for notice in caught if not str(notice.message).startswith("Glyph ")]
    for notice in others:
        warnings.warn_explicit(notice.message, notice.category, notice.filename, notice.lineno)
    if len(others) < len(caught) and suffix != ".svg":
        warn("no installed font has all the letters of the map's names; an .svg leaves the font to its viewer")
