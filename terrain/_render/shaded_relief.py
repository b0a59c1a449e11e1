"""The picture that needs no OpenGL: the map from above, in its colours, with hill shading and shadows."""

import numpy as np
from PIL import Image

from terrain._render.draw_data import DEEPEST_WATER, Bytes, Scenery, as_bytes, towards
from terrain._render.ground.colours import colours_of
from terrain._render.ground.shadows import lit

_SUN = (315.0, 35.0)
_SUNLIGHT = np.array([2.0, 1.85, 1.55], np.float32)
_SKYLIGHT = np.array([0.25, 0.32, 0.45], np.float32)
_BACKDROP = (237, 238, 240)


def shaded_relief(scenery: Scenery, size: tuple[int, int]) -> Bytes:
    ground = scenery.ground
    scale = min(size[0] / ground.width, size[1] / ground.depth)
    fitted = max(round(ground.width * scale), 1), max(round(ground.depth * scale), 1)

    def channels(image: np.ndarray) -> list[np.ndarray]:
        planes = np.moveaxis(np.atleast_3d(image), -1, 0)
        resized = [np.array(Image.fromarray(plane).resize(fitted, Image.Resampling.BILINEAR)) for plane in planes]
        return [plane / np.float32(255) if plane.dtype == np.uint8 else plane for plane in resized]

    east, north, sky, _ = channels(scenery.maps.shape_map)
    dry = DEEPEST_WATER * channels(scenery.maps.water_map)[2] ** 2 < 0.5
    if ground.sea is not None:
        dry &= channels(ground.heights)[0] > ground.sea

    sun = towards(*_SUN).tolist()
    east, north = (2 * east - 1) * dry, (2 * north - 1) * dry
    facing = east * sun[0] + north * sun[1] + np.sqrt(np.maximum(1 - east**2 - north**2, 0)) * sun[2]
    shadow = np.where(dry, channels(lit(ground.heights, ground.width, ground.depth, _SUN))[0], 1)
    direct, ambient = np.maximum(facing, 0) * (0.3 + 0.7 * shadow), np.where(dry, sky, 1)
    light = direct[..., None] * _SUNLIGHT + ambient[..., None] * _SKYLIGHT
    light *= np.stack(channels(colours_of(scenery, ground.heights, scenery.maps)), axis=-1) * 2**scenery.exposure

    picture = Image.new("RGB", size, _BACKDROP)
    colours = as_bytes(*np.moveaxis((1 - np.exp(-1.4 * light)) ** (1 / 2.2), -1, 0))
    picture.paste(Image.fromarray(colours), ((size[0] - fitted[0]) // 2, (size[1] - fitted[1]) // 2))
    return np.asarray(picture)
