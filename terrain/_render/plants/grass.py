"""Tufts of grass and loose stones around a camera near the ground. They are texture, and in no export."""

from collections.abc import Iterator

import numpy as np

from terrain._catalogue.climates import CLIMATES
from terrain._core.grid import Doubles
from terrain._maps.habitat import scatters
from terrain._maps.scatter import POINT
from terrain._render.draw_data import DEEPEST_WATER, Cards, Extent, Scenery
from terrain._render.ground.palette import stoniness
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.instances import Instances
from terrain._render.plants.jittered_points import jittered_points
from terrain._scene.land import Land

_SHARPEST = 7e-4
"""Radians to a pixel. Sharper pictures get no more."""
_TUFT_FOOTPRINT = 0.018
_STONE_FOOTPRINT = 0.01
"""Metres to a pixel, as far as which the finest of each are placed."""


def tufts(scenery: Scenery, lod: LevelOfDetail) -> Cards:
    """Farther off they are fewer and wider."""
    found = [np.empty((0, 8))]
    for level, places, (rank, variation, size), fade in _around(scenery, lod, 0.17, _TUFT_FOOTPRINT, 4):
        x, y, z = places.T
        (snow, forest, rock, scree), (sand, river, depth, road) = (
            scenery.read(name, x, y).T for name in ("splat_map", "water_map")
        )
        painted = scenery.read("layer_map", x, y)[:, 3]
        bare = np.maximum.reduce([snow, rock, scree, sand, river, road]) * (1 - painted) + painted
        bare = np.maximum(bare - scenery.read("layer_surface_map", x, y)[:, 1], 40 * depth)
        lush = np.clip(1.4 - 2.1 * bare, 0, 1) * (1 - 0.6 * forest)
        drifts = np.sin(x / 2.3 + 2 * np.sin(y / 3.1)) * np.sin(y / 1.9 + 2 * np.sin(x / 3.7))
        height = (0.16 + 0.2 * size**2 + 0.3 * size**12) * (1 + 0.35 * drifts) * (0.35 + 0.65 * lush) * fade
        kept = (rank < lush) & (z > (-np.inf if scenery.ground.sea is None else scenery.ground.sea + 0.5))
        # Coarse levels keep away from the camera, where their width would show.
        kept &= lod.distance(places) * max(lod.pixel, _SHARPEST) > (
            level and _TUFT_FOOTPRINT * 2**level * (0.15 + 0.3 * variation)
        )
        width = np.full(len(x), 0.42 * 1.45**level)
        found.append(np.column_stack([places, np.zeros(len(x)), width, height, variation, drifts])[kept])
    rows = np.concatenate(found)
    return rows[np.argsort(lod.distance(rows[:, :3]))].astype(np.float32)


def stones(land: Land, scenery: Scenery, lod: LevelOfDetail) -> list[Instances]:
    rocks = next(scatter for scatter in scatters(land.scene) if scatter.name == "rocks")
    if rocks.shape != "rock" or rocks.table.model:
        return []
    found, tints = [], []
    palette = CLIMATES[scenery.materials.palette]
    tint = 0.3 + 1.4 * palette.albedo("scree") / (palette.albedo("rock") + palette.albedo("pale_rock"))
    for level, places, (rank, variation, size), fade in _around(scenery, lod, 0.15, _STONE_FOOTPRINT, 4):
        x, y, _ = places.T
        (snow, _, rock, scree), (sand, _, depth, road) = (
            scenery.read(name, x, y).T for name in ("splat_map", "water_map")
        )
        scales = (0.022 + 0.06 * size**3) * 1.6**level * fade
        stony = (
            (0.9 * scree**2 + 0.06 * rock + 0.02 * sand * scree) * (1 - snow) * (1 - road * (0.9 if level == 0 else 1))
        )
        stony *= stoniness(land, scenery.read("climate_map", x, y))
        kept = (rank < stony * (1 - scenery.read("layer_map", x, y)[:, 3]) * 0.75**level) & (
            DEEPEST_WATER * depth**2 < scales
        )
        places[:, 2] -= DEEPEST_WATER * depth**2
        found.append(np.column_stack([places, 3600 * variation % 360, scales])[kept])
        tints.append((0.7 + 1.1 * (variation[kept] * 13 % 1) ** 2)[:, None] * tint)
    if not sum(map(len, found)):
        return []
    return [Instances("rocks", np.concatenate(found).view(POINT)[:, 0], np.concatenate(tints))]


def _around(
    scenery: Scenery, lod: LevelOfDetail, spacing: float, footprint: float, levels: int
) -> Iterator[tuple[int, Doubles, Doubles, Doubles]]:
    """Points in view, as far as a pixel spans `footprint`; each level doubles both. The last array fades them out."""
    ground, centre = scenery.ground, lod.centre
    if lod.cameras[0].map_height or len(lod.cameras) > 1:
        return
    for level in range(levels):
        reach = footprint * 2**level / max(lod.pixel, _SHARPEST)
        if centre[2] - ground.surface(centre[:1], centre[1:2])[0] > reach:
            continue
        x, y, variations = jittered_points(
            Extent(*(centre[:2] - reach), *(centre[:2] + reach)), spacing * 2**level, level + round(1e3 * spacing)
        )
        places = np.column_stack([x, y, ground.at(x, y)])
        away = lod.distance(places) / reach
        kept = (away < 1) & lod.sees(places, 1.0) & (ground.surrounded | ground.box.holds(x, y))
        yield level, places[kept], variations[:, kept], np.minimum(4 * (1 - away[kept]), 1)
