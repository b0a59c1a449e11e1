"""Cast shadows, in one sweep across the map away from the sun."""

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel
from terrain._render.draw_data import Bytes, GroundSurface, towards
from terrain._render.ground.upsampling import doubled
from terrain._render.surroundings import REACH

_PENUMBRA = 0.02
"""Radians: the sun's disc and the bright sky around it."""


def sunlight(
    ground: GroundSurface, far_heights: Samples, sun: tuple[float, float], known: tuple[Bytes, ...] = ()
) -> tuple[Bytes, ...]:
    """How much of the sun is seen from `far_heights`, the map and each ring. The first two may be `known`."""
    margin = 2 * REACH * ground.size
    light = list(known[:2]) or [
        lit(far_heights, ground.width + margin, ground.depth + margin, sun, ground.sea),
        lit(ground.heights, ground.width, ground.depth, sun, ground.sea),
    ]
    around = ground.box
    for ring in ground.rings:
        west, south, east, north = ring.box
        own = lit(ring.heights, east - west, north - south, sun, ground.sea)
        light.append(np.minimum(own, doubled(light[-1], around, ring.box)))
        around = ring.box
    return tuple(light)


def lit(heights: Samples, width: float, depth: float, sun: tuple[float, float], sea: float | None = None) -> Bytes:
    """From 0 in full shadow to 255 in full sun."""
    if sea is not None:
        heights = np.maximum(heights, np.float32(sea))
    east, north, _ = towards(sun[0], 0)
    # The light's travel in rows and columns per metre.
    down, across = north * (heights.shape[0] - 1) / depth, -east * (heights.shape[1] - 1) / width
    result = np.empty(heights.shape, np.uint8)
    turned = result
    if abs(across) > abs(down):
        heights, turned, down, across = heights.T, turned.T, across, down
    order = np.s_[:: 1 if down > 0 else -1, :: 1 if across > 0 else -1]
    swept = np.empty(heights.shape, np.uint8)
    fall = np.tan(np.radians(min(sun[1], 89.9)))
    count = sum(heights.shape) + 2
    rays = np.full(count, -1e30), np.zeros(count), np.ones(heights.shape[1] + 1)
    _sweep(np.array(heights[order], order="C"), abs(across / down), 1 / abs(down), fall, *rays, swept)
    turned[order] = swept
    return result


@kernel
def _sweep(
    heights: np.ndarray,
    drift: float,
    step: float,
    fall: float,
    tops: np.ndarray,
    lengths: np.ndarray,
    light: np.ndarray,
    out: np.ndarray,
) -> None:
    """Rays go down the rows, `step` metres and `drift` columns at a time. Each carries its shadow's top."""
    rows, columns = heights.shape
    for row in range(rows):
        shift = int(row * drift)
        part = row * drift - shift
        for slot in range(columns + 1):
            ray = slot - shift + rows
            height = heights[row, max(slot - 1, 0)] * (1 - part) + heights[row, min(slot, columns - 1)] * part
            top, length = tops[ray] - step * fall, lengths[ray] + step
            light[slot] = min(max(1 + (height - top) / (0.25 * step + _PENUMBRA * length), 0.0), 1.0)
            tops[ray], lengths[ray] = max(top, height), length if top > height else 0.0
        for column in range(columns):
            out[row, column] = int(255 * (light[column] * part + light[column + 1] * (1 - part)) + 0.5)
