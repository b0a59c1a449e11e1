"""From the gallery to the last window's closing, with what goes wrong on the way."""

import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from terrain._core import progress
from terrain._core.errors import InputError, TerrainWarning
from terrain._viewer.background.tasks import TaskList
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.recovery import Lost, lost_edits
from terrain._viewer.session import Session
from terrain._viewer.widgets.dialogs import ask
from terrain._viewer.widgets.gallery import Gallery, Opener
from terrain._viewer.widgets.theme import apply_theme
from terrain._viewer.widgets.window import EditorWindow

_SIGNAL_MILLISECONDS = 200
"""Python handles a signal only when it next runs."""


class Application:
    def __init__(self, stage: RemoteStage, folder: Path, opener: Opener) -> None:
        running = QApplication.instance()
        self.qt = running if isinstance(running, QApplication) else QApplication(["terrain"])
        self.window: EditorWindow | None = None
        self.tasks = TaskList()
        self._stage, self._folder, self._opener = stage, folder, opener
        self._interrupted = False
        self._reported: set[str] = set()
        self.qt.setQuitOnLastWindowClosed(False)
        apply_theme(self.qt)

    def run(self, document: Document | None) -> None:
        """Without a document, it begins with the gallery."""
        with self._taking_over():
            if document:
                self.open(*_with_lost_edits(document))
            elif (gallery := Gallery(None, self._opener)).exec():
                self.open(gallery.document, gallery.recovered)
            if self.window and not self._interrupted:
                self.qt.exec()
            if self.window and self._interrupted:
                self.window.session.rescue()
                self.window.shut()
        if self._interrupted:
            raise KeyboardInterrupt

    def open(self, document: Document, recovered: Lost | None = None) -> EditorWindow:
        """In place of the window that is open."""
        old, session = self.window, Session(document, self._stage, self._folder)
        self.window = EditorWindow(session, self.tasks, self._opener)
        self.window.replaced.connect(self.open)
        self.window.closed.connect(self.qt.quit, Qt.ConnectionType.QueuedConnection)
        if recovered:
            with session.messages.catching():
                session.autosave.update()
                recovered.discard()
        if old:
            self.window.restoreGeometry(old.saveGeometry())
            old.shut()
            old.deleteLater()
        self.window.show()
        self.window.activateWindow()
        return self.window

    @contextmanager
    def _taking_over(self) -> Iterator[None]:
        """Progress, warnings, errors and signals come to the window."""
        shown, hook, waking = warnings.showwarning, sys.excepthook, QTimer()
        handlers = {number: signal.signal(number, self._interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
        warnings.showwarning, sys.excepthook = self._showing_warnings(shown), self._show_error
        progress.show_on(self.tasks)
        waking.timeout.connect(lambda: None)
        waking.start(_SIGNAL_MILLISECONDS)
        try:
            yield
        finally:
            waking.stop()
            progress.show_on(None)
            warnings.showwarning, sys.excepthook = shown, hook
            for number, handler in handlers.items():
                signal.signal(number, handler)

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        self.qt.exit()

    def _showing_warnings(self, shown: Callable[..., None]) -> Callable[..., None]:
        def show(message: Warning | str, category: type, *rest: Any) -> None:
            if self.window and issubclass(category, TerrainWarning):
                self.window.session.messages.show(str(message), alarming=True)
            shown(message, category, *rest)

        return show

    def _show_error(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """A fault of ours leaves the window open, so that the work can be saved."""
        words = f"Unexpected {kind.__name__}: {error}"
        if self.window:
            self.window.session.messages.show(words, alarming=True)
        if words not in self._reported:
            self._reported.add(words)
            traceback.print_exception(kind, error, trace)


def _with_lost_edits(document: Document) -> tuple[Document, Lost | None]:
    lost = next((lost for lost in lost_edits() if lost.is_of(document.scene)), None)
    if lost is None:
        return document, None
    question = f"{lost.source.name} has edits from {lost.when} that were not saved."
    answer = ask(None, question, "Recover", "Discard")
    if answer == "Discard":
        lost.discard()
    elif answer:
        try:
            return lost.recovered(), lost
        except (InputError, OSError) as error:
            ask(None, f"They no longer fit the scene: {error}\nThey are kept in {lost.record}.")
    return document, None
