"""Dragging a square on a world, to make the scene that part of it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from terrain._core.grid import Doubles
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import plain
from terrain._viewer.editing.items import Changes
from terrain._viewer.messages import figure
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View, rectangle
from terrain._viewer.tools.marks import ACCENT, Gesture, Handle, Mark, Trace

CROP = "crop"

_CAMERA_PLACES = ("camera", "eye", "look_at", "zoom")


class CropTool:
    def __init__(self, document: Document) -> None:
        self.box: tuple[float, ...] | None = None
        """West, south, east and north, while it is dragged."""
        self._document = document

    def begin(self, point: Point, view: View, done: Callable[[], object]) -> Gesture:
        return Gesture(partial(self._stretch, view.place_on_map(point), view), partial(self._drop, done))

    def show_whole(self) -> None:
        self._document.change(_window_changes(None))

    def marks(self, view: View) -> list[Mark]:
        if not self.box:
            return []
        corners, side = np.reshape(self.box, (2, 2)), self.box[2] - self.box[0]
        words = f"{figure(side / 1000)} km" if side >= 1000 else f"{figure(side)} m"
        middle = view.seen(corners.mean(axis=0)[None])[0]
        return [Trace(view.line(rectangle(*corners)), ACCENT), Handle(middle, 2, ACCENT, words)]

    def _stretch(self, corner: Doubles, view: View, point: Point, shift: Point) -> None:
        """Engines want square land, and people round numbers."""
        if (place := view.place_or_beside(point)) is None or not (across := np.abs(place - corner).max()):
            return
        grid, step = self._document.scene.grid, 10.0 ** (math.floor(math.log10(across)) - 1)
        side = min(round(across / step) * step, grid.extent, grid.extent_north)
        first = np.round(np.where(place < corner, corner - side, corner) / step) * step
        first = np.clip(first, 0, (grid.extent - side, grid.extent_north - side))
        self.box = tuple(plain(round(float(metres), 6)) for metres in (*first, *(first + side)))

    def _drop(self, done: Callable[[], object]) -> None:
        box, self.box = self.box, None
        if box:
            self._document.change(_window_changes(list(box)))
            done()


def _window_changes(window: list[float] | None) -> Changes:
    """A camera that was placed for the old part would not see the new one."""
    return {"grid.window": window, **{f"render.{key}": None for key in _CAMERA_PLACES}}
