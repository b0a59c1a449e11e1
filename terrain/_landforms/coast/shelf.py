"""The shallows that fringe a shore: a sandy lagoon behind a reef, beyond which the sea floor falls away."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.varying import greatest, local
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.filters import blurred, noise, ramp
from terrain._landforms.signed_distance import signed_distance

_SHALLOWEST, _LAGOON = 1.3, 6.0
"""Metres of water by the beach and on the reef, and how many more between them."""
_DROP_OFF = 0.38
"""The gradient beyond the reef."""
_BEACH = 0.27
"""The share of the shelf that a well-fed beach takes."""


class Shelf(NamedTuple):
    floor: Samples
    """Metres above the sea, which are negative, up to which the sea floor is filled."""
    beach: Samples
    """Metres by which beaches can grow out over it."""


def lay_shelf(inland: Samples, attack: Samples, grid: Grid, coast: CoastParameters) -> Shelf:
    """It is widest in bays, and narrow under the cliffs that the waves `attack`."""
    widest, metre = greatest(coast.shelf), coast.metre
    uneven = np.clip(1 + 0.7 * noise(grid, coast.seed, "shelf", 4 * widest, 0.9), 0.25, 2.6)
    width = local(coast.shelf, grid.whole) * uneven * (1 - 0.7 * blurred(attack, grid, coast.scale))
    # Smoothing carries its edge across the bays.
    edge = signed_distance(np.maximum(blurred(inland, grid, 0.6 * widest), inland - 0.5 * width) + width, grid)
    lagoon = ramp(edge, 0.08 * widest, 0.45 * widest) * ramp(inland, -0.2 * widest, -0.7 * widest)
    heads = noise(grid, coast.seed, "heads", 0.5 * widest, 0.6)
    depth = metre * (_SHALLOWEST + _LAGOON * lagoon * ramp(heads, 1.6, -1.2) + 1.5 * ramp(heads, 0.5, -2))
    # The drop-off eases into the deeps, with spurs and grooves.
    out = np.maximum(-edge, 0) * (1 + 0.09 * heads.clip(-2, 2))
    depth += _DROP_OFF * out * out / (out + 0.4 * widest) + 4 * coast.scale * ramp(width, 0.1 * coast.scale, 0)
    return Shelf(-depth.astype(np.float32), _BEACH * np.minimum(width, 1.3 * widest))
