"""`grid.symmetry` holds after every step, so that each works on symmetric land."""

from terrain._core.surface import Surface, change_between
from terrain._core.symmetry import Symmetry
from terrain._landforms.symmetric import Copied, Repeated
from terrain._landforms.water.surface import Watered

_NEW_LAND_SEAM, _SEAM = 0.15, 0.04
"""Shares of the map on each side of a border. New land differs far more from its image than a reshaping does."""


def symmetric(joined: Surface, before: Surface, symmetry: Symmetry, placed: bool, new: bool) -> Surface:
    """`joined` is what a step made of the land `before` it. A `placed` step acts at one place."""
    if joined is before:
        return joined
    change = change_between(before, joined)
    land: Surface
    if change or placed:
        land = Copied(joined, before, symmetry, change.box if change else None, exact=bool(change and change.adds))
    else:
        span = min(symmetry.extent, symmetry.extent_north)
        land = Repeated(joined, before, symmetry, (_NEW_LAND_SEAM if new else _SEAM) * span)
    # The waters are symmetric already, and so they still fit.
    return Watered(land, joined.waters) if isinstance(joined, Watered) else land
