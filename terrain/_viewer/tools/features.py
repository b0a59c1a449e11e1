"""Laying out features and regions with the pointer, and the marks that show them."""

from functools import partial

import numpy as np

from terrain._core.grid import Doubles
from terrain._scene.scene import Scene
from terrain._viewer.editing import features
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import TOOLS, Figure
from terrain._viewer.editing.items import Item
from terrain._viewer.editing.selection import Selection
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View
from terrain._viewer.tools.marks import ACCENT, WHITE, Gesture, Handle, Mark, Trace

_GRIP = 9
_MOST_POINTS = 60
"""A feature with more shows its points only while it is selected."""
_COLOURS = {"lake": "#7cc4f5", "valley": "#7cc4f5", "flatten": "#f0e2b6", "road": "#f0e2b6", "region": "#c9a8f0"}


class FeatureEditor:
    def __init__(self, document: Document, selection: Selection) -> None:
        self.landform, self.climate = "mountains", "desert"
        """Of the next region."""
        self.reshaping = not document.scene.is_refined
        """Whether the next mountain, valley or lake comes before the erosion."""
        self._document, self._selection = document, selection
        self._clicks: list[tuple[Doubles, float]] = []
        self._made: Scene | None = None
        """The scene as the last click left it. After any other edit, the next click starts a new feature."""
        self._pulled: tuple[Figure, int] | None = None
        self._figures: tuple[Scene | None, list[Figure]] = None, []

    @property
    def state(self) -> object:
        """All of its own that the marks depend on."""
        return self._pulled, len(self._clicks)

    def start_afresh(self) -> None:
        self._clicks, self._made = [], None

    def click(self, tool: str, point: Point, view: View) -> bool:
        """Whether it is finished. It is in the scene from the click that makes it possible, and grows with more."""
        document, scene, side = self._document, self._document.scene, view.side
        if self._made is not None and (self._made is not scene or self._selection.item.number is None):
            self.start_afresh()
        ends = self._clicks[-1:] + self._clicks[: TOOLS[tool].key == "outline"]
        if any(np.hypot(*(view.seen(end[None])[0] - point)) < _GRIP for end, _ in ends):
            return True
        # A region or a valley often ends at the map's edge, which is hard to hit.
        beside = None if TOOLS[tool].least == 1 else view.place_or_beside(point)
        place = view.place_on_map(point) if beside is None else beside
        place = np.array(features.on_map(scene.grid, place, side), float)
        clicks = [*self._clicks, (place, view.height(place))]
        drawn = features.place_of(scene.grid, tool, clicks, side)
        if self._made is not None:
            document.change({f"{self._selection.item.path}.{key}": points for key, points in drawn.items()})
        elif len(clicks) >= TOOLS[tool].least and tool == "region":
            character = self.landform if features.makes_regions(scene) else self.climate
            document.change(features.region_changes(scene, character, drawn))
            self._selection.select(Item("region", len(document.scene.regions) - 1))
        elif len(clicks) >= TOOLS[tool].least:
            self._selection.insert(*features.new_feature(scene, tool, drawn, side, self.reshaping))
        self._clicks, self._made = clicks, document.scene if len(clicks) >= TOOLS[tool].least else None
        return TOOLS[tool].key == "centre"

    def grab(self, point: Point, view: View) -> Gesture | None:
        best = None
        for figure, selected in self._shown():
            handles = view.seen(figure.handles if selected else figure.places)
            away = np.nan_to_num(np.hypot(*(handles - point).T), nan=np.inf)
            # Where a road starts on a site, the selected one is meant.
            rank = not selected, away.min()
            if away.min() < _GRIP and (best is None or rank < best[0]):
                best = rank, figure, int(away.argmin())
        if best is None:
            return None
        _, figure, handle = best
        self._selection.select(figure.item, handle if handle < len(figure.points) and figure.key != "centre" else None)
        return Gesture(partial(self._pull, figure, handle, view), partial(self._drop, self._document.scene))

    def delete(self) -> None:
        """The chosen point, or else the selected item."""
        point, figure = self._selection.point, next((figure for figure, chosen in self._shown() if chosen), None)
        if figure and point is not None and point < len(figure.points) > 1:
            self._document.change(figure.without(point).changes())
            self._selection.select(figure.item)
        else:
            self._selection.remove()

    def marks(self, view: View) -> list[Mark]:
        scene, marks = self._document.scene, list[Mark]()
        for figure, selected in sorted(self._shown(), key=lambda shown: shown[1]):
            chosen, kind = self._selection.point, figure.item.kind(scene)
            if self._pulled and self._pulled[0].item == figure.item:
                figure, chosen = self._pulled
            if not selected:
                marks += (
                    [Trace(view.seen(figure.corners), WHITE, faint=True)] if kind == "flatten" and figure.radius else []
                )
                marks += [Handle(point, 3.5, _COLOURS.get(kind, WHITE)) for point in view.seen(figure.places)]
                continue
            marks.append(Trace(view.line(figure.corners), ACCENT))
            for number, point in enumerate(view.seen(figure.handles)):
                label = "" if number else figure.item.name(scene) or kind
                radius = 5.5 if number < len(figure.points) else 3.5
                marks.append(Handle(point, radius, WHITE if number == chosen else ACCENT, label))
        if self._clicks and self._made is None:
            places = np.array([place for place, _ in self._clicks])
            marks += [Trace(view.line(places), ACCENT), *(Handle(point, 5.5, ACCENT) for point in view.seen(places))]
        return marks

    def _shown(self) -> list[tuple[Figure, bool]]:
        """Each with whether it is selected."""
        scene, item = self._document.scene, self._selection.item
        if self._figures[0] is not scene:
            self._figures = scene, features.figures_of(scene)
        pairs = ((figure, figure.item == item) for figure in self._figures[1])
        return [(figure, selected) for figure, selected in pairs if selected or len(figure.points) <= _MOST_POINTS]

    def _pull(self, figure: Figure, handle: int, view: View, point: Point, shift: Point) -> None:
        if (place := view.place_or_beside(point)) is not None:
            grid = self._document.scene.grid
            self._pulled = figure.pulled(handle, features.on_map(grid, place, view.side))

    def _drop(self, scene: Scene) -> None:
        pulled, self._pulled = self._pulled, None
        if pulled and scene is self._document.scene:
            self._document.change(pulled[0].changes())
            self._selection.select(pulled[0].item, None if pulled[0].key == "centre" else pulled[1])
