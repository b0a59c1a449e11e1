"""What each key and button does."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import Image

from terrain._core.errors import InputError
from terrain._viewer import controls
from terrain._viewer.background.scene_builder import SceneBuilder
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import TOOLS
from terrain._viewer.events import Event, StatusMessages
from terrain._viewer.feature_editor import FeatureEditor, View
from terrain._viewer.outputs import EXPORTS, OWN_FILES, Outputs
from terrain._viewer.overlays import overlay_names
from terrain._viewer.progressive_render import ProgressiveRender
from terrain._viewer.section_tool import SectionTool
from terrain._viewer.sidebar import Sidebar
from terrain._viewer.stage_updater import StageUpdater
from terrain._viewer.steering import FLY, ORBIT, WALK
from terrain._viewer.toolbar import TOOL_KEYS
from terrain._viewer.widgets.cards import Point
from terrain._viewer.widgets.knobs import Changes

if TYPE_CHECKING:
    from terrain._viewer.screen import Screen

NO_OVERLAY = "none"

_SEEDS = 2**63
_NOTCHES = {"plus": 1, "equal": 1, "minus": -1, "kp_add": 1, "kp_subtract": -1}
_BUTTON_KEYS = {**TOOL_KEYS, "f": "fly", "o": "overlay", "h": "help", "question": "help", "f1": "help"}
_CONTROL_KEYS = {"s": "save", "z": "undo", "y": "redo"}


class Actions:
    """The parts of the viewer, and the commands that work them."""

    def __init__(self, document: Document, screen: "Screen", folder: Path, in_software: bool) -> None:
        builder = SceneBuilder(screen.pixels[0] / screen.pixels[1], in_software)
        self.document, self.screen = document, screen
        self.messages, self.progressive, self.section_tool = StatusMessages(), ProgressiveRender(screen), SectionTool()
        self.updater = StageUpdater(screen.stage, self.progressive, builder, self.messages)
        self.steering = self.updater.steering
        self.sidebar = Sidebar(document)
        self.feature_editor = FeatureEditor(document, self.sidebar)
        self.outputs = Outputs(folder, builder, self.messages)
        self.menu: str | None = None
        """`overlay`, `export` or `help`."""
        self.placing_walker = False
        """Whether the next click says where to walk from."""
        self.bare = False
        self.open = True
        self._warned: object = None

    @property
    def view(self) -> View:
        return View(self.updater.built.ground, self.steering.orbit, self.screen.size)

    def push(self, button: str) -> None:
        if button in TOOLS:
            self.feature_editor.choose(None if self.feature_editor.tool == button else button)
            self.menu, self.placing_walker = None, False
        elif button in ("overlay", "export", "help"):
            self.menu = None if self.menu == button else button
        elif button == self.steering.mode:
            self.steering.circle()
        elif button == WALK:
            self.feature_editor.finish()
            self.placing_walker = not self.placing_walker
        elif button == FLY:
            self.steering.fly()
        elif button == "save":
            self.messages.report(f"Saved {self.document.save(self.outputs.folder)}")
        else:
            {"undo": self.document.undo, "redo": self.document.redo}[button]()

    def choices(self) -> list[str]:
        """Those of the open menu."""
        return [NO_OVERLAY, *overlay_names(self.document.scene)] if self.menu == "overlay" else list(EXPORTS)

    def choose(self, choice: str) -> None:
        menu, self.menu = self.menu, None
        if menu == "export":
            self.outputs.export(self.document.scene, choice)
        else:
            self.updater.overlay_name = None if choice == NO_OVERLAY else choice

    def press_key(self, event: Event) -> None:
        key, scene, sidebar = event.key, self.document.scene, self.sidebar
        if event.control:
            if key == "e":
                self.outputs.export(scene, OWN_FILES)
            elif key in _CONTROL_KEYS:
                self.push("redo" if key == "z" and event.shift else _CONTROL_KEYS[key])
        elif key in _BUTTON_KEYS:
            self.push(_BUTTON_KEYS[key])
        elif key in _NOTCHES:
            self.steering.zoom(_NOTCHES[key])
        elif key in ("n", "b"):
            self.document.change({"seed": (scene.seed + (1 if key == "n" else -1)) % _SEEDS})
        elif key in ("bracketleft", "bracketright"):
            sidebar.show_after((sidebar.count or len(scene.entries)) + (1 if key == "bracketright" else -1))
        elif key == "tab":
            self.bare = not self.bare
        elif command := self._commands(event.point).get(key):
            command()

    def walk_from(self, point: Point) -> None:
        if (spot := self.view.spot(point)) is None:
            raise InputError("Point at the map, where you want to stand")
        self.placing_walker = False
        self.steering.walk(spot)

    def quit(self) -> None:
        """Asks once, if that would lose work."""
        risk = "An export is being written" if self.outputs.busy else "The steps have unsaved edits (Ctrl-S saves)"
        state = risk, self.document.scene.data
        if (self.outputs.busy or self.document.steps_at_risk) and self._warned != state:
            self._warned = state
            self.messages.show(f"{risk}. Quit again to leave anyway", alarming=True)
        else:
            self.open = False

    def rescue(self) -> None:
        """When the viewer is interrupted or fails."""
        if self.document.steps_at_risk:
            with suppress(InputError, OSError):
                self.messages.report(f"Saved the unsaved edits as {self.document.save_copy(self.outputs.folder, {})}")

    def _commands(self, pointer: Point) -> dict[str, Callable[[], object]]:
        scene = self.document.scene
        return {
            "escape": self._back,
            "return": self.feature_editor.finish,
            "kp_enter": self.feature_editor.finish,
            "delete": self.feature_editor.delete,
            "backspace": self.feature_editor.delete,
            "g": self.steering.circle if self.steering.mode == WALK else partial(self.walk_from, pointer),
            "r": self.steering.reset,
            "k": self._keep_camera,
            "v": self._switch_view,
            "c": self._switch_section,
            "e": partial(self.outputs.section, scene, self.sidebar.count, self.section_tool.ends),
            "s": lambda: self.messages.report(f"Saved {self.document.save_copy(self.outputs.folder, self._camera())}"),
            "p": partial(self.outputs.screenshot, scene, self._screenshot),
            "q": self.quit,
        }

    def _back(self) -> None:
        if self.menu or self.feature_editor.tool or self.placing_walker:
            self.menu, self.placing_walker = None, False
            self.feature_editor.finish()
        elif self.steering.mode != ORBIT:
            self.steering.circle()
        else:
            self.sidebar.select(None)

    def _switch_view(self) -> None:
        view = "block" if self.document.scene.render.view == "perspective" else "perspective"
        self.document.change({"render.view": view})

    def _switch_section(self) -> None:
        if self.section_tool.ends is None:
            self.section_tool.place(*self.view)
        else:
            self.section_tool.ends = None

    def _keep_camera(self) -> None:
        self.document.change(self._camera())
        self.updater.ask_for(self.document.scene, self.sidebar.count, in_view=True)

    def _camera(self) -> Changes:
        steering, scene = self.steering, self.document.scene
        orbit = (steering.mode == FLY and steering.aimed()) or steering.orbit
        return controls.camera_changes(scene, orbit, controls.sun_of(scene, self.updater.sun), steering.mode == WALK)

    def _screenshot(self) -> Image.Image:
        self.updater.ask_for(self.document.scene, self.sidebar.count)
        self.updater.refresh({}, self.sidebar.selected, dragging=True)
        return self.progressive.finished(self.steering.orbit)
