"""The images of a target's folder: heights, colours, normals and water, each in the tool's convention."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._core.layer import Layer
from terrain._export.output import Output
from terrain._export.targets.tint import tint_layer
from terrain._formats import check_raster, write_raster
from terrain._formats.settings import RasterSettings
from terrain._maps import map_layer
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_NEUTRAL_ROUGHNESS = 0.5


@dataclass(frozen=True)
class Image:
    """The scene's `encoding` and `byte_order` do not apply: the tool decides."""

    file: str
    what: str
    layer: Callable[[Land], Layer]
    channels: int = 1
    south_first: bool = False
    as_rgb: bool = False
    abutting: bool = False
    """Leave out the last row and column, for a tool whose tiles share no samples."""

    def output(self) -> Output:
        return Output(Path(self.file), self.what, self._write, self._check, abutting=self.abutting)

    def _write(self, staging: Staging, land: Land, path: Path) -> None:
        layer = self.layer(land)
        if self.abutting:
            layer = replace(layer, window=land.window.cells)
        write_raster(
            staging,
            path,
            layer,
            RasterSettings(),
            sidecar=layer.unit == "m",
            world_file=False,
            south_first=self.south_first,
            as_rgb=self.as_rgb,
        )

    def _check(self, land: Land, path: Path) -> float:
        return check_raster(path, land.window, 3 if self.as_rgb else self.channels)


def heights(file: str, *, south_first: bool = False, as_rgb: bool = False) -> Image:
    return Image(file, "heights", partial(_filled, "height"), south_first=south_first, as_rgb=as_rgb)


def colour() -> Image:
    return Image("colour.png", "colour texture", partial(map_layer, name="colour"), 3)


def tint() -> Image:
    return Image("tint.png", "multiplies the textures", tint_layer, 3)


def with_roughness(colours: Image) -> Image:
    """With the alpha that Terrain3D takes to change nothing."""
    return replace(colours, layer=partial(_with_roughness, colours.layer), channels=4)


def normals(*, green_down: bool = False) -> Image:
    if green_down:
        return Image("normals.png", "normal map, DirectX", partial(_green_down, "normals"), 3)
    return Image("normals.png", "normal map, OpenGL", partial(map_layer, name="normals"), 3)


def water(*, green_down: bool = False) -> list[Image]:
    current = partial(_green_down, "flow_direction") if green_down else partial(map_layer, name="flow_direction")
    return [
        Image("water.png", "depth of water", partial(_filled, "water")),
        Image("water_level.png", "level of water", partial(_filled, "water_level")),
        Image("flow_direction.png", "current", current, 3),
    ]


def metres(name: str) -> Image:
    return Image(f"{name}.png", f"{name} map", partial(_filled, name))


def footprints(scene: Scene) -> list[Image]:
    return [Image(f"mask_{name}.png", f"where {name} is", partial(map_layer, name=name)) for name in scene.step_names]


def _filled(name: str, land: Land) -> Layer:
    """Engines know no voids, so they get the filled-in ground."""
    return replace(map_layer(land, name), voids=None)


def _green_down(name: str, land: Land) -> Layer:
    layer = map_layer(land, name)
    return replace(layer, read=lambda window: layer.read(window) * np.array([1, -1, 1], np.float32))


def _with_roughness(colours: Callable[[Land], Layer], land: Land) -> Layer:
    layer = colours(land)
    return replace(layer, read=lambda window: np.insert(layer.read(window), 3, _NEUTRAL_ROUGHNESS, -1), channels=4)
