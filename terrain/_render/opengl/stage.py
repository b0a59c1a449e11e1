"""A land in a `pyvista.Plotter`, on screen or off, by deferred shading.

Meshes write depth, albedo and normal to a G-buffer. Full-screen passes then shade each pixel once, which costs the
same however many triangles there are.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from terrain._render.draw_data import Bytes, Camera, Mesh, Prop, Scenery
from terrain._render.ground.mesh import land_mesh
from terrain._render.ground.shadows import sunlight
from terrain._render.opengl import gl
from terrain._render.opengl.atlas import Atlas
from terrain._render.opengl.gl import Framebuffer, ShaderActor
from terrain._render.opengl.props import PropActors
from terrain._render.opengl.textures import Textures
from terrain._render.opengl.uniforms import camera_uniforms, scenery_uniforms, shadow_uniforms
from terrain._render.waterfalls import spray_bounds, waterfall_uniforms

_MESH_SHADERS = {"land": ("land.vert", "land_depth.frag"), "tufts": ("tufts.vert", "tufts.frag")}
"""For each of `Foreground.meshes`."""
_COLOURED = ("land.frag", "plants.frag")
_G_BUFFER = {"g_depth": "r32f", "g_albedo": "rgba8", "g_normal": "rgba8"}
"""The land alone needs only the first."""
_LIGHTING_DEPTHS = {"sky.frag": 0.75, "land.frag": 0.5, "plants.frag": 0.25}
"""The depth that classify.frag gives to the pixels of each lighting pass."""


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
        self._props: list[PropActors] = []
        self._passes: dict[tuple[str, ...], ShaderActor] = {}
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
            meshes = foreground.meshes if foreground else {"land": land_mesh(ground, scenery.mesh_samples)}
            self._set_meshes(meshes, foreground.props if foreground else ())
        self._has_water = ground.sea is not None or any(level.has_water for level in scenery.map_levels)
        self._draw_shadow_map(scenery)

    def _set_meshes(self, meshes: dict[str, Mesh], props: tuple[Prop, ...]) -> None:
        for actor in self._actors.values():
            actor.release()
        for prop in self._props:
            prop.release()
        self._props = [PropActors(self._renderer, prop) for prop in props]
        self._actors = {
            name: ShaderActor(self._renderer, meshes[name], *shaders)
            for name, shaders in _MESH_SHADERS.items()
            if name in meshes and len(meshes[name].triangles)
        }

    def _draw_props(self, kind: str, uniforms: dict[str, Any]) -> None:
        for prop in self._props:
            prop.draw(kind, uniforms)

    def _draw_shadow_map(self, scenery: Scenery) -> None:
        """Trees and rocks as the sun sees them."""
        self._uniforms["has_shadow_map"] = float(bool(self._props))
        if self._props and scenery.foreground:
            side = int(np.clip(1.1 * max(self._renderer.GetSize()), 1024, 4096))
            meshes = (mesh for prop in scenery.foreground.props for mesh in (prop.models, prop.billboards) if mesh)
            points = np.concatenate([mesh.points[::4] for mesh in meshes])
            lookup, view = shadow_uniforms(scenery, points, side)
            self._uniforms |= lookup
            target = self._target("shadows", (side, side), ["r32f"])
            with target.cleared():
                self._draw_props("models", self._uniforms | view)
                self._draw_props("billboards", self._uniforms | view)
            self._textures.by_name["shadows"] = target.textures[0]

    def _draw_frame(self, scenery: Scenery, camera: Camera, state: Any) -> None:
        size, has_instances = self._renderer.GetSize(), bool(self._props) or "tufts" in self._actors
        uniforms = self._uniforms | self._textures.by_name | camera_uniforms(camera, scenery.ground, *size)
        uniforms |= waterfall_uniforms(scenery.waterfalls, camera.position)
        g_buffer = self._target("g_buffer", size, list(_G_BUFFER.values())[: None if has_instances else 1])
        with g_buffer.cleared():
            # What hides most comes first.
            self._draw_props("models", uniforms)
            for actor in self._actors.values():
                actor.draw(uniforms)
            self._draw_props("billboards", uniforms)
        uniforms |= dict.fromkeys(_G_BUFFER, g_buffer.textures[0])
        uniforms |= dict(zip(_G_BUFFER, g_buffer.textures, strict=False))

        def shade(fragment: str, depth_test: int, depth: float = 0.5) -> None:
            """A pass that draws every pixel sets the depths, by which the next ones pick theirs."""
            state.vtkglDepthFunc(depth_test)
            state.vtkglDepthMask(depth_test == gl.ALWAYS)
            self._pass(fragment, scenery).draw(uniforms | {"layer": depth})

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
        if bounds := spray_bounds(scenery.waterfalls, camera, size):
            state.vtkglEnable(gl.BLEND)
            state.vtkglEnable(gl.SCISSOR_TEST)
            state.vtkglScissor(*np.add(self._renderer.GetOrigin(), bounds[:2]).tolist(), *bounds[2:])
            shade("spray.frag", gl.ALWAYS)
            state.vtkglDisable(gl.SCISSOR_TEST)
        if self._has_overlay:
            state.vtkglEnable(gl.BLEND)
            shade("overlay.frag", gl.ALWAYS)

    def _pass(self, fragment: str, scenery: Scenery) -> ShaderActor:
        defines = ["CLOSE"] * scenery.close_up + ["VARIED"] * (scenery.materials.varied and fragment in _COLOURED)
        key = fragment, *defines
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
