"""Working the list of steps and the controls below it."""

from functools import partial

from terrain._scene.files.merging import successors
from terrain._scene.scene import Scene
from terrain._viewer import controls
from terrain._viewer.background.scene_builder import Sun
from terrain._viewer.editing.document import Document
from terrain._viewer.events import Event, Gesture
from terrain._viewer.widgets.cards import COLUMN, MARGIN, Point, figure
from terrain._viewer.widgets.knobs import Changes, Knob, knobs_of
from terrain._viewer.widgets.panels import ROW, Inspector, KeyRow, StepList, StepRow

_GAP = 6
_LEAST_KEYS = 7
"""Rows that the list of steps leaves to the controls."""


class Sidebar:
    def __init__(self, document: Document) -> None:
        self.selected: int | None = None
        self.point: int | None = None
        """The chosen one of that step's points."""
        self.count: int | None = None
        """The land is shown after so many steps; None for all."""
        self.typing: tuple[Knob, str, bool] | None = None
        """The key, its text, and whether the next letter replaces that."""
        self._document, self._scene = document, document.scene
        self._held: tuple[Knob, float | None] | None = None
        self._scrolled = [0.0, 0.0]
        self._revealing = False
        self._knobs: list[Knob] = []
        self._knobs_for: object = None
        self._list: StepList
        self._inspector: Inspector

    @property
    def trial(self) -> Changes:
        """The value of a slider that is still held."""
        return {self._held[0].path: self._held[1]} if self._held else {}

    def select(self, index: int | None, point: int | None = None) -> None:
        self.follow()
        if (index, point) != (self.selected, self.point):
            self.selected, self.point, self._scrolled[1], self._revealing = index, point, 0, True

    def follow(self) -> None:
        """Keep hold of the same steps when others come and go."""
        old, self._scene = self._scene, self._document.scene
        if old is self._scene:
            return
        now = successors(old.data["step"], self._scene.data["step"])
        selected = None if self.selected is None else now.get(self.selected)
        if selected != self.selected:
            self.selected, self.point, self.typing, self._held = selected, None, None, None
        self.show_after(now[self.count - 1] + 1 if self.count and self.count - 1 in now else None)

    def show_after(self, count: int | None) -> None:
        self.count = None if count is None or count >= len(self._scene.entries) else max(count, 1)

    def switch(self, index: int) -> None:
        on = self._scene.entries[index].shared.enabled
        self._document.change({f"step.{index + 1}.enabled": False if on else None})

    def remove(self, index: int) -> None:
        steps = self._scene.data["step"]
        self._document.change({"step": steps[:index] + steps[index + 1 :]})
        self.select(None)

    def holds(self, point: Point) -> bool:
        return MARGIN <= point[0] <= MARGIN + COLUMN and MARGIN <= point[1] <= self._inspector.box(point).bottom

    def press(self, event: Event) -> Gesture:
        point, step, key = event.point, self._list.row_at(event.point), self._inspector.row_at(event.point)
        if key is not None:
            return self._press_key(self._knobs[key], event)
        if self.selected is not None and self._inspector.removes(point):
            return Gesture(click=partial(self.remove, self.selected))
        if step is not None and abs(point[0] - StepList.SWITCH) < 13:
            self.switch(step)
        elif step is not None and abs(point[0] - StepList.EYE) < 15:
            self.show_after(None if self.count == step + 1 else step + 1)
        elif point[1] < self._inspector.top:
            self.select(None if step == self.selected else step)
        return Gesture()

    def scroll(self, point: Point, notches: float) -> None:
        self._scrolled[point[1] >= self._inspector.top] -= 2 * notches

    def type(self, event: Event) -> None:
        assert self.typing is not None
        knob, text, fresh = self.typing
        if event.key in ("return", "kp_enter"):
            # A value that is refused stays, to be mended.
            self.typing = knob, text, False
            self._apply(knob.typed(text))
        if event.key in ("return", "kp_enter", "escape"):
            self.typing = None
        elif event.key in ("backspace", "end", "right"):
            self.typing = knob, text[:-1] if event.key == "backspace" else text, False
        elif event.letter and not event.control:
            self.typing = knob, ("" if fresh else text) + event.letter, False

    def about(self, point: Point) -> str:
        """What is under the pointer."""
        if (key := self._inspector.row_at(point)) is not None:
            return self._knobs[key].about
        if (index := self._list.row_at(point)) is None or index >= len(self._scene.entries):
            return ""
        if abs(point[0] - StepList.EYE) < 15:
            return "Show the land after this step"
        step = self._scene.entries[index].step
        return (
            "Switch this step on or off"
            if abs(point[0] - StepList.SWITCH) < 13
            else getattr(step, "model", step).summary()
        )

    def cards(
        self, height: float, status: str, lamp: str, heights: tuple[float, float], sun: Sun
    ) -> tuple[StepList, Inspector]:
        """`heights` are the land's lowest and highest."""
        self.follow()
        scene, index = self._scene, self.selected
        if self._knobs_for != (wanted := (scene.data, index, self.point, heights, sun)):
            self._knobs_for, self._knobs = wanted, self._knobs_of(scene, heights, sun)
        steps = tuple(StepRow(entry.kind, entry.shared.name or "", entry.shared.enabled) for entry in scene.entries)
        room = max(int((height - 2 * MARGIN - _GAP - StepList.HEADER - Inspector.HEADER - 14) // ROW), 2)
        listed = min(len(steps), max(room - _LEAST_KEYS, room // 2))
        if self._revealing and index is not None:
            self._scrolled[0], self._revealing = min(max(self._scrolled[0], index + 1 - listed), index), False
        title = scene.source.name + " •" * self._document.unsaved
        window = self._window(0, len(steps), listed)
        self._list = StepList(MARGIN, *window, title, scene.seed, status, lamp, steps, index, self.count or len(steps))
        keys, title = (
            tuple(map(self._row, self._knobs)),
            "Scene" if index is None else f"{index + 1} {steps[index].kind}",
        )
        top, window = self._list.box((0, 0)).bottom + _GAP, self._window(1, len(keys), room - listed)
        self._inspector = Inspector(top, *window, title, index is not None and len(steps) > 1, keys)
        return self._list, self._inspector

    def _knobs_of(self, scene: Scene, heights: tuple[float, float], sun: Sun) -> list[Knob]:
        if self.selected is None:
            return controls.scene_knobs(scene, heights, sun)
        return knobs_of(scene, self.selected, heights, self.point)

    def _window(self, card: int, total: int, room: int) -> tuple[int, int, int]:
        fitting = min(total, room)
        self._scrolled[card] = min(max(self._scrolled[card], 0), total - fitting)
        return total, round(self._scrolled[card]), fitting

    def _row(self, knob: Knob) -> KeyRow:
        held = self._held is not None and self._held[0].label == knob.label
        typed = self.typing is not None and self.typing[0].label == knob.label
        value = self._held[1] if held and self._held else knob.value
        share, reading = None, "no sea" if held else knob.reading
        if knob.track and isinstance(value, int | float):
            share, reading = knob.track.share_of(value), figure(value) if len(f"{value:g}") > 6 else f"{value:g}"
            reading += knob.unit * (len(reading) < 5)
        return KeyRow(knob.label, reading, knob.given or held, knob.track is not None, share, held or typed)

    def _press_key(self, knob: Knob, event: Event) -> Gesture:
        if event.kind == "pan":
            self._apply(knob.changes(None))
        elif knob.options:
            self._apply(knob.next_option())
        elif knob.track and -0.1 <= Inspector.share_at(event.point) <= 1.1:
            self._held = knob, None
            self._slide(event.point)
            return Gesture(self._slide, self._let_go, self._let_go)
        else:
            self.typing = knob, "" if knob.value is None else knob.reading, True
        return Gesture()

    def _slide(self, point: Point, shift: Point = (0, 0)) -> None:
        if self._held:
            self._held = self._held[0], controls.slid_to(self._held[0], Inspector.share_at(point))

    def _let_go(self) -> None:
        held, self._held = self._held, None
        if held:
            self._apply(held[0].changes(held[1]))

    def _apply(self, changes: Changes) -> None:
        self._document.change(controls.scene_changes(self._scene, changes))
