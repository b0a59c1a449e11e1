"""The section in the window: its line over the land, and its profile."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from terrain._core.grid import Doubles, Samples
from terrain._viewer.widgets.canvas import Canvas
from terrain._viewer.widgets.cards import (
    ACCENT,
    BESIDE,
    DARK,
    FAINT,
    MARGIN,
    PADDING,
    TEXT,
    Point,
    ScreenRectangle,
    around,
    figure,
    glass,
)

HANDLE = 10


@dataclass(frozen=True, eq=False)
class SectionProfile:
    distance: Doubles
    ground: Samples
    depth: Samples
    ends: Doubles

    HEIGHT = 150

    def box(self, window: Point) -> ScreenRectangle:
        return ScreenRectangle(BESIDE, window[1] - MARGIN - self.HEIGHT, window[0] - BESIDE - MARGIN, self.HEIGHT)

    def paint(self, canvas: Canvas) -> None:
        glass(canvas)
        left, right, top, bottom = 72, canvas.width - PADDING - 8, 40, canvas.height - 28
        length, surface = float(self.distance[-1]), self.ground + self.depth
        margin = 0.08 * float(surface.max() - self.ground.min()) or 1.0
        low, high = float(self.ground.min()) - margin, float(surface.max()) + margin
        x = np.interp(self.distance, (0, length), (left, right))
        ground, water = (np.column_stack([x, np.interp(z, (low, high), (bottom, top))]) for z in (self.ground, surface))

        for height in _ticks(low, high, 4):
            y = round(float(np.interp(height, (low, high), (bottom, top))))
            canvas.box(left, y, right - left, 1, 0, "#ffffff18")
            canvas.text(left - 8, y + 4, f"{height:g} m", FAINT, 10.5, "right")
        unit, metres = ("km", 1000) if length >= 3000 else ("m", 1)
        for along in _ticks(0, length, max(int(canvas.width / 130), 2)):
            place = left + (right - left) * along / length
            canvas.text(place, bottom + 17, f"{along / metres:g} {unit}", FAINT, 10.5, "centre")
        canvas.polygon([*ground, (right, bottom), (left, bottom)], "#ffb54738")
        canvas.polygon([*ground, *water[::-1]], "#58a6e0b0")
        canvas.line(ground, ACCENT, 1.5)

        start, end = (f"{east:.0f}, {north:.0f}" for east, north in self.ends)
        canvas.text(PADDING, 25, "Section", TEXT, 13, bold=True)
        if canvas.width > 560:
            canvas.text(84, 25, f"A {start}   to   B {end}", FAINT, 11.5)
        facts = f"{figure(length / metres)} {unit} long,  {self.ground.min():.0f} to {self.ground.max():.0f} m high"
        canvas.text(right, 25, facts, FAINT, 11.5, "right")


@dataclass(frozen=True, eq=False)
class Trace:
    points: Doubles
    """Where the line lies in the window; NaN behind the camera."""
    hidden: np.ndarray
    """Which of the points are behind land."""
    window: Point

    def box(self, window: Point) -> ScreenRectangle:
        return around(self.points, 2 * HANDLE, window)

    def paint(self, canvas: Canvas) -> None:
        points = self.points - self.box(self.window)[:2]
        in_view = np.where(self.hidden[:, None], np.nan, points)
        canvas.line(points, "#ffb54760", 1.2)
        canvas.line(in_view, "#12171e70", 4.5)
        canvas.line(in_view, ACCENT, 2.2)
        for letter, (x, y) in zip("AB", points[[0, -1]], strict=True):
            if -HANDLE < x < canvas.width + HANDLE and -HANDLE < y < canvas.height + HANDLE:
                canvas.disc(x, y, HANDLE + 2, DARK)
                canvas.disc(x, y, HANDLE, ACCENT)
                canvas.text(x, y + 4.5, letter, DARK, 12, "centre", bold=True)


def _ticks(low: float, high: float, most: int) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0.0 for tick in ticks if low <= tick <= high]
