"""Valley floors: level fill that meets the hillsides at an edge, and the plains that rivers have swept."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples
from terrain._core.randomness import generator
from terrain._landforms.detail.texture import RepeatingProfile
from terrain._landforms.filters import blurred, ramp

_FARTHEST = 40
"""Cells from a stream, past which it has no say."""
_PLAIN = 45.0
"""Metres to either side that a gentle river of one square kilometre sweeps."""
_SWEEPING_SLOPES = 0.24, 0.06
"""The gradients at which a river sweeps no plain, and a full one."""


class Floors(NamedTuple):
    fill: Samples
    """The height of the floors, carried on under the hillsides. There it chokes only the deepest gullies."""
    from_stream: Samples
    """Metres to the nearest stream."""
    stream_level: Samples
    swept: Samples
    """Metres from that stream to its bluffs."""

    @classmethod
    def of(cls, smooth: Samples, level: np.ndarray, streams: np.ndarray, reach: Samples, grid: Grid) -> "Floors":
        """`level` marks the floors, and `reach` is what a stream in each cell would sweep."""
        cell, fill = grid.cell_size, _fill(smooth, level | streams, grid)
        if not streams.any():
            return cls(fill, np.full_like(smooth, _FARTHEST * cell), smooth, np.zeros_like(smooth))
        distances, nearest = ndimage.distance_transform_edt(~streams, (grid.cell_north, cell), return_indices=True)
        return cls(
            fill,
            blurred(np.minimum(distances, _FARTHEST * cell), grid, cell),
            blurred(smooth[tuple(nearest)], grid, 2 * cell),
            blurred(reach[tuple(nearest)], grid, 2 * cell),
        )


def sweep_of(area: Samples, slope: Samples) -> Samples:
    return _PLAIN * np.cbrt(area * np.float32(1e-6)) * ramp(slope, *_SWEEPING_SLOPES)


def old_channels(seed: int) -> RepeatingProfile:
    """Swales and bars against the distance from a river, beside which they once ran."""
    random, count = generator(seed, "channels"), 300
    places = np.cumsum(random.uniform(2.5, 10, count))
    swales = -0.8 * random.uniform(0.4, 1, count)
    return RepeatingProfile(
        places, np.where(random.random(count) < 0.25, swales, random.uniform(-0.1, 0.1, count)), places[-1]
    )


def _fill(smooth: Samples, level: np.ndarray, grid: Grid) -> Samples:
    cell, low = grid.cell_size, float(smooth.min())
    weight = blurred(level, grid, 1.2 * cell)
    carried = low + blurred(level * (smooth - low), grid, 1.2 * cell) / np.maximum(weight, 1e-4)
    buried = np.minimum(blurred(smooth, grid, 1.2 * cell), smooth) - 1.2 * cell
    return buried + ramp(weight, 0.0, 0.25) * (np.minimum(carried, smooth + 0.01 * cell) - buried)
