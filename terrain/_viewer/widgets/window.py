"""The editor's window, and the dialogs that it opens."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDockWidget, QFileDialog, QMainWindow, QVBoxLayout, QWidget

from terrain._viewer.background.tasks import TaskList
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.knobs import Knob
from terrain._viewer.editing.starters import missing_keys
from terrain._viewer.session import Session
from terrain._viewer.tools.brush import PAINT, SCULPT
from terrain._viewer.widgets.commands import Commands
from terrain._viewer.widgets.dialogs import KeysDialog, ShortcutsDialog, ask
from terrain._viewer.widgets.export_dialog import ExportDialog
from terrain._viewer.widgets.form import Form
from terrain._viewer.widgets.gallery import Gallery, Opener, choose_files
from terrain._viewer.widgets.insets import Insets
from terrain._viewer.widgets.options_bar import OptionsBar
from terrain._viewer.widgets.outline import Outline
from terrain._viewer.widgets.status_bar import StatusBar
from terrain._viewer.widgets.viewport import Viewport

_FRAME_MILLISECONDS = 16
_SCREEN_SHARE = 0.85
_LEAST_SIZE = QSize(1280, 760)
_DOCK_LETTERS = 24, 39
"""The widths of the tree and the form."""


class EditorWindow(QMainWindow):
    replaced = Signal(object, object)
    """With the document that is to be opened in its place, and the lost edits that it recovers."""
    closed = Signal()

    def __init__(self, session: Session, tasks: TaskList, opener: Opener) -> None:
        super().__init__()
        self.session, self._opener = session, opener
        self.viewport, self.outline, self.form = Viewport(session), Outline(session), Form(session)
        self.insets, self.options = Insets(session, self.viewport), OptionsBar(session)
        self.status, self.commands = StatusBar(session, tasks), Commands(self, session, self)
        self._export_dialog: ExportDialog | None = None
        self._settled = False
        """Whether it may close without asking."""
        self._lay_out()
        self.viewport.tabbed.connect(self._switch_controls)
        self.form.finished.connect(self.viewport.setFocus)
        self.form.painted.connect(self._take_brush)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.tick)
        self._timer.start(_FRAME_MILLISECONDS)
        self.viewport.setFocus()

    def tick(self) -> None:
        document = self.session.document
        self.session.tick()
        self.setWindowTitle(f"Terrain: {document.scene.source.name}{' *' * document.unsaved}")
        for part in (self.viewport, self.insets, self.outline, self.form, self.options, self.status, self.commands):
            part.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._settled or self._may_leave():
            self.shut()
            self.closed.emit()
        else:
            event.ignore()

    def shut(self) -> None:
        """Without a question, and leaving any record of unsaved edits."""
        if self._timer.isActive():
            self._settled = True
            self._timer.stop()
            self.hide()
            self.session.close()

    def show_gallery(self) -> None:
        gallery = Gallery(self, self._opener)
        if gallery.exec() and self._may_leave():
            self.replaced.emit(gallery.document, gallery.recovered)

    def open_files(self) -> None:
        if files := choose_files(self):
            document = Document(self._opener(files))
            if self._may_leave():
                self.replaced.emit(document, None)

    def save(self) -> bool:
        self._finish_typing()
        self.session.save()
        return True

    def save_as(self) -> bool:
        self._finish_typing()
        document = self.session.document
        dialog = QFileDialog(self, "Save as", str((document.file or self.session.outputs.folder / "_").parent))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilter("Scenes (*.toml)")
        dialog.setDefaultSuffix("toml")
        dialog.selectFile(f"{document.scene.source.name}.toml")
        if chosen := bool(dialog.exec()):
            self.session.save(Path(dialog.selectedFiles()[0]))
        return chosen

    def export(self) -> None:
        self._finish_typing()
        self._export_dialog = self._export_dialog or ExportDialog(self, self.session)
        self._export_dialog.open()

    def add_step(self, kind: str) -> None:
        (item, values, more), session = self.session.new_step(kind), self.session
        if keys := missing_keys(values):
            folder = session.document.scene.source.folder
            KeysDialog(
                self, kind, keys, folder, lambda given: session.selection.insert(item, values | given, more)
            ).open()
        else:
            session.selection.insert(item, values, more)

    def show_keys(self) -> None:
        ShortcutsDialog(self, self.commands.actions.values()).open()

    def _take_brush(self, knob: Knob) -> None:
        key, tools = knob.path.rpartition(".")[2], self.session.tools
        if key != "strokes":
            tools.brush.aim_at(self.session.selection.item, key)
        tools.choose(SCULPT if key == "strokes" else PAINT)
        self.viewport.setFocus()

    def _finish_typing(self) -> None:
        self.viewport.setFocus()

    def _may_leave(self) -> bool:
        session, name = self.session, self.session.document.scene.source.name
        self._finish_typing()
        if session.outputs.busy and not ask(self, "An export is being written.", "Leave anyway"):
            return False
        answer = ask(self, f"{name} has unsaved edits.", "Save", "Discard") if session.document.at_risk else "Discard"
        with session.messages.catching():
            if answer == "Discard" or (answer and (self.save() if session.document.file else self.save_as())):
                session.autosave.discard()
                return True
        return False

    def _lay_out(self) -> None:
        tree, tools = QWidget(), self.commands.toolbar()
        column = QVBoxLayout(tree)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.commands.list_buttons())
        column.addWidget(self.outline)
        self.outline.addActions(
            [self.commands.actions[text] for text in ("Duplicate", "Move up", "Move down", "Remove")]
        )
        self.outline.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setCentralWidget(self.viewport)
        self.setStatusBar(self.status)
        self.addToolBar(tools)
        self.addToolBarBreak()
        self.addToolBar(self.options)
        docks = []
        for title, content, side in (
            ("Outline", tree, Qt.DockWidgetArea.LeftDockWidgetArea),
            ("Properties", self.form, Qt.DockWidgetArea.RightDockWidgetArea),
        ):
            docks.append(dock := QDockWidget(title))
            dock.setWidget(content)
            self.addDockWidget(side, dock)
            self.commands.view_menu.addAction(dock.toggleViewAction())
        self._controls = [*docks, tools, self.options, self.status, self.menuBar()]
        screen, asked = self.screen().availableSize(), self.session.document.scene.render.resolution
        self.resize(QSize(*asked) if asked else (screen * _SCREEN_SHARE).expandedTo(_LEAST_SIZE).boundedTo(screen))
        letter = self.fontMetrics().horizontalAdvance("n")
        widths = [min(letters * letter, self.width() * letters // 120) for letters in _DOCK_LETTERS]
        self.resizeDocks(docks, widths, Qt.Orientation.Horizontal)

    def _switch_controls(self) -> None:
        self.viewport.bare = not self.viewport.bare
        for control in self._controls:
            control.setVisible(not self.viewport.bare)
