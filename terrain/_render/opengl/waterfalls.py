"""The waterfalls of a picture, for the shaders that draw their foam and spray."""

from itertools import product
from typing import Any

import numpy as np

from terrain._core.grid import Doubles
from terrain._render.draw_data import Camera

_SHOWN = 8
"""As in falls.glsl. The others still fall, but without spray."""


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
