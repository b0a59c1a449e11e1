"""The row under the tools: the settings of the tool in hand, and how to use it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QToolBar, QWidget

from terrain._scene.strokes import BRUSHES
from terrain._viewer.editing import strokes
from terrain._viewer.editing.features import DRAWN
from terrain._viewer.editing.items import SCENE, Item
from terrain._viewer.editing.strokes import NEW_LAYER, NEW_REGION, NEW_SCATTER, NEW_WOOD, TREES
from terrain._viewer.messages import figure
from terrain._viewer.session import Session
from terrain._viewer.tools.brush import PAINT, SCULPT
from terrain._viewer.widgets.rows import Choice, Slider
from terrain._viewer.widgets.theme import FAINT, label, tooltip

_EFFECTS = {"Reshape the land": True, "Leave the rest as it is": False}
_ABOUT_EFFECTS = (
    "Reshaping puts it before the erosion, so valleys and rivers form anew around it, and ground far away may move. "
    "Otherwise it is an edit of the finished land."
)
_WIDTHS = 1e-3, 0.5
"""The slider's ends, as shares of the land in view."""


class OptionsBar(QToolBar):
    def __init__(self, session: Session) -> None:
        super().__init__("Tool options")
        self.controls: dict[str, Any] = {}
        self._session = session
        self._subject: object = None
        self._updates: list[Callable[[], object]] = []
        self.setMovable(False)
        self.setFixedHeight(QComboBox().sizeHint().height() + 10)

    def refresh(self) -> None:
        if not self._session.ready:
            return
        tools, scene = self._session.tools, self._session.document.scene
        targets = self._targets() if tools.tool == PAINT else None
        subject = (
            tools.tool,
            tools.advice,
            strokes.characters(scene, NEW_REGION),
            targets,
            targets and tools.brush.target,
        )
        if subject != self._subject:
            self._subject, self.controls, self._updates = subject, {}, []
            self._fill()
        for update in self._updates:
            update()

    def _fill(self) -> None:
        tools, scene = self._session.tools, self._session.document.scene
        for action in self.actions():
            self.removeAction(action)
            action.deleteLater()
        if tools.tool == "region":
            name, options = strokes.characters(scene, NEW_REGION)
            self._add_setting(name, options, tools.features, name)
        elif tools.tool in DRAWN:
            self._add_effect(tools.features.reshaping, partial(setattr, tools.features, "reshaping"))
        elif tools.tool == SCULPT:
            self._add_setting("brush", BRUSHES, tools.brush, "shape")
            self._add_sliders(SCULPT)
            self._add_effect(tools.brush.reshaping, self._sculpt_elsewhere)
        elif tools.tool == PAINT:
            self._add_paint()
        advice = label(f"   {tools.advice}", FAINT)
        advice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        advice.setMinimumWidth(1)
        advice.setToolTip(tooltip(tools.advice))
        self.addWidget(advice)

    def _targets(self) -> dict[str, Item | str]:
        scene, target = self._session.document.scene, self._session.tools.brush.target
        new = [NEW_WOOD, NEW_LAYER, NEW_SCATTER, NEW_REGION, *([] if TREES in scene.own_names else [TREES])]
        own = [*strokes.paintable(scene), *([target] if isinstance(target, Item) else [])]
        titles = {f"{item.name(scene) or item.kind(scene)} ({item.table})": item for item in own}
        return {**{"the land's own trees" if what == TREES else what: what for what in new}, **titles}

    def _add_paint(self) -> None:
        brush, targets = self._session.tools.brush, self._targets()
        current = next(title for title, target in targets.items() if target == brush.target)
        self._add_choice("paint", list(targets), current, lambda title: brush.aim_at(targets[title]))
        if isinstance(brush.target, str) and brush.target != TREES:
            self._add_setting(*strokes.characters(self._session.document.scene, brush.target), brush, "character")
        self._add_sliders(PAINT)
        rubbing = self.controls["rub out"] = QCheckBox("Rub out")
        rubbing.setChecked(brush.rubbing)
        rubbing.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        rubbing.toggled.connect(partial(setattr, brush, "rubbing"))
        self.addWidget(rubbing)

    def _sculpt_elsewhere(self, reshaping: bool) -> None:
        """Strokes would otherwise go on into the selected step."""
        self._session.tools.brush.reshaping = reshaping
        self._session.selection.select(SCENE)

    def _add_effect(self, reshaping: bool, choose: Callable[[bool], object]) -> None:
        current = next(words for words, value in _EFFECTS.items() if value == reshaping)
        self._add_choice("effect", list(_EFFECTS), current, lambda words: choose(_EFFECTS[words]))
        self.controls["effect"].setToolTip(tooltip(_ABOUT_EFFECTS))

    def _add_sliders(self, tool: str) -> None:
        brush, (least, most) = self._session.tools.brush, _WIDTHS

        def width() -> tuple[float, str]:
            share = math.log(brush.width / self._session.view.side / least, most / least)
            return share, f"{figure(brush.width)} m"

        def strength() -> tuple[float, str]:
            share, amount = brush.strengths[tool], brush.amount(tool, brush.shape)
            return share, f"{share:.0%}" if amount == share else f"{amount:.2g} m" if amount < 10 else f"{amount:.0f} m"

        self._add_slider(
            "width", width, lambda at: brush.resize(self._session.view.side * least * (most / least) ** at)
        )
        self._add_slider("strength", strength, lambda at: brush.strengths.update({tool: max(round(at, 2), 0.02)}))

    def _add_slider(self, name: str, read: Callable[[], tuple[float, str]], write: Callable[[float], object]) -> None:
        slider, reading = Slider(), label()
        slider.setFixedWidth(100)
        slider.setProperty("given", True)
        reading.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000 m"))
        slider.sliderMoved.connect(lambda notch: write(notch / slider.maximum()))

        def update() -> None:
            share, words = read()
            reading.setText(words)
            if not slider.isSliderDown():
                slider.setValue(round(share * slider.maximum()))

        self._updates.append(update)
        self._add(name, slider)
        self.addWidget(reading)

    def _add_setting(self, name: str, options: Sequence[str], owner: object, attribute: str) -> None:
        self._add_choice(name, options, getattr(owner, attribute), partial(setattr, owner, attribute))

    def _add_choice(self, name: str, options: Sequence[str], current: str, choose: Callable[[str], object]) -> None:
        choice = Choice()
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        choice.addItems(list(options))
        choice.setCurrentText(current)
        choice.currentTextChanged.connect(choose)
        self._add(name, choice)

    def _add(self, name: str, control: QWidget) -> None:
        self.addWidget(label(f"  {name.capitalize()} "))
        self.addWidget(control)
        self.controls[name] = control
