"""The scene's tables as a tree, in which steps are switched, shown and dragged into order."""

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QDropEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from terrain._scene.document import TABLES
from terrain._scene.files.merging import LISTS
from terrain._scene.scene import Scene
from terrain._viewer.editing.items import SCENE, Item, items_of
from terrain._viewer.session import Session
from terrain._viewer.tools.marks import ACCENT
from terrain._viewer.widgets.theme import DIM, FAINT, icon, tooltip

Flag = Qt.ItemFlag

_HEADINGS = {"region": "Regions", "step": "Steps", "layer": "Layers", "scatter": "Scatter"}
_EYE = 1
_USABLE = Flag.ItemIsEnabled | Flag.ItemIsSelectable


class Outline(QTreeWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.rows: dict[Item, QTreeWidgetItem] = {}
        self._session = session
        self._listed: object = None
        self._scene: Scene | None = None
        self._count: int | None = -1
        self.setHeaderHidden(True)
        self.setColumnCount(2)
        self.setIndentation(12)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setDragDropMode(QTreeWidget.DragDropMode.InternalMove)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(26)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(_EYE, 26)
        self.itemSelectionChanged.connect(self._select)
        self.itemChanged.connect(self._switch)
        self.clicked.connect(self._show_after)

    def refresh(self) -> None:
        scene, selection = self._session.document.scene, self._session.selection
        with QSignalBlocker(self):
            if scene is not self._scene:
                self._scene, self._count = scene, -1
                self._fill(scene)
            if selection.count != self._count:
                self._count = selection.count
                self._mark_shown(selection.count or len(scene.entries))
            if not (row := self.rows[selection.item]).isSelected():
                self.setCurrentItem(row)

    def dropEvent(self, event: QDropEvent) -> None:
        """The scene changes, and the tree follows it."""
        moved, onto = self._session.selection.item, self._item(self.itemAt(event.position().toPoint()))
        event.setDropAction(Qt.DropAction.IgnoreAction)
        self.setState(QTreeWidget.State.NoState)
        self.viewport().update()
        if onto and onto.table == moved.table and onto.number is not None and moved.number is not None:
            gap = onto.number + (event.position().y() > self.visualItemRect(self.rows[onto]).center().y())
            with self._session.messages.catching():
                self._session.selection.move_to(gap - (gap > moved.number))

    def _fill(self, scene: Scene) -> None:
        listed = [(item, _title(scene, item), _is_on(scene, item)) for item in items_of(scene, *LISTS)]
        if listed == self._listed:
            return
        self._listed, self._count, scrolled = listed, -1, self.verticalScrollBar().value()
        self.clear()
        self.rows = {SCENE: QTreeWidgetItem(self, ["Scene"])}
        for table in (name for name in TABLES if name not in LISTS):
            self.rows[Item(table)] = QTreeWidgetItem(self.rows[SCENE], [table])
        for row in self.rows.values():
            row.setFlags(_USABLE)
        headings: dict[str, QTreeWidgetItem] = {}
        for item, title, on in listed:
            if item.table not in headings:
                heading = headings[item.table] = QTreeWidgetItem(self, [_HEADINGS[item.table]])
                heading.setFlags(Flag.ItemIsEnabled | Flag.ItemIsDropEnabled)
                heading.setForeground(0, QColor(FAINT))
            row = self.rows[item] = QTreeWidgetItem(headings[item.table], [title])
            row.setFlags(_USABLE | Flag.ItemIsDragEnabled | Flag.ItemIsUserCheckable)
            row.setToolTip(0, tooltip(item.declaration(scene).summary()))
            if item.table == "step":
                row.setCheckState(0, Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
                row.setToolTip(_EYE, "Show the land after this step")
        bold = self.font()
        bold.setBold(True)
        for row in (self.rows[SCENE], *headings.values()):
            row.setFont(0, bold)
        self.expandAll()
        self.verticalScrollBar().setValue(scrolled)

    def _mark_shown(self, count: int) -> None:
        for item, row in self.rows.items():
            if item.table == "step" and item.number is not None:
                turn = self._session.document.scene.order.index(item.number) + 1
                row.setIcon(_EYE, icon("eye", ACCENT if turn == count else DIM))
                row.setData(0, Qt.ItemDataRole.ForegroundRole, None if turn <= count else QColor(DIM))

    def _item(self, row: QTreeWidgetItem | None) -> Item | None:
        return next((item for item, own in self.rows.items() if own is row), None)

    def _select(self) -> None:
        if item := self._item(next(iter(self.selectedItems()), None)):
            self._session.selection.select(item)

    def _switch(self, row: QTreeWidgetItem) -> None:
        if item := self._item(row):
            on = row.checkState(0) == Qt.CheckState.Checked
            # A change that is refused must take its tick back.
            self._scene = self._listed = None
            with self._session.messages.catching():
                self._session.document.change({f"{item.path}.enabled": None if on else False})

    def _show_after(self, index: QModelIndex) -> None:
        item, selection = self._item(self.itemFromIndex(index)), self._session.selection
        if index.column() == _EYE and item and item.table == "step" and item.number is not None:
            turn = self._session.document.scene.order.index(item.number) + 1
            selection.show_after(None if selection.count == turn else turn)


def _title(scene: Scene, item: Item) -> str:
    name, kind = item.name(scene), item.kind(scene)
    if item.table != "step":
        return name
    return kind if not name else name if name.startswith(kind) else f"{name} ({kind})"


def _is_on(scene: Scene, item: Item) -> bool:
    return item.table != "step" or scene.entries[item.number or 0].shared.enabled
