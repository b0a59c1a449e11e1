"""The rivers and lakes of a land as a function of position."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from terrain._core.changes import Box
from terrain._core.grid import Samples, Window
from terrain._core.symmetry import Symmetry
from terrain._landforms.filters import dilated
from terrain._landforms.water.channels import FAR, Channels, ChannelSamples
from terrain._landforms.water.floodplains import Floodplains
from terrain._landforms.water.gorges import GorgeSamples
from terrain._landforms.water.meanders import Sampler
from terrain._landforms.water.network import Network, Reach
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.ponds import Ponds
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.runoff import Runoff
from terrain._landforms.water.streams import Stream
from terrain._maths.octaves.field import OctaveField

SHOALS = 9.0
"""Metres across the largest hollows and shallows of a bed."""
_FADING = 0.42
"""Routing cells over which the drained area falls by a factor of e beside a stream."""


class Source(NamedTuple):
    """What waters were made from, for mending them after a local edit."""

    rivers: RiverParameters
    routing: RoutingGrid
    ground: Sampler
    streams: list[Stream]


@dataclass(frozen=True, eq=False)
class Waters:
    network: Network
    channels: Channels
    pools: tuple[Pool | Ponds, ...]
    runoff: Runoff
    cut: bool
    """Whether the rivers have beds, and so water."""
    cell: float
    sea_level: float | None
    shoals: OctaveField
    """Makes the beds uneven."""
    floors: Floodplains | None
    source: Source
    symmetry: Symmetry | None

    shoal_depth: ClassVar[float] = np.inf
    """Metres. Shoals grow with the water's depth only so far."""

    def network_in(self, window: Window) -> Network:
        """At least those rivers and lakes that reach the window."""
        return self.network

    def reaches_near(self, box: Box) -> tuple[Reach, ...]:
        """At least those that come into the box."""
        return self.network.reaches

    def levels(self, window: Window) -> Samples:
        """The height up to which ground is under fresh water, or minus infinity."""
        return self.symmetry.greatest(self._levels, window) if self.symmetry else self._levels(window)

    def flow(self, window: Window) -> Samples:
        return self.symmetry.greatest(self._flow, window) if self.symmetry else self._flow(window)

    def _levels(self, window: Window) -> Samples:
        levels = self._lake_levels(window)
        if self.cut and (found := self.channels.section(window)):
            np.copyto(levels, found.level, where=(found.depth > 0) & (found.level > levels))
        if self.sea_level is not None:
            levels[levels <= self.sea_level] = -np.inf
        return levels

    def _flow(self, window: Window) -> Samples:
        area, fading = self.runoff.at(window), _FADING * self.cell
        found = self.channels.section(window, least_reach=3 * fading)
        return np.maximum(area, self.channels.area(found, fading)) if found else area

    def current(self, window: Window) -> Samples:
        found = self.channels.section(window) if self.cut else None
        return self.channels.current(found) if found else np.zeros((*window.shape, 2), np.float32)

    def bank_heights(self, window: Window) -> Samples:
        """The height that each dry sample needs to hold back the stream beside it, or minus infinity."""
        if not (found := self.channels.section(with_rim(window))):
            return np.full(window.shape, -np.inf, np.float32)
        return np.where(found.gap < 0, -np.inf, _wet_neighbours(found.gap < 0, found.level))[1:-1, 1:-1]

    def carved(self, window: Window, ground: Samples) -> tuple[Samples, Samples | None]:
        """The ground with beds and banks, and with shores that hold the lakes; and the share that is bed, if any."""
        if self.floors:
            ground = self.floors.planed(window, ground)
        gorges = None
        if self.channels.gorges:
            gorges = GorgeSamples(ground := ground.copy(), *np.zeros((2, *window.shape), np.float32))
            for gorge in self.channels.gorges:
                gorge.cut(window, gorges, self.shoals)
        # One more sample on each side tells where the water just outside stands. Its ground is never used.
        wider = with_rim(window)
        pools = [pool for pool in self.pools if pool.part(wider)]
        if not (pools or self.channels.near(wider).size):
            return ground, np.clip(gorges.stones, 0, 1) if gorges else None
        heights = np.pad(ground, 1)
        for pool in pools:
            pool.hold(wider, heights)
        lakes = shores = np.broadcast_to(np.float32(-np.inf), wider.shape)
        if pools:
            lakes = self._lake_levels(wider)
            shores = dilated(lakes)
            np.maximum(heights, shores, out=heights, where=heights >= lakes)
        if found := self.channels.section(wider, heights):
            self._cut_channels(window, heights, found, lakes, shores, gorges)
        bed = found.bed[1:-1, 1:-1].copy() if found else None
        if gorges:
            bed = np.clip(gorges.stones if bed is None else bed + gorges.stones, 0, 1)
        return heights[1:-1, 1:-1], bed

    def _cut_channels(
        self,
        window: Window,
        heights: Samples,
        found: ChannelSamples,
        lakes: Samples,
        shores: Samples,
        gorges: GorgeSamples | None,
    ) -> None:
        """In place, in `heights` with a rim. `lakes` and `shores` are the levels of lakes at and beside each sample."""
        bank_heights = _wet_neighbours(found.gap < 0, found.level)
        near = np.flatnonzero((found.gap < FAR) | (bank_heights > -np.inf))
        gap, level, depth, least, before = (values.take(near) for values in (*found[:3], bank_heights, heights))
        drowned = before < np.maximum(lakes.flat[near], np.float32(self.source.rivers.sea))
        # A cut beside an outlet must not let the lake out.
        least = np.maximum(least, np.minimum(before, shores.flat[near]))
        if window.grid.cell_size < self.shoals.wavelength / 2:
            noise = np.pad(self.shoals.at(window, 1.2), 1).take(near)
            share = 0.5 / np.maximum(depth / self.shoal_depth, 1)
            depth = depth * (1 + share * noise / np.sqrt(0.5 + noise * noise))
        banks = found.beside(near) * (1 - np.pad(gorges.walls, 1).take(near) if gorges else 1)
        after = np.where(gap < 0, level - depth, np.maximum(before + banks, least))
        if (dry := (gap < 0) & (depth == 0)).any():
            after[dry] = np.maximum(after[dry], _wet_neighbours(found.depth > 0, found.level).take(near[dry]))
        heights.ravel()[near] = np.where(drowned, np.minimum(after, before), after)

    def _lake_levels(self, window: Window) -> Samples:
        levels = np.full(window.shape, -np.inf, np.float32)
        for pool in self.pools:
            pool.flood(window, levels)
        return levels


def with_rim(window: Window) -> Window:
    """One more sample on each side, even beyond the map."""
    return Window(window.grid, window.row - 1, window.column - 1, window.rows + 2, window.columns + 2)


def _wet_neighbours(wet: np.ndarray, levels: Samples) -> Samples:
    """The highest level among each sample's wet neighbours. The outermost samples are left wrong."""
    cells, width = np.flatnonzero(wet), wet.shape[1]
    surface, flat = levels.ravel()[cells], np.full(wet.size, -np.inf, np.float32)
    for step in (-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1):
        beside = np.clip(cells + step, 0, flat.size - 1)
        flat[beside] = np.maximum(flat[beside], surface)
    return flat.reshape(wet.shape)
