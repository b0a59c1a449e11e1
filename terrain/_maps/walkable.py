"""Where a walker can stand."""

import numpy as np

from terrain._core.grid import Window
from terrain._core.layer import Layer
from terrain._maps.local import share_layer
from terrain._maps.shape import slope
from terrain._maps.water import water_depth
from terrain._scene.land import Land

MAX_SLOPE = 35.0
"""Degrees."""


def walkable(land: Land) -> Layer:
    return share_layer("walkable", land, lambda window: passable(land, window).astype(np.float32))


def passable(land: Land, window: Window, max_slope: float = MAX_SLOPE, max_depth: float = 0.0) -> np.ndarray:
    """The samples that are no steeper than `max_slope` degrees, and under at most `max_depth` metres of water."""
    return (slope(land).read(window) <= max_slope) & (water_depth(land, window) <= max_depth)
