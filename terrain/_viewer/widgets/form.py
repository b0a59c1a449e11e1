"""The keys of the selected item, as a form that is made from their declarations."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QScrollArea, QToolButton, QWidget

from terrain._scene.scene import Scene
from terrain._viewer.editing.features import makes_regions
from terrain._viewer.editing.items import SCENE, Changes, Item
from terrain._viewer.editing.knobs import Knob
from terrain._viewer.session import Session
from terrain._viewer.widgets.rows import Row
from terrain._viewer.widgets.theme import FAINT, label, tooltip


class Form(QScrollArea):
    finished = Signal()
    """The keys can go back to the view."""
    painted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.rows: dict[str, Row] = {}
        self._session = session
        self._subject: object = None
        self._shape: object = None
        self._rare_shown = False
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def refresh(self) -> None:
        session, scene, item = self._session, self._session.document.scene, self._session.selection.item
        subject = id(scene), item, session.selection.point, session.ready and session.updater.built.land
        if subject == self._subject:
            return
        self._subject, self._scene, knobs = subject, scene, session.knobs()
        about = _about(scene, item)
        shape = item, about, [(k.label, k.path, k.options, k.chooser, k.track is None, k.rare) for k in knobs]
        if shape != self._shape:
            scrolled = self.verticalScrollBar().value() * (isinstance(self._shape, tuple) and self._shape[0] == item)
            self._shape = shape
            self._fill(about, knobs)
            self.verticalScrollBar().setValue(scrolled)
        for knob in knobs:
            self.rows[knob.label].display(knob)

    def _fill(self, about: tuple[str, str], knobs: Sequence[Knob]) -> None:
        page, item, session = QWidget(), self._session.selection.item, self._session
        layout, heading, more = form_layout(page), label(about[0]), QToolButton()
        heading.setStyleSheet("font-weight: bold;")
        layout.addRow(heading)
        if about[1]:
            layout.addRow(label(about[1], FAINT, wrapping=True))

        def apply(changes: Changes) -> bool:
            """A field that loses the focus to another item of the list still changes its own."""
            self._subject = None
            if page is self.widget():
                with session.messages.catching():
                    session.adjust(item, changes)
                    return True
            return False

        def show_rare(shown: bool) -> None:
            self._rare_shown = shown
            more.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
            for row in rare.values():
                layout.setRowVisible(row, shown)

        folder = session.document.scene.source.folder
        self.rows = add_rows(layout, [knob for knob in knobs if not knob.rare], apply, folder)
        if any(knob.rare for knob in knobs):
            more.setText("More")
            more.setAutoRaise(True)
            more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            more.clicked.connect(lambda: show_rare(not self._rare_shown))
            layout.addRow(more)
        self.rows |= (rare := add_rows(layout, [knob for knob in knobs if knob.rare], apply, folder))
        show_rare(self._rare_shown)
        for row in self.rows.values():
            row.tried.connect(self._try)
            row.finished.connect(self.finished)
            row.painted.connect(self.painted)
        self._try({})
        # One of its controls may be in the middle of an event, such as a dialog that it opened.
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(page)

    def _try(self, changes: Changes) -> None:
        self._session.trial = changes


def form_layout(page: QWidget) -> QFormLayout:
    layout = QFormLayout(page)
    layout.setContentsMargins(10, 8, 4, 8)
    layout.setVerticalSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def add_rows(
    layout: QFormLayout, knobs: Sequence[Knob], apply: Callable[[Changes], bool], folder: Path
) -> dict[str, Row]:
    rows = {knob.label: Row(knob, apply, folder) for knob in knobs}
    for words, row in rows.items():
        name = label(words[:1].upper() + words[1:])
        name.setToolTip(tooltip(row.knob.about))
        layout.addRow(name, row)
    return rows


def _about(scene: Scene, item: Item) -> tuple[str, str]:
    """A heading, and what to know of it."""
    if item == SCENE:
        return scene.source.name, "Select a step on the left to see its own keys."
    heading = f"Step {item.number + 1}: {item.kind(scene)}" if item.table == "step" and item.number is not None else ""
    about = item.declaration(scene).summary()
    if item.table == "region" and not makes_regions(scene):
        about += " Its landform shapes the land only if you add the step “regions”."
    return heading or item.table.title(), about
