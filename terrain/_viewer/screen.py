"""The window: its events, and its picture.

The land is drawn out of sight and kept as an image, and the cards are pasted over that. So sliders and the section
answer at once, even where drawing the land takes a second.
"""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper, vtkRenderer

from terrain._render.draw_data import Camera
from terrain._render.opengl.stage import Stage
from terrain._viewer.events import Event
from terrain._viewer.navigation.scrolling import Scrolling
from terrain._viewer.widgets.canvas import Canvas
from terrain._viewer.widgets.cards import Card, Point

_LAYOUT = (1280, 720)
"""The window that the cards are sized for. They grow with a larger one."""
_BACKDROP = "#2a323d"
_EVENTS = {
    "LeftButtonPressEvent": "press",
    "MiddleButtonPressEvent": "pan",
    "RightButtonPressEvent": "pan",
    "LeftButtonDoubleClickEvent": "press",
    "MiddleButtonDoubleClickEvent": "pan",
    "RightButtonDoubleClickEvent": "pan",
    "LeftButtonReleaseEvent": "release",
    "MiddleButtonReleaseEvent": "release",
    "RightButtonReleaseEvent": "release",
    "MouseMoveEvent": "move",
    "LeaveEvent": "leave",
    "KeyPressEvent": "key",
    "KeyReleaseEvent": "lift",
    "ExitEvent": "close",
}
_SCROLLS = {"MouseWheelForwardEvent": 1, "MouseWheelBackwardEvent": -1}


class Screen:
    def __init__(self, title: str, pixels: tuple[int, int] | None) -> None:
        self._plotter = pv.Plotter(off_screen=False, notebook=False, lighting="none", title=title)
        self._window, self._interactor = self._plotter.render_window, self._plotter.iren.interactor
        self.stage = Stage(self._plotter)
        self._plotter.renderer.DrawOff()
        self._mapper = self._add_picture()
        self._painted: list[tuple[Card, tuple[int, int], Image.Image]] = []
        self._shown: tuple[Image.Image | None, tuple[int, int]] = None, (0, 0)
        self._events: deque[Event] = deque()
        self._scrolling, self._scrolls = Scrolling(time.monotonic()), 0

        self._plotter.window_size = pixels or _fitting(self._window.GetScreenSize())
        self._plotter.show(title=title, interactive_update=True, auto_close=False)
        self._interactor.SetInteractorStyle(None)
        for name in (*_EVENTS, *_SCROLLS):
            self._interactor.RemoveObservers(name)
            self._interactor.AddObserver(name, self._queue_event)

    @property
    def pixels(self) -> tuple[int, int]:
        width, height = self._window.GetSize()
        return max(width, 16), max(height, 16)

    @property
    def size(self) -> Point:
        """In points, the unit of cards and events."""
        return self.pixels[0] / self._scale, self.pixels[1] / self._scale

    def events(self) -> list[Event]:
        """What the user did since the last call."""
        self._interactor.ProcessEvents()
        if notches := self._scrolling.notches(self._scrolls, time.monotonic()):
            self._events.append(Event("scroll", (0, 0), notches=notches))
        self._scrolls = 0
        if self._interactor.GetDone():
            self._events.append(Event("close", (0, 0)))
        return [self._events.popleft() for _ in range(len(self._events))]

    def render_frame(self, camera: Camera, detail: float = 1) -> Image.Image:
        """The land at the window's size, drawn with `detail` times as many pixels a side."""
        renderer, values = self._plotter.renderer, vtkUnsignedCharArray()
        renderer.SetViewport(0, 0, detail, detail)
        self.stage.set_camera(camera)
        self._draw_land(True)
        self._window.Render()
        width, height = renderer.GetSize()
        self._window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 0, values, 0)
        self._draw_land(False)
        if self.stage.failure:
            raise self.stage.failure
        image = Image.frombuffer("RGB", (width, height), vtk_to_numpy(values), "raw", "RGBX", 0, -1)
        return image.convert("RGB").resize(self.pixels, Image.Resampling.BILINEAR)

    def show(self, land: Image.Image | None, cards: Sequence[Card]) -> None:
        """Does nothing unless the picture would change."""
        same_land, same_size = self._shown[0] is land, self._shown[1] == self.pixels
        if same_land and same_size and [entry[0] for entry in self._painted] == list(cards):
            return
        kept = self._painted if same_size else []
        self._painted = [next((old for old in kept if old[0] == card), None) or self._paint(card) for card in cards]
        self._shown = land, self.pixels
        picture = land.resize(self.pixels) if land else Image.new("RGB", self.pixels, _BACKDROP)
        for _, corner, image in self._painted:
            picture.paste(image, corner, image)
        data, rows = vtkImageData(), np.frombuffer(picture.tobytes("raw", "RGB", 0, -1), np.uint8)
        data.SetDimensions(*picture.size, 1)
        data.GetPointData().SetScalars(numpy_to_vtk(rows.reshape(-1, 3), deep=True))
        self._mapper.SetInputData(data)
        self._window.Render()

    def set_title(self, title: str) -> None:
        if title != self._window.GetWindowName():
            self._window.SetWindowName(title)

    def close(self) -> None:
        self._plotter.close()

    @property
    def _scale(self) -> float:
        fit = min(self.pixels[0] / _LAYOUT[0], self.pixels[1] / _LAYOUT[1])
        return max(int(4 * fit) / 4, min(1.5 * fit, 1), 0.5)

    def _paint(self, card: Card) -> tuple[Card, tuple[int, int], Image.Image]:
        box = card.box(self.size)
        canvas = Canvas(box.width, box.height, self._scale)
        card.paint(canvas)
        return card, (round(box.left * self._scale), round(box.top * self._scale)), Image.fromarray(canvas.pixels())

    def _add_picture(self) -> vtkImageMapper:
        mapper, actor, blank = vtkImageMapper(), vtkActor2D(), vtkImageData()
        blank.SetDimensions(1, 1, 1)
        blank.GetPointData().SetScalars(numpy_to_vtk(np.zeros((1, 3), np.uint8), deep=True))
        mapper.SetInputData(blank)
        mapper.SetColorWindow(255)
        mapper.SetColorLevel(127.5)
        actor.SetMapper(mapper)
        self._front = vtkRenderer()
        self._front.AddViewProp(actor)
        self._window.AddRenderer(self._front)
        return mapper

    def _draw_land(self, wanted: bool) -> None:
        self._plotter.renderer.SetDraw(wanted)
        self._front.SetDraw(not wanted)
        self._window.SetSwapBuffers(not wanted)

    def _queue_event(self, interactor: Any, name: str) -> None:
        """Events are only queued here, because VTK would swallow an exception."""
        if name in _SCROLLS:
            self._scrolls += _SCROLLS[name]
            return
        x, y = interactor.GetEventPosition()
        point = x / self._scale, (self.pixels[1] - 1 - y) / self._scale
        key = (interactor.GetKeySym() or "").lower() if _EVENTS[name] in ("key", "lift") else ""
        letter = _letter(interactor) if key else ""
        modifiers = bool(interactor.GetShiftKey()), bool(interactor.GetControlKey())
        self._events.append(Event(_EVENTS[name], point, key, *modifiers, letter=letter))


def _letter(interactor: Any) -> str:
    try:
        letter = interactor.GetKeyCode()
    except UnicodeDecodeError:
        return ""
    return letter if isinstance(letter, str) and letter.isprintable() else ""


def _fitting(screen: tuple[int, int]) -> tuple[int, int]:
    fit = min(screen[0] / _LAYOUT[0], screen[1] / _LAYOUT[1]) or 2
    scale = min(max(1, 0.8 * fit), fit)
    return round(_LAYOUT[0] * scale), round(_LAYOUT[1] * scale)
