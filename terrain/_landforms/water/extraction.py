"""Extracts the rivers and lakes of a land, once, on a fixed grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.progress import Task
from terrain._core.randomness import derive
from terrain._core.surface import Surface, evaluate
from terrain._core.symmetry import Symmetry
from terrain._core.varying import anywhere
from terrain._landforms.constraints import Basin, Course, Site
from terrain._landforms.hydrology.routing import route
from terrain._landforms.water.catchments import Catchments
from terrain._landforms.water.channels import Channels
from terrain._landforms.water.courses import Valleys, run_rivers
from terrain._landforms.water.guidance import guide
from terrain._landforms.water.lakes import LakeRequest, Lakes
from terrain._landforms.water.network import Lake, Network
from terrain._landforms.water.oxbows import outline
from terrain._landforms.water.parameters import THINNEST_ICE, RiverParameters
from terrain._landforms.water.ponds import Ponds
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.runoff import Runoff
from terrain._landforms.water.stems import trace
from terrain._landforms.water.streams import Stream
from terrain._landforms.water.symmetry import symmetric_courses, symmetric_lakes
from terrain._landforms.water.waters import SHOALS, Source, Waters
from terrain._maths.octaves.field import OctaveField

_SILTED = 0.75
"""The `floodplain` or `wetland` from which there are no lakes unless they are asked for."""


def extract_waters(land: Surface, rivers: RiverParameters, lakes_within: np.ndarray | None = None) -> Waters:
    """After a local edit, a lake that is not drawn needs one of the routing cells of `lakes_within`."""
    routing = RoutingGrid(rivers.grid, rivers.wraps and min(rivers.grid.shape) > 3)
    with Task("Routing water"):
        heights, flow = _heights_and_flow(land, routing)
        reserved = [*rivers.reserved, *(site.shape for site in land.found(Site))]
        ice = routing.by_product(land, "ice")
        # Meltwater runs under a glacier, along its bed.
        bed = heights if ice is None else heights - ice
        guidance = guide(bed, routing, [*land.found(Course), *rivers.courses], reserved)
        outlets, sink = _outlets(heights, rivers.sea_level, routing.by_product(land, "sea"), routing)
        filled, drainage = route(bed, guidance.ranks, outlets, guidance.forced, routing.spacing, routing.wraps)
        catchments = Catchments(drainage, routing, rivers, guidance, ice, routing.by_product(land, "sand"))

        request = _lake_request(land, catchments, routing, rivers)
        if lakes_within is not None:
            request = replace(request, possible=request.possible & lakes_within, after_edit=True)
        if (reserved or guidance.springs) and (request.most or (request.most is None and request.depths is None)):
            # Water that is led aside seems to be dammed, so new lakes are found without the design.
            filled = routing.routed(bed, outlets)[0]
        if ice is not None:
            filled = np.where(ice > THINNEST_ICE, heights, filled)
        lakes = Lakes(heights, filled, routing, request, sink if rivers.cut else None)
        catchments.add_outlets(lakes.index)
        stems = trace(drainage, catchments, rivers.hydraulics.least, lakes.index, routing)

        surface = np.where(lakes.index < 0, heights, np.array([*lakes.levels, 0], np.float32)[lakes.index])
        courses = run_rivers(stems, catchments, Valleys(land, surface, lakes, guidance.avoided, routing, rivers))
        if symmetry := next(iter(land.found(Symmetry)), None):
            courses = symmetric_courses(courses, symmetry, routing)
        pools: tuple[Pool | Ponds, ...] = (*lakes.pools, courses.ponds) if courses.ponds else (*lakes.pools,)
        reaches = tuple(reach for stream in courses.streams for reach in stream.reaches(routing))
        network = Network(reaches, partial(outlines_of, pools, courses.oxbows, symmetry))
        source = Source(rivers, routing, courses.ground, [*courses.streams, *courses.oxbows])
        channels = Channels([*courses.streams, *courses.oxbows], courses.ground, routing)
        runoff = Runoff(land, flow, drainage, rivers.hydraulics.least, routing)
        shoals = OctaveField(derive(rivers.seed, "shoals"), SHOALS, rivers.wraps)
        return Waters(
            network,
            channels,
            pools,
            runoff,
            rivers.cut,
            routing.cell,
            rivers.sea_level,
            shoals,
            courses.floors,
            source,
            symmetry,
        )


def outlines_of(pools: Sequence[Pool | Ponds], oxbows: Sequence[Stream], symmetry: Symmetry | None) -> tuple[Lake, ...]:
    lakes = *(lake for pool in pools for lake in pool.lakes()), *map(outline, oxbows)
    return symmetric_lakes(lakes, symmetry) if symmetry else lakes


def _heights_and_flow(land: Surface, routing: RoutingGrid) -> tuple[Samples, Samples | None]:
    """In one pass, since `detail` works both out together."""
    if not land.has("flow", routing.grid):
        return routing.own(evaluate(land, routing.grid.whole)), None

    def both(window: Window) -> Samples:
        return np.stack([land.heights(window), np.asarray(land.by_product("flow", window))], axis=-1)

    found = evaluate(both, routing.grid.whole, 2)
    return routing.own(found[..., 0]), found[..., 1].copy()


def _lake_request(land: Surface, catchments: Catchments, routing: RoutingGrid, rivers: RiverParameters) -> LakeRequest:
    known = routing.by_product(land, "lake")
    if known is not None and (bed := routing.by_product(land, "bed")) is not None:
        known = known * (bed == 0)
    most = 0 if known is None and not rivers.cut else rivers.lakes
    possible = catchments.is_humid()
    if most is None and (anywhere(rivers.floodplain) or anywhere(rivers.wetland)):
        # Silt and peat have long since filled the hollows there.
        possible = possible & (routing.on_cells(rivers.floodplain) + routing.on_cells(rivers.wetland) < _SILTED)
    return LakeRequest(land.found(Basin), known, most, possible, rivers.sea_level)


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
