"""From stems to finished rivers: their floors first, then their lines and levels, and last what lies beside them."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._core.varying import anywhere
from terrain._landforms.constraints import Delta
from terrain._landforms.filters import blurred, dilated
from terrain._landforms.water.braids import gravel_widths
from terrain._landforms.water.catchments import Catchments
from terrain._landforms.water.deltas import split_mouths
from terrain._landforms.water.floodplains import Floodplains, plane_floors
from terrain._landforms.water.inlets import open_inlets
from terrain._landforms.water.lakes import Lakes
from terrain._landforms.water.layout import lay_out
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.oxbows import cut_off, on_floodplain
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.ponds import Ponds, dig_ponds
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.stems import Stem
from terrain._landforms.water.streams import Stream, set_levels
from terrain._landforms.water.waterfalls import add_waterfalls

_SHORE = 3
"""Cells around still water, ice and roads that stay as they are."""


@dataclass(frozen=True, eq=False)
class Valleys:
    """The ground that the rivers run over."""

    land: Surface
    heights: Samples
    """On the routing grid, with the lakes' surfaces."""
    lakes: Lakes
    avoided: Samples
    routing: RoutingGrid
    rivers: RiverParameters

    @cached_property
    def free(self) -> Samples:
        """1 where the ground may be reshaped beyond the rivers' banks, and 0 where it has to stay."""
        routing, fixed = self.routing, (self.lakes.index >= 0) | (self.heights <= self.rivers.sea)
        for name in ("road", "ice"):
            if (cover := routing.by_product(self.land, name)) is not None:
                fixed |= cover > 0
        rim = 3 * _SHORE
        near = blurred(dilated(routing.padded(fixed, rim), _SHORE), routing.grid, 1.5 * routing.cell)
        return np.clip(1.02 - 1.5 * near[rim:-rim, rim:-rim], 0, 1) * (1 - self.avoided)

    def hardness(self, points: Doubles) -> Samples:
        """From 0 to 1: of the rock that earlier steps have hardened, or left standing as outcrops."""
        return self._hardness.take(self.routing.nearest_cells(points))

    def still_water(self, points: Doubles) -> Samples:
        """The level of the lake or the sea, and not a number on dry land or beyond the map."""
        cells = self.routing.nearest_cells(points)
        heights, inside = self.heights.take(cells), ((points >= 0) & (points <= self.routing.size)).all(axis=-1)
        wet = (self.lakes.index.take(cells) >= 0) | (heights <= self.rivers.sea)
        return np.where(wet & inside, np.maximum(heights, np.float32(self.rivers.sea)), np.float32(np.nan))

    @cached_property
    def _hardness(self) -> Samples:
        found = (self.routing.by_product(self.land, name) for name in ("hardness", "rock"))
        return np.max([np.zeros_like(self.heights), *(values for values in found if values is not None)], axis=0)

    def sampler(self, values: Samples) -> Sampler:
        return partial(self.routing.read, Raster(self.routing.whole(values)))


class Courses(NamedTuple):
    streams: list[Stream]
    oxbows: list[Stream]
    floors: Floodplains | None
    ponds: Ponds | None
    ground: Sampler
    """With the floors."""


def run_rivers(stems: list[Stem], catchments: Catchments, valleys: Valleys) -> Courses:
    routing, rivers, heights = valleys.routing, valleys.rivers, valleys.heights
    floors = _floors(stems, catchments, valleys)
    if floors:
        heights = routing.own(floors.planed(routing.grid.whole, routing.whole(heights)))
    ground = valleys.sampler(heights)
    avoided = partial(routing.read, Raster(routing.whole(valleys.avoided), "linear")) if valleys.avoided.any() else None
    gravel = partial(routing.read, floors.gravel) if floors and floors.gravel else None

    streams = lay_out(stems, valleys.lakes.levels, ground, avoided, routing, rivers, gravel)
    set_levels(streams, ground, routing, rivers)
    if anywhere(rivers.waterfalls):
        add_waterfalls(streams, valleys.hardness, valleys.sampler(valleys.free), routing, rivers)
    if rivers.cut and rivers.sea_level is not None:
        streams += open_inlets(streams, valleys.land, heights, rivers.sea_level, routing)
    if anywhere(rivers.braids):
        streams += split_mouths(streams, valleys.land.found(Delta), ground, valleys.still_water, routing, rivers)
    oxbows = cut_off(streams, partial(on_floodplain, floors, routing), ground, routing, rivers.seed) if floors else []
    ponds = dig_ponds([*streams, *oxbows], heights, valleys.free, routing, rivers) if anywhere(rivers.wetland) else None
    return Courses(streams, oxbows, floors, ponds, ground)


def _floors(stems: list[Stem], catchments: Catchments, valleys: Valleys) -> Floodplains | None:
    routing, rivers = valleys.routing, valleys.rivers
    if not (anywhere(rivers.floodplain) or anywhere(rivers.braids)):
        return None
    gravel = [np.zeros(len(stem.points)) for stem in stems]
    if anywhere(rivers.braids):
        ice = routing.by_product(valleys.land, "ice")
        gravel = gravel_widths(stems, catchments, valleys.heights, ice, routing, rivers)
    bases = [max(valleys.lakes.levels[stem.mouth], rivers.sea) if stem.mouth >= 0 else rivers.sea for stem in stems]
    return plane_floors(stems, gravel, bases, valleys.heights, valleys.free, routing, rivers)
