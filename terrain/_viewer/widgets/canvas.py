"""Smooth shapes and text on a transparent image, drawn by Matplotlib's Agg. Lengths are points, y runs down."""

import math
import warnings
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.patches import BoxStyle
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

_LEFT_SHARE = {"left": 0.0, "centre": 0.5, "right": 1.0}

# A scene may be named in any script. Catching this around each call would swallow other threads' warnings.
warnings.filterwarnings("ignore", "Glyph .* missing")


class Canvas:
    def __init__(self, width: float, height: float, scale: float) -> None:
        """`scale` is pixels per point."""
        self.width, self.height, self._scale = width, height, scale
        columns, rows = max(math.ceil(width * scale), 1), max(math.ceil(height * scale), 1)
        self._agg = RendererAgg(columns, rows, 72 * scale)
        self._to_pixels = Affine2D().scale(scale, -scale).translate(0, rows)

    def pixels(self) -> NDArray[np.uint8]:
        """RGBA, top row first."""
        return np.asarray(self._agg.buffer_rgba())

    def box(self, left: float, top: float, width: float, height: float, radius: float, colour: str) -> None:
        radius = max(min(radius, width / 2, height / 2), 1e-3)
        self._draw(BoxStyle.Round(0, radius)(left, top, width, height, 1), colour, None)

    def disc(self, x: float, y: float, radius: float, colour: str) -> None:
        self._draw(Outline.circle((x, y), radius), colour, None)

    def polygon(self, points: ArrayLike, colour: str) -> None:
        self._draw(Outline(points), colour, None)

    def line(self, points: ArrayLike, colour: str, width: float = 1) -> None:
        """A NaN among the points breaks the line."""
        self._draw(Outline(points), colour, width)

    def text(
        self, x: float, y: float, words: str, colour: str, size: float = 12, align: str = "left", bold: bool = False
    ) -> None:
        """`y` is the baseline."""
        image, width, inset = _lettering(words, colour, size, bold, self._scale)
        left, level = round(x * self._scale - _LEFT_SHARE[align] * width), self._agg.height - round(y * self._scale)
        self._agg.draw_image(self._agg.new_gc(), left - inset, level - inset, image)

    def _draw(self, outline: Outline, colour: str, width: float | None) -> None:
        context = self._agg.new_gc()
        context.set_foreground(colour)
        context.set_linewidth(width or 0)
        context.set_capstyle("round")
        context.set_snap(False)
        self._agg.draw_path(context, outline, self._to_pixels, None if width else to_rgba(colour))


@lru_cache(2048)
def text_width(words: str, size: float = 12, bold: bool = False) -> float:
    return _ruler().get_text_width_height_descent(words, _font(size, bold), False)[0]


def shortened(words: str, width: float, size: float = 12, bold: bool = False) -> str:
    """The words on one line, cut to fit."""
    words = "".join(letter if letter.isprintable() else " " for letter in words[:300])
    while len(words) > 1 and (needed := text_width(words, size, bold)) > width:
        words = words[: max(min(int(len(words) * width / needed), len(words) - 2), 0)] + "…"
    return words


def wrapped(words: str, width: float, size: float = 12, most: int = 4) -> list[str]:
    lines = [""]
    for word in words[:1000].split():
        if lines[-1] and len(lines) < most and text_width(f"{lines[-1]} {word}", size) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return [shortened(line, width, size) for line in lines]


@lru_cache(1024)
def _lettering(words: str, colour: str, size: float, bold: bool, scale: float) -> tuple[NDArray[np.uint8], float, int]:
    """Setting type is most of a card's cost. Gives its image, bottom row first, its width and the space around it."""
    font, inset = _font(size, bold), math.ceil(0.4 * size * scale)
    width = _ruler(scale).get_text_width_height_descent(words, font, False)[0] if words else 0
    agg = RendererAgg(math.ceil(width) + 2 * inset, 4 * inset, 72 * scale)
    context = agg.new_gc()
    context.set_foreground(colour)
    agg.draw_text(context, inset, 3 * inset, words, font, 0)
    return np.array(agg.buffer_rgba())[::-1].copy(), width, inset


@cache
def _ruler(scale: float = 1) -> RendererAgg:
    return RendererAgg(1, 1, 72 * scale)


@cache
def _font(size: float, bold: bool) -> FontProperties:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return FontProperties(fname=Path(matplotlib.get_data_path(), "fonts", "ttf", name), size=size)
