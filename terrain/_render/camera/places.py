"""Where the `[render]` table's points lie in the picture, and which part of a vast map a camera is given."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from terrain._core.grid import Window
from terrain._maps.cover.materials import cover
from terrain._render.draw_data import Extent
from terrain._render.ground.clipmap import cut, refined
from terrain._render.ground.images import sampled
from terrain._scene.land import Land
from terrain._scene.tables.render import RenderSettings

_LEAST_SIDE = 24_000.0
"""Metres across the part of a map that is drawn around a camera. The rest of what it sees is its backdrop."""
_COARSEST_CELL, _REFINED_CELLS = 50.0, 1024
"""A part whose cells are wider than these metres is sampled anew, with at least this many across it."""
_OVERVIEW_SAMPLES = 257
_SIDES_A_CLEARANCE, _SIDES_A_DISTANCE = 12, 2.5
"""A higher camera, or one whose subject is farther off, gets a wider part."""


def settings_in(land: Land, window: Window) -> RenderSettings:
    """With points in metres from the window's south-west sample. Under `grid.window` they are given in the world's."""
    return _moved(land.scene.render, *window.corner) if land.scene.part else land.scene.render


def near_camera(land: Land) -> Land:
    """Of a vast land, the part around a camera that is near the ground. Any other land as it is.

    Haze, clouds and the precision of positions all go by the size of what is drawn, so a world would get them wrong.
    """
    land.scene.render.check_eye(land.window, bool(land.scene.part))
    settings, whole = settings_in(land, land.window), Extent(0, 0, *land.window.extents)
    given, size = settings.eye or settings.camera, max(whole)
    if given is None or settings.view != "perspective" or size < 3 * _LEAST_SIDE:
        return land
    _ = land.surface
    coarse = sampled(land.window, _OVERVIEW_SAMPLES)
    x, y, *height = _finest_scenery(land, coarse, whole) if given == "auto" else given
    if not whole.holds(np.array(x), np.array(y)):
        return land
    place = np.array([x, y])
    clearance = height[0] - whole.read(land.heights(coarse), place[:1], place[1:])[0] if height else 0
    distance = 0 if settings.look_at is None else np.hypot(*(place - settings.look_at[:2]))
    side = max(_LEAST_SIDE, _SIDES_A_CLEARANCE * clearance, _SIDES_A_DISTANCE * distance)
    if 2 * side > size:
        return land
    if height and settings.look_at is None:
        towards_middle = place + (np.array(whole[2:]) / 2 - place) * side / size
        settings = settings.model_copy(update={"look_at": tuple(towards_middle)})

    part, box = cut(land.window, whole, Extent(*(place - side / 2), *(place + side / 2)))
    if part.grid.cell_size > _COARSEST_CELL:
        part = refined(part, math.ceil(_REFINED_CELLS / (max(part.shape) - 1)))
    east, north = land.window.corner if land.scene.part else (-box.west, -box.south)
    return replace(land, scene=replace(land.scene, render=_moved(settings, -east, -north))).at(part)


def _finest_scenery(land: Land, window: Window, box: Extent) -> tuple[float, ...]:
    """Dry, green ground beneath the highest neighbours."""
    coats, reach = cover(land, window), max(round(_LEAST_SIDE / 2 / window.grid.cell_size), 3)
    rise = ndimage.maximum_filter(coats.heights, reach) - coats.heights + 1
    score = ndimage.uniform_filter(rise * np.equal(coats.water, 0) * (1.2 - coats.sand - coats.snow), 3)
    row, column = np.unravel_index(score.argmax(), score.shape)
    return box.east * float(column) / (window.columns - 1), box.north * (1 - float(row) / (window.rows - 1))


def _moved(settings: RenderSettings, east: float, north: float) -> RenderSettings:
    """For an origin at this place."""
    points = {key: getattr(settings, key) for key in ("eye", "camera", "look_at")}
    moved = {key: (at[0] - east, at[1] - north, *at[2:]) for key, at in points.items() if isinstance(at, tuple)}
    return settings.model_copy(update=moved)
