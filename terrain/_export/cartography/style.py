"""The sheet's inks, line widths and type."""

from typing import NamedTuple

INCH = 25.4
"""Millimetres."""
POINTS = 72 / INCH
"""In a millimetre."""

INK, FAINT, PAPER = "#26221e", "#6f685f", "#ffffff"
CONTOUR, CONTOUR_ON_ICE, REGION = "#9a6430", "#4f9ac4", "#6b4a33"
WATER_LINE, WATER, DEEP_WATER, WATER_NAME = "#2479b5", "#c4e4f5", "#8fc0e3", "#15609a"
ROAD, SITE, NO_DATA = "#f2b544", "#e9c3b4", "#dcdcdc"

TINTS = ("#e0ebca", "#eef2d2", "#faf4d3", "#f4e2b9", "#e8cda9", "#e2cfc2", "#f7f3f0")
"""From the lowlands to high summits. They are pale, so that lines and names show on them."""
SUNLIT, SHADOW = "#fffdf0", "#5a7099"


class Tint(NamedTuple):
    """A kind of ground cover."""

    label: str
    colour: str
    opacity: float


COVERS = {
    "sand": Tint("Sand", "#f7e3a1", 0.8),
    "rock": Tint("Rock and scree", "#e0dcd8", 0.75),
    "marsh": Tint("Marsh", "#cfe6dc", 0.8),
    "woods": Tint("Woods", "#a5cb8c", 0.8),
    "snow": Tint("Snow and ice", "#f5fbff", 0.95),
}

CONTOUR_WIDTH, INDEX_WIDTH, SHORE_WIDTH = 0.09, 0.2, 0.16
THINNEST_RIVER, WIDEST_RIVER, ROAD_WIDTH, CASING = 0.13, 0.75, 0.65, 0.14


class Font(NamedTuple):
    size: float
    """Points."""
    colour: str = INK
    serif: bool = False
    italic: bool = False
    bold: bool = False

    @property
    def cap_height(self) -> float:
        """Millimetres."""
        return 0.7 * self.size / POINTS


NAMES = {
    "region": Font(13, REGION, serif=True),
    "summit": Font(10.5, serif=True, bold=True, italic=True),
    "water": Font(11, WATER_NAME, serif=True, italic=True),
    "valley": Font(11, REGION, serif=True, italic=True),
    "site": Font(11.5, serif=True, bold=True),
    "road": Font(9, serif=True, italic=True),
    "area": Font(10, serif=True, italic=True),
}
HEIGHT, CONTOUR_HEIGHT = Font(6.2), Font(5.8, "#744214", italic=True)
TITLE, SUBTITLE, HEADING = Font(30, serif=True), Font(13, serif=True), Font(7, bold=True)
LEGEND, NOTE, TICK = Font(7.5), Font(6.3, FAINT), Font(6)
