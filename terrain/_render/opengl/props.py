"""Drawing the instances of one model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain._render.draw_data import IMPOSTOR_SIZE, Camera, Mesh, Prop, towards
from terrain._render.opengl.cards import CardActor
from terrain._render.opengl.gl import Framebuffer, ShaderActor
from terrain._render.opengl.textures import Textures
from terrain._render.opengl.uniforms import view_uniforms

_IMPOSTOR_ELEVATIONS = (0, 22.5, 45, 67.5, 90)
"""Degrees, as in billboards.vert."""


class PropActors:
    def __init__(self, renderer: Any, prop: Prop) -> None:
        self._renderer, self._uniforms, self._textures = renderer, prop.uniforms, Textures(renderer)
        self._textures.upload({"model_atlas": prop.atlas})
        self._actors: dict[str, ShaderActor | CardActor] = {}
        self.points = np.concatenate([prop.billboards[:, :3], *([prop.models.points[::4]] if prop.models else [])])
        """Enough of them to bound its shadows."""
        if prop.models:
            self._actors["models"] = ShaderActor(renderer, prop.models, "models.vert", "models.frag")
        if prop.impostor_models:
            self._actors["billboards"] = CardActor(renderer, prop.billboards, "billboards")
            self._bake_impostors(prop.impostor_models, prop.uniforms["variants"])

    def draw(self, kind: str, values: Mapping[str, Any]) -> None:
        """Its "models" or its "billboards", if it has any."""
        if kind in self._actors:
            self._actors[kind].draw({**values, **self._uniforms, **self._textures.by_name})

    def release(self) -> None:
        self._textures.release()
        for actor in self._actors.values():
            actor.release()

    def _bake_impostors(self, models: Mesh, count: int) -> None:
        """Pictures for the billboards: a column for each variant, and a row for each elevation."""
        actor = ShaderActor(self._renderer, models, "models.vert", "models.frag", defines=["IMPOSTOR"])
        window, width, middle = self._renderer.GetRenderWindow(), count * IMPOSTOR_SIZE, np.array([count, 0, 0])
        target = Framebuffer(window, (width, len(_IMPOSTOR_ELEVATIONS) * IMPOSTOR_SIZE), ["rgba8", "rgba8"])
        with target.cleared():
            for row, elevation in enumerate(_IMPOSTOR_ELEVATIONS):
                camera = Camera(tuple(middle + 2 * towards(180, min(elevation, 89.9))), tuple(middle), 0, 2.0)
                window.GetState().vtkglViewport(0, row * IMPOSTOR_SIZE, width, IMPOSTOR_SIZE)
                actor.draw(self._textures.by_name | view_uniforms(camera, width, IMPOSTOR_SIZE, (0, 4)))
        self._textures.upload({"impostor_colours": target.pixels(), "impostor_shapes": target.pixels(index=1)})
        actor.release()
        target.release()
