"""The picture that needs no OpenGL: the map from above, in its colours, with hill shading and shadows."""

import numpy as np
from PIL import Image

from terrain._catalogue.climates import CLIMATES
from terrain._maps.cover.colours import albedo
from terrain._maps.cover.materials import Cover
from terrain._render.draw_data import DEEPEST_WATER, Bytes, Scenery, as_bytes, towards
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

    east, north, sky, dryness = channels(scenery.maps.shape_map)
    snow, forest, rock, scree = channels(scenery.maps.splat_map)
    sand, river, lake, _ = channels(scenery.maps.water_map)
    heights: np.ndarray = channels(ground.heights)[0] / scenery.exaggeration
    sea = scenery.sea_level
    coats = Cover(snow, forest, rock, scree, sand, dryness, river, DEEPEST_WATER * lake**2, heights)
    dry = (coats.lake < 0.5) & (heights > (-np.inf if sea is None else sea))

    sun = towards(*_SUN).tolist()
    east, north = (2 * east - 1) * dry, (2 * north - 1) * dry
    facing = east * sun[0] + north * sun[1] + np.sqrt(np.maximum(1 - east**2 - north**2, 0)) * sun[2]
    shadow = np.where(dry, channels(lit(ground.heights, ground.width, ground.depth, _SUN))[0], 1)
    direct, ambient = np.maximum(facing, 0) * (0.3 + 0.7 * shadow), np.where(dry, sky, 1)
    paint = np.stack(channels(scenery.maps.layer_map), axis=-1) * dry[..., None]
    light = direct[..., None] * _SUNLIGHT + ambient[..., None] * _SKYLIGHT
    materials, maps = scenery.materials, scenery.maps
    variants = zip(materials.variants, channels(maps.variant_map) + channels(maps.more_variant_map), strict=False)
    coats = coats._replace(variants=dict(variants))
    bare = main = albedo(coats, CLIMATES[materials.palette], sea)
    for name, share in zip(materials.other_climates, channels(maps.climate_map), strict=False):
        bare = bare + (share * dry)[..., None] * (albedo(coats, CLIMATES[name], sea) - main)
    bare = bare * (1 - paint[..., 3:])
    light *= (bare + paint[..., :3] ** 2 / np.maximum(paint[..., 3:], 0.004)) * 2**scenery.exposure

    picture = Image.new("RGB", size, _BACKDROP)
    colours = as_bytes(*np.moveaxis((1 - np.exp(-1.4 * light)) ** (1 / 2.2), -1, 0))
    picture.paste(Image.fromarray(colours), ((size[0] - fitted[0]) // 2, (size[1] - fitted[1]) // 2))
    return np.asarray(picture)
