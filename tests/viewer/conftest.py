"""The viewer without a window: its screen takes events from the test and draws nothing."""

import time
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

from terrain._scene.sources import open_scene
from terrain._viewer.editing.document import Document
from terrain._viewer.events import Event
from terrain._viewer.viewer import Viewer
from terrain._viewer.widgets.canvas import Canvas


class FakeScreen:
    size = pixels = (1280, 720)

    def __init__(self):
        self.stage, self.pending, self.cards, self.title = Mock(), [], [], ""

    def events(self):
        events, self.pending = self.pending, []
        return events

    def render_frame(self, camera, detail=1):
        return Image.new("RGB", (16, 9))

    def show(self, land, cards):
        for card in cards:
            if card not in self.cards:
                card.paint(Canvas(*card.box(self.size)[2:], 0.25))
        self.cards = cards

    def set_title(self, title):
        self.title = title

    def close(self):
        pass


class Designer:
    def __init__(self, file):
        self.file, self.screen = file, FakeScreen()
        self.viewer = Viewer(Document(open_scene(file)), self.screen, file.parent, in_software=True)
        self.actions = self.viewer.actions
        self.viewer.start()
        self.do()

    @property
    def steps(self):
        return self.actions.document.scene.data["step"]

    def do(self, *events):
        self.screen.pending += events
        self.viewer.step()

    def until(self, condition):
        deadline = time.monotonic() + 240
        while self.do() or not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def settle(self):
        self.until(lambda: not self.actions.updater.activity and not self.actions.outputs.busy)

    def key(self, *keys, point=(0, 0), control=False):
        for key in keys:
            letter = key if len(key) == 1 else ""
            self.do(Event("key", point, key, control=control, letter=letter), Event("lift", point, key))

    def drag(self, start, end, button="press"):
        self.do(Event(button, start), Event("release", end))

    def click(self, point, button="press"):
        self.drag(point, point, button)

    def over(self, east, north):
        return tuple(self.actions.view.seen(np.array([(east, north)], float))[0])

    def card(self, kind):
        return next(card for card in self.screen.cards if isinstance(card, kind))

    def says(self, words):
        return any(words in getattr(card, "words", "") for card in self.screen.cards)


@pytest.fixture
def open_viewer(tmp_path, monkeypatch):
    monkeypatch.setattr("terrain._viewer.background.worker._FINAL_DELAY", 0)
    monkeypatch.setattr("terrain._viewer.background.scene_builder._PREVIEW_SAMPLES", 65)
    designers = []

    def start(source):
        """A scene's text, or a file."""
        if isinstance(source, str):
            (tmp_path / "level.toml").write_text(source)
        designers.append(Designer(tmp_path / "level.toml" if isinstance(source, str) else source))
        return designers[-1]

    yield start
    for designer in designers:
        designer.viewer.close()
