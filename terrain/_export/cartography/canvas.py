"""Drawing on the page in millimetres, and keeping labels clear of each other."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from terrain._core.changes import Box
from terrain._core.grid import Doubles
from terrain._export.cartography.page import Page
from terrain._export.cartography.style import INCH, PAPER, POINTS, Font
from terrain._maths.geometry.polylines import lengths_along

_OTHER_SCRIPTS = (
    "Noto Sans CJK JP",
    "Noto Sans JP",
    "Microsoft YaHei",
    "Yu Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
)
"""Used where they are installed, for letters that Matplotlib's own fonts lack."""
_HALO = 0.19
"""As a share of the type's size."""
_CLEARANCE = 0.5
_LETTERING = 5
"""Matplotlib's order of drawing. All else has 1, and is drawn in the order in which it is added."""


class PageCanvas:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.figure = Figure(figsize=(page.size[0] / INCH, page.size[1] / INCH), facecolor=PAPER)
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, page.size[0]), ylim=(0, page.size[1]))
        self._axes.set_axis_off()
        self._axes.set_autoscale_on(False)
        left, bottom, right, top = page.frame
        self._clip = Rectangle((left, bottom), right - left, top - bottom, transform=self._axes.transData)
        self._inside = shapely.box(*page.frame).buffer(-1)
        self.taken: list[Any] = []
        """The outlines of the labels and symbols on the map."""
        self.obstacles = shapely.STRtree([])
        """What a label hides only if it has no other place."""

    def image(self, pixels: np.ndarray, box: Box, on_map: bool = True) -> None:
        extent = box[0], box[2], box[1], box[3]
        image = self._axes.imshow(pixels, extent=extent, aspect="auto", interpolation="bilinear", zorder=1)
        if on_map:
            image.set_clip_path(self._clip)

    def lines(self, lines: Sequence[Any], colour: str, width: Any, on_map: bool = True, **style: Any) -> None:
        """`width` is one number, or one for each line."""
        style = {"capstyle": "round", "joinstyle": "round", "zorder": 1, **style}
        drawn = LineCollection(lines, colors=colour, linewidths=np.multiply(width, POINTS), **style)
        self._axes.add_collection(drawn, autolim=False)
        if on_map:
            drawn.set_clip_path(self._clip)

    def area(
        self, rings: Sequence[Any], fill: str, edge: str = "none", width: float = 0.0, on_map: bool = True
    ) -> None:
        """Holes run the other way round from outlines."""
        path = Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
        patch = PathPatch(path, facecolor=fill, edgecolor=edge, linewidth=width * POINTS, zorder=1)
        self._axes.add_artist(patch)
        if on_map:
            patch.set_clip_path(self._clip)

    def rectangle(self, box: Box, fill: str, edge: str = "none", width: float = 0.0) -> None:
        left, bottom, right, top = box
        self.area([np.array([(left, bottom), (right, bottom), (right, top), (left, top)])], fill, edge, width, False)

    def text(self, at: Any, text: str, font: Font, align: str = "center", angle: float = 0, halo: bool = False) -> None:
        """`at` is level with the middle of the capitals."""
        x, y = np.asarray(at) - _turned(angle)[1] * font.cap_height / 2
        style: dict[str, Any] = {"ha": align, "va": "baseline", "rotation": angle, "rotation_mode": "anchor"}
        style |= {"fontproperties": _properties(font), "color": font.colour, "zorder": _LETTERING}
        if halo:
            # Text with an effect is written as outlines, so the text itself follows, to stay searchable.
            stroke = patheffects.Stroke(linewidth=_HALO * font.size, foreground=PAPER, alpha=0.6)
            self._axes.text(x, y, text, path_effects=[stroke], **style)
        self._axes.text(x, y, text, **style)

    def outline(self, at: Doubles, text: str, font: Font, angle: float = 0) -> Any:
        """The room that a centred label needs."""
        half = np.array([text_width(text, font), font.cap_height]) / 2 + _CLEARANCE
        return shapely.Polygon(at + (half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])) @ _turned(angle))

    def is_free(self, outline: Any) -> bool:
        return self._inside.contains(outline) and not shapely.intersects(outline, self.taken).any()

    def hides_nothing(self, outline: Any) -> bool:
        return not len(self.obstacles.query(outline, "intersects"))

    def label(self, places: Sequence[tuple[Doubles, float]], text: str, font: Font, avoiding: bool = True) -> bool:
        """Write it at the first of these points and angles that has room, if any has."""
        outlines = [(self.outline(at, text, font, angle), at, angle) for at, angle in places]
        if not (free := [place for place in outlines if self.is_free(place[0])]):
            return False
        outline, at, angle = next((place for place in free if not avoiding or self.hides_nothing(place[0])), free[0])
        self.taken.append(outline)
        self.text(at, text, font, angle=angle, halo=True)
        return True


def text_width(text: str, font: Font) -> float:
    return text_to_path.get_text_width_height_descent(text, _properties(font), ismath=False)[0] / POINTS


def stretches(line: Doubles, length: float, step: float) -> tuple[Doubles, Doubles, Doubles]:
    """The middle, the direction in degrees, and the most sideways bend of each stretch that could hold a label."""
    along = lengths_along(line)
    distances = np.arange(0, along[-1] - length, step)[:, None] + np.linspace(0, length, 9)
    points = np.interp(distances, along, line[:, 0]) + 1j * np.interp(distances, along, line[:, 1])
    direction, middles = np.angle(points[:, -1] - points[:, 0]), points.mean(axis=1)
    bend = np.ptp(((points - middles[:, None]) * np.exp(-1j * direction[:, None])).imag, axis=1)
    return np.column_stack([middles.real, middles.imag]), np.degrees(direction), bend


def _turned(angle: float) -> Doubles:
    """The directions along a line of text and up from it."""
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.array([(cosine, sine), (-sine, cosine)])


@cache
def _properties(font: Font) -> FontProperties:
    installed = set(fontManager.get_font_names())
    own = ["STIXGeneral", "DejaVu Serif", "serif", "DejaVu Sans"] if font.serif else ["DejaVu Sans", "sans-serif"]
    return FontProperties(
        family=[*own, *(name for name in _OTHER_SCRIPTS if name in installed)],
        style="italic" if font.italic else "normal",
        weight="bold" if font.bold else "normal",
        size=font.size,
    )
