"""A land in a VTK renderer, on screen or off."""

from dataclasses import replace
from typing import Any

import numpy as np

from terrain._render.draw_data import Batch, Bytes, Camera, Images, Scenery, towards
from terrain._render.ground.mesh import land_mesh
from terrain._render.opengl.atlas import Atlas
from terrain._render.opengl.detail_textures import close_images, detail_images
from terrain._render.opengl.gl import (
    ALWAYS,
    BLEND,
    DEPTH_TEST,
    EQUAL,
    LESS_OR_EQUAL,
    SCISSOR_TEST,
    DrawCall,
    Framebuffer,
    texture_of,
)
from terrain._render.opengl.uniforms import camera_uniforms, scenery_uniforms, shadow_uniforms, view_uniforms
from terrain._render.plants.foliage import PORTRAIT, foliage

_SCREEN = Batch(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)], np.float32), np.array([(0, 1, 2)], np.int32))
_FRAGMENTS = {"solids": "cards", "land": "depth", "tufts": "cards", "billboards": "billboards"}
"""Of each batch, in the order of drawing: what hides most comes first."""
_ELEVATIONS = (0, 22.5, 45, 67.5, 90)
"""From which trees are portrayed, as in billboards.vert."""


class Stage:
    """Draws a `Scenery` whenever the renderer renders, over whatever else it holds.

        stage = Stage(plotter.renderer)
        stage.show(scenery)
        stage.aim(scenery.camera)

    Triangles only note what each pixel sees. Full-screen passes then shade each pixel once, which costs the same
    however many triangles there are.
    """

    def __init__(self, renderer: Any) -> None:
        self.failure: Exception | None = None
        """What went wrong in the last drawing. VTK would swallow it."""
        self._renderer, self._window = renderer, renderer.GetRenderWindow()
        self._scenery: Scenery | None = None
        self._loaded: Scenery | None = None
        self._camera: Camera | None = None
        self._draped = self._wet = False
        self._pending: dict[str, Bytes] = {}
        self._values: dict[str, Any] = {}
        self._textures: dict[str, Any] = {}
        self._targets: dict[str, Framebuffer] = {}
        self._shapes: dict[str, DrawCall] = {}
        self._passes: dict[tuple[str, bool], DrawCall] = {}
        self._window.SetMultiSamples(0)
        renderer.AddObserver("EndEvent", self._on_render)
        detail_images()

    def show(self, scenery: Scenery) -> None:
        """Replace the land, with its sun and sea. The camera and the overlay stay."""
        self._scenery = scenery

    def aim(self, camera: Camera) -> None:
        self._camera = camera

    def drape(self, overlay: Bytes | None) -> None:
        """Lay sRGB colours and their opacity over the map, corner sample to corner sample, with row 0 in the north."""
        self._draped = overlay is not None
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
        # Imported here because the child process never needs Numba.
        from terrain._render.ground.shadows import sunlight

        self._scenery = replace(scenery, sunlight=sunlight(scenery.ground, scenery.distance, scenery.sun))

    def _on_render(self, renderer: Any, event: str) -> None:
        if not self._scenery or not self._camera:
            return
        state, self.failure = self._window.GetState(), None
        state.Push()
        try:
            state.vtkglDisable(BLEND)
            state.vtkglDisable(SCISSOR_TEST)
            state.vtkglEnable(DEPTH_TEST)
            if self._scenery is not self._loaded:
                self._load(self._scenery, self._loaded)
                self._loaded = self._scenery
            self._send(self._pending)
            self._pending = {}
            self._draw(self._scenery, self._camera, state)
        except Exception as error:
            self.failure = error
            raise
        finally:
            state.Pop()

    def _load(self, scenery: Scenery, old: Scenery | None) -> None:
        ground, atlas, foreground = scenery.ground, Atlas(scenery.ground), scenery.foreground
        self._values = scenery_uniforms(scenery) | atlas.uniforms()
        if "noises" not in self._textures:
            self._send(detail_images(), repeating=True)
        if foreground and foreground.close and "foliage" not in self._textures:
            self._send(close_images(), repeating=True)
            self._send({"foliage": foliage(), "shadows": np.zeros((1, 1), np.float32)})
        self._send({"far_light": scenery.sunlight[0], "near_light": atlas.packed(scenery.sunlight[1:])})
        if not old or old.images is not scenery.images or old.foreground is not foreground:
            self._send({"beds": scenery.materials.beds}, repeating=True)
            self._send({"heights": atlas.packed([ground.heights, *(ring.heights for ring in ground.rings)])})
            for name, *levels in zip(
                Images._fields, scenery.images, *(ring.images for ring in ground.rings), strict=True
            ):
                self._send({name: atlas.packed(levels) if any(image.max() for image in levels) else levels[0][:1, :1]})
            self._set_shapes(foreground.batches if foreground else {"land": land_mesh(ground, scenery.mesh_samples)})
        self._wet = ground.sea is not None or any(
            level.has_water for level in (scenery.images, *(ring.images for ring in ground.rings))
        )
        self._cast_shadows(scenery)

    def _send(self, images: dict[str, Any], repeating: bool = False) -> None:
        for name, image in images.items():
            if name in self._textures:
                self._textures[name].ReleaseGraphicsResources(self._window)
            self._textures[name] = texture_of(self._window, image, repeating)

    def _set_shapes(self, batches: dict[str, Batch]) -> None:
        for shape in self._shapes.values():
            shape.release()
        self._shapes = {
            name: DrawCall(self._renderer, batches[name], f"{name}.vert", f"{fragment}.frag")
            for name, fragment in _FRAGMENTS.items()
            if name in batches and len(batches[name].triangles)
        }
        if "billboards" in batches:
            self._portray(batches["specimens"], round(float(batches["billboards"].attributes["look"][0, 3])))

    def _portray(self, specimens: Batch, count: int) -> None:
        """Pictures of each tree for its billboards: a column for each model, and a row for each elevation."""
        drawing = DrawCall(self._renderer, specimens, "solids.vert", "cards.frag", ["PORTRAIT"])
        target = Framebuffer(self._window, (count * PORTRAIT, len(_ELEVATIONS) * PORTRAIT), ["bytes"])
        with target.cleared():
            for row, elevation in enumerate(_ELEVATIONS):
                middle = np.array([count, 0, 0])
                camera = Camera(tuple(middle + 2 * towards(180, min(elevation, 89.9))), tuple(middle), 0, 2.0)
                self._window.GetState().vtkglViewport(0, row * PORTRAIT, count * PORTRAIT, PORTRAIT)
                drawing.draw(self._textures | view_uniforms(camera, count * PORTRAIT, PORTRAIT, (0, 4)))
        self._send({"portraits": target.pixels()})
        drawing.release()
        target.release()

    def _cast_shadows(self, scenery: Scenery) -> None:
        """Trees and rocks as the sun sees them."""
        casters = [name for name in ("solids", "billboards") if name in self._shapes]
        self._values["shadowing"] = float(bool(casters))
        if casters and scenery.foreground:
            side = int(np.clip(1.1 * max(self._renderer.GetSize()), 1024, 4096))
            points = np.concatenate([scenery.foreground.batches[name].points[::4] for name in casters])
            lookup, view = shadow_uniforms(scenery, points, side)
            self._values |= lookup
            target = self._target("shadows", (side, side), "metres")
            self._textures.pop("shadows", None)
            with target.cleared():
                for name in casters:
                    self._shapes[name].draw(self._values | self._textures | view)
            self._textures["shadows"] = target.textures[0]

    def _draw(self, scenery: Scenery, camera: Camera, state: Any) -> None:
        size, close = self._renderer.GetSize(), bool(scenery.foreground and scenery.foreground.close)
        values = self._values | self._textures | camera_uniforms(camera, scenery.ground, *size)
        seen = self._target("seen", size, "metres", *(("bytes", "bytes") if len(self._shapes) > 1 else ()))
        with seen.cleared():
            for shape in self._shapes.values():
                shape.draw(values)
        values |= dict(zip(("distances", "looks", "facings"), seen.textures * 3, strict=False))

        def shade(name: str, test: int, layer: float = 0.5) -> None:
            """A pass that draws every pixel sets the depths, by which the next ones pick theirs."""
            state.vtkglDepthFunc(test)
            state.vtkglDepthMask(test == ALWAYS)
            self._pass(name, close).draw(values | {"layer": layer})

        lit = self._target("lit", size, "light")
        with lit.cleared():
            shade("sorting", ALWAYS)
            shade("sky", EQUAL, 0.75)
            shade("land", EQUAL, 0.5)
            if len(self._shapes) > 1:
                shade("plants", EQUAL, 0.25)
        values["lit"] = lit.textures[0]
        state.vtkglViewport(*self._renderer.GetOrigin(), *size)
        shade("film", ALWAYS)
        if self._wet:
            shade("water", LESS_OR_EQUAL)
        if self._draped:
            state.vtkglEnable(BLEND)
            shade("overlay", ALWAYS)

    def _pass(self, name: str, close: bool) -> DrawCall:
        if (name, close) not in self._passes:
            self._passes[name, close] = DrawCall(
                self._renderer, _SCREEN, "screen.vert", f"{name}.frag", ["CLOSE"] * close
            )
        return self._passes[name, close]

    def _target(self, name: str, size: tuple[int, int], *kinds: str) -> Framebuffer:
        old = self._targets.get(name)
        if old and old.size == size and len(old.textures) == len(kinds):
            return old
        if old:
            old.release()
        self._targets[name] = Framebuffer(self._window, size, kinds)
        return self._targets[name]
