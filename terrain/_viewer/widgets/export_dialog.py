"""Choosing what to export, and where."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QToolButton,
    QWidget,
)

from terrain._core.errors import InputError
from terrain._export.targets import TARGETS
from terrain._viewer.outputs import ExportRequest
from terrain._viewer.session import Session
from terrain._viewer.widgets.form import form_layout
from terrain._viewer.widgets.theme import ALARM, FAINT, icon, label

Standard = QDialogButtonBox.StandardButton

OWN_FILES, ONE_FILE = "the scene's files", "one file"
_ONE_FILE = "The suffix picks the format, such as .png, .tif, .exr, .glb or .obj. A name such as slope.png picks a map."


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.resize(640, 300)
        self._session = session
        self.choices, self.path, self.samples, self.tiles = QListWidget(), QLineEdit(), QLineEdit(), QLineEdit()
        self.force = QCheckBox("Also replace files that Terrain did not write")
        self._about, self._fault = label(colour=FAINT, wrapping=True), label(colour=ALARM, wrapping=True)
        self.choices.addItems([*TARGETS, OWN_FILES, ONE_FILE])
        self.choices.setFixedWidth(150)
        self.choices.setSpacing(2)
        self.samples.setPlaceholderText("as in the scene; or a number, such as 2017")
        self.tiles.setPlaceholderText("none; or columns and rows, such as 2x2")
        browse, buttons = QToolButton(), QDialogButtonBox(Standard.Cancel)
        browse.setIcon(icon("folder"))
        buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)

        page, where = QWidget(), QHBoxLayout()
        where.addWidget(self.path)
        where.addWidget(browse)
        form = form_layout(page)
        self._about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._about.setMinimumHeight(3 * self.fontMetrics().height())
        form.addRow(self._about)
        form.addRow("Write to", where)
        form.addRow("Samples", self.samples)
        form.addRow("Tiles", self.tiles)
        for widget in (self.force, self._fault, buttons):
            form.addRow(widget)
        layout = QHBoxLayout(self)
        layout.addWidget(self.choices)
        layout.addWidget(page)

        self.choices.currentTextChanged.connect(self._describe)
        browse.clicked.connect(self._browse)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        own = (session.document.scene.export.target or "").lower()
        self.choices.setCurrentRow(list(TARGETS).index(own) if own in TARGETS else 0)

    def accept(self) -> None:
        choice, path = self.choices.currentItem().text(), Path(self.path.text().strip()).expanduser()
        folder, file = (None, path) if choice == ONE_FILE else (path, None)
        options = self.samples.text().strip(), self.tiles.text().strip(), self.force.isChecked()
        try:
            if not self.path.text().strip():
                raise InputError("Say where to write it")
            request = ExportRequest(choice if choice in TARGETS else None, folder, file, *options)
            self._session.outputs.export(self._session.document.scene, request)
        except (InputError, OSError) as error:
            self._fault.setText(str(error))
        else:
            self._fault.clear()
            super().accept()

    def _describe(self, choice: str) -> None:
        scene, outputs = self._session.document.scene, self._session.outputs
        if choice in TARGETS:
            about, path = (TARGETS[choice].__doc__ or "").strip().split("\n")[0], outputs.folder_for(scene, choice)
        elif choice == OWN_FILES:
            about, path = f"As terrain build writes: {', '.join(scene.export.files)}.", outputs.folder_for(scene, None)
        else:
            about, path = _ONE_FILE, outputs.folder / f"{scene.source.name}.tif"
        self._about.setText(about)
        self.path.setText(str(path))

    def _browse(self) -> None:
        if self.choices.currentItem().text() == ONE_FILE:
            chosen = QFileDialog.getSaveFileName(self, "Export as", self.path.text())[0]
        else:
            chosen = QFileDialog.getExistingDirectory(self, "Export to", str(Path(self.path.text()).parent))
        if chosen:
            self.path.setText(chosen)
