"""Laying out features with the pointer, and the marks that show them."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._maths.geometry.polylines import lengths_along
from terrain._viewer.editing import features
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import TOOLS, Figure
from terrain._viewer.events import Gesture
from terrain._viewer.navigation.orbit import Ground, Orbit
from terrain._viewer.sidebar import Sidebar
from terrain._viewer.widgets.canvas import Canvas, shortened, text_width
from terrain._viewer.widgets.cards import ACCENT, DARK, GLASS, TEXT, Point, ScreenRectangle, around

_GRIP = 9
_MOST_POINTS = 60
"""A feature with more shows its points only while it is selected."""
_COLOURS = {"lake": "#7cc4f5", "valley": "#7cc4f5", "flatten": "#f0e2b6", "road": "#f0e2b6"}


class View(NamedTuple):
    ground: Ground
    orbit: Orbit
    window: Point

    def spot(self, point: Point) -> Doubles | None:
        """Metres east and north under this point of the window."""
        return self.ground.hit(self.orbit.eye, self.orbit.ray(point, self.window))

    def seen(self, places: Doubles) -> Doubles:
        return self.orbit.project(self.ground.draped(places), self.window)


class Mark(NamedTuple):
    figure: Figure
    handles: Doubles
    line: Doubles
    colour: str
    label: str
    chosen: int | None


@dataclass(frozen=True, eq=False)
class Marks:
    marks: list[Mark]
    edge: Doubles
    """The map's, which the landscape view hides."""
    window: Point

    def box(self, window: Point) -> ScreenRectangle:
        return around(
            np.vstack([self.edge, *(part for mark in self.marks for part in (mark.handles, mark.line))]), 110, window
        )

    def paint(self, canvas: Canvas) -> None:
        corner = self.box(self.window)[:2]
        if len(self.edge):
            canvas.line(self.edge - corner, "#12171e50", 3)
            canvas.line(self.edge - corner, "#ffffffd0", 1.2)
        for figure, handles, line, colour, label, chosen in self.marks:
            if len(line) > 1:
                canvas.line(line - corner, "#12171e70", 3.6)
                canvas.line(line - corner, colour, 1.6)
            for number, (x, y) in enumerate(handles - corner):
                if 0 < x < canvas.width and 0 < y < canvas.height:
                    radius = 5.5 if label and number < len(figure.points) else 3.5
                    canvas.disc(x, y, radius + 1.5, DARK)
                    canvas.disc(x, y, radius, TEXT if number == chosen else colour)
                    if label and not number:
                        width = text_width(label, 11) + 12
                        canvas.box(x - width / 2, y - 29, width, 18, 5, GLASS)
                        canvas.text(x, y - 16, label, TEXT, 11, "centre")


class FeatureEditor:
    def __init__(self, document: Document, sidebar: Sidebar) -> None:
        self.tool: str | None = None
        self._document, self._sidebar = document, sidebar
        self._clicks: list[tuple[Doubles, float]] = []
        self._made: object = None
        """The scene as the last click left it. After any other edit, the next click starts a new feature."""
        self._pulled: tuple[Figure, int] | None = None
        self._marks: tuple[object, Marks | None] = None, None

    def choose(self, tool: str | None) -> None:
        self.tool, self._clicks, self._made = tool, [], None

    def click(self, point: Point, view: View) -> None:
        """A feature is in the scene from the click that makes it possible, and further clicks lengthen it."""
        assert self.tool is not None
        document, scene = self._document, self._document.scene
        if self._made is not None and (self._made != scene.data["step"] or self._sidebar.selected is None):
            self.choose(self.tool)
        if self._clicks and np.hypot(*(view.seen(self._clicks[-1][0][None])[0] - point)) < _GRIP:
            return self.finish()
        if (spot := view.spot(point)) is None:
            raise InputError("That is off the map, whose edge is the white line")
        clicks = [*self._clicks, (spot, float(view.ground.at(spot[None])[0]))]
        if self._made is not None and (index := self._sidebar.selected) is not None:
            document.change({f"step.{index + 1}.path": features.place_of(scene.grid, self.tool, clicks)["path"]})
            self._made = document.scene.data["step"]
        elif len(clicks) >= TOOLS[self.tool].least:
            (index, table), steps = features.new_step(scene, self.tool, clicks), scene.data["step"]
            document.change({"step": [*steps[:index], table, *steps[index:]]})
            self._sidebar.select(index)
            self._made = document.scene.data["step"]
            if self._sidebar.count and self._sidebar.count <= index:
                self._sidebar.show_after(index + 1)
        self._clicks = clicks
        return self.finish() if features.is_finished(self.tool, len(clicks)) else None

    def finish(self) -> None:
        self.choose(None)

    def grab(self, point: Point, view: View) -> Gesture | None:
        marks, best = self.marks(view), None
        for mark in marks.marks if marks else ():
            away = np.nan_to_num(np.hypot(*(mark.handles - point).T), nan=np.inf)
            # Where a road starts on a site, the selected one is meant.
            rank = not mark.label, away.min()
            if away.min() < _GRIP and (best is None or rank < best[0]):
                best = rank, mark.figure, int(away.argmin())
        if best is None:
            return None
        _, figure, handle = best
        self._sidebar.select(figure.index, handle if handle < len(figure.points) and figure.key != "centre" else None)
        return Gesture(partial(self._pull, figure, handle, view), partial(self._drop, self._document.scene))

    def delete(self) -> None:
        """The chosen point, or else the selected step."""
        index, point = self._sidebar.selected, self._sidebar.point
        if index is None:
            raise InputError("Select a step or a point to delete")
        figure = next((figure for figure in features.figures_of(self._document.scene) if figure.index == index), None)
        if figure and point is not None and point < len(figure.points) > 1:
            self._document.change(figure.without(point).changes())
            self._sidebar.select(index)
        else:
            self._sidebar.remove(index)

    def marks(self, view: View) -> Marks | None:
        scene, sidebar = self._document.scene, self._sidebar
        wanted = scene.data, view, sidebar.selected, sidebar.point, self._pulled, self.tool, len(self._clicks)
        if self._marks[0] != wanted:
            found = []
            for figure in features.figures_of(scene):
                chosen, entry = sidebar.point, scene.entries[figure.index]
                if self._pulled and self._pulled[0].index == figure.index:
                    figure, chosen = self._pulled
                if figure.index == sidebar.selected:
                    label = shortened(entry.shared.name or entry.kind, 200, 11)
                    found.append(Mark(figure, view.seen(figure.handles), _line(figure, view), ACCENT, label, chosen))
                elif len(figure.points) <= _MOST_POINTS:
                    colour = _COLOURS.get(entry.kind, TEXT)
                    found.insert(0, Mark(figure, view.seen(figure.places), np.empty((0, 2)), colour, "", None))
            if self.tool and self._clicks and self._made is None:
                start = Figure(-1, "path", [list(self._clicks[0][0])], None)
                found.append(Mark(start, view.seen(start.places), np.empty((0, 2)), ACCENT, self.tool, None))
            edge = _edge(view) if self.tool or self._pulled else np.empty((0, 2))
            self._marks = wanted, Marks(found, edge, view.window) if found or len(edge) else None
        return self._marks[1]

    def _pull(self, figure: Figure, handle: int, view: View, point: Point, shift: Point) -> None:
        if (spot := view.spot(point)) is not None:
            self._pulled = figure.pulled(handle, features.on_map(self._document.scene.grid, spot))

    def _drop(self, scene: object) -> None:
        pulled, self._pulled = self._pulled, None
        if pulled and scene is self._document.scene:
            self._document.change(pulled[0].changes())
            self._sidebar.select(pulled[0].index, None if pulled[0].key == "centre" else pulled[1])


def _edge(view: View) -> Doubles:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * view.ground.span
    points = view.ground.draped(np.linspace(corners[:-1], corners[1:], 150, axis=1).reshape(-1, 2))
    return np.where(view.ground.hides(points, view.orbit.eye)[:, None], np.nan, view.orbit.project(points, view.window))


def _line(figure: Figure, view: View) -> Doubles:
    corners = figure.corners
    along = lengths_along(corners)
    metres = np.union1d(along, np.linspace(0, along[-1], 200))
    return view.seen(np.column_stack([np.interp(metres, along, corners[:, axis]) for axis in (0, 1)]))
