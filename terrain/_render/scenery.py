"""Making a land ready to draw. Nothing here touches VTK, so any thread may do it."""

import math
from functools import partial

import numpy as np

from terrain._catalogue.climates import CLIMATES, Climate
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.parallel import for_each
from terrain._core.randomness import generator
from terrain._maps.cover.colours import albedo
from terrain._maps.cover.materials import Cover, cover
from terrain._maps.water import network
from terrain._render.camera.eye_camera import Overview, eye_camera, eye_sun
from terrain._render.camera.framing import choose_camera, choose_sun
from terrain._render.camera.places import settings_in
from terrain._render.draw_data import GroundSurface, Scenery
from terrain._render.ground.clipmap import ground_around, ground_at
from terrain._render.ground.images import ground_maps, open_sky, sampled, sea_level, surface_of
from terrain._render.ground.neighbourhood import surrounded_like, with_surroundings
from terrain._render.ground.palette import materials
from terrain._render.ground.shadows import sunlight
from terrain._render.surroundings import REACH
from terrain._scene.land import Land

MOST_SAMPLES = 4097
"""Maps up to this size are shaded from all their samples."""
_WORLD_SAMPLES = 3073
"""Larger worlds are sampled at this size, which keeps both processes together under 2 GiB."""
MOST_MESH_SAMPLES = 1025
_LEAST_SAMPLES = 129
_OVERVIEW_SAMPLES = 257
_DISTANCE_SAMPLES, _DISTANCE_BANDS = 700, 8
_DARKEST = 0.002
"""The least albedo that counts towards the exposure. A layer may have no green at all."""


def prepare(
    land: Land, samples: int | None = None, aspect: float = 16 / 9, earlier: GroundSurface | None = None
) -> Scenery:
    """Shade with at most `samples` a side, and frame for a picture `aspect` times as wide as it is high.

    A preview gives the `earlier` ground, whose surroundings are then kept unless the land has changed much.
    """
    land.scene.render.check_eye(land.window, bool(land.scene.part))
    # The land is made on this thread, which has the cores and can be interrupted.
    _ = land.surface
    # One fixed, coarse look decides the camera and the light, so that a preview shows the final picture.
    coarse = sampled(land.window, _OVERVIEW_SAMPLES)
    window = sampled(land.window, _shading_samples(land.window, samples))
    settings, coarse_cover, colours = settings_in(land, window), cover(land, coarse), materials(land)
    coarse_ground = _ground(land, coarse, surface_of(land, coarse, coarse_cover))
    palette, lakes = CLIMATES[colours.palette], (coarse_cover.lake > 0).astype(np.float32)
    heights, images = ground_maps(land, window, open_sky(land, window))
    ground = _ground(land, window, heights)
    if ground.surrounded:
        coarse_ground = with_surroundings(land, coarse, coarse_ground, coarse_cover, earlier)
        ground = surrounded_like(land, window, ground, coarse_ground)
    far_heights = _far_heights(ground)
    exact = partial(ground_at, land, window, ground)
    if settings.eye is not None:
        water = np.maximum(lakes, coarse_cover.river > 0.5)
        close_up = partial(ground_around, land, coarse, coarse_ground)
        overview = Overview(coarse_ground, coarse_cover.forest, water, close_up)
        camera = eye_camera(overview, exact, settings, aspect)
        sun = eye_sun(overview, camera, settings)
    else:
        automatic = ground.surrounded and settings.camera is None
        camera = choose_camera(coarse_ground if automatic else ground, exact, lakes, settings, aspect)
        sun = choose_sun(coarse_ground, camera, settings, aspect)
    east, north = generator(land.scene.seed, "weather").random(2)
    return Scenery(
        window,
        ground,
        far_heights,
        images,
        sunlight(ground, far_heights, sun),
        camera=camera,
        sun=sun,
        materials=colours,
        exaggeration=settings.exaggeration,
        haze=settings.haze * palette.haze,
        clouds=0 if palette.airless else settings.clouds,
        exposure=settings.exposure,
        brightness=_brightness(land, coarse_cover, palette),
        cloud_offset=(east, north),
        mesh_samples=min((max(window.shape) + 1) // 2, MOST_MESH_SAMPLES),
        waterfalls=_waterfalls(land, window),
    )


def _shading_samples(window: Window, most: int | None) -> int:
    """A small map is sampled twice as finely, because a picture's foreground magnifies it."""
    own = max(window.shape)
    wanted = max(own, min(2 * own - 1, 2049), _LEAST_SAMPLES) if own <= MOST_SAMPLES else _WORLD_SAMPLES
    wanted = min(wanted, most or wanted)
    # The land's own samples, or every second or fourth, let a ring fall on the grid that the exports have.
    halvings = max(round(math.log2((own - 1) / (wanted - 1))), 0)
    even = (own - 1) / 2**halvings + 1
    return round(even) if even % 1 == 0 and 0.8 * wanted <= even <= min(1.06 * wanted, MOST_SAMPLES) else wanted


def _ground(land: Land, window: Window, heights: Samples) -> GroundSurface:
    settings, surrounded = land.scene.render, land.scene.render.view == "perspective"
    sea = None if (level := sea_level(land)) is None else level * settings.exaggeration
    low, high = float(heights.min()), float(heights.max())
    return GroundSurface(heights, *window.extents, low, high, sea, surrounded)


def _brightness(land: Land, coats: Cover, climate: Climate) -> float:
    """Less for a bright land of snow or sand, and more for a dark one."""
    green = albedo(coats, climate, land.scene.sea_level)[..., 1]
    return float(2 ** np.clip(0.5 * np.log2(0.09 / np.maximum(green, _DARKEST)).mean(), -0.55, 0.2))


def _far_heights(ground: GroundSurface) -> Samples:
    if not ground.surrounded:
        return np.zeros((2, 2), np.float32)
    reach, count = REACH * ground.size, min(max(ground.heights.shape) // 2 + 1, _DISTANCE_SAMPLES)
    x: np.ndarray = np.linspace(-reach, ground.width + reach, count, dtype=np.float32)
    y: np.ndarray = np.linspace(ground.depth + reach, -reach, count, dtype=np.float32)
    bands = for_each(lambda band: ground.at(x[None, :], band[:, None]), np.array_split(y, _DISTANCE_BANDS))
    return np.vstack(bands, dtype=np.float32)


def _waterfalls(land: Land, window: Window) -> Doubles:
    corner, stretch = (*window.corner, 0), (1, 1, land.scene.render.exaggeration)
    rows = []
    for reach in network(land).reaches if land.has("bed") else ():
        if reach.kind == "waterfall":
            lip, foot = (reach.points - corner) * stretch
            rows.append([*foot, lip[2] - foot[2], *(foot - lip)[:2] / np.hypot(*(foot - lip)[:2]), reach.width[1]])
    falls = np.reshape(rows, (-1, 7))
    return falls[((falls[:, :2] > 0) & (falls[:, :2] < window.extents)).all(axis=1)]
