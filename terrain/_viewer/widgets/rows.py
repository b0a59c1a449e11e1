"""The controls of one key: a row of a form."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPalette, QPixmap, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QSlider,
    QToolButton,
    QWidget,
)

from terrain._viewer.editing.controls import slid_to
from terrain._viewer.editing.items import Changes
from terrain._viewer.editing.knobs import Knob, written
from terrain._viewer.widgets.theme import ALARM, FAINT, TEXT, icon, tooltip

_NOTCHES = 1000
_LONGEST_TEXT = 2**21
_CHOOSERS = {"colour": "Choose a colour", "file": "Choose a file", "mask": "Take up the brush"}


class Slider(QSlider):
    """It jumps to a click, and leaves the wheel to the form's scrolling."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, _NOTCHES)
        self.setSingleStep(_NOTCHES // 50)
        self.setTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return event.ignore()
        self.setSliderDown(True)
        return self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self.setSliderPosition(round((event.position().x() - 6) / max(self.width() - 12, 1) * _NOTCHES))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Choice(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Field(QLineEdit):
    escaped = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.escaped.emit() if event.key() == Qt.Key.Key_Escape else super().keyPressEvent(event)


class Row(QWidget):
    tried = Signal(object)
    """With the changes of a slider that is still held."""
    painted = Signal(object)
    """With the knob whose mask is to be painted."""
    finished = Signal()

    def __init__(self, knob: Knob, apply: Callable[[Changes], bool], folder: Path) -> None:
        """`apply` says whether the changes were taken. Files are named from `folder`."""
        super().__init__()
        self.knob, self._apply, self._folder = knob, apply, folder
        self.slider, self.field, self.choice, self.tick = Slider(), Field(), Choice(), QCheckBox()
        self.chooser, self.reset = QToolButton(), QToolButton()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        if knob.options == (False, True):
            layout.addWidget(self.tick, 1)
        elif knob.options:
            self.choice.addItems([knob.unset if option is None else written(option) for option in knob.options])
            layout.addWidget(self.choice, 1)
        else:
            if knob.track:
                layout.addWidget(self.slider, 1)
                self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("by region") + 12)
            layout.addWidget(self.field)
        if knob.chooser:
            self.chooser.setIcon(icon("paint" if knob.chooser == "mask" else "folder"))
            self.chooser.setToolTip(_CHOOSERS[knob.chooser])
            layout.addWidget(self.chooser)
        self._add_reset(layout)
        self.field.setMaxLength(_LONGEST_TEXT)
        self.field.editingFinished.connect(self._type)
        self.field.returnPressed.connect(self._enter)
        self.field.escaped.connect(self._give_up)
        self.slider.sliderPressed.connect(self._slide)
        self.slider.sliderMoved.connect(self._slide)
        self.slider.sliderReleased.connect(self._let_go)
        self.choice.activated.connect(lambda index: self._set(self.knob.options[index]))
        self.tick.clicked.connect(self._set)
        self.chooser.clicked.connect(self._choose)
        self.display(knob)

    def display(self, knob: Knob) -> None:
        """What is being typed or dragged stays."""
        self.knob = knob
        self.setToolTip(tooltip(knob.about))
        self.reset.setVisible(knob.given)
        self.tick.setChecked(knob.value is True)
        self.choice.setCurrentIndex(knob.options.index(knob.value) if knob.value in knob.options else 0)
        if knob.chooser == "colour":
            swatch = QPixmap(16, 16)
            swatch.fill(self._colour())
            self.chooser.setIcon(swatch)
        if self.slider.isSliderDown() or self.field.isModified():
            return
        self.field.setPlaceholderText(knob.unset)
        self.field.setReadOnly(knob.strokes is not None)
        self._write(knob.reading, TEXT if knob.given else FAINT)
        if knob.track:
            with QSignalBlocker(self.slider):
                self.slider.setValue(0 if knob.value is None else round(_NOTCHES * knob.track.share_of(knob.value)))
            self.slider.setProperty("given", knob.given)
            self.slider.setProperty("unset", knob.value is None)
            self.slider.style().polish(self.slider)

    def contextMenuEvent(self, event: object) -> None:
        self._set(None)

    def _add_reset(self, layout: QHBoxLayout) -> None:
        self.reset.setIcon(icon("reset", FAINT))
        self.reset.setAutoRaise(True)
        self.reset.setFixedWidth(16)
        self.reset.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.reset.setToolTip("Back to the default (or right-click)")
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)
        self.reset.clicked.connect(lambda: self._set(None))
        layout.addWidget(self.reset)

    def _write(self, text: str, colour: str) -> None:
        if text != self.field.text():
            self.field.setText(text)
            self.field.setCursorPosition(0)
        palette = self.field.palette()
        palette.setColor(QPalette.ColorRole.Text, QColor(colour))
        self.field.setPalette(palette)

    def _set(self, value: Any) -> None:
        self.field.setModified(False)
        if not self._apply(self.knob.changes(value)):
            self.display(self.knob)

    def _type(self) -> None:
        if not self.field.isModified():
            return
        if self._apply(self.knob.typed(self.field.text())):
            self.field.setModified(False)
        else:
            # A value that is refused stays, to be mended.
            self._write(self.field.text(), ALARM)

    def _enter(self) -> None:
        self._type()
        if not self.field.isModified():
            self.finished.emit()

    def _give_up(self) -> None:
        self.field.setModified(False)
        self.display(self.knob)
        self.finished.emit()

    def _slid(self) -> float | None:
        return slid_to(self.knob, self.slider.sliderPosition() / _NOTCHES)

    def _slide(self) -> None:
        self._write("" if (value := self._slid()) is None else written(value), TEXT)
        self.tried.emit({self.knob.path: value})

    def _let_go(self) -> None:
        self.tried.emit({})
        self._set(self._slid())

    def _colour(self) -> QColor:
        value = self.knob.value
        if isinstance(value, list):
            return QColor(*value)
        return next((colour for colour in map(QColor, (f"{value}", f"#{value}")) if colour.isValid()), QColor("grey"))

    def _choose(self) -> None:
        if self.knob.chooser == "mask":
            self.painted.emit(self.knob)
        elif self.knob.chooser == "colour":
            if (colour := QColorDialog.getColor(self._colour(), self)).isValid():
                self._set(colour.name())
        elif name := QFileDialog.getOpenFileName(self, "Choose a file", str(self._folder))[0]:
            self._set(named_from(Path(name), self._folder))


def named_from(file: Path, folder: Path) -> str:
    """On Windows no relative path leads to another drive."""
    with suppress(ValueError):
        return Path(os.path.relpath(file, folder)).as_posix()
    return file.as_posix()
