"""The waterfalls of a picture, for the shaders that draw their foam and spray."""

from itertools import product
from typing import Any

import numpy as np

from terrain._core.grid import Doubles, Window
from terrain._maps.water import network
from terrain._render.draw_data import Camera
from terrain._scene.land import Land

_SHOWN = 8
"""As in falls.glsl. The others still fall, but without spray."""


def waterfalls(land: Land, window: Window) -> Doubles:
    """Rows of the foot's x, y and z in the picture, the drop, the heading as a unit vector, and the width."""
    corner, stretch = (window.east[0, 0], window.north[-1, 0], 0), (1, 1, land.scene.render.exaggeration)
    rows = []
    for reach in network(land).reaches if land.has("bed") else ():
        if reach.kind == "waterfall":
            lip, foot = (reach.points - corner) * stretch
            rows.append([*foot, lip[2] - foot[2], *(foot - lip)[:2] / np.hypot(*(foot - lip)[:2]), reach.width[1]])
    falls = np.reshape(rows, (-1, 7))
    extent = window.east[0, -1] - corner[0], window.north[0, 0] - corner[1]
    return falls[((falls[:, :2] > 0) & (falls[:, :2] < extent)).all(axis=1)]


def waterfall_uniforms(falls: Doubles, eye: tuple[float, ...]) -> dict[str, Any]:
    shown = np.zeros((_SHOWN, 8))
    shown[: min(len(falls), _SHOWN), :7] = _largest(falls, eye)
    feet = {f"fall_feet[{index}]": row[:4] for index, row in enumerate(shown)}
    return feet | {f"fall_shapes[{index}]": row[4:] for index, row in enumerate(shown)}


def spray_bounds(falls: Doubles, camera: Camera, size: tuple[int, int]) -> tuple[int, int, int, int] | None:
    """The left, bottom, width and height of the pixels that spray and wet rock may cover, if there are any."""
    low, high = np.array(size, float), np.zeros(2)
    for *foot, drop, _, _, width in _largest(falls, camera.position):
        reach = 2 * width + 0.6 * drop + 2
        corners = np.add(foot, list(product((-reach, reach), (-reach, reach), (-reach, drop + 1))))
        seen = (corners - camera.position) @ camera.axes().T
        ahead = np.ones((8, 1)) if camera.map_height else seen[:, 2:]
        if ahead.max() <= 0:
            continue
        pixels = (size + size[1] * seen[:, :2] / (np.maximum(ahead, 1e-6) * camera.half_height)) / 2
        first, last = np.clip([pixels.min(axis=0), pixels.max(axis=0)], 0, size)
        if (first < last).all():
            low, high = np.minimum(low, np.floor(first)), np.maximum(high, np.ceil(last))
    return (int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])) if (low < high).all() else None


def _largest(falls: Doubles, eye: tuple[float, ...]) -> Doubles:
    return falls[np.argsort(np.linalg.norm(falls[:, :3] - eye, axis=1) / falls[:, 3])[:_SHOWN]]
