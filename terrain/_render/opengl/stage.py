"""A land in an off-screen `pyvista.Plotter`, by deferred shading.

Meshes write depth, albedo and normal to a G-buffer. Full-screen passes then shade each pixel once, which costs the
same however many triangles there are.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from terrain._core.grid import Samples
from terrain._render.draw_data import Bytes, Camera, Scenery
from terrain._render.ground.mesh import land_meshes
from terrain._render.opengl import gl
from terrain._render.opengl.atlas import Atlas
from terrain._render.opengl.cards import CardActor
from terrain._render.opengl.detail_textures import detail_images
from terrain._render.opengl.gl import Framebuffer, ShaderActor
from terrain._render.opengl.props import PropActors
from terrain._render.opengl.textures import Textures
from terrain._render.opengl.uniforms import camera_uniforms, scenery_uniforms, shadow_uniforms
from terrain._render.opengl.waterfalls import spray_bounds, waterfall_uniforms
from terrain._render.plants.tuft_image import tuft_image

_COLOURED = ("land.frag", "plants.frag")
_G_BUFFER = {"g_depth": "r32f", "g_albedo": "rgba8", "g_normal": "rgba8"}
"""The land alone needs only the first."""
_LIGHTING_DEPTHS = {"sky.frag": 0.75, "land.frag": 0.5, "plants.frag": 0.25}
"""The depth that classify.frag gives to the pixels of each lighting pass."""


class Stage:
    """`StageProcess.send_scenery` gives it a land, of which it then draws a `picture` for each camera."""

    def __init__(self) -> None:
        self._plotter = plotter = pv.Plotter(off_screen=True, notebook=False, lighting="none", window_size=[16, 16])
        self._renderer = plotter.renderer
        self._window: Any = plotter.render_window
        self._scenery: Scenery
        self._camera: Camera
        self._failure: Exception | None = None
        self._has_fresh_water = self._has_overlay = False
        self._uniforms: dict[str, Any] = {}
        self._textures, self._land_textures = Textures(self._renderer), Textures(self._renderer)
        self._targets: dict[str, Framebuffer] = {}
        self._actors: list[ShaderActor | CardActor] = []
        self._props: list[PropActors] = []
        self._passes: dict[tuple[str, ...], ShaderActor] = {}
        plotter.disable_anti_aliasing()
        plotter.show(auto_close=False)
        with self._drawing():
            self._textures.upload(detail_images(), repeating=True)
            self._textures.upload({"shadows": np.zeros((1, 1), np.float32)})
        self._renderer.AddObserver("EndEvent", self._on_render)

    def renderer_name(self) -> str:
        """Raises where there is no OpenGL."""
        (name,) = re.findall("renderer string:(.*)", self._window.ReportCapabilities())
        return name.strip()

    def clear(self) -> None:
        """Release the land and all that stands on it."""
        self._window.MakeCurrent()
        for actor in self._actors:
            actor.release()
        for prop in self._props:
            prop.release()
        self._actors, self._props = [], []
        self._land_textures.release()

    def add_image(self, name: str, image: np.ndarray) -> None:
        """One of `land_images`."""
        with self._drawing():
            self._land_textures.upload({name: image})

    def set_scenery(self, scenery: Scenery, has_fresh_water: bool) -> None:
        """After `clear` and its images. The overlay stays."""
        self._has_fresh_water, foreground = has_fresh_water, scenery.foreground
        with self._drawing():
            self._land_textures.upload({"beds": scenery.materials.beds}, repeating=True)
            self._props = [PropActors(self._renderer, prop) for prop in (foreground.props if foreground else ())]
            land = foreground.land if foreground else land_meshes(scenery.ground, scenery.mesh_samples)
            self._actors = [ShaderActor(self._renderer, mesh, "land.vert", "land_depth.frag") for mesh in land]
            if foreground and len(foreground.tufts):
                self._actors.append(CardActor(self._renderer, foreground.tufts, "tufts"))
                self._land_textures.upload({"tuft_image": tuft_image()})
        # The meshes are the actors' now, and must go with them.
        self._scenery = replace(scenery, foreground=foreground and replace(foreground, land=[], props=()))
        self.set_light(scenery.sun, scenery.ground.sea, scenery.sunlight)

    def set_light(self, sun: tuple[float, float], sea: float | None, sunlight: tuple[Bytes, ...]) -> None:
        """As `Scenery.sun`, `GroundSurface.sea` and `Scenery.sunlight`."""
        ground = replace(self._scenery.ground, sea=sea)
        self._scenery, atlas = replace(self._scenery, ground=ground, sun=sun, sunlight=sunlight), Atlas(ground)
        self._uniforms = scenery_uniforms(self._scenery) | atlas.uniforms()
        # Beyond the map the far light serves.
        outer = (np.full(ring.heights.shape, 255, np.uint8) for ring in ground.outer)
        with self._drawing():
            self._land_textures.upload({"far_light": sunlight[0], "near_light": atlas.packed([*outer, *sunlight[1:]])})

    def set_overlay(self, overlay: Bytes | None) -> None:
        """Lay sRGB colours and their opacity over the map, corner sample to corner sample, with row 0 in the north."""
        self._has_overlay = overlay is not None
        with self._drawing():
            self._textures.upload({"overlay": np.zeros((1, 1, 4), np.uint8) if overlay is None else overlay})

    def picture(self, camera: Camera, size: tuple[int, int]) -> Bytes:
        """RGB, of (width, height) pixels."""
        self._camera, self._failure = camera, None
        self._window.SetSize(*size)
        with pv.VtkErrorCatcher(raise_errors=True):
            self._plotter.render()
        if self._failure:
            raise self._failure
        return np.ascontiguousarray(self._plotter.image[..., :3])

    def sky(self, uniforms: dict[str, Any], size: tuple[int, int]) -> Samples:
        """All the way round, in linear RGB from the zenith down to the horizon, with north in the middle."""
        with self._drawing(), pv.VtkErrorCatcher(raise_errors=True):
            actor = ShaderActor(self._renderer, gl.FULL_SCREEN, "fullscreen.vert", "sky.frag", ["PANORAMA"])
            target = self._target("lit", size, ["rgba16f"])
            with target.cleared():
                actor.draw(uniforms | self._textures.by_name | {"layer": 0.5})
            actor.release()
            return target.pixels(np.float32)[::-1, :, :3]

    @contextmanager
    def _drawing(self) -> Iterator[Any]:
        """Gives OpenGL's state, which is put back afterwards."""
        self._window.MakeCurrent()
        state = self._window.GetState()
        state.Push()
        try:
            state.vtkglDisable(gl.BLEND)
            state.vtkglDisable(gl.SCISSOR_TEST)
            state.vtkglEnable(gl.DEPTH_TEST)
            yield state
        finally:
            state.Pop()

    def _on_render(self, renderer: Any, event: str) -> None:
        try:
            with self._drawing() as state:
                if "has_shadow_map" not in self._uniforms:
                    self._draw_shadow_map()
                self._draw_frame(self._camera, state)
        except Exception as error:
            # VTK would swallow it.
            self._failure = error

    def _draw_props(self, kind: str, uniforms: dict[str, Any]) -> None:
        for prop in self._props:
            prop.draw(kind, uniforms)

    def _draw_shadow_map(self) -> None:
        """Trees and rocks as the sun sees them."""
        self._uniforms["has_shadow_map"] = float(bool(self._props))
        if self._props:
            side = int(np.clip(1.1 * max(self._renderer.GetSize()), 1024, 4096))
            lookup, view = shadow_uniforms(self._scenery, np.concatenate([prop.points for prop in self._props]), side)
            self._uniforms |= lookup
            target = self._target("shadows", (side, side), ["r32f"])
            with target.cleared():
                self._draw_props("models", self._uniforms | view)
                self._draw_props("billboards", self._uniforms | view)
            self._uniforms["shadows"] = target.textures[0]

    def _draw_frame(self, camera: Camera, state: Any) -> None:
        scenery, size = self._scenery, self._renderer.GetSize()
        has_instances = bool(self._props) or "tuft_image" in self._land_textures.by_name
        uniforms = self._textures.by_name | self._land_textures.by_name | self._uniforms
        uniforms |= camera_uniforms(camera, scenery.ground, *size)
        uniforms |= waterfall_uniforms(scenery.waterfalls, camera.position)
        g_buffer = self._target("g_buffer", size, list(_G_BUFFER.values())[: None if has_instances else 1])
        with g_buffer.cleared():
            # What hides most comes first.
            self._draw_props("models", uniforms)
            for actor in self._actors:
                actor.draw(uniforms)
            self._draw_props("billboards", uniforms)
        uniforms |= dict.fromkeys(_G_BUFFER, g_buffer.textures[0])
        uniforms |= dict(zip(_G_BUFFER, g_buffer.textures, strict=False))

        def shade(fragment: str, depth_test: int, depth: float = 0.5) -> None:
            """A pass that draws every pixel sets the depths, by which the next ones pick theirs."""
            state.vtkglDepthFunc(depth_test)
            state.vtkglDepthMask(depth_test == gl.ALWAYS)
            self._pass(fragment).draw(uniforms | {"layer": depth})

        lit = self._target("lit", size, ["rgba16f"])
        with lit.cleared():
            shade("classify.frag", gl.ALWAYS)
            for fragment, depth in _LIGHTING_DEPTHS.items():
                if has_instances or fragment != "plants.frag":
                    shade(fragment, gl.EQUAL, depth)
        uniforms["lit"] = lit.textures[0]
        state.vtkglViewport(0, 0, *size)
        shade("tonemap.frag", gl.ALWAYS)
        if self._has_fresh_water or scenery.ground.sea is not None:
            shade("water.frag", gl.LESS_OR_EQUAL)
        if bounds := spray_bounds(scenery.waterfalls, camera, size):
            state.vtkglEnable(gl.BLEND)
            state.vtkglEnable(gl.SCISSOR_TEST)
            state.vtkglScissor(*bounds)
            shade("spray.frag", gl.ALWAYS)
            state.vtkglDisable(gl.SCISSOR_TEST)
        if self._has_overlay:
            state.vtkglEnable(gl.BLEND)
            shade("overlay.frag", gl.ALWAYS)

    def _pass(self, fragment: str) -> ShaderActor:
        is_close = "texture_colours" in self._land_textures.by_name
        defines = ["CLOSE"] * is_close + ["VARIED"] * (self._scenery.materials.varied and fragment in _COLOURED)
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
