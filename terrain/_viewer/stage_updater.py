"""Keeping the stage abreast of the scene: its land, light and overlay, and the detail near the camera."""

from dataclasses import replace
from functools import partial

import numpy as np

from terrain._core.declarations.parameters import plain_keys
from terrain._core.grid import Doubles
from terrain._core.parallel import thread_count
from terrain._render.draw_data import Scenery
from terrain._scene.scene import Scene
from terrain._viewer.background.scene_builder import BuildRequest, Built, SceneBuilder, Sun, ground_of
from terrain._viewer.background.worker import BackgroundJob, BackgroundWorker, WorkerThread
from terrain._viewer.drawing.progressive import ProgressiveRender, camera_of
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.editing import controls
from terrain._viewer.editing.document import stamp
from terrain._viewer.editing.items import Changes
from terrain._viewer.messages import StatusMessages, explained
from terrain._viewer.overlays import CHANGE, Overlay, overlay_names, overlay_of
from terrain._viewer.steering import ORBIT, Steering

_CAMERA = ("view", "azimuth", "pitch", "zoom", "field_of_view", "eye", "camera", "look_at", "exaggeration")
_NEAR, _NEAR_A_BRUSH = 0.12, 0.03
"""In software, an orbit gets trees and finer ground below this share of the map's width."""
_STRIDE = 10.0
"""Metres after which the detail is made again; in the air, a quarter of the height."""


class StageUpdater:
    def __init__(
        self, stage: RemoteStage, progressive: ProgressiveRender, builder: SceneBuilder, messages: StatusMessages
    ) -> None:
        self.built: Built
        self.steering = Steering()
        self.error = ""
        """Why the scene's land could not be built."""
        self.stopped = False
        """Whether the user cancelled its build."""
        self.overlay: Overlay | None = None
        self.overlay_name: str | None = None
        self.painted_overlay: str | None = None
        """That of the mask under the brush. It is shown in place of the chosen one."""
        self._stage, self._progressive, self._builder, self._messages = stage, progressive, builder, messages
        # One core is left to the window and its pictures.
        thread = WorkerThread(max(thread_count() - 1, 1))
        self._worker = BackgroundWorker(builder.build, thread)
        self._overlays: BackgroundJob[Overlay] = BackgroundJob()
        self._detail_job: BackgroundJob[Scenery] = BackgroundJob(thread)
        self._scene: Scene
        self._asked: tuple[object, object] = None, None
        """The count of steps last asked for, and all that their land depends on."""
        self._finished: object = None
        """The same of the land that is shown, once that is in full detail."""
        self._framing = True
        """Whether the next land sets the camera and the sun. Otherwise they stay, so that changes can be compared."""
        self._automatic_sun: Sun
        self._lighting: tuple[Sun, float | None]
        self._overlay_key: object = None
        self._detailed_at: Doubles | None = None

    @property
    def sun(self) -> Sun:
        return controls.sun_of(self._scene, self._automatic_sun)

    @property
    def heights(self) -> tuple[float, float]:
        scenery = self.built.scenery
        return scenery.ground.low / scenery.exaggeration, scenery.ground.high / scenery.exaggeration

    @property
    def building(self) -> bool:
        return self._worker.busy

    @property
    def drawing_overlay(self) -> bool:
        return self._overlays.busy

    def has_asked_for(self, scene: Scene) -> bool:
        return scene is getattr(self, "_scene", None)

    @property
    def activity(self) -> str:
        """Empty when there is nothing left to compute."""
        if self._worker.busy:
            return "Adding detail" if self._worker.previewed else "Building a preview"
        return "Drawing the overlay" if self._overlays.busy else "Sharpening" if self._detail_job.busy else ""

    def ask_for(self, scene: Scene, count: int | None, in_view: bool = False, with_preview: bool = True) -> None:
        """Start a build, unless this is the land of the last one. `in_view` says that the camera is already its own."""
        if self.has_asked_for(scene) and count == self._asked[0]:
            return
        subject, before, self._scene = _subject(scene, count), getattr(self, "_scene", scene), scene
        if subject != self._asked[1] and subject == self._finished:
            # An edit was undone before its land arrived.
            self._worker.cancel()
            self.error, self.stopped = "", False
        elif subject != self._asked[1]:
            reseeded = scene.seed != before.seed and not self.steering.moved
            self._framing = not in_view and (self._framing or reseeded or _lens(scene) != _lens(before))
            self._worker.request(BuildRequest(scene, count, None if self._framing else self.sun), with_preview)
            self._detail_job.cancel()
            self.error, self.stopped = "", False
        self._asked = count, subject

    def cancel(self) -> None:
        self.stopped = self._worker.busy or self.stopped
        for worker in (self._worker, self._overlays, self._detail_job):
            worker.cancel()

    def rebuild(self) -> None:
        """At the next request."""
        self._asked, self._finished = (-1, None), None

    def receive(self) -> None:
        built = self._worker.poll()
        if isinstance(built, Exception):
            self.error = explained(built)
        elif built:
            self.built, self._detailed_at = built, None
            self._finished = self._asked[1] if built.final else None
            if self._framing:
                self._automatic_sun = built.scenery.sun
            self._put(built.scenery, self._framing)
            self._framing = False

    def refresh(self, trial: Changes, step: int | None, dragging: bool, brushing: bool) -> None:
        """Call for every frame. `trial` is a slider's value before it is let go, and `step` the selected one."""
        self._update_overlay(step)
        self._update_detail(dragging, brushing)
        self._relight(trial)

    def close(self) -> None:
        self.cancel()
        self._detail_job.close()
        self._overlays.close()

    def _put(self, scenery: Scenery, framing: bool = False) -> None:
        self._stage.set_scenery(scenery)
        self.built = replace(self.built, ground=ground_of(scenery))
        self._lighting = scenery.sun, scenery.sea_level
        self.steering.stand_on(self.built, scenery.ground, framing)
        if self.built.final:
            self._progressive.restart()
        else:
            self._progressive.invalidate()

    def _relight(self, trial: Changes) -> None:
        sun = trial.get(controls.SUN_AZIMUTH, self.sun[0]), trial.get(controls.SUN_ELEVATION, self.sun[1])
        sea = trial.get(controls.WATER, self._scene.sea_level)
        if sea == self.built.request.scene.sea_level:
            sea = self.built.scenery.sea_level
        if (sun, sea) != self._lighting:
            self._lighting = sun, sea
            self._stage.set_light(sun, sea)
            self._progressive.invalidate()

    def _update_overlay(self, step: int | None) -> None:
        name = self.painted_overlay or self.overlay_name
        wanted = name and (name, self.built.land, step if name == CHANGE else None)
        if wanted != self._overlay_key:
            self._overlay_key = wanted
            if name in overlay_names(self.built.request.scene):
                self._overlays.start(partial(overlay_of, self.built, name, step))
            else:
                self._overlays.cancel()
                self._set_overlay(None)
        overlay = self._overlays.poll()
        if isinstance(overlay, Exception):
            self._messages.show(explained(overlay), alarming=True)
            self.overlay_name = None
        elif overlay:
            self._set_overlay(overlay)

    def _set_overlay(self, overlay: Overlay | None) -> None:
        self.overlay = overlay
        self._stage.set_overlay(overlay.image if overlay else None)
        self._progressive.restart()

    def _update_detail(self, dragging: bool, brushing: bool) -> None:
        scenery = self._detail_job.poll()
        if isinstance(scenery, Exception):
            self._messages.show(explained(scenery), alarming=True)
        elif scenery:
            self._put(scenery)
        orbit, circling = self.steering.orbit, self.steering.mode == ORBIT
        if self._worker.busy or self._detail_job.busy or not self.built.final or (circling and dragging):
            return
        height = self.steering.clearance
        # Under a brush the land changes every few seconds, and its trees would come and go with each change.
        near = _NEAR_A_BRUSH if brushing and not self.built.land.scene.is_refined else _NEAR
        if circling and self._builder.in_software() and height > near * max(self.built.ground.span):
            if self._detailed_at is not None:
                self._detailed_at = None
                self._put(self.built.scenery)
        elif self._detailed_at is None or np.linalg.norm(orbit.eye - self._detailed_at) > max(_STRIDE, height / 4):
            self._detailed_at = orbit.eye
            self._detail_job.start(partial(self._builder.with_detail, self.built, camera_of(orbit), self.sun))


def _subject(scene: Scene, count: int | None) -> object:
    tables = {key: table for key, table in scene.data.items() if key not in ("render", "export")}
    files = [(file, stamp(file)) for file in scene.input_files() if file != scene.source.file]
    return tables, files, count, {**dict(scene.render), "sun_azimuth": None, "sun_elevation": None}


def _lens(scene: Scene) -> object:
    window = plain_keys(scene.data.get("grid", {})).get("window")
    return scene.grid.extent, scene.grid.extent_north, window, [getattr(scene.render, key) for key in _CAMERA]
