"""The floodplains and terraces of a world's rivers."""

import numpy as np

from terrain._core.grid import Samples
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.refinement.held_valleys import HeldValleys
from terrain._landforms.refinement.thalwegs import bank_height
from terrain._landforms.water.hydraulics import natural_width

_MOST_CELLS = 14
"""From its river. A wider floodplain was made on a coarser level."""
_FLOODPLAIN_WIDTHS = 7.0
"""How far a free river's floodplain reaches to each side, in its own widths."""
_CAMBER, _FAN_SLOPE = 0.002, 0.012
"""The gradients at which a floodplain rises from its river, and falls from a tributary."""
_TERRACE = 5.0
"""Metres from one terrace to the next."""


def with_floodplains(coarse: Samples, held: HeldValleys, edges: Samples) -> tuple[Samples, Samples]:
    """The ground planed and terraced beside free rivers; and from 0 on their floodplains to 1 clear of them."""
    grid, banks = held.grid, bank_height(held.flow.yields)
    cell, floors = grid.cell_size, held.floors
    reaches = natural_width(held.flow.yields) * (0.8 + _FLOODPLAIN_WIDTHS * held.freedom)
    reaches = np.minimum(reaches, _MOST_CELLS * cell)
    if not (wide := reaches > 0.6 * cell).any():
        return coarse, np.ones_like(coarse)

    distance, nearest = held.nearest(wide)
    floor, reach, bank = (blurred(values[nearest], grid, 1.2 * cell) for values in (floors, reaches, banks))
    aside, above = distance / reach * np.exp(0.3 * edges), coarse - floor
    # A river planes its own deposits and low spurs, but not the walls of its valley.
    plain = ramp(aside, 1.25, 0.85) * ramp(above / (4 * bank + 0.06 * reach), 2, 1)
    treads = np.maximum(above, 0) / _TERRACE
    stepped = _TERRACE * (np.floor(treads) + ramp(treads % 1, 0.55, 0.95) - treads)
    terraced = ramp(aside, 3.5, 2) * ramp(treads, 4, 2) * ramp(reach, 40, 90)
    wanted = coarse + (1 - plain) * terraced * 0.6 * stepped - plain * (above - _CAMBER * distance)
    # A tributary that crosses higher up lies on a fan of its own, and not on a dyke.
    distance, nearest = held.nearest(np.ones_like(wide))
    fans = blurred(floors[nearest] - _FAN_SLOPE * distance, grid, 1.5 * cell)
    return np.maximum(wanted, np.minimum(coarse, fans)), np.asarray((1 - plain) * (1 - 0.7 * terraced), np.float32)
