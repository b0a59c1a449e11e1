"""The images that the shaders sample, by the names of their samplers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain._render.draw_data import GroundMaps, Scenery
from terrain._render.opengl.atlas import Atlas
from terrain._render.opengl.detail_textures import detail_images
from terrain._render.opengl.gl import texture_of
from terrain._render.plants.tuft_image import tuft_image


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

    def upload_land(self, scenery: Scenery, atlas: Atlas) -> None:
        """All that does not change with the sun."""
        if "crags" not in self.by_name:
            self.upload(detail_images(), repeating=True)
            self.upload({"shadows": np.zeros((1, 1), np.float32)})
        if scenery.foreground:
            self.upload(scenery.foreground.textures)
            if "tufts" in scenery.foreground.meshes and "tuft_image" not in self.by_name:
                self.upload({"tuft_image": tuft_image()})
        self.upload({"beds": scenery.materials.beds}, repeating=True)
        ground = scenery.ground
        self.upload({"quilt": ground.surroundings.table if ground.surroundings else np.zeros((2, 2, 4), np.float32)})
        self.upload({"heights": atlas.packed(ground.height_levels)})
        for name, *levels in zip(GroundMaps._fields, *scenery.map_levels, strict=True):
            # One texel serves for a map that is empty.
            self.upload({name: atlas.packed(levels) if any(image.max() for image in levels) else levels[0][:1, :1]})

    def upload_sunlight(self, scenery: Scenery, atlas: Atlas) -> None:
        # Beyond the map the far light serves.
        outer = (np.full(ring.heights.shape, 255, np.uint8) for ring in scenery.ground.outer)
        self.upload({"far_light": scenery.sunlight[0], "near_light": atlas.packed([*outer, *scenery.sunlight[1:]])})
