"""The real Qt window, off screen and worked by Qt's own events. Only OpenGL is stood in for."""

import os
import time
from concurrent.futures import Future
from unittest.mock import Mock

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from terrain._scene.sources import open_scene
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.items import Item
from terrain._viewer.widgets.application import Application

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
LEVEL = """format = 2
seed = 2

[grid]
size = 65
extent = 1000

[[step]]
kind = "fbm"
hurst = 0.95
elevation = [10, 50]

[[step]]
kind = "terraces"  # fields
count = 4
mask = "x > 0.5"

[render]
view = "block"
pitch = 60
resolution = "1100x700"
"""


def grey_picture(camera, size):
    picture = Future()
    picture.set_result(np.full((size[1], size[0], 3), 100, np.uint8))
    return picture


class Designer:
    def __init__(self, folder):
        self.stage = Mock(draw=grey_picture, in_software=lambda: True)
        self.application = Application(self.stage, folder, open_scene)

    def __getattr__(self, name):
        return getattr(self.application.window, name)

    @property
    def scene(self):
        return self.session.document.scene

    @property
    def steps(self):
        return self.scene.data["step"]

    def open(self, document):
        self.application.open(document)
        self.settle()

    def do(self):
        QApplication.processEvents()
        self.tick()
        QApplication.processEvents()

    def until(self, condition):
        deadline = time.monotonic() + 240
        while self.do() or not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def settle(self):
        self.until(lambda: not self.session.activity)
        self.do()

    def land(self):
        self.settle()
        return self.session.updater.built.land

    def key(self, *keys):
        for key in keys:
            if not QApplication.activeModalWidget():
                self.activateWindow()
                self.do()
            combination = QKeySequence(key)[0]
            QTest.keyClick(QApplication.focusWidget(), combination.key(), combination.keyboardModifiers())
            self.do()

    def click(self, point, widget=None, button=LEFT):
        QTest.mouseClick(widget or self.viewport, button, PLAIN, QPoint(*map(round, point)))
        self.do()

    def drag(self, *points, widget=None, holding=PLAIN, release=True):
        widget, points = widget or self.viewport, [QPoint(*map(round, point)) for point in points]
        QTest.mousePress(widget, LEFT, holding, points[0])
        for point in points[1:]:
            QTest.mouseMove(widget, point)
            self.do()
        if release:
            QTest.mouseRelease(widget, LEFT, holding, points[-1])
        self.do()

    def point_at(self, east, north):
        QTest.mouseMove(self.viewport, QPoint(*map(round, self.over(east, north))))
        self.do()

    def over(self, east, north):
        return tuple(self.session.view.seen(np.array([(east, north)], float))[0])

    def push(self, text, within=None):
        buttons = (within or self.application.window).findChildren(QAbstractButton)
        QTest.mouseClick(next(b for b in buttons if b.text().replace("&", "") == text and b.isVisible()), LEFT)
        self.do()

    def choose(self, menu, *texts):
        menu.aboutToShow.emit()
        for text in texts:
            action = next(action for action in menu.actions() if action.text() == text)
            menu = action.menu()
        action.trigger()
        self.do()

    def row(self, table, number=None):
        return self.outline.visualItemRect(self.outline.rows[Item(table, number)])

    def select(self, table, number=None):
        self.click(self.row(table, number).center().toTuple(), self.outline.viewport())

    def type(self, label, text, rows=None):
        field = (rows or self.form.rows)[label].field
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.do()

    def dialog(self):
        return QApplication.activeModalWidget()

    def answering(self, answer):
        """Deal so with the next dialog that waits for the user."""

        def look():
            if not (dialog := QApplication.activeModalWidget()):
                return QTimer.singleShot(10, look)
            try:
                return answer(dialog) if callable(answer) else self.push(answer, dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        look()

    def says(self, words):
        return self.insets.notice.isVisible() and words in self.insets.notice.text()


@pytest.fixture(autouse=True)
def own_records(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


@pytest.fixture
def level():
    return LEVEL


@pytest.fixture
def open_viewer(tmp_path, monkeypatch):
    monkeypatch.setattr("terrain._viewer.background.worker._FINAL_DELAY", 0)
    monkeypatch.setattr("terrain._viewer.background.scene_builder._PREVIEW_SAMPLES", 65)
    monkeypatch.setitem(os.environ, "QT_QPA_PLATFORM", "offscreen")
    # Qt would only print what a slot raises.
    faults, designers = [], []
    monkeypatch.setattr("sys.excepthook", lambda kind, error, trace: faults.append(error))

    def start(source=LEVEL):
        """A scene's text, or a file."""
        designers.append(designer := Designer(tmp_path))
        designer.file = tmp_path / "level.toml" if isinstance(source, str) else source
        if isinstance(source, str):
            designer.file.write_text(source)
        designer.open(Document(open_scene(designer.file)))
        return designer

    yield start
    for designer in designers:
        designer.shut()
        designer.deleteLater()
    if faults:
        raise faults[0]
