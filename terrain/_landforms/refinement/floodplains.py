"""The floodplains and terraces of a world's rivers."""

import numpy as np

from terrain._core.grid import Samples
from terrain._landforms.filters import blurred, ramp
from terrain._landforms.refinement.held_valleys import HeldValleys
from terrain._landforms.refinement.thalwegs import bank_height, freedom_at
from terrain._landforms.water.hydraulics import natural_width

_MOST_CELLS = 14
"""From its river. A wider floodplain was made on a coarser level."""
_FLOODPLAIN_WIDTHS = 7.0
"""How far a free river's floodplain reaches to each side, in its own widths."""
_FLOOR, _FLOOR_POWER = 22.0, 0.33
"""Metres from a mountain stream that drains a square kilometre to the walls of its valley, and how that grows."""
_FLOOR_GRADIENTS = 0.3, 0.1
"""Where a stream begins to have a floor, and has a full one."""
_FLOOR_BY_ROCK = 0.4
"""How much hard rock narrows a floor to a gorge, and soft rock opens it to a basin."""
_CAMBER = (0, 0.02, 0.3), (0.004, 0.044, 0.204)
"""A river's gradients, and those at which its floor rises from it. With less, tributaries would run on beside it."""
_FAN_SLOPE = 0.012
"""The gradient at which a floodplain falls from a tributary."""
_TERRACE = 5.0
"""Metres from one terrace to the next."""


def with_floodplains(coarse: Samples, held: HeldValleys, rock: Samples, edges: Samples) -> tuple[Samples, Samples]:
    """The ground planed and terraced beside free rivers; and from 0 on their floodplains to 1 clear of them."""
    grid, banks = held.grid, bank_height(held.flow.yields)
    cell, floors = grid.cell_size, held.floors
    reaches = natural_width(held.flow.yields) * (0.8 + _FLOODPLAIN_WIDTHS * freedom_at(held.gradients))
    to_walls = _FLOOR * (held.flow.areas / 1e6) ** _FLOOR_POWER * ramp(held.gradients, *_FLOOR_GRADIENTS)
    to_walls *= np.exp(_FLOOR_BY_ROCK * rock.flat[held.cells])
    reaches = np.minimum(np.maximum(reaches, to_walls), _MOST_CELLS * cell)
    if not (wide := reaches > 0.6 * cell).any():
        return coarse, np.ones_like(coarse)

    distance, nearest = held.nearest(wide)
    spurs = 4 * banks + 0.06 * reaches + 0.5 * to_walls
    cambers = np.interp(held.gradients, *_CAMBER)
    floor, reach, spur, camber = (
        blurred(values[nearest], grid, 1.2 * cell) for values in (floors, reaches, spurs, cambers)
    )
    aside, above = distance / reach * np.exp(0.3 * edges), coarse - floor
    # A river planes its own deposits and low spurs, but not the walls of its valley.
    plain = ramp(aside, 1.25, 0.85) * ramp(above / spur, 2, 1)
    treads = np.maximum(above, 0) / _TERRACE
    stepped = _TERRACE * (np.floor(treads) + ramp(treads % 1, 0.55, 0.95) - treads)
    terraced = ramp(aside, 3.5, 2) * ramp(treads, 4, 2) * ramp(reach, 40, 90)
    wanted = coarse + (1 - plain) * terraced * 0.6 * stepped - plain * (above - camber * distance)
    # A tributary that crosses higher up lies on a fan of its own, and not on a dyke.
    distance, nearest = held.nearest(np.ones_like(wide))
    fans = blurred(floors[nearest] - _FAN_SLOPE * distance, grid, 1.5 * cell)
    return np.maximum(wanted, np.minimum(coarse, fans)), np.asarray((1 - plain) * (1 - 0.7 * terraced), np.float32)
