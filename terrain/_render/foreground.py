"""Making scenery ready for one place of the camera. Nothing here touches VTK, so any thread may do it."""

from dataclasses import replace

import numpy as np

from terrain._render.camera.framing import vector
from terrain._render.draw_data import Foreground, Scenery
from terrain._render.ground.clipmap import box_where, with_rings
from terrain._render.ground.mesh import land_mesh
from terrain._render.ground.shadows import sunlight
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.grass import stones, tufts
from terrain._render.plants.instances import batches_of
from terrain._render.plants.stands import stands_of, wood_reach
from terrain._render.scenery import prepare
from terrain._scene.land import Land

_CLOSE = 0.6
"""Metres to a pixel, under which the shaders add their finest detail."""


def for_picture(land: Land, size: tuple[int, int]) -> Scenery:
    """Ready for a still of (width, height) pixels from the scene's own camera."""
    settings, aspect = land.scene.render, size[0] / size[1]
    # At eye level the rings hold most of what is seen.
    samples = max(size) * (1.6 if settings.eye is None else 0.55) * max(settings.zoom, 1)
    scenery = prepare(land, round(samples), aspect)
    return approach(land, scenery, LevelOfDetail((scenery.camera,), size[1], aspect))


def approach(land: Land, scenery: Scenery, outlook: LevelOfDetail) -> Scenery:
    """This land's scenery with the finer ground, trees, rocks and grass that this outlook needs."""
    ground = with_rings(land, scenery, outlook)
    scenery = replace(
        scenery, ground=ground, sunlight=sunlight(ground, scenery.distance, scenery.sun, scenery.sunlight)
    )
    wood = wood_reach(ground, outlook)
    stands = stands_of(land, scenery, outlook, wood)
    places = np.concatenate([np.empty((0, 3)), *(stand.places for stand in stands)])
    nearest = float(np.linalg.norm(places - outlook.centre, axis=1).min(initial=1e9))
    batches = {"land": land_mesh(ground, outlook)}
    batches |= batches_of([*stands, *stones(land, scenery, outlook)], outlook) | tufts(scenery, outlook)
    magnified = box_where(
        ground,
        ground.box,
        lambda points, radius: (outlook.blur(points, radius) < _CLOSE) & outlook.sees(points, radius),
    )
    close = bool(stands or magnified)
    return replace(scenery, foreground=Foreground(batches, vector(outlook.centre), nearest, wood, close))
