"""Finds the waters of a land, once, on a fixed grid."""

from functools import partial

import numpy as np

from terrain._core.grid import Samples
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Course, Site
from terrain._landforms.drainage import Drainage
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.guidance import Guidance, guide
from terrain._landforms.water.hydraulics import Hydraulics
from terrain._landforms.water.lakes import Lakes, Wanted
from terrain._landforms.water.layout import lay_out
from terrain._landforms.water.network import Network
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.routing import route
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.runoff import Runoff
from terrain._landforms.water.stems import trace
from terrain._landforms.water.streams import set_levels
from terrain._landforms.water.waters import Waters
from terrain._maths.octaves.field import OctaveField

_SHOALS = 9.0
"""Metres across the largest hollows and shallows of a bed."""
_RIVERS_A_VALLEY = 55
"""A drawn valley is about this many times as wide as its river, or less."""


def survey(land: Surface, plan: RiverParameters) -> Waters:
    lattice = RoutingGrid(plan.grid, plan.wraps and min(plan.grid.shape) > 3)
    with Task("Routing water"):
        heights = lattice.own(evaluate(land, plan.grid.whole))
        reserved = [*plan.reserved, *(site.shape for site in land.found(Site))]
        guidance = guide(heights, lattice, land.found(Course), reserved)
        sea, known = (lattice.by_product(land, name) if land.has(name, plan.grid) else None for name in ("sea", "lake"))
        outlets, sink = _outlets(heights, plan.sea_level, sea, lattice)
        spacing = float(plan.grid.cell_size), float(plan.grid.cell_north)
        filled, drainage = route(heights, guidance.ranks, outlets, guidance.forced, spacing, lattice.wraps)

        most = 0 if known is None and not plan.cut else plan.lakes
        if (reserved or guidance.springs) and (most or (most is None and known is None)):
            # Water that is led aside seems to be dammed, so new lakes are found without the design.
            unforced = np.full(lattice.shape, -1, np.int32)
            filled = route(heights, heights, outlets, unforced, spacing, lattice.wraps)[0]
        if known is not None and land.has("bed", plan.grid):
            known = known * (lattice.by_product(land, "bed") == 0)
        lakes = Lakes(heights, filled, lattice, Wanted(land.found(Basin), known, most), sink if plan.cut else None)
        rain = np.full(lattice.shape, lattice.cell_area, np.float32)
        runoff = Runoff(land, drainage, rain, plan.hydraulics.least, lattice)
        area = drainage.gathered(rain, 0.0)
        size = _sizes(drainage, area, rain, guidance, lakes, plan.hydraulics)
        stems = trace(drainage, area, size, plan.hydraulics.least, lakes.index, lattice)

        surface = np.where(lakes.index < 0, heights, np.array([*lakes.levels, 0], np.float32)[lakes.index])
        ground = partial(lattice.read, Raster(lattice.whole(surface)))
        shunned = partial(lattice.read, Raster(lattice.whole(guidance.shunned), "linear")) if reserved else None
        streams = lay_out(stems, lakes.levels, ground, shunned, lattice.cell, plan)
        set_levels(streams, ground, lattice.cell, plan.cut)
        network = Network(
            tuple(reach for stream in streams for reach in stream.reaches(lattice)),
            tuple(lake for pool in lakes.pools for lake in pool.lakes()),
        )
        channels = Channels(streams, ground, lattice)
        shoals = OctaveField(derive(plan.seed, "shoals"), _SHOALS, plan.wraps)
        return Waters(network, channels, tuple(lakes.pools), runoff, plan.cut, lattice.cell, plan.sea_level, shoals)


def _outlets(
    heights: Samples, sea_level: float | None, sea: Samples | None, lattice: RoutingGrid
) -> tuple[np.ndarray, int | None]:
    """Where water leaves. A land with neither edge nor sea drains to its lowest cell, which is given too."""
    outlets = np.zeros(heights.shape, bool) if sea_level is None else heights <= sea_level
    if sea is not None:
        outlets |= sea > 0
    if not lattice.wraps:
        outlets[[0, -1], :] = outlets[:, [0, -1]] = True
    if outlets.any():
        return outlets, None
    outlets.flat[heights.argmin()] = True
    return outlets, int(heights.argmin())


def _sizes(
    drainage: Drainage, area: Samples, rain: Samples, guidance: Guidance, lakes: Lakes, hydraulics: Hydraulics
) -> Samples:
    """The drained area, with springs that give every drawn valley its river and every lake its outlet."""
    if not (guidance.springs or lakes.levels or guidance.shunned.any()):
        return area
    supply = rain * (guidance.shunned < 1)
    for cell, course in guidance.springs.items():
        supply.flat[cell] += hydraulics.least + hydraulics.area_for(course.width / _RIVERS_A_VALLEY)
    under = np.flatnonzero(lakes.index >= 0)
    rising = under[np.argsort(area.flat[under], kind="stable")]
    mouths = np.zeros(len(lakes.levels), int)
    mouths[lakes.index.flat[rising]] = rising
    supply.flat[mouths] += np.maximum(2 * hydraulics.least - area.flat[mouths], 0)
    return drainage.gathered(supply, 0.0)
