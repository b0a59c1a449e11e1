"""The selected item, and the edits to the lists that move the selection with them."""

from terrain._core.errors import InputError
from terrain._scene.files.merging import successors
from terrain._viewer.editing import items
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.items import SCENE, Changes, Item, Table


class Selection:
    """It keeps hold of the same steps when others come and go."""

    def __init__(self, document: Document) -> None:
        self.point: int | None = None
        """The chosen one of the item's points."""
        self._document, self._scene = document, document.scene
        self._item = SCENE
        self._count: int | None = None

    @property
    def item(self) -> Item:
        self._follow()
        return self._item

    @property
    def step(self) -> int | None:
        return self.item.number if self.item.table == "step" else None

    @property
    def count(self) -> int | None:
        """The land is shown after so many steps have run; None for all."""
        self._follow()
        return self._count

    def select(self, item: Item, point: int | None = None) -> None:
        self._follow()
        self._item, self.point = item, point

    def show_after(self, count: int | None) -> None:
        self._follow()
        self._count = None if count is None or count >= len(self._scene.entries) else max(count, 1)

    def insert(self, item: Item, values: Table, more: Changes | None = None) -> None:
        """`more` are the changes to other tables that it needs."""
        self._document.change(items.insertion_changes(self._document.scene, item, values) | (more or {}))
        self.select(item)
        self.reveal()

    def reveal(self) -> None:
        """Show the land at least as far as the selected step."""
        if self.count and self.step is not None:
            self.show_after(max(self.count, self._scene.order.index(self.step) + 1))

    def copy(self) -> None:
        item, number = self._listed("copy")
        self.insert(Item(item.table, number + 1), items.copy_of(self._scene, item))

    def move_to(self, number: int) -> None:
        item, _ = self._listed("move")
        if 0 <= number < len(self._scene.data[item.table]):
            self._document.change(items.move_changes(self._scene, item, number))
            self.select(Item(item.table, number))

    def move_by(self, places: int) -> None:
        self.move_to(self._listed("move")[1] + places)

    def remove(self) -> None:
        item, _ = self._listed("remove")
        self._document.change(items.removal_changes(self._scene, item))
        self.select(SCENE)

    def _listed(self, verb: str) -> tuple[Item, int]:
        item = self.item
        if item.number is None:
            raise InputError(f"Select a region, a step, a layer or a scatter to {verb}")
        return item, item.number

    def _follow(self) -> None:
        old, self._scene = self._scene, self._document.scene
        if old is self._scene:
            return

        def now(table: str, number: int) -> int | None:
            return successors(old.data.get(table, []), self._scene.data.get(table, [])).get(number)

        table, number = self._item
        if number is not None and (moved := now(table, number)) != number:
            self._item, self.point = SCENE if moved is None else Item(table, moved), None
        if self._count:
            last = now("step", old.order[self._count - 1])
            self.show_after(None if last is None else self._scene.order.index(last) + 1)
