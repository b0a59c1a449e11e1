"""What lies over the view without taking room from it: messages, the overlay's legend and the section's profile."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QVBoxLayout, QWidget

from terrain._core.grid import Doubles
from terrain._viewer.messages import figure, round_ticks
from terrain._viewer.overlays import Overlay
from terrain._viewer.session import Session
from terrain._viewer.tools.marks import ACCENT
from terrain._viewer.tools.section import SectionProfile
from terrain._viewer.widgets.theme import ALARM, FAINT, GLASS, TEXT, label

Align = Qt.AlignmentFlag

_PADDING = 12


class Insets:
    def __init__(self, session: Session, view: QWidget) -> None:
        self.notice, self.legend, self.section = label(wrapping=True), Legend(), SectionPlot()
        self._session = session
        self._said: object = None
        layout = QVBoxLayout(view)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        layout.addWidget(self.legend, alignment=Align.AlignRight)
        layout.addStretch()
        layout.addWidget(self.notice)
        layout.addWidget(self.section)
        for inset in (self.notice, self.legend, self.section):
            inset.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            inset.hide()

    def refresh(self) -> None:
        session, updater = self._session, self._session.updater
        message, errors = session.messages.current(), session.errors
        if (message, errors) != self._said:
            self._said = message, errors
            colour = ALARM if errors or (message and message[1]) else TEXT
            glass = GLASS.name(QColor.NameFormat.HexArgb)
            self.notice.setStyleSheet(f"color: {colour}; background: {glass}; border-radius: 8px; padding: 8px;")
            self.notice.setText("\n".join([*(message or ())[:1], *errors]))
            self.notice.setVisible(bool(message or errors))
        self.legend.display(updater.overlay)
        if session.ready:
            self.section.display(session.tools.section.profile(updater.built.land, updater.built.ground))


class Legend(QWidget):
    overlay: Overlay | None = None

    def display(self, overlay: Overlay | None) -> None:
        if overlay is self.overlay:
            return
        self.overlay, line = overlay, self.fontMetrics().height() + 4
        if overlay:
            rows = 2 if overlay.colours else len(overlay.swatches)
            self.setFixedSize(15 * line, (1 + rows) * line + 2 * _PADDING - 4)
        self.setVisible(overlay is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (overlay := self.overlay):
            return
        line, width = self.fontMetrics().height() + 4, self.width() - 2 * _PADDING
        with QPainter(self) as painter:
            _glass(painter, self)
            title = overlay.name + (f" ({overlay.unit.strip()})" if overlay.unit else "")
            _text(painter, _PADDING, _PADDING + line / 2 - 3, title, Align.AlignLeft, TEXT)
            for row, (colour, meaning) in enumerate(overlay.swatches, 1):
                painter.fillRect(QRectF(_PADDING, _PADDING + row * line, line, line - 6), QColor(colour))
                _text(painter, _PADDING + line + 8, _PADDING + (row + 0.5) * line - 3, meaning, Align.AlignLeft)
            if overlay.colours:
                bar = QRectF(_PADDING, _PADDING + line, width, line - 6)
                scale = QLinearGradient(bar.topLeft(), bar.topRight())
                for number, colour in enumerate(overlay.colours):
                    scale.setColorAt(number / (len(overlay.colours) - 1), QColor(colour))
                painter.fillRect(bar, scale)
                for share, words in overlay.ticks:
                    x = _PADDING + share * (width - 1)
                    painter.fillRect(QRectF(x, bar.bottom(), 1, 4), QColor(FAINT))
                    side = Align.AlignLeft if share < 0.05 else Align.AlignRight if share > 0.95 else Align.AlignHCenter
                    _text(painter, x, bar.bottom() + 4 + line / 2, words, side)


class SectionPlot(QWidget):
    profile: SectionProfile | None = None

    def display(self, profile: SectionProfile | None) -> None:
        if profile is not self.profile:
            self.profile = profile
            self.setFixedHeight(150)
            self.setVisible(profile is not None)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.profile:
            return
        distance, heights, depth, ends = self.profile
        left, right, top, bottom = 72, self.width() - _PADDING - 12, 38, self.height() - 28
        length, surface = float(distance[-1]), heights + depth
        margin = 0.08 * float(surface.max() - heights.min()) or 1.0
        low, high = float(heights.min()) - margin, float(surface.max()) + margin
        x = np.interp(distance, (0, length), (left, right))
        ground, water = (_line(x, np.interp(z, (low, high), (bottom, top))) for z in (heights, surface))
        unit, metres = ("km", 1000) if length >= 3000 else ("m", 1)
        with QPainter(self) as painter:
            _glass(painter, self)
            painter.setBrush(QColor(255, 181, 71, 56))
            painter.drawPolygon([*ground, QPointF(right, bottom), QPointF(left, bottom)])
            painter.setBrush(QColor(88, 166, 224, 176))
            painter.drawPolygon([*ground, *water[::-1]])
            painter.setPen(QPen(QColor(ACCENT), 1.5))
            painter.drawPolyline(ground)
            for height in round_ticks(low, high, 4):
                y = round(float(np.interp(height, (low, high), (bottom, top))))
                painter.fillRect(left, y, right - left, 1, QColor(255, 255, 255, 24))
                _text(painter, left - 8, y, f"{height:g} m", Align.AlignRight)
            for along in round_ticks(0, length, max(self.width() // 130, 2)):
                place = left + (right - left) * along / length
                _text(painter, place, bottom + 13, f"{along / metres:g} {unit}", Align.AlignHCenter)
            start, end = (f"{east:.0f}, {north:.0f}" for east, north in ends)
            title = f"Section from A ({start}) to B ({end})" if self.width() > 640 else "Section"
            _text(painter, _PADDING, 19, title, Align.AlignLeft, TEXT)
            facts = f"{figure(length / metres)} {unit} long, {heights.min():.0f} to {heights.max():.0f} m high"
            _text(painter, right, 19, facts, Align.AlignRight)


def _line(x: Doubles, y: Doubles) -> list[QPointF]:
    return list(map(QPointF, x.tolist(), y.tolist()))


def _glass(painter: QPainter, widget: QWidget) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(GLASS)
    painter.drawRoundedRect(widget.rect(), 8, 8)


def _text(painter: QPainter, x: float, y: float, words: str, side: Qt.AlignmentFlag, colour: str = FAINT) -> None:
    """Its middle is level with `y`, and this side of it is at `x`."""
    painter.setPen(QColor(colour))
    painter.drawText(QRectF(x, y, 0, 0), side | Align.AlignVCenter | Qt.TextFlag.TextDontClip, words)
