"""What is drawn over the land. A card is a plain value, so it is painted again only when it changes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from terrain._core.grid import Doubles
from terrain._viewer.widgets.canvas import Canvas, shortened, text_width, wrapped

GLASS, TEXT, FAINT, TRACK, ACCENT, ALARM = "#12171ee0", "#f2f4f7", "#a6b0bd", "#ffffff30", "#ffb547", "#ff8070"
DARK, DIM, CHIP = "#12171e", "#6c7785", "#ffffff1c"
MARGIN = 10
PADDING = 12
COLUMN = 264
"""The width of the cards on the left."""
BESIDE = COLUMN + 2 * MARGIN

Point = tuple[float, float]


class ScreenRectangle(NamedTuple):
    """In points from the window's top left."""

    left: float
    top: float
    width: float
    height: float

    def holds(self, point: Point, slack: float = 0) -> bool:
        across, down = point[0] - self.left, point[1] - self.top
        return -slack <= across <= self.width + slack and -slack <= down <= self.height + slack

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def middle(self) -> Point:
        return self.left + self.width / 2, self.top + self.height / 2


class Card(Protocol):
    def box(self, window: Point) -> ScreenRectangle: ...
    def paint(self, canvas: Canvas) -> None: ...


def glass(canvas: Canvas) -> None:
    canvas.box(0, 0, canvas.width, canvas.height, 9, GLASS)


def around(points: Doubles, margin: float, window: Point) -> ScreenRectangle:
    """The part of the window that holds these points, of which some may be NaN."""
    seen = points[np.isfinite(points[:, 0])]
    if not len(seen):
        return ScreenRectangle(0, 0, 1, 1)
    first = np.floor(np.clip(seen.min(axis=0) - margin, 0, window) / 4) * 4
    return ScreenRectangle(*first, *(np.clip(seen.max(axis=0) + margin, 0, window) - first))


def figure(value: float) -> str:
    """Three digits or more, and never an exponent."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.0f}"
    return np.format_float_positional(round(value, 6) + 0.0, 3, fractional=False, trim="-")


class Button(NamedTuple):
    label: str
    about: str = ""
    on: bool = False
    usable: bool = True
    apart: bool = False
    """Whether it starts a group."""


@dataclass(frozen=True)
class Buttons:
    """Rows of them, against the window's right edge."""

    buttons: tuple[Button, ...]
    top: float
    room: float

    HEIGHT, INSET, SIZE = 24, 5, 12

    @cached_property
    def _places(self) -> list[ScreenRectangle]:
        places, left, top = [], float(self.INSET), float(self.INSET)
        for button in self.buttons:
            width = round(min(text_width(button.label, self.SIZE), 200)) + 16
            left += 9 * (button.apart and left > self.INSET)
            if left > self.INSET and left + width + self.INSET > self.room:
                left, top = self.INSET, top + self.HEIGHT + 3
            places.append(ScreenRectangle(left, top, width, self.HEIGHT))
            left += width + 3
        return places

    def box(self, window: Point) -> ScreenRectangle:
        width = max(place.left + place.width for place in self._places) + self.INSET
        return ScreenRectangle(window[0] - MARGIN - width, self.top, width, self._places[-1].bottom + self.INSET)

    def places(self, window: Point) -> dict[Button, ScreenRectangle]:
        left, top, *_ = self.box(window)
        moved = (place._replace(left=left + place.left, top=top + place.top) for place in self._places)
        return dict(zip(self.buttons, moved, strict=True))

    def button_at(self, point: Point, window: Point) -> Button | None:
        return next((button for button, place in self.places(window).items() if place.holds(point, 1.5)), None)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        for button, place in zip(self.buttons, self._places, strict=True):
            canvas.box(*place, 5, ACCENT if button.on else CHIP)
            colour = DARK if button.on else TEXT if button.usable else DIM
            canvas.text(place.middle[0], place.top + 16.5, shortened(button.label, 201), colour, self.SIZE, "centre")


@dataclass(frozen=True)
class Help:
    """The keys, each with what it does, in two columns."""

    rows: tuple[tuple[str, str], ...]
    top: float

    WIDTH, ROW = 270, 22

    def box(self, window: Point) -> ScreenRectangle:
        width = 2 * self.WIDTH + PADDING
        return ScreenRectangle(window[0] - MARGIN - width, self.top, width, self.ROW * -(-len(self.rows) // 2) + 18)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        for number, (keys, meaning) in enumerate(self.rows):
            column, row = divmod(number, -(-len(self.rows) // 2))
            top, left = 11 + row * self.ROW, float(PADDING + column * self.WIDTH)
            canvas.text(left + 96, top + 13, meaning, "#d6dce4", 11.5)
            for key in keys.split():
                width = max(text_width(key, 10.5) + 10, 19)
                canvas.box(left, top, width, 18, 4, "#ffffff26")
                canvas.text(left + width / 2, top + 13, key, TEXT, 10.5, "centre")
                left += width + 3


@dataclass(frozen=True)
class Notice:
    words: str
    colour: str
    bottom: float
    room: float
    """The width that it may take, up to the window's right margin."""

    LINE, SIZE = 18, 12.5

    @cached_property
    def _lines(self) -> list[str]:
        return wrapped(self.words, min(self.room, 760) - 2 * PADDING - 4, self.SIZE)

    def box(self, window: Point) -> ScreenRectangle:
        width = max(text_width(line, self.SIZE) for line in self._lines) * 1.02 + 2 * PADDING
        height = self.LINE * len(self._lines) + 12
        return ScreenRectangle(window[0] - MARGIN - (self.room + width) / 2, self.bottom - height, width, height)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        for number, line in enumerate(self._lines):
            canvas.text(canvas.width / 2, 19.5 + number * self.LINE, line, self.colour, self.SIZE, "centre")


@dataclass(frozen=True)
class Readout:
    """Names with their values, each in a space of its own so that none jumps about."""

    facts: tuple[tuple[str, str], ...]
    bottom: float

    HEIGHT = 26

    @cached_property
    def _widths(self) -> list[float]:
        return [
            text_width(name, 11) + max(len(value) * 7.7, 28 if name == "slope" else 50) + 16
            for name, value in self.facts
        ]

    def box(self, window: Point) -> ScreenRectangle:
        width = sum(self._widths) + PADDING
        return ScreenRectangle(window[0] - MARGIN - width, self.bottom - self.HEIGHT, width, self.HEIGHT)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        left = float(PADDING)
        for (name, value), width in zip(self.facts, self._widths, strict=True):
            canvas.text(left, 17.5, name, FAINT, 11)
            canvas.text(left + text_width(name, 11) + 6, 17.5, value, TEXT)
            left += width


@dataclass(frozen=True)
class Legend:
    name: str
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    """Of the scale's start, middle and end; or without a scale, of red, green and blue."""
    top: float

    WIDTH = 250

    def box(self, window: Point) -> ScreenRectangle:
        return ScreenRectangle(window[0] - MARGIN - self.WIDTH, self.top, self.WIDTH, 62 if self.labels else 30)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        inner, colours = self.WIDTH - 2 * PADDING, self.colours or ("#e5484d", "#46b862", "#4a7dff")
        canvas.text(PADDING, 19, shortened(self.name, inner, 12, True), TEXT, 12, bold=True)
        if self.labels:
            canvas.box(PADDING, 27, inner, 10, 0, "#7d8577")
            edges = np.round(np.linspace(PADDING, PADDING + inner, len(colours) + 1))
            for left, right, colour in zip(edges, edges[1:], colours, strict=False):
                canvas.box(left, 27, right - left, 10, 0, colour)
        for number, label in enumerate(self.labels):
            canvas.text(PADDING + inner * number / 2, 53, label, FAINT, 11, ("left", "centre", "right")[number])
