"""The waterfalls of a picture, for the shaders that draw their foam and spray."""

from typing import Any

import numpy as np

from terrain._core.grid import Doubles, Window
from terrain._maps.water import network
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
    largest = np.argsort(np.linalg.norm(falls[:, :3] - eye, axis=1) / falls[:, 3])[:_SHOWN]
    shown[: len(largest), :7] = falls[largest]
    feet = {f"fall_feet[{index}]": row[:4] for index, row in enumerate(shown)}
    return feet | {f"fall_shapes[{index}]": row[4:] for index, row in enumerate(shown)}
