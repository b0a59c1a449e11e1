"""A land in a `pyvista.Plotter`, on screen or off, by deferred shading.

Meshes write depth, albedo and normal to a G-buffer. Full-screen passes then shade each pixel once, which costs the
same however many triangles there are.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from terrain._render.draw_data import Bytes, Camera, Mesh, Scenery, towards
from terrain._render.ground.mesh import land_mesh
from terrain._render.ground.shadows import sunlight
from terrain._render.opengl import gl
from terrain._render.opengl.atlas import Atlas
from terrain._render.opengl.gl import Framebuffer, ShaderActor
from terrain._render.opengl.textures import Textures
from terrain._render.opengl.uniforms import camera_uniforms, scenery_uniforms, shadow_uniforms, view_uniforms
from terrain._render.plants.foliage import IMPOSTOR_SIZE
from terrain._render.waterfalls import waterfall_uniforms

_MESH_SHADERS = {
    "models": ("models.vert", "models.frag"),
    "land": ("land.vert", "land_depth.frag"),
    "tufts": ("tufts.vert", "models.frag"),
    "billboards": ("billboards.vert", "billboards.frag"),
}
"""For each of `Foreground.meshes`, in the order of drawing: what hides most comes first."""
_SHADOW_CASTERS = ("models", "billboards")
_G_BUFFER = {"g_depth": "r32f", "g_albedo": "rgba8", "g_normal": "rgba8"}
"""The land alone needs only the first."""
_LIGHTING_DEPTHS = {"sky.frag": 0.75, "land.frag": 0.5, "plants.frag": 0.25}
"""The depth that classify.frag gives to the pixels of each lighting pass."""
_IMPOSTOR_ELEVATIONS = (0, 22.5, 45, 67.5, 90)
"""Degrees, as in billboards.vert."""


class Stage:
    """Draws a `Scenery` whenever the plotter renders, over whatever else it holds.

    stage = Stage(plotter)
    stage.set_scenery(scenery)
    stage.set_camera(scenery.camera)
    plotter.render()
    """

    def __init__(self, plotter: pv.Plotter) -> None:
        self.failure: Exception | None = None
        """What went wrong in the last frame. VTK would swallow it."""
        self._renderer, self._window = plotter.renderer, plotter.render_window
        self._scenery: Scenery | None = None
        self._loaded: Scenery | None = None
        self._camera: Camera | None = None
        self._has_overlay = self._has_water = False
        self._pending: dict[str, Bytes] = {}
        self._uniforms: dict[str, Any] = {}
        self._textures = Textures(self._window)
        self._targets: dict[str, Framebuffer] = {}
        self._actors: dict[str, ShaderActor] = {}
        self._passes: dict[tuple[str, bool], ShaderActor] = {}
        plotter.disable_anti_aliasing()
        self._renderer.AddObserver("EndEvent", self._on_render)

    def set_scenery(self, scenery: Scenery) -> None:
        """Replace the land, with its sun and sea. The camera and the overlay stay."""
        self._scenery = scenery

    def set_camera(self, camera: Camera) -> None:
        self._camera = camera

    def set_overlay(self, overlay: Bytes | None) -> None:
        """Lay sRGB colours and their opacity over the map, corner sample to corner sample, with row 0 in the north."""
        self._has_overlay = overlay is not None
        if overlay is not None:
            self._pending["overlay"] = overlay

    def set_sun(self, azimuth: float, elevation: float) -> None:
        """Degrees clockwise from north, and above the horizon."""
        if self._scenery:
            self._relight(replace(self._scenery, sun=(azimuth, elevation)))

    def set_sea_level(self, level: float | None) -> None:
        """Metres, or None for no sea. Beaches and trees stay where the scenery has them."""
        if scenery := self._scenery:
            sea = None if level is None else level * scenery.exaggeration
            self._relight(replace(scenery, ground=replace(scenery.ground, sea=sea)))

    def _relight(self, scenery: Scenery) -> None:
        self._scenery = replace(scenery, sunlight=sunlight(scenery.ground, scenery.far_heights, scenery.sun))

    def _on_render(self, renderer: Any, event: str) -> None:
        if not self._scenery or not self._camera:
            return
        state, self.failure = self._window.GetState(), None
        state.Push()
        try:
            state.vtkglDisable(gl.BLEND)
            state.vtkglDisable(gl.SCISSOR_TEST)
            state.vtkglEnable(gl.DEPTH_TEST)
            if self._scenery is not self._loaded:
                self._load(self._scenery, self._loaded)
                self._loaded = self._scenery
            self._textures.upload(self._pending)
            self._pending = {}
            self._draw_frame(self._scenery, self._camera, state)
        except Exception as error:
            self.failure = error
            raise
        finally:
            state.Pop()

    def _load(self, scenery: Scenery, old: Scenery | None) -> None:
        ground, atlas, foreground = scenery.ground, Atlas(scenery.ground), scenery.foreground
        self._uniforms = scenery_uniforms(scenery) | atlas.uniforms()
        self._textures.upload_sunlight(scenery, atlas)
        if not old or old.maps is not scenery.maps or old.foreground is not foreground:
            self._textures.upload_land(scenery, atlas)
            self._set_meshes(foreground.meshes if foreground else {"land": land_mesh(ground, scenery.mesh_samples)})
        self._has_water = ground.sea is not None or any(level.has_water for level in scenery.map_levels)
        self._draw_shadow_map(scenery)

    def _set_meshes(self, meshes: dict[str, Mesh]) -> None:
        for actor in self._actors.values():
            actor.release()
        self._actors = {
            name: ShaderActor(self._renderer, meshes[name], *shaders)
            for name, shaders in _MESH_SHADERS.items()
            if name in meshes and len(meshes[name].triangles)
        }
        if "billboards" in meshes:
            count = round(float(meshes["billboards"].attributes["params"][0, 3]))
            self._bake_impostors(meshes["impostor_models"], count)

    def _bake_impostors(self, models: Mesh, count: int) -> None:
        """Pictures of each tree for its billboards: a column for each model, and a row for each elevation."""
        actor = ShaderActor(self._renderer, models, *_MESH_SHADERS["models"], defines=["IMPOSTOR"])
        width, middle = count * IMPOSTOR_SIZE, np.array([count, 0, 0])
        target = Framebuffer(self._window, (width, len(_IMPOSTOR_ELEVATIONS) * IMPOSTOR_SIZE), ["rgba8"])
        with target.cleared():
            for row, elevation in enumerate(_IMPOSTOR_ELEVATIONS):
                camera = Camera(tuple(middle + 2 * towards(180, min(elevation, 89.9))), tuple(middle), 0, 2.0)
                self._window.GetState().vtkglViewport(0, row * IMPOSTOR_SIZE, width, IMPOSTOR_SIZE)
                actor.draw(self._textures.by_name | view_uniforms(camera, width, IMPOSTOR_SIZE, (0, 4)))
        self._textures.upload({"impostors": target.pixels()})
        actor.release()
        target.release()

    def _draw_shadow_map(self, scenery: Scenery) -> None:
        """Trees and rocks as the sun sees them."""
        casters, textures = [name for name in _SHADOW_CASTERS if name in self._actors], self._textures.by_name
        self._uniforms["has_shadow_map"] = float(bool(casters))
        if casters and scenery.foreground:
            side = int(np.clip(1.1 * max(self._renderer.GetSize()), 1024, 4096))
            points = np.concatenate([scenery.foreground.meshes[name].points[::4] for name in casters])
            lookup, view = shadow_uniforms(scenery, points, side)
            self._uniforms |= lookup
            target = self._target("shadows", (side, side), ["r32f"])
            textures.pop("shadows", None)
            with target.cleared():
                for name in casters:
                    self._actors[name].draw(self._uniforms | textures | view)
            textures["shadows"] = target.textures[0]

    def _draw_frame(self, scenery: Scenery, camera: Camera, state: Any) -> None:
        size, has_instances = self._renderer.GetSize(), len(self._actors) > 1
        uniforms = self._uniforms | self._textures.by_name | camera_uniforms(camera, scenery.ground, *size)
        uniforms |= waterfall_uniforms(scenery.waterfalls, camera.position)
        g_buffer = self._target("g_buffer", size, list(_G_BUFFER.values())[: None if has_instances else 1])
        with g_buffer.cleared():
            for actor in self._actors.values():
                actor.draw(uniforms)
        uniforms |= dict.fromkeys(_G_BUFFER, g_buffer.textures[0])
        uniforms |= dict(zip(_G_BUFFER, g_buffer.textures, strict=False))

        def shade(fragment: str, depth_test: int, depth: float = 0.5) -> None:
            """A pass that draws every pixel sets the depths, by which the next ones pick theirs."""
            state.vtkglDepthFunc(depth_test)
            state.vtkglDepthMask(depth_test == gl.ALWAYS)
            self._pass(fragment, scenery.close_up).draw(uniforms | {"layer": depth})

        lit = self._target("lit", size, ["rgba16f"])
        with lit.cleared():
            shade("classify.frag", gl.ALWAYS)
            for fragment, depth in _LIGHTING_DEPTHS.items():
                if has_instances or fragment != "plants.frag":
                    shade(fragment, gl.EQUAL, depth)
        uniforms["lit"] = lit.textures[0]
        state.vtkglViewport(*self._renderer.GetOrigin(), *size)
        shade("tonemap.frag", gl.ALWAYS)
        if self._has_water:
            shade("water.frag", gl.LESS_OR_EQUAL)
        if len(scenery.waterfalls):
            state.vtkglEnable(gl.BLEND)
            shade("spray.frag", gl.ALWAYS)
        if self._has_overlay:
            state.vtkglEnable(gl.BLEND)
            shade("overlay.frag", gl.ALWAYS)

    def _pass(self, fragment: str, close_up: bool) -> ShaderActor:
        key, defines = (fragment, close_up), ["CLOSE"] * close_up
        if key not in self._passes:
            self._passes[key] = ShaderActor(self._renderer, gl.FULL_SCREEN, "fullscreen.vert", fragment, defines)
        return self._passes[key]

    def _target(self, name: str, size: tuple[int, int], formats: list[str]) -> Framebuffer:
        old = self._targets.get(name)
        if old and old.size == size and len(old.textures) == len(formats):
            return old
        if old:
            old.release()
        self._targets[name] = Framebuffer(self._window, size, formats)
        return self._targets[name]
