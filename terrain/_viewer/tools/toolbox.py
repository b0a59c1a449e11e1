"""Which tool is in hand, and where each press and move of the pointer goes."""

import math
from functools import partial
from typing import Literal

from terrain._core.errors import InputError
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import TOOLS
from terrain._viewer.editing.items import SCENE
from terrain._viewer.editing.selection import Selection
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View
from terrain._viewer.steering import FLY, ORBIT, WALK, Steering
from terrain._viewer.tools.brush import PAINT, SCULPT, Brush
from terrain._viewer.tools.crop import CROP, CropTool
from terrain._viewer.tools.features import FeatureEditor
from terrain._viewer.tools.marks import Gesture, Mark, map_edge
from terrain._viewer.tools.section import SectionTool

Button = Literal["left", "middle", "right"]

SELECT, STAND = "select", "stand"
ADVICE = {
    ORBIT: "Drag to orbit, drag with the right button to pan, and scroll to zoom. Drag a point to move it.",
    WALK: "W A S D to walk, drag to look, Space to follow a road, Esc to leave.",
    FLY: "W A S D to fly, drag to look, Page Up and Down to climb, Esc to leave.",
    STAND: "Click where to stand.",
    SCULPT: "Drag on the land. Shift reverses it, and Alt orbits.",
    PAINT: "Drag on the land. Shift rubs out, and Alt orbits.",
    CROP: "Drag a square, and the scene becomes that part of its world. Alt orbits.",
    **{name: tool.advice for name, tool in TOOLS.items()},
}
_CLICK = 4
"""Points that the pointer may slip during a click."""


class Toolbox:
    def __init__(self, document: Document, selection: Selection, steering: Steering) -> None:
        self.tool = SELECT
        self.pointer: Point | None = None
        """None while it is outside the view."""
        self.features, self.section = FeatureEditor(document, selection), SectionTool()
        self.brush, self.crop = Brush(document, selection), CropTool(document)
        self._document, self._selection, self._steering = document, selection, steering
        self._gesture: Gesture | None = None
        self._dragged = False
        self._last_edge: tuple[View, Mark] | None = None
        self._marks: tuple[object, list[Mark]] = None, []

    @property
    def dragging(self) -> bool:
        return self._gesture is not None

    @property
    def brushing(self) -> bool:
        return self.tool in (SCULPT, PAINT)

    @property
    def advice(self) -> str:
        return ADVICE[self._steering.mode if self.tool == SELECT else self.tool]

    def choose(self, tool: str = SELECT) -> None:
        self.tool = tool
        self.features.start_afresh()
        self.brush.abandon()

    def back(self) -> None:
        if self.tool != SELECT:
            self.choose()
        elif self._steering.mode != ORBIT:
            self._steering.circle()
        else:
            self._selection.select(SCENE)

    def walk_from(self, point: Point | None, view: View) -> None:
        if point is None or (spot := view.spot(point)) is None:
            raise InputError("Point at the map, where you want to stand")
        self.choose()
        self._steering.walk(spot)

    def press(self, point: Point, view: View, button: Button, shift: bool, control: bool, alt: bool) -> None:
        if self._gesture:
            return
        self.pointer, self._dragged = point, False
        if alt or (button == "middle" and self.brushing):
            self._gesture = Gesture(self._steering.turn)
        elif button != "left" or control:
            self._gesture = Gesture(
                partial(self._steering.pan, view.window), click=None if self.brushing else self.choose
            )
        else:
            self._gesture = self._gesture_for(point, view, shift)

    def move(self, point: Point) -> None:
        gesture, (x, y) = self._gesture, self.pointer or point
        shift = point[0] - x, point[1] - y
        self._dragged |= math.hypot(*shift) > _CLICK
        if self._dragged or not gesture:
            self.pointer = point
        if gesture and gesture.move and self._dragged and shift != (0, 0):
            gesture.move(point, shift)

    def release(self, point: Point) -> None:
        try:
            self.move(point)
        finally:
            gesture, self._gesture = self._gesture, None
        if gesture and (end := gesture.drop if self._dragged else gesture.click):
            end()

    def marks(self, view: View) -> list[Mark]:
        """The same list for as long as nothing in it changes."""
        selected = self._selection.item, self._selection.point
        subject: tuple[object, ...] = (
            id(self._document.scene),
            view,
            selected,
            self.tool,
            self.features.state,
            self.section.state,
        )
        subject += (self.crop.box, self.brushing and (self.pointer, self.brush.width))
        if self._marks[0] != subject:
            marks: list[Mark] = [self._edge(view)] if self.tool != SELECT else []
            marks += self.features.marks(view) if self._marking else []
            marks += self.brush.marks(view, self.pointer) if self.brushing else []
            self._marks = subject, marks + self.crop.marks(view) + self.section.marks(view)
        return self._marks[1]

    @property
    def _marking(self) -> bool:
        return self.tool in TOOLS or (self.tool == SELECT and self._steering.mode != WALK)

    def _edge(self, view: View) -> Mark:
        """It is slow to find, and stays while the brush moves."""
        if not self._last_edge or self._last_edge[0] != view:
            self._last_edge = view, map_edge(view)
        return self._last_edge[1]

    def _gesture_for(self, point: Point, view: View, shift: bool) -> Gesture:
        turn = self._steering.turn
        if self.brushing:
            return self.brush.begin(self.tool, point, view, shift)
        if self.tool == CROP:
            return self.crop.begin(point, view, self.choose)
        if self.tool == STAND:
            return Gesture(turn, click=partial(self.walk_from, point, view))
        if self.tool in TOOLS:
            return Gesture(turn, click=partial(self._click, point, view))
        spot = view.spot(point)
        if shift and spot is not None and self._steering.mode == ORBIT:
            self.section.begin(spot)
            return Gesture(partial(self._cut, view))
        if self.section.grab(point, view):
            return Gesture(partial(self._cut, view))
        return (self._marking and self.features.grab(point, view)) or Gesture(turn)

    def _click(self, point: Point, view: View) -> None:
        if self.features.click(self.tool, point, view):
            self.choose()

    def _cut(self, view: View, point: Point, shift: Point) -> None:
        if (spot := view.spot(point)) is not None:
            self.section.drag(spot, view.ground)
