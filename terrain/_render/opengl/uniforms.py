"""The numbers that the shaders are given, by the names they have there."""

from typing import Any

import numpy as np

from terrain._core.grid import Samples
from terrain._render.draw_data import Camera, GroundSurface, Scenery, towards
from terrain._render.surroundings import REACH

_NO_SEA = -1e12
# The optical depth of the air straight up, in red, green and blue.
_AIR = np.array([0.04, 0.1, 0.21])
_CLEARER = 0.5
"""Scales the haze where the surroundings are real, and so worth seeing."""
_TALLEST = 40.0
"""Metres that a shadow's caster may reach beyond its points."""


def scenery_uniforms(scenery: Scenery) -> dict[str, Any]:
    ground, foreground, air = scenery.ground, scenery.foreground, scenery.materials.uniforms["air"]
    direction, sea = towards(*scenery.sun), _NO_SEA if ground.sea is None else ground.sea
    daylight = 0.42 + 0.58 * min(direction[2] / 0.28, 1)
    x, y, z = scenery.camera.position
    grounded = z - ground.surface(np.array([x]), np.array([y]))[0] < 0.01 * ground.scope and ground.surrounded
    return {
        "extent": (ground.width, ground.depth),
        "size": ground.size,
        "map_cell": ground.cell,
        "scope": ground.scope,
        "reach": REACH * ground.size,
        "lowest": max(float(ground.outer[0].heights.min()), sea) if ground.outer else ground.floor,
        "highest": ground.low + ground.relief,
        "base": ground.base,
        "surrounded": float(ground.surrounded),
        "sinking": ground.sinking,
        "sea": sea,
        "exaggeration": scenery.exaggeration,
        "eye": scenery.camera.position,
        "sun": direction,
        "sun_colour": 4.5 * np.exp(-_AIR / (direction[2] + 0.06)) if air else np.full(3, 4.0),
        # No haze softens what is near, so it is held back a little.
        "brightness": scenery.brightness * (0.92 if grounded else 1),
        "grounded": float(grounded),
        "daylight": daylight * (1 if ground.surrounded else 1.5) * air,
        "haze": scenery.haze
        * (ground.scope / ground.size) ** 0.4
        * min(ground.scope / 7000, 1) ** 0.5
        * (_CLEARER if ground.outer else ground.surrounded),
        "cloudiness": scenery.clouds * ground.surrounded,
        "cloud_offset": scenery.cloud_offset,
        "focus": (x, y) if grounded else scenery.camera.target[:2],
        # As a photographer would, open up under a low sun.
        "exposure": 2**scenery.exposure * 0.76 / (0.45 + 0.8 * direction[2]) ** 0.8,
        "tree_distance": (*foreground.centre[:2], foreground.tree_distance) if foreground else (0, 0, 0),
        **scenery.materials.uniforms,
    }


def camera_uniforms(camera: Camera, ground: GroundSurface, width: int, height: int) -> dict[str, Any]:
    """Nothing is too far to be drawn, and only what almost touches the lens is too near."""
    x, y, z = (np.array([value]) for value in camera.position)
    clearance = max((z - ground.surface(x, y))[0], 0 if ground.surrounded else ground.beyond(x, y)[0])
    clipping = (0, z[0] - ground.base + 1) if camera.map_height else (max(0.02 * clearance, 0.2), 0)
    return view_uniforms(camera, width, height, clipping)


def view_uniforms(camera: Camera, width: int, height: int, clipping: tuple[float, float]) -> dict[str, Any]:
    """`right` and `up` reach the picture's edge: at unit distance, or else in metres."""
    right, up, ahead = camera.axes()
    return {
        "eye": camera.position,
        "ahead": ahead,
        "right": right * camera.half_height * width / height,
        "up": up * camera.half_height,
        "clipping": clipping,
        "parallel": float(camera.map_height is not None),
        "pixel": 2 * camera.half_height / height,
        "shadow_pass": 0.0,
    }


def shadow_uniforms(scenery: Scenery, points: Samples, side: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """How the map of the instances' shadows is read, and the view that draws it.

    One map serves all distances, because its texels grow with the distance from the camera.
    """
    assert scenery.foreground
    centre, way = np.array(scenery.foreground.centre), towards(scenery.sun[0], min(scenery.sun[1], 89.9))
    right, up, ahead = axes = Camera(tuple(way), (0, 0, 0), 0).axes()
    places, core = (points - centre) @ axes.T, 12 + min(scenery.foreground.nearest, 1e4)
    low, high = places.min(axis=0) - _TALLEST, places.max(axis=0) + _TALLEST
    start, end = np.arcsinh(low[:2] / core), np.arcsinh(high[:2] / core)
    origin = centre + low[2] * ahead
    lookup = {
        "shadow_origin": origin,
        "shadow_right": right / core,
        "shadow_up": up / core,
        "shadow_frame": (*start, *(1 / (end - start))),
        "shadow_texel": core * (end - start) / side,
    }
    camera = Camera(tuple(origin), tuple(origin + ahead), 0, 2.0)
    return lookup, view_uniforms(camera, side, side, (0, high[2] - low[2])) | {"shadow_pass": 1.0}
