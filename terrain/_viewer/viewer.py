"""The live viewer: its loop, and where each event goes."""

import math
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from terrain._core.errors import InputError, TerrainWarning
from terrain._viewer.actions import Actions
from terrain._viewer.editing.document import Document
from terrain._viewer.events import Event, Gesture
from terrain._viewer.layout import PanelLayout
from terrain._viewer.steering import ORBIT
from terrain._viewer.widgets.cards import (
    MARGIN,
    TEXT,
    Notice,
    Point,
)

if TYPE_CHECKING:
    from terrain._viewer.screen import Screen

_CLICK = 4
"""Points that the pointer may slip during a click."""


class Viewer:
    def __init__(self, document: Document, screen: "Screen", folder: Path, in_software: bool) -> None:
        self.desk = Actions(document, screen, folder, in_software)
        self._screen = screen
        self._gesture: Gesture | None = None
        self._dragged = False
        self.layout = PanelLayout(self.desk)

    def run(self) -> None:
        shown = warnings.showwarning
        warnings.showwarning = partial(self._show_warning, shown)
        try:
            self.start()
            while self.desk.open:
                started = time.monotonic()
                self.step()
                time.sleep(max(1 / 60 - (time.monotonic() - started), 0))
        except BaseException:
            self.desk.rescue()
            raise
        finally:
            warnings.showwarning = shown
            self.close()

    def start(self) -> None:
        """Wait for the first land. Without one there is nothing to show a mistake over, so it is raised."""
        desk, (width, height) = self.desk, self._screen.size
        desk.showing.ask_for(desk.document.scene, None)
        waiting = Notice(f"Building {desk.document.scene.source.name}…", TEXT, height / 2, width - 2 * MARGIN)
        while desk.open and not (arrived := desk.showing.receive()):
            desk.open = not any(event.kind == "close" or event.key == "q" for event in self._screen.events())
            self._screen.show(None, [waiting])
            time.sleep(0.02)
        if desk.open and isinstance(arrived, Exception):
            raise arrived

    def step(self) -> None:
        """One frame."""
        desk, events = self.desk, self._screen.events()
        for event, following in zip(events, [*events[1:], None], strict=False):
            # X11 reports a late move with the pointer's present place, so a release's own place must win.
            if not (event.kind == "move" and following and following.kind in ("move", "release")):
                self._attempt(partial(self._handle, event))
        if not desk.open:
            return
        if not self._gesture and (clashes := desk.document.watch()):
            desk.voice.tell(f"The file changed {', '.join(clashes)} too, and its values replace the unsaved ones")
        desk.sidebar.follow()
        desk.showing.ask_for(desk.document.scene, desk.sidebar.count)
        desk.showing.receive()
        desk.outputs.receive()
        self._attempt(desk.steering.advance)
        desk.showing.refresh(desk.sidebar.trial, desk.sidebar.selected, self._gesture is not None)
        desk.film.develop(desk.steering.orbit, dragging=self._gesture is not None or desk.steering.under_way)
        self._screen.entitle(f"Terrain: {desk.document.scene.source.name}{' *' * desk.document.unsaved}")
        self._screen.show(desk.film.image, self.layout.cards())

    def close(self) -> None:
        self._screen.close()
        self.desk.showing.close()
        self.desk.outputs.close()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except (InputError, OSError) as error:
            self.desk.voice.tell(str(error), alarming=True)

    def _show_warning(self, shown: Callable[..., None], message: Warning | str, category: type, *rest: Any) -> None:
        if issubclass(category, TerrainWarning):
            self.desk.voice.tell(str(message), alarming=True)
        shown(message, category, *rest)

    def _handle(self, event: Event) -> None:
        desk = self.desk
        desk.sidebar.follow()
        self.layout.over_window = event.kind != "leave"
        if event.kind == "key" and desk.sidebar.typing:
            desk.sidebar.type(event)
        elif desk.steering.takes(event):
            return
        elif event.kind == "key" and not self._gesture:
            desk.steering.advance()
            desk.press_key(event)
        elif event.kind == "scroll" and self.layout.over_sidebar():
            desk.sidebar.scroll(self.layout.pointer, event.notches)
        elif event.kind == "scroll":
            desk.steering.zoom(event.notches)
        elif event.kind == "close":
            desk.quit()
        elif event.kind in ("press", "pan") and not self._gesture:
            self.layout.pointer, self._dragged, desk.sidebar.typing = event.point, False, None
            self._gesture = self._gesture_for(event)
        elif event.kind in ("move", "release"):
            self._move(event.point, event.kind == "release")

    def _move(self, point: Point, released: bool) -> None:
        gesture, shift = self._gesture, (point[0] - self.layout.pointer[0], point[1] - self.layout.pointer[1])
        self._gesture = None if released else gesture
        self._dragged |= math.hypot(*shift) > _CLICK
        if self._dragged or not gesture:
            self.layout.pointer = point
        if gesture and gesture.move and self._dragged and shift != (0, 0):
            gesture.move(point, shift)
        if gesture and released and (end := gesture.drop if self._dragged else gesture.click):
            end()

    def _gesture_for(self, event: Event) -> Gesture:
        desk, point, view, window = self.desk, event.point, self.desk.view, self._screen.size
        if not desk.bare:
            if self.layout.over_sidebar():
                return desk.sidebar.press(event)
            for number, bar in enumerate(self.layout.bars()):
                if button := bar.button_at(point, window):
                    return Gesture(
                        click=partial(desk.choose, button.label) if number else partial(desk.push, button.label.lower())
                    )
                if bar.box(window).holds(point):
                    return Gesture()
        desk.menu = desk.menu if desk.menu == "help" else None
        if event.kind == "pan" or event.control:
            return Gesture(partial(desk.steering.pan, window), click=desk.drawing.finish)
        if desk.standing:
            return Gesture(desk.steering.turn, click=partial(desk.walk_from, point))
        if desk.drawing.tool:
            return Gesture(desk.steering.turn, click=partial(desk.drawing.click, point, view))
        spot = view.spot(point)
        if event.shift and spot is not None and desk.steering.mode == ORBIT:
            desk.cutter.begin(spot)
            return Gesture(self._cut)
        if desk.cutter.grab(point, spot):
            return Gesture(self._cut)
        return (self.layout.marking and desk.drawing.grab(point, view)) or Gesture(desk.steering.turn)

    def _cut(self, point: Point, shift: Point) -> None:
        if (spot := self.desk.view.spot(point)) is not None:
            self.desk.cutter.drag(spot, self.desk.showing.built.ground)
