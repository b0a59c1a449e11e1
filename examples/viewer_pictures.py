"""The viewer's screenshots. It works the real window with the pointer, off screen."""

import io
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from terrain._scene.sources import open_scene
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.starters import blank_level
from terrain._viewer.navigation.orbit import Orbit
from terrain._viewer.widgets.application import Application
from terrain._viewer.widgets.window import EditorWindow

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
WINDOW = {"render.resolution": "1360x760"}


def save(widget: QWidget, name: str, width: int = 1360) -> None:
    QTest.qWait(10)
    widget.grab().save(buffer := QBuffer(), "PNG")
    picture = Image.open(io.BytesIO(buffer.data().data())).convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    picture.save(PICTURES / f"{name}.jpg", quality=82, optimize=True)


def settle(window: EditorWindow) -> None:
    while QTest.qWait(0) or window.tick() or window.session.activity or not window.session.progressive.finished:
        if window.session.errors:
            raise SystemExit(window.session.errors[0])
        time.sleep(0.05)


def over(window: EditorWindow, place: tuple[float, float]) -> QPoint:
    return QPoint(*map(round, window.session.view.seen(np.array([place], float))[0]))


def click(window: EditorWindow, tool: str, *places: tuple[float, float]) -> None:
    window.session.tools.choose(tool)
    for place in places:
        QTest.mouseClick(window.viewport, LEFT, PLAIN, over(window, place))


def drag(window: EditorWindow, *places: tuple[float, float]) -> None:
    QTest.mousePress(window.viewport, LEFT, PLAIN, over(window, places[0]))
    for place in places[1:]:
        QTest.mouseMove(window.viewport, over(window, place))
    QTest.mouseRelease(window.viewport, LEFT, PLAIN, over(window, places[-1]))


def level(application: Application) -> None:
    window = application.open(Document(blank_level().changed(WINDOW)))
    session, brush = window.session, window.session.tools.brush
    settle(window)
    click(window, "region", (0, 1150), (0, 2016), (2016, 2016), (2016, 1150))
    settle(window)
    session.tools.choose("sculpt")
    brush.shape, brush.width = "lower", 220
    drag(window, (1400, 1330), (1370, 1450))
    click(window, "site", (1150, 750))
    click(window, "road", (1150, 750), (1380, 1400))
    session.tools.choose("paint")
    brush.resize(160)
    drag(window, (500, 350), (700, 420), (900, 380), (1000, 300))
    drag(window, (650, 520), (850, 500))
    session.steering.zoom(0.4)
    settle(window)
    QTest.mouseMove(window.viewport, over(window, (1080, 300)))
    session.progressive.thorough = True
    settle(window)
    session.messages.clear()
    window.tick()
    save(window, "viewer")


def world(application: Application) -> None:
    window = application.open(Document(open_scene("world", overrides=WINDOW)))
    window.resize(1360, 760)
    session = window.session
    settle(window)
    session.document.change({"render.sun_elevation": 32})
    place = np.array([292000.0, 91500.0])
    session.steering.orbit = Orbit((*place, session.view.height(place)), 19000, np.radians(160), 0.6, 32)
    settle(window)
    session.tools.choose("crop")
    east, north = session.view.place((window.viewport.width() * 0.38, window.viewport.height() * 0.65))
    QTest.mousePress(window.viewport, LEFT, PLAIN, over(window, (east, north)))
    QTest.mouseMove(window.viewport, QPoint(round(window.viewport.width() * 0.58), window.viewport.height() // 2))
    window.tick()
    save(window, "viewer-world", 1020)
    window.shut()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "XDG_STATE_HOME": folder}
        with RemoteStage() as stage:
            application = Application(stage, Path(folder), open_scene)
            level(application)
            world(application)
