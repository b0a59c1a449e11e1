"""Small dialogs: questions, the keys that a new step needs, and the list of shortcuts."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from pydantic.fields import FieldInfo
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QMessageBox, QWidget

from terrain._core.errors import InputError
from terrain._viewer.editing.items import Changes, Table
from terrain._viewer.editing.knobs import Knob
from terrain._viewer.tools.marks import ACCENT
from terrain._viewer.widgets.form import add_rows, form_layout
from terrain._viewer.widgets.rows import Row
from terrain._viewer.widgets.theme import ALARM, FAINT, label

Standard = QDialogButtonBox.StandardButton

_GESTURES = (
    ("Drag", "Orbit, or look around"),
    ("Alt+Drag", "Orbit with a brush (or the middle button)"),
    ("Ctrl+Drag", "Pan (or the right button)"),
    ("Wheel", "Zoom, or set the pace"),
    ("Shift+Drag", "Draw a section, or reverse a brush"),
    ("Ctrl+Wheel", "Resize the brush"),
    ("W A S D", "Walk or fly; with Shift, faster"),
    ("Space", "Follow the road, or climb"),
    ("Enter", "End a path"),
    ("Tab", "Hide the controls"),
)


def ask(parent: QWidget | None, question: str, *answers: str) -> str | None:
    """The first answer is the default. None if it is cancelled."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Terrain", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = {box.addButton(answer, QMessageBox.ButtonRole.AcceptRole): answer for answer in answers}
    box.setEscapeButton(box.addButton("Cancel" if answers else "Close", QMessageBox.ButtonRole.RejectRole))
    if buttons:
        box.setDefaultButton(next(iter(buttons)))
    box.exec()
    return next((answer for button, answer in buttons.items() if button is box.clickedButton()), None)


class KeysDialog(QDialog):
    """It stays open until `add` takes the values."""

    def __init__(
        self, parent: QWidget, kind: str, keys: Mapping[str, FieldInfo], folder: Path, add: Callable[[Table], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Add {kind}")
        self.setMinimumWidth(460)
        self._values: Table = {}
        self._add, self._fault = add, label(colour=ALARM, wrapping=True)
        layout, self.rows = form_layout(self), dict[str, Row]()
        for key, field in keys.items():
            knob = Knob(
                key, key, None, False, field.description or "", unset="", chooser="file" if key == "file" else ""
            )
            self.rows |= add_rows(layout, [knob], self._take, folder)
            layout.addRow(label(knob.about, FAINT, wrapping=True))
        buttons = QDialogButtonBox(Standard.Ok | Standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addRow(self._fault)
        layout.addRow(buttons)

    def accept(self) -> None:
        try:
            self._add({key: value for key, value in self._values.items() if value is not None})
        except (InputError, OSError) as error:
            self._fault.setText(str(error))
        else:
            super().accept()

    def _take(self, changes: Changes) -> bool:
        self._values |= changes
        for key, value in changes.items():
            self.rows[key].display(self.rows[key].knob.holding(value))
        return True


class ShortcutsDialog(QDialog):
    def __init__(self, parent: QWidget, actions: Iterable[QAction]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        rows, layout = list(_GESTURES), QGridLayout(self)
        for action in actions:
            if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
                rows.append((keys, action.text().rstrip("…")))
        layout.setHorizontalSpacing(14)
        for number, (keys, meaning) in enumerate(rows):
            column, row = divmod(number, -(-len(rows) // 3))
            layout.addWidget(label(keys, ACCENT), row, 2 * column, Qt.AlignmentFlag.AlignRight)
            layout.addWidget(label(meaning), row, 2 * column + 1)
