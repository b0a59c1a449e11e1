"""The ground's unlit colours from its images, for what is drawn without the shaders."""

import numpy as np

from terrain._catalogue.climates import CLIMATES
from terrain._core.grid import Samples
from terrain._maps.cover.colours import albedo
from terrain._maps.cover.materials import Cover
from terrain._render.draw_data import DEEPEST_WATER, GroundMaps, Scenery


def repeated(maps: GroundMaps) -> GroundMaps:
    """As the surroundings show them, which is without roads and photographs."""
    share = 1 - maps.layer_surface_map[..., 3:] / np.maximum(maps.layer_map[..., 3:], np.float32(1))
    splat_map, water_map, on_road = maps.splat_map.copy(), maps.water_map.copy(), maps.water_map[..., 3] > 0
    splat_map[on_road, 3] = water_map[on_road, 0] = 0
    layer_map = (maps.layer_map * np.maximum(share, 0)).astype(np.uint8)
    return maps._replace(splat_map=splat_map, water_map=water_map, layer_map=layer_map)


def colours_of(scenery: Scenery, heights: Samples, maps: GroundMaps, drained: bool = False) -> Samples:
    """Linear, [row, column, channel], with the water painted in unless it is `drained`."""

    def channels(*images: np.ndarray) -> list[Samples]:
        return [image[..., channel] / np.float32(255) for image in images for channel in range(4)]

    materials, heights = scenery.materials, heights / np.float32(scenery.exaggeration)
    snow, forest, rock, scree, sand, river, root, _ = channels(maps.splat_map, maps.water_map)
    lake, sea = DEEPEST_WATER * root**2, scenery.sea_level
    if drained:
        sand, river, lake, sea = sand * (lake == 0), 0 * river, 0 * lake, None
    variants = dict(zip(materials.variants, channels(maps.variant_map, maps.more_variant_map), strict=False))
    coats = Cover(snow, forest, rock, scree, sand, channels(maps.shape_map)[3], river, lake, heights, variants=variants)
    dry = ((lake < 0.5) & (heights > (-np.inf if sea is None else sea)))[..., None]
    found = main = albedo(coats, CLIMATES[materials.palette], sea)
    for name, share in zip(materials.other_climates, channels(maps.climate_map), strict=False):
        found = found + share[..., None] * dry * (albedo(coats, CLIMATES[name], sea) - main)
    paint = maps.layer_map / np.float32(255) * dry
    painted = found * (1 - paint[..., 3:]) + paint[..., :3] ** 2 / np.maximum(paint[..., 3:], 0.004)
    return painted.astype(np.float32)
