"""Where the land ends: coasts, islands, the shelf and the deep sea."""

import numpy as np
from scipy import ndimage

from terrain._core.grid import Samples
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.shapes import Shape
from terrain._landforms.tectonics.crust import Crust

_SHELF_DEPTH, _OCEAN_DEPTH = 130.0, 2600.0
"""Metres."""
_SHELF_WIDTH = 26.0
"""Kilometres, off a plain. Off mountains it is narrower."""
_COASTAL_PLAIN = 70.0
"""Kilometres over which the plains rise from the shore."""


def inland_by_share(crust: Crust, sea: float, bearing: float) -> Samples:
    """Metres from the coast, negative at sea. The sea lies towards the bearing, and reaches into the low ground."""
    high = blurred(np.sqrt(np.maximum(crust.relief, 0) / (2500 * crust.tallness)), crust.grid, 12 * crust.km)
    whole, random = crust.grid.whole, crust.random("coast")
    middle = -4 * ((whole.x - 0.5) ** 2 + (whole.y - 0.5) ** 2)
    firmness = high + 0.3 * crust.noise("coast", 130, 0.85) - random.uniform(0.6, 1.2) * crust.towards(bearing)
    firmness = firmness + (0.15 + 1.5 * sea**2) * middle
    # A sea that is cut off from the edges would be a round hole.
    return _signed_distance(ndimage.binary_fill_holes(firmness > np.quantile(firmness, sea)), crust)


def inland_of(crust: Crust, outline: Shape) -> Samples:
    """Likewise, near a sketched outline."""
    depth = -outline.distance(crust.grid.whole, 40 * crust.km)
    return _signed_distance(depth + 4 * crust.km * crust.noise("coast", 45, 0.75) > 0, crust)


def sunk(crust: Crust, relief: Samples, inland: Samples) -> Samples:
    """The heights. High ground that reaches the coast goes on as capes and islands."""
    kilometres = inland / np.float32(crust.km)
    steep = ramp(blurred(crust.relief, crust.grid, 15 * crust.km), 200 * crust.tallness, 1500 * crust.tallness)
    offshore = np.maximum(-kilometres, 0) / (_SHELF_WIDTH * (1 - 0.65 * steep) * np.exp(0.3 * crust.noise("shelf", 90)))
    depth = _SHELF_DEPTH * np.minimum(offshore, 1) + _OCEAN_DEPTH * ramp(offshore, 1, 3.2)
    plains = (crust.lowland + 25 * crust.tallness) * (1 - np.exp(-np.maximum(kilometres, 0) / (0.5 * _COASTAL_PLAIN)))
    emerging = np.clip((kilometres + 5 + 9 * steep) / (26 + 14 * steep), 0, 1) ** 1.6
    rocks = ramp(crust.noise("islands", 16, 0.7), 0.7, 2.6) * ramp(offshore, 2.2, 0.8) * ramp(kilometres, 6, -3)
    islands = rocks * (0.8 * relief + 160 * crust.tallness) * ramp(crust.noise("archipelagos", 110), -0.5, 0.6)
    return plains + np.maximum(relief * emerging, islands) - crust.tallness * (depth + 14 * ramp(kilometres, 4, -2))


def _signed_distance(land: np.ndarray, crust: Crust) -> Samples:
    if land.all() or not land.any():
        return np.full(land.shape, crust.span if land.all() else -crust.span, np.float32)
    cells = crust.grid.cell_north, crust.grid.cell_size
    distance = ndimage.distance_transform_edt(land, cells) - ndimage.distance_transform_edt(~land, cells)
    return blurred(distance, crust.grid, 1.5 * crust.grid.cell_size)
