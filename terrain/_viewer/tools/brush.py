"""The brushes: their settings, their ring on the ground, and the stroke under way."""

from dataclasses import replace
from functools import partial

import numpy as np
from PIL import ImageColor

from terrain._catalogue.climates import CLIMATES
from terrain._core.grid import Doubles
from terrain._maps.cover.colours import layer_colour
from terrain._scene.scene import Scene
from terrain._scene.tables.cover import LayerSettings
from terrain._viewer.drawing.stroke_preview import PendingStroke, StrokePreview
from terrain._viewer.editing import strokes
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.items import Changes, Item
from terrain._viewer.editing.selection import Selection
from terrain._viewer.editing.strokes import NEW_LAYER, NEW_WOOD
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View, circle
from terrain._viewer.overlays import MASK_COLOUR, mask_overlay
from terrain._viewer.tools.marks import WHITE, Gesture, Mark, Trace

SCULPT, PAINT = "sculpt", "paint"

_METRES = {"raise": 1 / 4, "lower": 1 / 4, "roughen": 1 / 25}
"""At full strength, as a share of the width."""
_REVERSED = {"raise": "lower", "lower": "raise", "smooth": "roughen", "roughen": "smooth"}
_FIRST_WIDTH = 1 / 16
"""As a share of the land in view."""
_NARROWEST = 0.5
_RUBBED_OUT = (150, 150, 150)


class Brush:
    def __init__(self, document: Document, selection: Selection) -> None:
        self.shape = "raise"
        """What sculpting does."""
        self.width = 0.0
        """Metres; 0 until the land is first seen."""
        self.strengths = {SCULPT: 0.5, PAINT: 1.0}
        self.rubbing = False
        self.reshaping = False
        """Whether sculpting comes before the erosion."""
        self.character = ""
        """Of what is painted anew."""
        self.preview = StrokePreview()
        self._document, self._selection = document, selection
        self._new, self._chosen = NEW_WOOD, Item("")
        """What is painted anew, and the item whose selection that overrules."""
        self._mask: tuple[Item, str] | None = None
        self._track: list[Doubles] = []

    @property
    def target(self) -> Item | str:
        """What paint goes on: the selected item if it can be painted, or else something new."""
        item = self._selection.item
        usable = (self._mask and self._mask[0] == item) or item in strokes.paintable(self._document.scene)
        return item if usable and item != self._chosen else self._new

    @property
    def overlay(self) -> str | None:
        """Shows the mask that is being painted, unless the picture does."""
        item = self.target
        return (
            None
            if isinstance(item, str) or item.table == "layer"
            else mask_overlay(self._document.scene, item, self._key)
        )

    def aim_at(self, target: Item | str, key: str = "mask") -> None:
        if isinstance(target, str):
            self._new, self._chosen, self.character = target, self._selection.item, ""
        else:
            self._selection.select(target)
            self._mask, self._chosen = (target, key), Item("")

    def fit(self, view: View) -> None:
        """Give it a width, unless it has one that suits this view."""
        if not view.side / 500 < self.width < view.side:
            self.resize(_FIRST_WIDTH * view.side)

    def resize(self, metres: float) -> None:
        self.width = float(f"{min(max(metres, _NARROWEST), self._document.scene.grid.extent):.2g}")

    def amount(self, tool: str, shape: str) -> float:
        """Metres, for the brushes that have them."""
        return self.strengths[tool] * (self.width * _METRES[shape] if tool == SCULPT and shape in _METRES else 1)

    def marks(self, view: View, pointer: Point | None) -> list[Mark]:
        if pointer is None or (place := view.place(pointer)) is None:
            return []
        rings = (view.seen(circle(place, share * self.width / 2)) for share in (1, 0.5))
        return [Trace(ring, WHITE, faint) for ring, faint in zip(rings, (False, True), strict=True)]

    def begin(self, tool: str, point: Point, view: View, reversed_: bool) -> Gesture:
        place = view.place_on_map(point)
        if tool == SCULPT:
            shape, sign = _REVERSED.get(self.shape, self.shape) if reversed_ else self.shape, 1
        else:
            shape, sign = PAINT, -1 if self.rubbing != reversed_ else 1
        self._track = [place]
        stroke = strokes.stroke_of(shape, place[None], self.width, sign * self.amount(tool, shape))
        colour = None if tool == SCULPT else _RUBBED_OUT if sign < 0 else self._colour(self._document.scene)
        self.preview.live = PendingStroke(stroke, colour)
        return Gesture(partial(self._extend, view), self._finish, self._finish)

    def abandon(self) -> None:
        self.preview.live = None

    @property
    def _key(self) -> str:
        return self._mask[1] if self._mask and self._mask[0] == self._selection.item else "mask"

    def _character(self, scene: Scene) -> str:
        options = strokes.characters(scene, self._new)[1]
        return self.character if self.character in options else next(iter(options), "")

    def _colour(self, scene: Scene) -> tuple[int, ...]:
        target = self.target
        if isinstance(target, Item) and target.table == "layer":
            layer = scene.layers[target.number or 0]
        elif target in (NEW_LAYER, NEW_WOOD):
            layer = LayerSettings(name="paint", like="forest" if target == NEW_WOOD else self._character(scene))
        else:
            return ImageColor.getrgb(MASK_COLOUR)
        return tuple(
            round(255 * float(part) ** (1 / 2.2)) for part in layer_colour(layer, CLIMATES[scene.render.palette])
        )

    def _extend(self, view: View, point: Point, shift: Point) -> None:
        if (live := self.preview.live) and (place := view.place(point)) is not None:
            self._track.append(place)
            stroke = strokes.stroke_of(live.stroke.brush, np.array(self._track), live.stroke.width, live.stroke.amount)
            self.preview.live = replace(live, stroke=stroke)

    def _finish(self) -> None:
        live, self.preview.live = self.preview.live, None
        if live:
            changes, item = self._placed(live)
            self._document.change(changes)
            self._selection.select(item)
            self._selection.reveal()
            self._chosen = Item("")
            self.preview.add(replace(live, scene=self._document.scene))

    def _placed(self, live: PendingStroke) -> tuple[Changes, Item]:
        scene, target = self._document.scene, self.target
        if live.colour is None:
            return strokes.sculpting(scene, live.stroke, self._selection.item, self.reshaping)
        if isinstance(target, str):
            return strokes.painting_anew(scene, live.stroke, target, self._character(scene))
        return strokes.painting(scene, live.stroke, target, self._key)
