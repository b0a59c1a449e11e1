"""The view of the land: its latest picture, the marks over it, and the pointer and keys that work it."""

import numpy as np
from PIL import Image
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from terrain._viewer.navigation.view import View
from terrain._viewer.session import Session
from terrain._viewer.tools.marks import Handle, Mark, Trace
from terrain._viewer.tools.toolbox import SELECT, Button
from terrain._viewer.widgets.theme import BACKDROP, DARK, FAINT, GLASS, TEXT

Key, Modifier = Qt.Key, Qt.KeyboardModifier

_STEERING: dict[int, str] = {
    **{Key.Key_W: "w", Key.Key_A: "a", Key.Key_S: "s", Key.Key_D: "d"},
    **{Key.Key_Up: "up", Key.Key_Down: "down", Key.Key_Left: "left", Key.Key_Right: "right"},
    **{Key.Key_PageUp: "prior", Key.Key_PageDown: "next", Key.Key_Space: "space"},
}
_BUTTONS: dict[Qt.MouseButton, Button] = {
    Qt.MouseButton.LeftButton: "left",
    Qt.MouseButton.MiddleButton: "middle",
    Qt.MouseButton.RightButton: "right",
}
_NOTCH = 120
"""Qt's eighths of a degree."""
_FAR_OUTSIDE = 1e5
"""Points. Qt is slow to clip longer lines."""


class Viewport(QWidget):
    tabbed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.bare = False
        """Whether it shows the land alone."""
        self._session = session
        self._image: Image.Image | None = None
        self._picture = QImage()
        self._marks: list[Mark] = []
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.WheelFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def refresh(self) -> None:
        """The marks follow the picture's camera, which may lag behind the user's."""
        session, frame = self._session, self._session.progressive.frame
        session.density = self.devicePixelRatioF()
        self.setCursor(Qt.CursorShape.ArrowCursor if session.tools.tool == SELECT else Qt.CursorShape.CrossCursor)
        if frame is None:
            return
        marks = session.tools.marks(View(frame.built.ground, frame.orbit, session.window))
        image = session.tools.brush.preview.over(frame)
        if image is not self._image:
            self._picture = image_of(image)
        if image is not self._image or marks is not self._marks:
            self._image, self._marks = image, marks
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._image is None:
                painter.fillRect(self.rect(), QColor(BACKDROP))
                painter.setPen(QColor(FAINT))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._session.document.scene.source.name)
                return
            painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
            painter.drawImage(self.rect(), self._picture)
            for mark in () if self.bare else self._marks:
                _trace(painter, mark) if isinstance(mark, Trace) else _handle(painter, mark)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._session.window = max(self.width(), 1), max(self.height(), 1)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            # On foot, S steps back and saves nothing.
            if event.type() == QEvent.Type.ShortcutOverride and self._steering_key(event):
                event.accept()
                return True
            if event.type() == QEvent.Type.KeyPress and event.key() == Key.Key_Tab:
                self.tabbed.emit()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        session = self._session
        session.steering.running = event.key() == Key.Key_Shift or bool(event.modifiers() & Modifier.ShiftModifier)
        if key := self._steering_key(event):
            session.steering.press(key)
        elif event.key() in (Key.Key_Return, Key.Key_Enter):
            session.tools.choose()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Shift:
            self._session.steering.running = False
        elif event.key() in _STEERING and not event.isAutoRepeat():
            with self._session.messages.catching():
                self._session.steering.lift(_STEERING[event.key()])

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._session.steering.lift()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        held = (
            event.modifiers() & key for key in (Modifier.ShiftModifier, Modifier.ControlModifier, Modifier.AltModifier)
        )
        if self._session.ready and event.button() in _BUTTONS:
            with self._session.messages.catching():
                self._session.tools.press(_point(event), self._session.view, _BUTTONS[event.button()], *map(bool, held))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        with self._session.messages.catching():
            self._session.tools.move(_point(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        with self._session.messages.catching():
            self._session.tools.release(_point(event))

    def leaveEvent(self, event: QEvent) -> None:
        if not self._session.tools.dragging:
            self._session.tools.pointer = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        session, notches = self._session, event.angleDelta().y() / _NOTCH
        if session.tools.brushing and event.modifiers() & Modifier.ControlModifier:
            session.tools.brush.resize(session.tools.brush.width * 1.15**notches)
        elif session.ready and not session.tools.dragging:
            session.steering.zoom(notches, session.view.spot(_point(event)))

    def _steering_key(self, event: QKeyEvent) -> str | None:
        key = _STEERING.get(event.key(), "")
        plain = not event.modifiers() & (Modifier.ControlModifier | Modifier.AltModifier)
        return key if plain and self._session.ready and self._session.steering.takes(key) else None


def image_of(picture: Image.Image) -> QImage:
    pixels = picture.convert("RGBA").tobytes()
    image = QImage(pixels, picture.width, picture.height, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def _point(event: QMouseEvent | QWheelEvent) -> tuple[float, float]:
    return event.position().x(), event.position().y()


def _trace(painter: QPainter, trace: Trace) -> None:
    shown = np.flatnonzero((np.abs(trace.points) < _FAR_OUTSIDE).all(axis=1))
    colour = QColor(trace.colour)
    colour.setAlphaF(0.45 if trace.faint else 1)
    pens = [QPen(colour, 1)] if trace.faint else [QPen(QColor(18, 23, 30, 110), 3.6), QPen(colour, 1.6)]
    for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1):
        line = [QPointF(x, y) for x, y in trace.points[run].tolist()]
        for pen in pens:
            painter.setPen(pen)
            painter.drawPolyline(line)


def _handle(painter: QPainter, handle: Handle) -> None:
    if not (np.abs(handle.point) < _FAR_OUTSIDE).all():
        return
    centre, radius = QPointF(*handle.point.tolist()), handle.radius
    painter.setPen(QPen(QColor(DARK), 1.5))
    painter.setBrush(QColor(handle.colour))
    painter.drawEllipse(centre, radius + 0.7, radius + 0.7)
    if not handle.label:
        return
    box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(handle.label) + 12, painter.fontMetrics().height() + 4)
    box.moveCenter(centre)
    if len(handle.label) > 1:
        box.moveBottom(centre.y() - radius - 5)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(GLASS)
        painter.drawRoundedRect(box, 5, 5)
        painter.setPen(QColor(TEXT))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, handle.label)
