"""Every command, with its keys, and the menus and the toolbar that hold them."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from terrain._viewer.editing.features import TOOLS
from terrain._viewer.outputs import ExportRequest
from terrain._viewer.session import Session
from terrain._viewer.steering import FLY, WALK
from terrain._viewer.tools.brush import PAINT, SCULPT
from terrain._viewer.tools.crop import CROP
from terrain._viewer.tools.toolbox import SELECT, STAND
from terrain._viewer.widgets.menus import add_entry, fill_add_menu, fill_overlay_menu
from terrain._viewer.widgets.theme import icon

_ICON = QSize(20, 20)


class Dialogs(Protocol):
    """The commands that ask the user something."""

    def show_gallery(self) -> None: ...
    def open_files(self) -> None: ...
    def save(self) -> bool: ...
    def save_as(self) -> bool: ...
    def export(self) -> None: ...
    def add_step(self, kind: str) -> None: ...
    def show_keys(self) -> None: ...


class Commands:
    def __init__(self, window: QMainWindow, session: Session, dialogs: Dialogs) -> None:
        self.actions: dict[str, QAction] = {}
        """By their text."""
        self.add_menu, self.overlay_menu = QMenu("&Add", window), QMenu("Overlay", window)
        self._window, self._session, self._dialogs = window, session, dialogs
        self._states: dict[QAction, Callable[[], bool]] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        bar.addMenu(self.add_menu)
        self._tools_menu(bar.addMenu("&Tools"))
        self.view_menu = bar.addMenu("&View")
        self._view_menu(self.view_menu)
        self._add(bar.addMenu("&Help"), "Keys", dialogs.show_keys, "H", "F1", "?")
        self.add_menu.aboutToShow.connect(partial(fill_add_menu, self.add_menu, session, dialogs.add_step))
        self.overlay_menu.aboutToShow.connect(partial(fill_overlay_menu, self.overlay_menu, session))

    def refresh(self) -> None:
        for action, state in self._states.items():
            action.setChecked(state())
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def toolbar(self) -> QToolBar:
        bar = QToolBar("Tools")
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.setIconSize(_ICON)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        for group in (["Select"], list(map(str.title, TOOLS)), ["Sculpt", "Paint", "Crop"], ["Walk", "Fly", "Section"]):
            bar.addSeparator()
            self._add_buttons(bar, group)
        bar.addWidget(_menu_button(self.overlay_menu, "Overlay", Qt.ToolButtonStyle.ToolButtonTextUnderIcon))
        bar.addSeparator()
        self._add_buttons(bar, ["Undo", "Redo", "Save", "Export…"])
        return bar

    def list_buttons(self) -> QToolBar:
        """For the scene's tree."""
        bar = QToolBar()
        bar.setStyleSheet("QToolBar { padding: 0; spacing: 0; } QToolButton { padding: 1px; }")
        bar.setIconSize(_ICON)
        bar.addWidget(_menu_button(self.add_menu, "Add", Qt.ToolButtonStyle.ToolButtonTextBesideIcon))
        for text, picture in (("Duplicate", "copy"), ("Move up", "up"), ("Move down", "down"), ("Remove", "remove")):
            self.actions[text].setIcon(icon(picture))
            bar.addAction(self.actions[text])
        return bar

    def _add_buttons(self, bar: QToolBar, texts: Iterable[str]) -> None:
        for text in texts:
            self.actions[text].setIcon(icon(text.lower().rstrip("…")))
            bar.addAction(self.actions[text])

    def _add(
        self,
        menu: QMenu,
        text: str,
        do: Callable[[], object],
        *keys: str,
        on: Callable[[], bool] | None = None,
        when: Callable[[], object] | None = None,
    ) -> None:
        """`on` says whether it is ticked, and `when` whether it can be used."""
        action = self.actions[text] = add_entry(self._session, menu, text, do)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setToolTip(text.rstrip("…") + (f" ({keys[0]})" if keys else ""))
        # Its keys then work while the menus are hidden.
        self._window.addAction(action)
        if on:
            action.setCheckable(True)
            self._states[action] = on
        if when:
            self._conditions[action] = when

    def _file_menu(self, menu: QMenu) -> None:
        session, dialogs, add = self._session, self._dialogs, partial(self._add, menu)
        add("New from the gallery…", dialogs.show_gallery, "Ctrl+N")
        add("Open…", dialogs.open_files, "Ctrl+O")
        menu.addSeparator()
        add("Save", dialogs.save, "Ctrl+S")
        add("Save as…", dialogs.save_as, "Ctrl+Shift+S")
        add("Save a copy with this view", session.save_copy, "S")
        menu.addSeparator()
        add("Export…", dialogs.export, "Ctrl+Shift+E")
        add(
            "Export the scene's files",
            lambda: session.outputs.export(session.document.scene, ExportRequest()),
            "Ctrl+E",
        )
        add("Export the section", session.export_section, "E")
        add("Save a screenshot", session.take_screenshot, "P")
        menu.addSeparator()
        add("Quit", self._window.close, "Q", "Ctrl+Q")

    def _edit_menu(self, menu: QMenu) -> None:
        session, add = self._session, partial(self._add, menu)
        document, selection = session.document, session.selection

        def listed() -> bool:
            return selection.item.number is not None

        add("Undo", document.undo, "Ctrl+Z", when=lambda: document.history[0])
        add("Redo", document.redo, "Ctrl+Y", "Ctrl+Shift+Z", when=lambda: document.history[1])
        menu.addSeparator()
        add("Duplicate", selection.copy, "Ctrl+D", when=listed)
        add("Move up", partial(selection.move_by, -1), "Ctrl+Up", when=listed)
        add("Move down", partial(selection.move_by, 1), "Ctrl+Down", when=listed)
        add("Remove", session.tools.features.delete, "Del", "Backspace", when=listed)
        menu.addSeparator()
        add("Next seed", partial(session.reseed, 1), "N")
        add("Previous seed", partial(session.reseed, -1), "B")
        add("Build again", session.updater.rebuild, "F5")

    def _tools_menu(self, menu: QMenu) -> None:
        tools = self._session.tools

        def take(tool: str) -> None:
            tools.choose(SELECT if tools.tool == tool else tool)

        def resize(factor: float) -> None:
            tools.brush.resize(factor * tools.brush.width)

        def in_hand(tool: str) -> bool:
            return tools.tool == tool

        self._add(menu, "Select", tools.choose, on=partial(in_hand, SELECT))
        for number, tool in enumerate((*TOOLS, SCULPT, PAINT, CROP), 1):
            self._add(
                menu,
                tool.title(),
                partial(take, tool),
                str(number),
                on=partial(in_hand, tool),
                when=lambda: self._session.ready,
            )
        menu.addSeparator()
        for text, factor, key in (("Narrower brush", 0.8, ","), ("Wider brush", 1.25, ".")):
            self._add(menu, text, partial(resize, factor), key, when=lambda: tools.brushing)
        self._add(
            menu, "Back to the whole world", tools.crop.show_whole, when=lambda: self._session.document.scene.part
        )
        self._add(menu, "Back", tools.back, "Esc")

    def _view_menu(self, menu: QMenu) -> None:
        session, steering, tools = self._session, self._session.steering, self._session.tools
        add = partial(self._add, menu, when=lambda: session.ready)

        def walk(at_once: bool) -> None:
            if steering.mode == WALK:
                steering.circle()
            elif at_once and tools.pointer:
                tools.walk_from(tools.pointer, session.view)
            else:
                tools.choose(SELECT if tools.tool == STAND else STAND)

        add("Walk", partial(walk, False), on=lambda: steering.mode == WALK or tools.tool == STAND)
        add("Walk from the pointer", partial(walk, True), "G")
        add(
            "Fly",
            lambda: (steering.circle if steering.mode == FLY else steering.fly)(),
            "F",
            on=lambda: steering.mode == FLY,
        )
        add("Zoom in", partial(steering.zoom, 1), "+", "=")
        add("Zoom out", partial(steering.zoom, -1), "-")
        add("Reset the camera", steering.reset, "R")
        add("Keep this camera", session.keep_camera, "K")
        add("As a block", session.switch_view, "V", on=lambda: session.document.scene.render.view != "perspective")
        menu.addSeparator()
        add("Section", session.switch_section, "C", on=lambda: tools.section.ends is not None)
        add("Choose an overlay", lambda: self.overlay_menu.popup(self._window.cursor().pos()), "O")
        add("Land after an earlier step", partial(session.show_later, -1), "[")
        add("Land after a later step", partial(session.show_later, 1), "]")
        menu.addSeparator()


def _menu_button(menu: QMenu, text: str, style: Qt.ToolButtonStyle) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setIcon(icon(text.lower()))
    button.setIconSize(_ICON)
    button.setMenu(menu)
    button.setToolButtonStyle(style)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button
