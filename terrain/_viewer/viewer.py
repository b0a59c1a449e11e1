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
        self.actions = Actions(document, screen, folder, in_software)
        self._screen = screen
        self._gesture: Gesture | None = None
        self._dragged = False
        self.layout = PanelLayout(self.actions)

    def run(self) -> None:
        shown = warnings.showwarning
        warnings.showwarning = partial(self._show_warning, shown)
        try:
            self.start()
            while self.actions.open:
                started = time.monotonic()
                self.step()
                time.sleep(max(1 / 60 - (time.monotonic() - started), 0))
        except BaseException:
            self.actions.rescue()
            raise
        finally:
            warnings.showwarning = shown
            self.close()

    def start(self) -> None:
        """Wait for the first land. Without one there is nothing to show an error over, so it is raised."""
        actions, (width, height) = self.actions, self._screen.size
        actions.updater.ask_for(actions.document.scene, None)
        waiting = Notice(f"Building {actions.document.scene.source.name}…", TEXT, height / 2, width - 2 * MARGIN)
        while actions.open and not (arrived := actions.updater.receive()):
            actions.open = not any(event.kind == "close" or event.key == "q" for event in self._screen.events())
            self._screen.show(None, [waiting])
            time.sleep(0.02)
        if actions.open and isinstance(arrived, Exception):
            raise arrived

    def step(self) -> None:
        """One frame."""
        actions, events = self.actions, self._screen.events()
        for event, following in zip(events, [*events[1:], None], strict=False):
            # X11 reports a late move with the pointer's present place, so a release's own place must win.
            if not (event.kind == "move" and following and following.kind in ("move", "release")):
                self._attempt(partial(self._handle, event))
        if not actions.open:
            return
        if not self._gesture and (clashes := actions.document.watch()):
            actions.messages.show(f"The file changed {', '.join(clashes)} too, and its values replace the unsaved ones")
        actions.sidebar.follow()
        actions.updater.ask_for(actions.document.scene, actions.sidebar.count)
        actions.updater.receive()
        actions.outputs.receive()
        self._attempt(actions.steering.advance)
        actions.updater.refresh(actions.sidebar.trial, actions.sidebar.selected, self._gesture is not None)
        actions.progressive.refine(
            actions.steering.orbit, dragging=self._gesture is not None or actions.steering.under_way
        )
        self._screen.set_title(f"Terrain: {actions.document.scene.source.name}{' *' * actions.document.unsaved}")
        self._screen.show(actions.progressive.image, self.layout.cards())

    def close(self) -> None:
        self._screen.close()
        self.actions.updater.close()
        self.actions.outputs.close()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except (InputError, OSError) as error:
            self.actions.messages.show(str(error), alarming=True)

    def _show_warning(self, shown: Callable[..., None], message: Warning | str, category: type, *rest: Any) -> None:
        if issubclass(category, TerrainWarning):
            self.actions.messages.show(str(message), alarming=True)
        shown(message, category, *rest)

    def _handle(self, event: Event) -> None:
        actions = self.actions
        actions.sidebar.follow()
        self.layout.over_window = event.kind != "leave"
        if event.kind == "key" and actions.sidebar.typing:
            actions.sidebar.type(event)
        elif actions.steering.takes(event):
            return
        elif event.kind == "key" and not self._gesture:
            actions.steering.advance()
            actions.press_key(event)
        elif event.kind == "scroll" and self.layout.over_sidebar():
            actions.sidebar.scroll(self.layout.pointer, event.notches)
        elif event.kind == "scroll":
            actions.steering.zoom(event.notches)
        elif event.kind == "close":
            actions.quit()
        elif event.kind in ("press", "pan") and not self._gesture:
            self.layout.pointer, self._dragged, actions.sidebar.typing = event.point, False, None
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
        actions, point, view, window = self.actions, event.point, self.actions.view, self._screen.size
        if not actions.bare:
            if self.layout.over_sidebar():
                return actions.sidebar.press(event)
            for number, bar in enumerate(self.layout.bars()):
                if button := bar.button_at(point, window):
                    return Gesture(
                        click=partial(actions.choose, button.label)
                        if number
                        else partial(actions.push, button.label.lower())
                    )
                if bar.box(window).holds(point):
                    return Gesture()
        actions.menu = actions.menu if actions.menu == "help" else None
        if event.kind == "pan" or event.control:
            return Gesture(partial(actions.steering.pan, window), click=actions.feature_editor.finish)
        if actions.placing_walker:
            return Gesture(actions.steering.turn, click=partial(actions.walk_from, point))
        if actions.feature_editor.tool:
            return Gesture(actions.steering.turn, click=partial(actions.feature_editor.click, point, view))
        spot = view.spot(point)
        if event.shift and spot is not None and actions.steering.mode == ORBIT:
            actions.section_tool.begin(spot)
            return Gesture(self._cut)
        if actions.section_tool.grab(point, spot):
            return Gesture(self._cut)
        return (self.layout.marking and actions.feature_editor.grab(point, view)) or Gesture(actions.steering.turn)

    def _cut(self, point: Point, shift: Point) -> None:
        if (spot := self.actions.view.spot(point)) is not None:
            self.actions.section_tool.drag(spot, self.actions.updater.built.ground)
