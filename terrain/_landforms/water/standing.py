"""The water of any finished land, whether or not a step has made its rivers."""

from dataclasses import replace

import numpy as np

from terrain._core.errors import warn
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import PROBE, Reader, Surface
from terrain._landforms.constraints import Basin, Simulated
from terrain._landforms.water.hydraulics import Hydraulics
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.surface import Watered

_MOST_ROUTED = 1025
_MOST_MOVED = 0.3
"""The share of the rivers' beds that later steps may move before their water is given up."""


def holds_fresh_water(land: Surface, grid: Grid) -> bool:
    """False if there can be no lake or river, which is known without routing."""
    return land.has("lake", grid) or bool(land.found(Basin))


def with_water(land: Surface, grid: Grid, sea_level: float | None, wraps: bool = False) -> Watered:
    """The same land, with the `flow`, `lake` and `Network` of its ground as it now stands."""
    from terrain._landforms.water.extraction import extract_waters

    routed = grid.resized(
        min(max((max(done.grid.shape) for done in land.found(Simulated)), default=_MOST_ROUTED), _MOST_ROUTED)
    )
    rivers = RiverParameters(routed, sea_level, wraps, Hydraulics.of(grid))
    if not (earlier := land.found(Watered)):
        return Watered(land, extract_waters(land, rivers))
    last, probe = earlier[-1], grid.resized(PROBE).whole
    moved = np.abs(land.heights(probe) - last.heights(probe))
    if not moved.any():
        return Watered(land, last.waters)
    waters, depths = extract_waters(land, rivers), last.depths(probe)
    if not last.waters.cut:
        return Watered(land, waters)
    if np.count_nonzero((moved > depths) & (depths > 0)) > _MOST_MOVED * np.count_nonzero(depths):
        warn("a mask or a later step has moved the beds that `rivers` cut, so they are dry; put `rivers` after it")
        return Watered(land, waters)
    return Watered(land, replace(last.waters, runoff=waters.runoff))


def with_sea(fresh: Samples, land: Surface, sea_level: float | None, window: Window, heights: Reader) -> Samples:
    """The depth of all water. An elevation file's own `sea` counts too."""
    depth = fresh if sea_level is None else np.maximum(fresh, np.float32(sea_level) - heights(window))
    shown = land.by_product("sea", window)
    return depth if shown is None else np.maximum(depth, shown)
