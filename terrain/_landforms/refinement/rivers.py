"""The rivers of refined land. They lie in its thalwegs, and get beds only where they are looked at."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from terrain._core.changes import Box
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.inset import Inset
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.resampling import covering
from terrain._core.surface import Surface, evaluate
from terrain._landforms.constraints import Basin
from terrain._landforms.refinement.blocks import Block, BlockCache, blocks_near
from terrain._landforms.refinement.dissection import SIDE
from terrain._landforms.refinement.surface import RefinedLand
from terrain._landforms.refinement.thalwegs import Thalwegs, along
from terrain._landforms.water.channels import Channels, ChannelSamples
from terrain._landforms.water.hydraulics import Hydraulics, natural_width
from terrain._landforms.water.network import Network, Reach
from terrain._landforms.water.oxbows import cut_off, outline
from terrain._landforms.water.parameters import RiverParameters
from terrain._landforms.water.pools import Pool
from terrain._landforms.water.routing_grid import RoutingGrid
from terrain._landforms.water.sections import BAR
from terrain._landforms.water.streams import Stream
from terrain._landforms.water.waters import SHOALS, Source, Waters
from terrain._maths.octaves.field import OctaveField

MOST_STREAM_AREA = 2500e6
"""Square metres of map whose every stream can be listed at once."""
_LEAST_YIELD = 0.4
"""Of the area at which a stream starts. A bed that gets less water is dry."""
_STORM_YIELD = 0.12
"""The share of its area that sizes a dry wash."""
_LISTED_CELLS, _CARVED_CELLS = 16, 0.12
"""On a coarse grid, a stream is listed if it drains the first number squared, and carved if it is the second wide."""
_NARROWEST_OXBOW = 9.0
_LAKE_SAMPLES = 128
_MARGIN = 24
"""Cells beyond its block that a stream's banks may reach, besides the width of its gravel bars."""
_BARS = (BAR + 1.5) / 2
"""That width, in widths of the stream."""


class _Found(ChannelSamples):
    channels: Channels


class RefinedChannels(Channels):
    """Each window is answered by the channels of the blocks around it."""

    def __init__(self, land: RefinedLand, least: float, water: float) -> None:
        self._land, self._least, self._water = land, least, water
        self._blocks: BlockCache[tuple[Channels, list[Stream]]] = BlockCache(256)
        self._joined: BlockCache[Channels] = BlockCache(8)
        self._shifts: tuple[tuple[Doubles, Doubles], ...] = ()
        self._only_rise = False
        self.finest, self.gorges = land.level(land.deepest), []

    def near(self, window: Window, least_reach: float = 0.0) -> np.ndarray:
        return self._around(window).near(window, least_reach)

    def section(self, window: Window, ground: Samples | None = None, least_reach: float = 0.0) -> ChannelSamples | None:
        channels = self._around(window)
        if (samples := channels.section(window, ground, least_reach)) is None:
            return None
        found = _Found(*samples)
        found.channels = channels
        return found

    def area(self, found: Any, fading: float) -> Samples:
        return found.channels.area(found, fading)

    def current(self, found: Any) -> Samples:
        return found.channels.current(found)

    def shifted(self, places: Doubles, shifts: Doubles) -> tuple[Channels, Channels]:
        raised, rise = copy(self), copy(self)
        raised._shifts = rise._shifts = (*self._shifts, (places, shifts))
        raised._joined, rise._joined, rise._only_rise = BlockCache(8), BlockCache(8), True
        return raised, rise

    def network_in(self, window: Window) -> Network:
        cell = window.grid.cell_size
        least, depth = max(self._least, (_LISTED_CELLS * cell) ** 2), self._depth(window.grid)
        if (area := window.count * cell * window.grid.cell_north) > MOST_STREAM_AREA * least / self._least:
            raise InputError(
                f"the streams of {area / 1e6:,.0f} km² are too many to list; take a window of at most "
                f"{MOST_STREAM_AREA / 1e6:,.0f} km², or a smaller size, which lists only the larger rivers"
            )
        lines = self._lines(covering(window, self._land.level(depth)).padded(2), depth, least)
        runs = lines.runs()
        mouths = np.array([run.ends[-1, 1] for run in runs])
        reaches = tuple(reach for run in runs for reach in self._reaches(run, mouths))
        blocks = self._blocks_near(window) if depth == self._land.deepest else ()
        oxbows = [oxbow for block in blocks for oxbow in self._of_block(block)[1]]
        return Network(reaches, lambda: tuple(map(outline, oxbows)))

    def _depth(self, grid: Grid) -> int:
        return min(self._land.depth_for(grid), self._land.deepest)

    def _blocks_near(self, window: Window) -> tuple[Block, ...]:
        grid = window.grid
        # A window may overhang the map by a sample.
        inside = Window(grid, max(window.row, 0), max(window.column, 0), *window.shape).padded(0)
        depth = self._depth(grid)
        covered = covering(inside, self._land.level(depth))

        def reach(yields: float) -> int:
            return _MARGIN + int(_BARS * natural_width(np.asarray(self._water * yields)) / covered.grid.cell_size)

        # Only a window near a great river needs to look as far as that river's banks.
        around = covered.padded(reach(self._land.greatest_yield))
        lines = self._land.thalwegs(around, min(self._land.depth_with(self._least), depth))
        return tuple(blocks_near(covered, SIDE, reach(lines.yields.max(initial=0))))

    def _around(self, window: Window) -> Channels:
        def joined() -> Channels:
            channels = rise = reduce(add, (self._of_block(block)[0] for block in blocks))
            for places, shifts in self._shifts:
                channels, rise = channels.shifted(places, shifts)
            return rise if self._only_rise else channels

        blocks = self._blocks_near(window)
        return self._joined.get(blocks, joined)

    def _of_block(self, block: Block) -> tuple[Channels, list[Stream]]:
        """The channels that begin in it, and their oxbows."""

        def compute() -> tuple[Channels, list[Stream]]:
            grid, depth, window = block.grid, self._depth(block.grid), block.padded(_MARGIN)
            fine, routing = depth == self._land.deepest, RoutingGrid(block.grid, False)
            # The inverse of the law for widths, near enough.
            least = self._least if fine else max(self._least, 1e6 * (_CARVED_CELLS * grid.cell_size / 3) ** 2.2)
            lines = self._lines(block.padded(2), depth, least)
            lines = lines.where(block.owns(*routing.indices(_points(lines.ends[:, 0]))))
            heights = Raster(self._land.heights(window))

            def ground(points: Doubles) -> Samples:
                rows, columns = routing.indices(points)
                return heights.at(rows - window.row, columns - window.column)

            def has_room(loops: Doubles, width: Doubles) -> np.ndarray:
                return block.owns(*routing.indices(loops)).all(axis=1) & (width > _NARROWEST_OXBOW)

            streams = [self._stream(run) for run in lines.runs()]
            oxbows = cut_off(streams, has_room, ground, routing, self._land.parameters.seed) if fine else []
            return Channels([*streams, *oxbows], ground, routing), oxbows

        return self._blocks.get(block, compute)

    def _lines(self, window: Window, depth: int, least: float) -> Thalwegs:
        lines = self._land.thalwegs(window, min(self._land.depth_with(least), depth))
        lines = lines.where(lines.areas[:, 0] >= least)
        if depth == self._land.deepest:
            return lines.subdivided(window, 1.3 * window.grid.cell_size, 0.9)
        return lines.subdivided(window, 0.9 * window.grid.cell_size)

    def _stream(self, run: Thalwegs) -> Stream:
        areas, yields = along(run.areas), along(run.yields)
        # A stream starts small.
        sizes = np.maximum(yields, _STORM_YIELD * areas) * (1 - 0.8 * self._least / areas)
        points, sea = _points(along(run.ends)), self._land.parameters.sea_level
        stream = Stream(
            points, natural_width(self._water * sizes), areas, np.inf, -np.inf if sea is None else sea, False
        )
        stream.level, stream.wet = along(run.levels), yields >= _LEAST_YIELD * self._least
        return stream

    def _reaches(self, run: Thalwegs, mouths: np.ndarray) -> Iterator[Reach]:
        stream = self._stream(run)
        stream.junctions = np.flatnonzero(np.isin(along(run.ends), mouths)).tolist()
        for places, shifts in self._shifts:
            moved = dict(zip((places @ (1, 1j)).tolist(), shifts.tolist(), strict=True))
            for index in np.flatnonzero(np.isin(along(run.ends), list(moved))):
                stream.level[index] += moved[complex(*stream.points[index])]
        return stream.reaches(RoutingGrid(self._land.grid, False))


@dataclass(frozen=True)
class _Hillsides:
    """The drained area away from the streams."""

    land: RefinedLand
    least: float

    def at(self, window: Window) -> Samples:
        flow = self.land.by_product("flow", window)
        most = (
            max(self.least, (_LISTED_CELLS * window.grid.cell_size) ** 2)
            if self.land.depth_for(window.grid)
            else np.inf
        )
        return np.zeros(window.shape, np.float32) if flow is None else np.minimum(flow, np.float32(most))


class RefinedWaters(Waters):
    """Its own `network` is empty, since a world's would have millions of reaches."""

    channels: RefinedChannels

    shoal_depth = 0.7

    def network_in(self, window: Window) -> Network:
        network = self.channels.network_in(window)
        pools = [pool for pool in self.pools if pool.part(window)]
        return Network(network.reaches, lambda: (*(lake for pool in pools for lake in pool.lakes()), *network.lakes))

    def reaches_near(self, box: Box) -> tuple[Reach, ...]:
        return self.channels.network_in(Inset(self.channels.finest, box, 8).window).reaches

    def with_lakes(self, land: Surface, basins: Iterable[Basin]) -> "RefinedWaters":
        """With water in these drawn lakes too."""
        return replace(
            self,
            pools=(*self.pools, *(pool for basin in basins for pool in _pools(land, basin, self.source.routing.grid))),
        )


def _pools(land: Surface, basin: Basin, world: Grid) -> list[Pool]:
    west, south, east, north = box = basin.shore.box
    samples = _LAKE_SAMPLES * world.longer_side / max(east - west, north - south, _LAKE_SAMPLES)
    window = Inset(world.resized(int(samples) + 1), box, 12).window
    heights = evaluate(land, window)
    rows, columns = np.nonzero((basin.shore.cover(window) > 0) & (heights < basin.level))

    def ground(down: np.ndarray, across: np.ndarray) -> Samples:
        return heights.take(down - window.row, 0, mode="clip").take(across - window.column, 1, mode="clip")

    routing = RoutingGrid(window.grid, False)
    return Pool.over(rows + window.row, columns + window.column, basin.level, ground, routing) if len(rows) else []


def refined_waters(land: RefinedLand, least: float, water: float, seed: int) -> RefinedWaters:
    """`least` is the area that a stream drains at its source, and `water` a factor on the discharge."""
    runoff: Any = _Hillsides(land, least)
    shoals, cell = OctaveField(derive(seed, "shoals"), SHOALS), land.level(land.deepest).cell_size
    channels = RefinedChannels(land, least, water)
    sea, routing = land.parameters.sea_level, RoutingGrid(land.grid, False)
    rivers = RiverParameters(land.grid, sea, False, Hydraulics(1.0, least), True, seed)
    source = Source(rivers, routing, partial(routing.read, land.coarse), [])
    return RefinedWaters(Network(), channels, tuple(land.pools), runoff, True, cell, sea, shoals, None, source, None)


def _points(places: np.ndarray) -> Doubles:
    return np.column_stack([places.real, places.imag])
