"""The colours and icons of the windows, and text that Qt must not take for markup."""

import html
from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QLabel

from terrain._viewer.tools.marks import ACCENT

TEXT, FAINT, DIM, ALARM, READY = "#e8ebef", "#a6b0bd", "#6c7785", "#ff8070", "#7bd88f"
DARK, PANEL, RAISED, BACKDROP = "#161b22", "#232a33", "#343d49", "#2a323d"
GLASS = QColor(18, 23, 30, 224)

_STYLE = f"""
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QToolBar {{ border: none; spacing: 2px; padding: 2px 4px; }}
QToolBar#tools QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 1px; }}
QToolBar#tools QToolButton:hover {{ background: {RAISED}; }}
QToolBar#tools QToolButton:checked {{ background: #5a4726; border: 1px solid {ACCENT}; }}
QTreeView, QListView, QScrollArea {{ border: none; }}
QTreeView::item {{ padding: 1px 0; }}
QToolTip {{ color: {TEXT}; background: {DARK}; border: 1px solid {DIM}; padding: 4px; }}
QSlider::groove:horizontal {{ height: 4px; background: {RAISED}; border-radius: 2px; }}
QSlider::handle:horizontal {{ width: 12px; margin: -4px 0; border-radius: 6px; background: {DIM}; }}
QSlider[given="true"]::handle:horizontal {{ background: {ACCENT}; }}
QSlider[unset="true"]::handle:horizontal {{ background: {RAISED}; }}
"""
_ICON_PIXELS = 96
_ICONS = {
    "select": "M6 3 L6 19 L10.5 15 L13.5 21 L16 19.8 L13 14 L19 13.5 Z",
    "mountain": "M2 20 L9 5 L13 13 L16 9 L22 20 Z M6.7 10 L9 12 L11 9.5",
    "lake": "M3 12 C3 6 10 7 13 6 C19 4 22 10 21 13 C19 20 3 20 3 12 Z M8 13 q2 -2 4 0 t4 0",
    "valley": "M2 6 L6 7 L12 19 L18 7 L22 6 M9.5 14 L14.5 14",
    "site": "M2 20 L6 16 L18 16 L22 20 M8 16 L8 9 L12 5 L16 9 L16 16",
    "road": "M4 21 L10 3 M20 21 L14 3 M12 5 L12 7 M12 11 L12 13 M12 17 L12 20",
    "region": "M4 8 L12 3 L21 8 L18 20 L9 16 L4 19 Z",
    "sculpt": "M2 20 C8 20 7 12 12 12 C17 12 16 20 22 20 M12 9 L12 2 M9 5 L12 2 L15 5",
    "paint": "M20 3 L10 13 L12.5 15.5 L22 5 Z M10 14 C5 13 7 19 3 20 C9 22 12 19 12 16",
    "crop": "M4 9 L4 4 L9 4 M15 4 L20 4 L20 9 M20 15 L20 20 L15 20 M9 20 L4 20 L4 15",
    "walk": "M12 4 a1.5 1.5 0 1 0 .1 0 M12 9 L11 15 L7 21 M11 15 L15 17 L16 21 M7 13 L12 9 L17 13",
    "fly": "M2 11 L22 3 L16 21 L11 14 Z M11 14 L22 3",
    "section": "M3 4 L3 20 L22 20 M3 15 L8 9 L12 14 L16 7 L21 13",
    "overlay": "M12 4 L22 9 L12 14 L2 9 Z M2 14.5 L12 19.5 L22 14.5",
    "undo": "M8 5 L3 10 L8 15 M3 10 L15 10 a5 5 0 0 1 0 10 L11 20",
    "redo": "M16 5 L21 10 L16 15 M21 10 L9 10 a5 5 0 0 0 0 10 L13 20",
    "save": "M4 4 L17 4 L20 7 L20 20 L4 20 Z M8 4 L8 9 L15 9 M8 20 L8 14 L16 14 L16 20",
    "export": "M4 13 L4 20 L20 20 L20 13 M12 15 L12 3 M8 7 L12 3 L16 7",
    "add": "M12 5 L12 19 M5 12 L19 12",
    "copy": "M9 9 L20 9 L20 20 L9 20 Z M5 15 L4 15 L4 4 L15 4 L15 5",
    "up": "M6 15 L12 9 L18 15",
    "down": "M6 9 L12 15 L18 9",
    "remove": "M4 7 L20 7 M9 7 L9 4 L15 4 L15 7 M6 7 L7 20 L17 20 L18 7",
    "eye": "M2 12 Q12 1 22 12 Q12 23 2 12 Z M12 9.5 a2.5 2.5 0 1 0 .1 0",
    "reset": "M7 7 L17 17 M17 7 L7 17",
    "folder": "M3 5 L9 5 L11 8 L21 8 L21 19 L3 19 Z",
}


def apply_theme(application: QApplication) -> None:
    """Dark, so that the land's colours can be judged."""
    role, palette = QPalette.ColorRole, QPalette(QColor(RAISED), QColor(PANEL))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.HighlightedText), TEXT),
        ((role.Base,), DARK),
        ((role.Highlight,), "#7a5a24"),
        ((role.PlaceholderText,), DIM),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(DIM))
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)
    application.setWindowIcon(icon("mountain", ACCENT))


@cache
def icon(name: str, colour: str = TEXT) -> QIcon:
    drawn = QIcon(_drawn(name, colour))
    drawn.addPixmap(_drawn(name, "#4d5764"), QIcon.Mode.Disabled)
    return drawn


def _drawn(name: str, colour: str) -> QPixmap:
    pen = f'fill="none" stroke="{colour}" stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round"'
    pixmap = QPixmap(_ICON_PIXELS, _ICON_PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(f'<svg viewBox="0 0 24 24"><path d="{_ICONS[name]}" {pen}/></svg>'.encode())).render(
            painter
        )
    return pixmap


def label(words: str = "", colour: str | None = None, wrapping: bool = False) -> QLabel:
    made = QLabel(words)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrapping)
    if colour:
        made.setStyleSheet(f"QLabel {{ color: {colour}; }}")
    return made


def tooltip(words: str) -> str:
    """As markup, which Qt wraps."""
    return f"<p>{html.escape(words)}</p>" if words else ""
