"""Which ground a fixed camera cannot see, because nearer ground stands in front of it."""

import math

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Samples
from terrain._render.draw_data import GroundSurface
from terrain._render.level_of_detail import LevelOfDetail

_BEARINGS, _RANGES = 320, 160


def in_sight(ground: GroundSurface, outlook: LevelOfDetail, points: Samples, coarseness: float) -> NDArray[np.bool_]:
    """False only where a point is hidden by a margin, for a mesh whose cells span `coarseness` radians."""
    camera = outlook.cameras[0]
    right, _, ahead = camera.axes()
    # Bearings spread widest along the picture's edge that points most steeply up or down.
    forward = math.hypot(*ahead[:2]) - camera.half_height * abs(ahead[2])
    if outlook.aspect is None or not ground.surrounded or forward < 0.2:
        return np.ones(points.shape[:-1], bool)
    heading, half = math.atan2(-right[1], right[0]), math.atan2(camera.half_height * outlook.aspect, forward)
    east, north, rise = (points[..., axis] - np.float32(camera.position[axis]) for axis in range(3))
    distance = np.maximum(np.sqrt(east * east + north * north), 1e-6)
    widest = max(ground.cell, ground.depth / (len(ground.heights) - 1))
    nearest, step = widest / 2 ** len(ground.rings), 2 * half / (_BEARINGS - 1)
    growth = math.log(max(float(distance.max()) / nearest, 2)) / _RANGES

    bearings = heading + np.linspace(-half, half, _BEARINGS)[:, None]
    ranges = nearest * np.exp(growth * np.arange(_RANGES))
    x, y = camera.position[0] + np.sin(bearings) * ranges, camera.position[1] + np.cos(bearings) * ranges
    tangents = (ground.at(x, y) - camera.position[2]) / ranges
    # The mesh cuts crests short, and a notch may lie between two bearings.
    cell = np.where(ground.box.holds(x, y), nearest, widest)
    tangents -= 2 * np.maximum(max(coarseness, step) * (1 + tangents * tangents), cell / ranges)
    horizon = np.pad(np.maximum.accumulate(tangents, axis=1), ((2, 2), (0, 0)), "edge")
    horizon = np.minimum.reduce([horizon[shift : shift + _BEARINGS] for shift in range(5)])
    horizon[:, 0] = -np.inf

    sine, cosine = math.sin(heading), math.cos(heading)
    turn = np.arctan2(east * cosine - north * sine, east * sine + north * cosine)
    row = np.clip((turn + half) / step + 0.5, 0, _BEARINGS - 1).astype(np.int32)
    column = np.clip(np.log(distance / nearest) / growth - 1, 0, _RANGES - 1).astype(np.int32)
    return rise > distance * horizon.astype(np.float32).take(row * _RANGES + column)
