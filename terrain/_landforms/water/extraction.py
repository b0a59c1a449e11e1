"""Extracts the rivers and lakes of a land, once, on a fixed grid."""

from functools import partial

import numpy as np

from terrain._core.grid import Samples
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin, Course, Site
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.routing import route
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.guidance import Guidance, guide
from terrain._landforms.water.hydraulics import Hydraulics
from terrain._landforms.water.lakes import LakeRequest, Lakes
from terrain._landforms.water.layout import lay_out
from terrain._landforms.water.network import Network
from terrain._landforms.water.parameters import RiverParameters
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


def extract_waters(land: Surface, rivers: RiverParameters) -> Waters:
    routing = RoutingGrid(rivers.grid, rivers.wraps and min(rivers.grid.shape) > 3)
    with Task("Routing water"):
        heights = routing.own(evaluate(land, rivers.grid.whole))
        reserved = [*rivers.reserved, *(site.shape for site in land.found(Site))]
        guidance = guide(heights, routing, land.found(Course), reserved)
        sea, known = (
            routing.by_product(land, name) if land.has(name, rivers.grid) else None for name in ("sea", "lake")
        )
        outlets, sink = _outlets(heights, rivers.sea_level, sea, routing)
        spacing = float(rivers.grid.cell_size), float(rivers.grid.cell_north)
        filled, drainage = route(heights, guidance.ranks, outlets, guidance.forced, spacing, routing.wraps)

        most = 0 if known is None and not rivers.cut else rivers.lakes
        if (reserved or guidance.springs) and (most or (most is None and known is None)):
            # Water that is led aside seems to be dammed, so new lakes are found without the design.
            unforced = np.full(routing.shape, -1, np.int32)
            filled = route(heights, heights, outlets, unforced, spacing, routing.wraps)[0]
        if known is not None and land.has("bed", rivers.grid):
            known = known * (routing.by_product(land, "bed") == 0)
        lakes = Lakes(
            heights, filled, routing, LakeRequest(land.found(Basin), known, most), sink if rivers.cut else None
        )
        rain = np.full(routing.shape, routing.cell_area, np.float32)
        runoff = Runoff(land, drainage, rain, rivers.hydraulics.least, routing)
        area = drainage.gathered(rain, 0.0)
        size = _sizes(drainage, area, rain, guidance, lakes, rivers.hydraulics)
        stems = trace(drainage, area, size, rivers.hydraulics.least, lakes.index, routing)

        surface = np.where(lakes.index < 0, heights, np.array([*lakes.levels, 0], np.float32)[lakes.index])
        ground = partial(routing.read, Raster(routing.whole(surface)))
        avoided = partial(routing.read, Raster(routing.whole(guidance.avoided), "linear")) if reserved else None
        streams = lay_out(stems, lakes.levels, ground, avoided, routing.cell, rivers)
        set_levels(streams, ground, routing.cell, rivers.cut)
        network = Network(
            tuple(reach for stream in streams for reach in stream.reaches(routing)),
            tuple(lake for pool in lakes.pools for lake in pool.lakes()),
        )
        channels = Channels(streams, ground, routing)
        shoals = OctaveField(derive(rivers.seed, "shoals"), _SHOALS, rivers.wraps)
        return Waters(network, channels, tuple(lakes.pools), runoff, rivers.cut, routing.cell, rivers.sea_level, shoals)


def _outlets(
    heights: Samples, sea_level: float | None, sea: Samples | None, routing: RoutingGrid
) -> tuple[np.ndarray, int | None]:
    """Where water leaves. A land with neither edge nor sea drains to its lowest cell, which is given too."""
    outlets = np.zeros(heights.shape, bool) if sea_level is None else heights <= sea_level
    if sea is not None:
        outlets |= sea > 0
    if not routing.wraps:
        outlets[[0, -1], :] = outlets[:, [0, -1]] = True
    if outlets.any():
        return outlets, None
    outlets.flat[heights.argmin()] = True
    return outlets, int(heights.argmin())


def _sizes(
    drainage: Drainage, area: Samples, rain: Samples, guidance: Guidance, lakes: Lakes, hydraulics: Hydraulics
) -> Samples:
    """The drained area, with springs that give every drawn valley its river and every lake its outlet."""
    if not (guidance.springs or lakes.levels or guidance.avoided.any()):
        return area
    supply = rain * (guidance.avoided < 1)
    for cell, course in guidance.springs.items():
        supply.flat[cell] += hydraulics.least + hydraulics.area_for(course.width / _RIVERS_A_VALLEY)
    under = np.flatnonzero(lakes.index >= 0)
    rising = under[np.argsort(area.flat[under], kind="stable")]
    mouths = np.zeros(len(lakes.levels), int)
    mouths[lakes.index.flat[rising]] = rising
    supply.flat[mouths] += np.maximum(2 * hydraulics.least - area.flat[mouths], 0)
    return drainage.gathered(supply, 0.0)
