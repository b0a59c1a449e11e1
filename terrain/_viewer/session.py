"""One open scene, with all that the viewer knows of it. The widgets show it, and call its commands."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from terrain._core.errors import InputError
from terrain._viewer.background.scene_builder import SceneBuilder
from terrain._viewer.background.worker import BackgroundJob
from terrain._viewer.drawing.progressive import ProgressiveRender
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.drawing.stroke_preview import prepare_kernels
from terrain._viewer.editing import controls, items, starters
from terrain._viewer.editing.defaults import defaults_in_force
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.items import SCENE, Changes, Item
from terrain._viewer.editing.knobs import Knob, knobs_of
from terrain._viewer.editing.recovery import Autosave
from terrain._viewer.editing.selection import Selection
from terrain._viewer.messages import StatusMessages, figure
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View
from terrain._viewer.outputs import Outputs
from terrain._viewer.stage_updater import StageUpdater
from terrain._viewer.steering import FLY, WALK
from terrain._viewer.tools.brush import PAINT
from terrain._viewer.tools.toolbox import Toolbox

_WARMING_DELAY = 3.0
"""Seconds that the first preview has to itself."""
_SEEDS = 2**63
_SHORE = 0.25
"""The share of the land that a sea covers, where a new step needs one."""


class Session:
    def __init__(self, document: Document, stage: RemoteStage, folder: Path) -> None:
        self.document, self.selection, self.messages = document, Selection(document), StatusMessages()
        self.window: Point = (1280, 720)
        """The size of the view, in points."""
        self.density = 1.0
        """Pixels to a point."""
        self.trial: Changes = {}
        """The value of a slider that is still held."""
        self._builder = SceneBuilder(stage.in_software)
        self.progressive = ProgressiveRender(stage)
        self.updater = StageUpdater(stage, self.progressive, self._builder, self.messages)
        self.steering = self.updater.steering
        self.tools = Toolbox(document, self.selection, self.steering)
        self.outputs = Outputs(folder, self._builder, self.messages)
        self.autosave = Autosave(document)
        self._warming: BackgroundJob[None] = BackgroundJob()
        self._warming.start(prepare_kernels, _WARMING_DELAY)

    @property
    def ready(self) -> bool:
        """Whether there is a land to look at."""
        return hasattr(self.updater, "built")

    @property
    def view(self) -> View:
        if not self.ready:
            raise InputError("Wait for the land to appear")
        return View(self.updater.built.ground, self.steering.orbit, self.window)

    @property
    def activity(self) -> str:
        """Empty when there is nothing left to compute."""
        if self.outputs.busy:
            return "Exporting"
        if self.updater.activity or not self.updater.has_asked_for(self.document.scene):
            return self.updater.activity or "Waiting"
        frame = self.progressive.frame
        behind = self.ready and not (frame and frame.built.land is self.updater.built.land)
        return "Drawing" if behind and not self.progressive.error else ""

    @property
    def errors(self) -> list[str]:
        """Why the land that is shown is not that of the file or the scene."""
        return [words for words in (self.document.error, self.updater.error, self.progressive.error) if words]

    def tick(self) -> None:
        """Call for every frame."""
        document, updater, dragging = self.document, self.updater, self.tools.dragging or bool(self.trial)
        if not dragging and (clashes := document.watch()):
            self.messages.show(f"The file changed {', '.join(clashes)} too, and its values replace the unsaved ones")
        with self.messages.catching():
            self.autosave.update()
        self._builder.aspect = self.window[0] / self.window[1]
        self._ask_for_land()
        updater.receive()
        self.outputs.receive()
        if not self.ready:
            return
        with self.messages.catching():
            self.steering.advance()
        updater.painted_overlay = self.tools.brush.overlay if self.tools.tool == PAINT else None
        updater.refresh(self.trial, self.selection.step, dragging, self.tools.brushing)
        if self.tools.brushing:
            self.tools.brush.fit(self.view)
        if updater.painted_overlay and updater.drawing_overlay:
            # The new land would replace the last strokes before their overlay did.
            return
        moving = (dragging and not self.tools.brush.preview.live) or self.steering.under_way
        scale = 1 if self._builder.in_software() else self.density
        pixels = max(round(self.window[0] * scale), 16), max(round(self.window[1] * scale), 16)
        with self.messages.catching():
            self.progressive.refine(self.steering.orbit, updater.built, pixels, moving)
            if self.progressive.thorough and self.progressive.finished and self.progressive.frame:
                self.progressive.thorough = False
                self.outputs.screenshot(document.scene, self.progressive.frame.image)

    def close(self) -> None:
        self._warming.close()
        self.updater.close()
        self.outputs.close()

    def cancel(self) -> None:
        """The export, or else the build."""
        (self.outputs if self.outputs.busy else self.updater).cancel()

    def knobs(self) -> list[Knob]:
        """Those of the selected item."""
        scene, item, updater = self.document.scene, self.selection.item, self.updater
        heights = updater.heights if self.ready else (0.0, scene.grid.extent / 8)
        defaults = defaults_in_force(scene, item, updater.built if self.ready else None)
        if item == SCENE:
            return controls.scene_knobs(scene, heights, updater.sun if self.ready else None, defaults)
        return knobs_of(scene, item, heights, defaults, self.selection.point)

    def adjust(self, item: Item, changes: Changes) -> None:
        """One key, by its knob."""
        scene = self.document.scene
        if isinstance(name := changes.get(f"{item.path}.name"), str):
            changes = items.renaming_changes(scene, item, name)
        self.document.change(controls.scene_changes(scene, changes) if item == SCENE else changes)
        self.messages.clear()

    def new_step(self, kind: str) -> starters.Starter:
        """In the middle of the view, and after the selected step."""
        scene = self.document.scene
        size = np.array([scene.grid.extent, scene.grid.extent_north])
        centre, across, shore = size / 2, size.min(), 0.0
        if self.ready:
            ground, orbit, _ = self.view
            centre = np.clip(orbit.target[:2], 0, ground.span) + ground.origin
            across = self.view.side
            shore = float(np.quantile(self.updater.built.land.heights()[::8, ::8], _SHORE))
        return starters.new_step(scene, kind, self.selection.step, centre, across, shore)

    def reseed(self, by: int) -> None:
        self.document.change({"seed": (self.document.scene.seed + by) % _SEEDS})

    def show_later(self, steps: int) -> None:
        self.selection.show_after((self.selection.count or len(self.document.scene.entries)) + steps)

    def switch_view(self) -> None:
        view = "block" if self.document.scene.render.view == "perspective" else "perspective"
        self.document.change({"render.view": view})

    def switch_section(self) -> None:
        if self.tools.section.ends is None:
            self.tools.section.place(self.view)
        else:
            self.tools.section.ends = None

    def keep_camera(self) -> None:
        self.document.change(self._camera())
        self.updater.ask_for(self.document.scene, self.selection.count, in_view=True)

    def save(self, path: Path | None = None) -> None:
        saved = self.document.save_as(path) if path else self.document.save(self.outputs.folder)
        self.messages.report(f"Saved {saved}")

    def save_copy(self) -> None:
        self.messages.report(f"Saved {self.document.save_copy(self.outputs.folder, self._camera())}")

    def take_screenshot(self) -> None:
        """It is written when the picture is at its best."""
        self.progressive.thorough = True

    def export_section(self) -> None:
        self.outputs.section(self.document.scene, self.selection.count, self.tools.section.ends)

    def rescue(self) -> None:
        """When the viewer is interrupted."""
        with suppress(InputError, OSError):
            self.autosave.update()
            if self.document.at_risk:
                self.messages.report(f"Saved the unsaved edits as {self.document.save_copy(self.outputs.folder, {})}")
            self.autosave.discard()

    def pointed(self) -> dict[str, str]:
        """What is known of the ground under the pointer."""
        if not self.ready or not self.tools.pointer or (spot := self.view.spot(self.tools.pointer)) is None:
            return {}
        built, overlay = self.updater.built, self.updater.overlay
        (east, north), (height, slope) = spot + built.ground.origin, built.measure(spot)
        facts = {name: f"{figure(value)} m" for name, value in (("east", east), ("north", north), ("height", height))}
        facts["slope"] = f"{slope:.0f}°"
        if overlay and (reading := overlay.reading_at(np.clip(spot / built.ground.span, 0, 1))):
            facts.setdefault(overlay.name, reading)
        return facts

    def _ask_for_land(self) -> None:
        """Strokes are shown already, so they get no preview, and they let a build finish instead of restarting it."""
        scene, preview = self.document.scene, self.tools.brush.preview
        stroked = preview.stands_for(scene)
        if not (stroked and (self.updater.building or preview.live)):
            self.updater.ask_for(scene, self.selection.count, with_preview=not stroked)

    def _camera(self) -> Changes:
        steering, scene = self.steering, self.document.scene
        orbit = self.view.orbit
        orbit = (steering.mode == FLY and steering.aimed()) or orbit
        return controls.camera_changes(scene, orbit, self.updater.sun, self.view.ground.origin, steering.mode == WALK)
