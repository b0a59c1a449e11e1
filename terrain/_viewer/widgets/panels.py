"""The two cards on the left: the scene's steps, and the keys of one of them."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from terrain._viewer.widgets.canvas import Canvas, shortened, text_width
from terrain._viewer.widgets.cards import (
    ACCENT,
    CHIP,
    COLUMN,
    DARK,
    DIM,
    FAINT,
    MARGIN,
    PADDING,
    TEXT,
    TRACK,
    Point,
    ScreenRectangle,
    glass,
)

ROW = 22
READY = "#6fd08c"

_RIGHT = COLUMN - PADDING
_TRACK_LEFT, _TRACK = 108, 86


class StepRow(NamedTuple):
    kind: str
    name: str
    enabled: bool


class KeyRow(NamedTuple):
    label: str
    reading: str
    given: bool
    sliding: bool
    """Whether it has a slider."""
    share: float | None
    active: bool


@dataclass(frozen=True)
class _Rows:
    top: float
    total: int
    first: int
    fitting: int

    HEADER: ClassVar[float]

    def box(self, window: Point) -> ScreenRectangle:
        return ScreenRectangle(MARGIN, self.top, COLUMN, self.HEADER + ROW * self.fitting + 7 * bool(self.fitting))

    def row_at(self, point: Point) -> int | None:
        row = int((point[1] - self.top - self.HEADER) // ROW)
        return self.first + row if 0 <= row < self.fitting and MARGIN <= point[0] <= MARGIN + COLUMN else None

    def level_of(self, row: int) -> float:
        return self.top + self.HEADER + ROW * (row - self.first + 0.5)

    def _begin(self, canvas: Canvas) -> list[tuple[int, float]]:
        """Paints what is behind the rows, and gives each visible one with its top."""
        glass(canvas)
        if self.fitting:
            canvas.box(PADDING, self.HEADER - 4, COLUMN - 2 * PADDING, 1, 0, "#ffffff20")
        if 0 < self.fitting < self.total:
            each = ROW * self.fitting / self.total
            canvas.box(COLUMN - 6, self.HEADER + each * self.first, 3, each * self.fitting, 1.5, "#ffffff70")
        return [(self.first + row, self.HEADER + ROW * row) for row in range(self.fitting)]


@dataclass(frozen=True)
class StepList(_Rows):
    title: str
    seed: int
    status: str
    lamp: str
    steps: tuple[StepRow, ...]
    selected: int | None
    shown: int
    """The land is that after so many steps."""

    HEADER = 54
    LAMP = (PADDING + 4, 38)
    SWITCH, EYE = MARGIN + PADDING + 6, MARGIN + _RIGHT - 9
    """From the window's left edge."""

    def paint(self, canvas: Canvas) -> None:
        rows, inner = self._begin(canvas), COLUMN - 2 * PADDING
        seed = shortened(f"seed {self.seed}", inner / 2, 11.5)
        canvas.text(PADDING, 24, shortened(self.title, inner - text_width(seed) - 10, 15, True), TEXT, 15, bold=True)
        canvas.text(_RIGHT, 24, seed, FAINT, 11.5, "right")
        canvas.disc(*self.LAMP, 3.5, self.lamp)
        canvas.text(PADDING + 14, 42, shortened(self.status, inner - 14, 11), FAINT, 11)
        for index, top in rows:
            step, middle = self.steps[index], top + ROW / 2
            acts = step.enabled and index < self.shown
            if index == self.selected:
                canvas.box(5, top, COLUMN - 13, ROW, 5, "#ffb54730")
            canvas.box(PADDING, middle - 6, 12, 12, 3, FAINT if step.enabled else TRACK)
            if step.enabled:
                canvas.line(
                    [(PADDING + 3, middle), (PADDING + 5.2, middle + 2.5), (PADDING + 9, middle - 3)], DARK, 1.7
                )
            canvas.text(46, top + 15, str(index + 1), FAINT if acts else DIM, 11, "right")
            canvas.text(54, top + 15, step.kind, ACCENT if index == self.selected else TEXT if acts else DIM)
            left = 62 + text_width(step.kind)
            canvas.text(left, top + 15, shortened(step.name, _RIGHT - 24 - left, 11), FAINT if acts else DIM, 11)
            _eye(canvas, self.EYE - MARGIN, middle, ACCENT if index + 1 == self.shown else "#ffffff48")


@dataclass(frozen=True)
class Inspector(_Rows):
    title: str
    removable: bool
    keys: tuple[KeyRow, ...]

    HEADER = 32

    @staticmethod
    def share_at(point: Point) -> float:
        return (point[0] - MARGIN - _TRACK_LEFT) / _TRACK

    @staticmethod
    def across(share: float) -> float:
        return MARGIN + _TRACK_LEFT + share * _TRACK

    def removes(self, point: Point) -> bool:
        return self.removable and ScreenRectangle(MARGIN + _RIGHT - 58, self.top + 5, 58, 19).holds(point)

    def paint(self, canvas: Canvas) -> None:
        rows = self._begin(canvas)
        canvas.text(PADDING, 19, shortened(self.title, COLUMN - 90, 12, True), TEXT, 12, bold=True)
        if self.removable:
            canvas.box(_RIGHT - 58, 5, 58, 19, 5, CHIP)
            canvas.text(_RIGHT - 29, 18.5, "Remove", FAINT, 11, "centre")
        for index, top in rows:
            key, middle = self.keys[index], top + ROW / 2
            room = _RIGHT - _TRACK_LEFT - (_TRACK + 6) * key.sliding
            canvas.text(PADDING, top + 15, shortened(key.label, _TRACK_LEFT - PADDING - 6, 11.5), "#d6dce4", 11.5)
            colour = ACCENT if key.active else TEXT if key.given else "#8b96a4"
            canvas.text(_RIGHT, top + 15, shortened(key.reading, room, 11.5), colour, 11.5, "right")
            if key.sliding:
                canvas.box(_TRACK_LEFT, middle - 1.5, _TRACK, 3, 1.5, TRACK)
            if key.share is not None:
                canvas.box(_TRACK_LEFT, middle - 1.5, _TRACK * key.share, 3, 1.5, ACCENT if key.given else FAINT)
                canvas.disc(_TRACK_LEFT + _TRACK * key.share, middle, 6 if key.active else 4.5, TEXT)


def _eye(canvas: Canvas, x: float, y: float, colour: str) -> None:
    lid = [(-7, 0), (-4, -3), (0, -4.2), (4, -3), (7, 0)]
    for side in (1, -1):
        canvas.line([(x + across, y + side * up) for across, up in lid], colour, 1.2)
    canvas.disc(x, y, 2.1, colour)
