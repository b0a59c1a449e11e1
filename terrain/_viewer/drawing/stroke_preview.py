"""Strokes that the land does not have yet, shown at once by reshaping and tinting its last picture.

Building the land takes seconds, and with software OpenGL so can drawing it. This takes neither, and its cost depends
only on the newest stroke.
"""

import time
from dataclasses import dataclass, field

import numpy as np
from PIL import Image

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.raster import Raster
from terrain._core.surface import Flat, Surface
from terrain._landforms.brushes import Sculpted, Stroke
from terrain._render.draw_data import Bytes, towards
from terrain._scene.scene import Scene
from terrain._scene.strokes import BRUSHES
from terrain._viewer.background.scene_builder import Built
from terrain._viewer.drawing.progressive import Frame
from terrain._viewer.drawing.rasterising import redraw

_CELLS_ACROSS, _MOST_CELLS = 24, 200
"""Across a stroke's width, and along the side of its patch."""
_SIGHT_LINES = 25
"""A side, to find the parts of a patch that are behind other land."""
_AMBIENT, _HALF_BRIGHT = 0.25, 0.6
"""The sky's light, and the light that looks half as bright as any can, as shares of the sun's."""
_PAINT_OPACITY = 0.75
_BUDGET = 0.05
"""Seconds a frame for catching up with earlier strokes."""
_SPACINGS = 2**24


@dataclass(frozen=True, eq=False)
class PendingStroke:
    stroke: Stroke
    colour: tuple[int, ...] | None = None
    """Of paint; None for sculpting."""
    scene: Scene | None = None
    """The first that has it; None while the button is down."""


@dataclass
class _DrawnGround(Surface):
    """The ground of a picture in true metres, with what earlier strokes have done to it."""

    built: Built
    changes: list[tuple[Inset, Raster]] = field(default_factory=list)

    def heights(self, window: Window) -> Samples:
        ground = self.built.ground
        places = np.stack(np.broadcast_arrays(window.east, window.north), axis=-1) - ground.origin
        heights = (ground.at(places) / self.built.scenery.exaggeration).astype(np.float32)
        for inset, change in self.changes:
            if found := inset.overlap(window):
                heights[found[0].within(window)] += change.on_lattice(*found[1:])
        return heights


class StrokePreview:
    def __init__(self) -> None:
        self.live: PendingStroke | None = None
        self._pending: list[PendingStroke] = []
        self._frame: Frame | None = None
        self._ground: _DrawnGround
        self._picture: Bytes
        """The frame with the first `_drawn` of the pending strokes."""
        self._drawn = 0
        self._shown: tuple[object, Image.Image] | None = None

    def add(self, stroke: PendingStroke) -> None:
        self._pending.append(stroke)

    def stands_for(self, scene: Scene) -> bool:
        """Whether this scene is the last stroke's. After any other edit, the pending strokes are forgotten."""
        if self._pending and self._pending[-1].scene is not scene:
            self._pending, self._frame = [], None
        return bool(self._pending)

    def over(self, frame: Frame) -> Image.Image:
        """The same image for as long as it holds."""
        if frame is not self._frame:
            scenes = [stroke.scene is frame.built.request.scene for stroke in self._pending]
            self._pending = self._pending[scenes.index(True) + 1 if any(scenes) else 0 :]
            self._frame, self._ground, self._drawn, self._shown = frame, _DrawnGround(frame.built), 0, None
        if not (self._pending or self.live):
            return frame.image
        if not self._drawn:
            self._picture = np.array(frame.image)
        deadline = time.monotonic() + _BUDGET
        while self._drawn < len(self._pending) and time.monotonic() < deadline:
            self._ground.changes += _draw(self._pending[self._drawn], self._ground, frame, self._picture)
            self._drawn += 1
        subject = self._drawn, self.live
        if not self._shown or self._shown[0] != subject:
            picture = self._picture.copy()
            if self.live:
                _draw(self.live, self._ground, frame, picture)
            self._shown = subject, Image.fromarray(picture)
        return self._shown[1]


def prepare_kernels() -> None:
    """So that the first dab does not wait for the compiler."""
    pixel = np.zeros((1, 1, 3), np.uint8)
    redraw(np.zeros((1, 1, 8)), np.zeros(3), pixel, 0, 0, pixel.copy())
    grid = Grid.of(65, 65, 64.0)
    strokes = [Stroke(brush, np.array([(30.0, 30), (34, 34)]), 16, 1) for brush in BRUSHES]
    Sculpted(Flat(), grid, 0, strokes).heights(grid.whole)


def _draw(pending: PendingStroke, ground: _DrawnGround, frame: Frame, picture: Bytes) -> list[tuple[Inset, Raster]]:
    """Into `picture`. Gives the change to the heights, if there is one."""
    stroke, built, grid = pending.stroke, frame.built, frame.built.request.scene.grid
    west, south, east, north = stroke.box
    cell = max(stroke.width / _CELLS_ACROSS, max(east - west, north - south) / _MOST_CELLS)
    inset = Inset(grid.resized(min(round(grid.longer_side / cell), _SPACINGS) + 2), stroke.box, 2)
    window = inset.window
    before = after = ground.heights(window)
    weights = stroke.weights(window)
    if pending.colour is None:
        Sculpted(ground, grid, 0, [stroke]).paint(after := before.copy(), window)

    places = np.stack(np.broadcast_arrays(window.east, window.north), axis=-1) - built.ground.origin
    old, new = (np.dstack([places, heights * built.scenery.exaggeration]) for heights in (before, after))
    was, now = (
        frame.orbit.project(each.reshape(-1, 3), frame.image.size).reshape(places.shape) - 0.5 for each in (old, new)
    )
    now[((places < 0) | (places > built.ground.span)).any(axis=-1) | np.isnan(was[..., 0])] = np.nan
    light = _light(new, built) / _light(old, built)
    paint = _PAINT_OPACITY * abs(stroke.amount) * weights * (pending.colour is not None)
    opacity = np.minimum(50 * weights, 1) * _in_sight(new, frame)
    points = np.dstack([now, np.linalg.norm(new - frame.orbit.eye, axis=-1), was, light, paint, opacity])
    if len(seen := now[np.isfinite(now[..., 0])]):
        (left, top), (right, bottom) = np.clip([seen.min(axis=0), seen.max(axis=0) + 1], 0, frame.image.size).astype(
            int
        )
        part = picture[top:bottom, left:right].copy()
        redraw(points, np.array(pending.colour or (0, 0, 0), float), picture, left, top, part)
        picture[top:bottom, left:right] = part
    return [] if pending.colour else [(inset, Raster(after - before, "linear"))]


def _light(points: Doubles, built: Built) -> Doubles:
    normals = np.cross(np.gradient(points, axis=0), np.gradient(points, axis=1))
    sunlit = normals @ towards(*built.scenery.sun) / np.linalg.norm(normals, axis=-1)
    # The picture's values are far from linear in light: they level off as it grows.
    light = _AMBIENT + np.maximum(sunlit, 0)
    return light / (light + _HALF_BRIGHT)


def _in_sight(points: Doubles, frame: Frame) -> Samples:
    """The land that the patch replaces must not hide it, so the lines of sight start above that."""
    rows, columns = (np.linspace(0, count - 1, _SIGHT_LINES).round().astype(int) for count in points.shape[:2])
    some, ground = points[rows][:, columns].reshape(-1, 3), frame.built.ground
    some[:, 2] = np.maximum(some[:, 2], ground.at(some))
    seen = Raster(~ground.hides(some, frame.orbit.eye).reshape(_SIGHT_LINES, _SIGHT_LINES), "linear")
    return seen.on_lattice(*(np.linspace(0, _SIGHT_LINES - 1, count) for count in points.shape[:2]))
