"""Making a land ready to draw. Nothing here touches VTK, so any thread may do it."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from terrain._catalogue.climates import CLIMATES, Climate
from terrain._core.grid import Samples, Window
from terrain._core.randomness import generator
from terrain._maps.cover.colours import albedo
from terrain._maps.cover.materials import Cover, cover
from terrain._render.camera.eye_camera import Overview, eye_camera, eye_sun
from terrain._render.camera.framing import choose_camera, choose_sun
from terrain._render.draw_data import GroundSurface, Scenery
from terrain._render.ground.clipmap import ground_around, ground_at
from terrain._render.ground.images import ground_maps, open_sky, sampled, sea_level, surface_of
from terrain._render.ground.palette import materials
from terrain._render.ground.quilting import quilted
from terrain._render.ground.shadows import sunlight
from terrain._render.surroundings import REACH
from terrain._render.waterfalls import waterfalls
from terrain._scene.land import Land

MOST_SAMPLES = 4097
"""Maps up to this size are shaded from all their samples."""
_WORLD_SAMPLES = 3073
"""Larger worlds are sampled at this size, which keeps both processes together under 2 GiB."""
MOST_MESH_SAMPLES = 1025
_LEAST_SAMPLES = 129
_OVERVIEW_SAMPLES = 257
_DISTANCE_SAMPLES = 700
_RIM = 0.16
_DARKEST = 0.002
"""The least albedo that counts towards the exposure. A layer may have no green at all."""


def prepare(land: Land, samples: int | None = None, aspect: float = 16 / 9) -> Scenery:
    """Shade with at most `samples` a side, and frame for a picture `aspect` times as wide as it is high."""
    land.scene.render.check_eye(land.window)
    settings = land.scene.render
    # The land is made on this thread, which has the cores and can be interrupted.
    _ = land.surface
    # One fixed, coarse look decides the camera and the light, so that a preview shows the final picture.
    coarse = sampled(land.window, _OVERVIEW_SAMPLES)
    window = sampled(land.window, _shading_samples(land.window, samples))
    coarse_cover, sky = cover(land, coarse), open_sky(land, window)
    coarse_ground, colours = _ground(land, coarse, surface_of(land, coarse, coarse_cover)), materials(land)
    palette = CLIMATES[colours.palette]
    lakes = (coarse_cover.lake > 0).astype(np.float32)
    if coarse_ground.surrounded:
        coarse_ground = _with_surroundings(coarse_ground, coarse_cover, lakes, land.scene.seed)

    heights, images = ground_maps(land, window, sky)
    beyond: Any = {key: getattr(coarse_ground, key) for key in ("lone", "sinking", "surroundings")}
    ground = replace(_ground(land, window, heights), **beyond)
    far_heights = _far_heights(ground)
    exact = partial(ground_at, land, window, ground)
    if settings.eye is not None:
        overview = Overview(
            coarse_ground,
            coarse_cover.forest,
            np.maximum(lakes, coarse_cover.river > 0.5),
            partial(ground_around, land, coarse, coarse_ground),
        )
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
        view=settings.view,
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
        waterfalls=waterfalls(land, window),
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
    width, depth = (window.columns - 1) * window.grid.cell_size, (window.rows - 1) * window.grid.cell_north
    low, high = float(heights.min()), float(heights.max())
    return GroundSurface(heights, width, depth, low, high, sea, surrounded)


def _with_surroundings(ground: GroundSurface, coats: Cover, lakes: Samples, seed: int) -> GroundSurface:
    island = ground.sea is not None and np.mean(_edges(ground.heights, 0) < ground.sea) > 0.85
    lone = np.quantile(_edges(ground.heights, _RIM), 0.998) < (ground.floor + ground.high) / 2
    ground = replace(ground, lone=bool(lone), sinking=1.2 * ground.relief if island else 0.0)
    surroundings = quilted(ground, lakes, (coats.sand, coats.snow), generator(seed, "surroundings"))
    return replace(ground, surroundings=surroundings)


def _edges(heights: Samples, share: float) -> Samples:
    """The samples within this share of the map from an edge."""
    rows, columns = (int(share * count) + 1 for count in heights.shape)
    strips = heights[:rows], heights[-rows:], heights[:, :columns], heights[:, -columns:]
    return np.concatenate([strip[::3, ::3].ravel() for strip in strips])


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
    return ground.at(x[None, :], y[:, None]).astype(np.float32)
