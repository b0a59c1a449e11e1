"""Making scenery ready for one place of the camera. Nothing here touches VTK, so any thread may do it."""

from dataclasses import replace

import numpy as np

from terrain._core.progress import Task
from terrain._render.camera.framing import vector
from terrain._render.camera.places import near_camera
from terrain._render.draw_data import Foreground, Scenery
from terrain._render.ground.clipmap import box_where, with_rings
from terrain._render.ground.material_textures import material_textures
from terrain._render.ground.mesh import land_meshes
from terrain._render.ground.shadows import sunlight
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.grass import stones, tufts
from terrain._render.plants.instances import props
from terrain._render.plants.placement import scattered_instances, tree_range
from terrain._render.scenery import prepare
from terrain._scene.land import Land

_CLOSE = 0.6
"""Metres to a pixel, under which the shaders add their finest detail."""


def for_picture(land: Land, size: tuple[int, int]) -> Scenery:
    """Ready for a still of (width, height) pixels from the scene's own camera."""
    land, aspect = near_camera(land), size[0] / size[1]
    settings = land.scene.render
    # At eye level the rings hold most of what is seen.
    samples = max(size) * (1.6 if settings.eye is None else 0.55) * max(settings.zoom, 1)
    scenery = prepare(land, round(samples), aspect)
    return with_foreground(land, scenery, LevelOfDetail((scenery.camera,), size[1], aspect))


def with_foreground(land: Land, scenery: Scenery, lod: LevelOfDetail) -> Scenery:
    """This land's scenery with the finer ground, trees, rocks and grass that its cameras need."""
    ground = with_rings(land, scenery, lod)
    scenery = replace(
        scenery, ground=ground, sunlight=sunlight(ground, scenery.far_heights, scenery.sun, scenery.sunlight)
    )
    tree_distance = tree_range(ground, lod)
    groups = scattered_instances(land, scenery, lod, tree_distance)
    places = np.concatenate([np.empty((0, 3)), *(group.places for group in groups)])
    nearest = float(np.linalg.norm(places - lod.centre, axis=1).min(initial=1e9))
    groups += stones(land, scenery, lod)
    magnified = box_where(
        ground,
        ground.box,
        lambda points, radius: (lod.footprint(points, radius) < _CLOSE) & lod.sees(points, radius),
    )
    close = groups or magnified or any(layer.texture for layer in land.scene.layers)
    with Task("Modelling the foreground", 3) as task:
        textures = material_textures(land) if close else {}
        task.advance()
        meshes = land_meshes(ground, lod)
        task.advance()
        models = props(land, groups, lod)
    foreground = Foreground(meshes, tufts(scenery, lod), models, vector(lod.centre), nearest, tree_distance, textures)
    return replace(scenery, foreground=foreground)
