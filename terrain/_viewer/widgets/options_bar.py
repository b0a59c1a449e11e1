"""The row under the tools: the settings of the tool in hand, and how to use it."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolBar, QWidget

from terrain._catalogue.climates import CLIMATES
from terrain._catalogue.landforms import LANDFORMS
from terrain._viewer.editing.features import makes_regions
from terrain._viewer.session import Session
from terrain._viewer.widgets.rows import Choice
from terrain._viewer.widgets.theme import FAINT, label


class OptionsBar(QToolBar):
    def __init__(self, session: Session) -> None:
        super().__init__("Tool options")
        self.controls: dict[str, QWidget] = {}
        self._session = session
        self._subject: object = None
        self.setMovable(False)
        self.setFixedHeight(QComboBox().sizeHint().height() + 10)

    def refresh(self) -> None:
        tools, regional = self._session.tools, makes_regions(self._session.document.scene)
        if (subject := (tools.tool, tools.advice, regional)) == self._subject:
            return
        self._subject, self.controls = subject, {}
        self.clear()
        if tools.tool == "region":
            key, options = ("landform", LANDFORMS) if regional else ("climate", CLIMATES)
            self._add_choice(key, options, tools.features, key)
        advice = label(f"  {tools.advice}", FAINT)
        advice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        advice.setMinimumWidth(1)
        self.addWidget(advice)

    def _add(self, name: str, control: QWidget) -> None:
        self.addWidget(label(f"  {name.capitalize()} "))
        self.addWidget(control)
        self.controls[name] = control

    def _add_choice(self, name: str, options: Iterable[str], owner: object, attribute: str) -> None:
        choice = Choice()
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        choice.addItems(list(options))
        choice.setCurrentText(getattr(owner, attribute))
        choice.currentTextChanged.connect(partial(setattr, owner, attribute))
        self._add(name, choice)
