"""Making a scene ready for the window. This is the work of a background thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from terrain._core.changes import box_of
from terrain._core.grid import Doubles
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._render.draw_data import Camera, GroundSurface, Scenery
from terrain._render.foreground import with_foreground
from terrain._render.ground.images import at_most
from terrain._render.ground.shadows import sunlight
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.scenery import prepare
from terrain._scene.land import Land
from terrain._scene.scene import Scene
from terrain._viewer.background.stage_cache import StageCache
from terrain._viewer.navigation.orbit import Ground, Orbit

Sun = tuple[float, float]
"""Azimuth and elevation in degrees."""

_PREVIEW_SAMPLES = 257
_SOFTWARE_SAMPLES = 1025
_SOFTWARE_MESH = 385
_PROFILE_SAMPLES = 2049
_SOFTWARE_ROWS, _ROWS = 300, 700
"""The height of the picture that the ground near the camera is made fine enough for."""
# The viewer's camera has perspective, so a map from above is a block seen from above.
_FROM_ABOVE = {"render.view": "block", "render.azimuth": 180, "render.pitch": 89, "render.camera": None}


@dataclass(frozen=True)
class BuildRequest:
    scene: Scene
    count: int | None = None
    """The steps to run, if not all."""
    sun: Sun | None = None
    """The light to keep. Without it, the land chooses its own light and camera."""


@dataclass(frozen=True, eq=False)
class Built:
    request: BuildRequest
    final: bool
    land: Land
    """On the grid that profiles, overlays and the pointer read."""
    stages: list[Surface]
    scenery: Scenery
    ground: Ground

    @property
    def orbit(self) -> Orbit:
        """The scene's own camera."""
        camera = self.scenery.camera
        return Orbit.between(camera.position, camera.target, camera.field_of_view)

    def measure(self, spot: Doubles) -> tuple[float, float]:
        """The ground's height in metres and its slope in degrees, under any water."""
        grid = self.land.grid
        steps = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]) * (grid.cell_size, grid.cell_north)
        places = np.clip(spot + steps, 0, self.ground.span)
        here, east, west, north, south = Ground(Raster(self.land.heights(), "linear"), self.ground.span).at(places)
        rises = (east - west) / (places[1, 0] - places[2, 0]), (north - south) / (places[3, 1] - places[4, 1])
        return float(here), float(np.degrees(np.arctan(np.hypot(*rises))))


class SceneBuilder:
    def __init__(self, in_software: Callable[[], bool]) -> None:
        """`in_software` says whether OpenGL runs on the processor, and needs lighter land."""
        self.aspect, self.in_software = 16 / 9, in_software
        self._cache = StageCache()
        self._last_ground: GroundSurface | None = None
        self._true_work = threading.Lock()

    def build(self, request: BuildRequest, final: bool) -> Built:
        scene = request.scene.changed(_FROM_ABOVE) if request.scene.render.view == "top" else request.scene
        stages = (self._true_stages if final else self._cache.draft)(scene, request.count)
        if request.sun:
            light = {"sun_azimuth": request.sun[0], "sun_elevation": request.sun[1]}
            scene = replace(scene, render=scene.render.model_copy(update=light))
        land = _holding(Land(scene, scene.part or scene.grid.whole), stages[-1])
        samples = _PREVIEW_SAMPLES if not final else _SOFTWARE_SAMPLES if self.in_software() else None
        measured = reduced(land, samples or _PROFILE_SAMPLES)
        measured.heights()
        scenery = prepare(land, samples, self.aspect, None if final else self._last_ground)
        self._last_ground = scenery.ground
        if self.in_software():
            scenery = replace(scenery, mesh_samples=min(scenery.mesh_samples, _SOFTWARE_MESH))
        return Built(request, final, measured, stages, scenery, ground_of(scenery))

    def land(self, scene: Scene, count: int | None = None) -> Land:
        """What `terrain build` would write."""
        return _holding(Land.of(scene), self._true_stages(scene, count)[-1])

    def with_detail(self, built: Built, camera: Camera, sun: Sun) -> Scenery:
        """With finer ground, trees and grass all around the camera."""
        scenery, scene = built.scenery, built.land.scene
        if sun != scenery.sun:
            scenery = replace(scenery, sun=sun, sunlight=sunlight(scenery.ground, scenery.far_heights, sun))
        lod = LevelOfDetail.around([camera], _SOFTWARE_ROWS if self.in_software() else _ROWS)
        return with_foreground(built.land.at(scene.part or scene.grid.whole), scenery, lod)

    def _true_stages(self, scene: Scene, count: int | None) -> list[Surface]:
        # An export waits for the build under way, and then finds its steps done.
        with self._true_work:
            return self._cache.stages(scene, count)


def reduced(land: Land, most: int) -> Land:
    return land.at(at_most(land.window, most))


def ground_of(scenery: Scenery) -> Ground:
    drawn = scenery.ground
    surface = drawn.heights if drawn.sea is None else np.maximum(drawn.heights, np.float32(drawn.sea))
    origin = box_of(scenery.window)[:2]
    return Ground(Raster(surface, "linear"), (drawn.width, drawn.depth), origin, drawn.surface if drawn.rings else None)


def _holding(land: Land, surface: Surface) -> Land:
    land.once("surface", lambda: surface)
    return land
