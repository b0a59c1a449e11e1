"""The first window: a new level, the built-in scenes, and work that a crash left unsaved."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from terrain._core.errors import InputError
from terrain._scene.scene import Scene
from terrain._scene.sources import built_in_scenes
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.recovery import Lost, lost_edits
from terrain._viewer.editing.starters import blank_level
from terrain._viewer.tools.marks import ACCENT
from terrain._viewer.widgets.theme import ALARM, FAINT, RAISED, icon, label, tooltip

Opener = Callable[[Sequence[str]], Scene]
"""Given a built-in scene's name or files."""

NEW_LEVEL = "New level"
_PICTURE = QSize(208, 117)


class Gallery(QDialog):
    def __init__(self, parent: QWidget | None, opener: Opener) -> None:
        super().__init__(parent)
        self.document: Document
        """What was chosen."""
        self.recovered: Lost | None = None
        self.tiles = QListWidget()
        self._opener, self._fault = opener, label(colour=ALARM, wrapping=True)
        self._choices: list[tuple[Callable[[], Document], Lost | None]] = []
        self.setWindowTitle("Terrain")
        self.resize(QSize(1180, 740).boundedTo(self.screen().availableSize()))
        self.tiles.setViewMode(QListWidget.ViewMode.IconMode)
        self.tiles.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.tiles.setMovement(QListWidget.Movement.Static)
        self.tiles.setIconSize(_PICTURE)
        self.tiles.setGridSize(_PICTURE + QSize(18, 18 + self.fontMetrics().height()))
        self._fill()

        heading, browse = label("Start from a scene"), QPushButton("Open a scene or an elevation file…")
        heading.setStyleSheet("font-size: 15pt;")
        browse.setAutoDefault(False)
        top, layout, about = QHBoxLayout(), QVBoxLayout(self), label(" ", FAINT)
        top.addWidget(heading, 1)
        top.addWidget(browse)
        layout.addLayout(top)
        for widget in (self.tiles, about, self._fault):
            layout.addWidget(widget)
        self._fault.hide()
        self.tiles.setFocus()
        self.tiles.setMouseTracking(True)
        self.tiles.itemEntered.connect(lambda tile: about.setText(tile.whatsThis()))
        for chosen in (self.tiles.itemClicked, self.tiles.itemActivated):
            chosen.connect(lambda tile: self._open(*self._choices[self.tiles.row(tile)]))
        browse.clicked.connect(self._browse)

    def _fill(self) -> None:
        for lost in lost_edits():
            about = f"Edits that were not saved, from {lost.when}."
            self._add(f"Recover {lost.source.name}", about, _symbol("undo"), lost.recovered, lost)
        self._add(
            NEW_LEVEL, "Two kilometres of low hills to build on.", _symbol("add"), lambda: Document(blank_level())
        )
        for name, file in built_in_scenes().items():
            picture = QPixmap(file.parent / "thumbnails" / f"{name}.jpg")
            about = file.read_text("utf-8").partition("\n")[0].lstrip("# ")
            self._add(name, about, _symbol("mountain") if picture.isNull() else picture, partial(self._named, [name]))

    def _add(
        self, title: str, about: str, picture: QPixmap, make: Callable[[], Document], lost: Lost | None = None
    ) -> None:
        tile = QListWidgetItem(QIcon(picture), title, self.tiles)
        tile.setToolTip(tooltip(about))
        tile.setWhatsThis(about)
        self._choices.append((make, lost))

    def _named(self, names: Sequence[str]) -> Document:
        return Document(self._opener(names))

    def _browse(self) -> None:
        if files := choose_files(self):
            self._open(partial(self._named, files))

    def _open(self, make: Callable[[], Document], lost: Lost | None = None) -> None:
        try:
            self.document, self.recovered = make(), lost
        except (InputError, OSError) as error:
            self._fault.setText(str(error))
            self._fault.show()
        else:
            self.accept()


def choose_files(parent: QWidget) -> list[str]:
    kinds = "Scenes and elevation files (*);;Scenes (*.toml)"
    return QFileDialog.getOpenFileNames(parent, "Open", str(Path.cwd()), kinds)[0]


def _symbol(name: str) -> QPixmap:
    picture = QPixmap(_PICTURE * 2)
    picture.fill(QColor(RAISED))
    with QPainter(picture) as painter:
        icon(name, ACCENT).paint(painter, picture.rect(), Qt.AlignmentFlag.AlignCenter)
    return picture
