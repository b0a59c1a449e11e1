"""The images that the shaders sample, by the names of their samplers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain._render.opengl.gl import texture_of


class Textures:
    """A texture that is put in `by_name` reaches every shader that declares a sampler of that name."""

    def __init__(self, renderer: Any) -> None:
        self.by_name: dict[str, Any] = {}
        self._renderer, self._window = renderer, renderer.GetRenderWindow()

    def upload(self, images: Mapping[str, np.ndarray], repeating: bool = False) -> None:
        for name, image in images.items():
            if name in self.by_name:
                self.by_name[name].ReleaseGraphicsResources(self._window)
            self.by_name[name] = texture_of(self._renderer, image, repeating)

    def release(self) -> None:
        for texture in self.by_name.values():
            texture.ReleaseGraphicsResources(self._window)
        self.by_name = {}
