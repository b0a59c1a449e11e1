"""The menus whose entries depend on the scene and on plug-ins. They are filled each time they open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from terrain._maps import MAPS
from terrain._scene.steps import STEPS
from terrain._viewer.editing.items import step_declaration
from terrain._viewer.editing.starters import new_cover
from terrain._viewer.overlays import CHANGE, overlay_groups
from terrain._viewer.session import Session
from terrain._viewer.widgets.theme import tooltip
from terrain.fields import _MODELS as MODELS

_ABOUT_CHANGE = "Metres by which the selected step raises or lowers the land."


def add_entry(session: Session, menu: QMenu, text: str, do: Callable[[], object], about: str = "") -> QAction:
    def attempt() -> None:
        with session.messages.catching():
            do()

    action = menu.addAction(text.replace("&", "&&"))
    action.triggered.connect(attempt)
    if about:
        action.setToolTip(tooltip(about))
        menu.setToolTipsVisible(True)
    return action


def fill_add_menu(menu: QMenu, session: Session, add_step: Callable[[str], None]) -> None:
    def add_cover(table: str) -> None:
        session.selection.insert(*new_cover(session.document.scene, table))

    add = partial(add_entry, session)
    _empty(menu)
    add(menu, "Region", partial(session.tools.choose, "region"), "A part with its own landform or climate.")
    add(menu, "Layer", partial(add_cover, "layer"), "A material of your own on the ground.")
    add(menu, "Scatter", partial(add_cover, "scatter"), "Trees, rocks or your own models.")
    menu.addSeparator()
    for title, kinds in (("Step", STEPS), ("Fractal step", MODELS)):
        inner = menu.addMenu(title)
        for kind in sorted(kinds):
            add(inner, kind, partial(add_step, kind), step_declaration(kind).summary())


def fill_overlay_menu(menu: QMenu, session: Session) -> None:
    def add(inner: QMenu, name: str | None) -> None:
        about = MAPS[name].description if name in MAPS else _ABOUT_CHANGE if name == CHANGE else ""
        action = add_entry(
            session, inner, name or "none", partial(setattr, session.updater, "overlay_name", name), about
        )
        action.setCheckable(True)
        action.setChecked(name == session.updater.overlay_name)

    _empty(menu)
    add(menu, None)
    for title, names in overlay_groups(session.document.scene).items():
        inner = menu.addMenu(title) if title and names else menu
        for name in names:
            add(inner, name)


def _empty(menu: QMenu) -> None:
    for inner in menu.findChildren(QMenu):
        inner.deleteLater()
    menu.clear()
