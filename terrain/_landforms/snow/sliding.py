"""Snow that a slope cannot hold slides on, until it comes to ground that can."""

import math

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.kernels.jit import kernel
from terrain._landforms.filters import ramp
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.flooding import flood
from terrain._landforms.periodic_grid import closed


def holding(slope: Samples, all_held: float, none_held: float) -> Samples:
    """From 1 on gradients gentler than the first of these degrees, to 0 on those steeper than the second."""
    return ramp(slope, math.tan(math.radians(none_held)), math.tan(math.radians(all_held)))


def slid(fallen: Samples, capacity: Samples, heights: Samples, grid: Grid) -> Samples:
    """The depths once each cell has passed downhill all that exceeds its `capacity`. Some slides off the map."""
    depths = np.array(fallen, np.float32, order="C")
    _slide(flood(heights, grid, None)[1], depths.ravel(), np.require(capacity, np.float32, ["C", "W"]).ravel())
    return closed(depths, grid)


@kernel
def _slide(drainage: Drainage, depths: Samples, capacity: Samples) -> None:
    order, receivers, others, shares = drainage
    for entry in range(len(order) - 1, -1, -1):
        cell = order[entry]
        excess = depths[cell] - capacity[cell]
        if excess > 0:
            depths[cell] = capacity[cell]
            if receivers[entry] != cell:
                depths[receivers[entry]] += excess * (1 - shares[entry])
                depths[others[entry]] += excess * shares[entry]
