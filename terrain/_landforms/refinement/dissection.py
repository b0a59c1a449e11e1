"""One block of one level: the ground between the valleys above is uplifted and eroded, and they stay where they are.

Each round is one implicit step of the stream-power law. The uplift is what keeps the ground at its coarse height on
average, so new valleys go below that and crests above.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.varying import Varying, local
from terrain._landforms.filters import blurred, noise_in, ramp, slope_of
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step
from terrain._landforms.refinement.blocks import Block
from terrain._landforms.refinement.floodplains import with_floodplains
from terrain._landforms.refinement.held_valleys import HeldValleys
from terrain._landforms.refinement.thalwegs import Thalwegs, bank_height
from terrain._landforms.refinement.tracing import VALLEY_CELLS, Flow, mouths_of, single_file, trace

SIDE, MARGIN, FADE = 192, 32, 6
"""Cells: of a block, around it that it also erodes, and over which it gives way to the next."""
_ROUNDS = 2
_REACH = 0.8
"""Cells over which a hillside forgets its coarse shape."""
_AREA_EXPONENT = 0.62
_HILLSLOPE_AREA = 230.0**2
"""Square metres. Less than this drains as a sheet, so the finest levels leave hillsides whole."""
_LEAST_VALLEY = 45000.0
"""Square metres. Finer levels need not hold a smaller one, since it has no stream."""
_MEAN_KEPT = 7.0
"""Cells over which the mean height is kept. Over fewer, the land would look like fur."""
_UNEVENNESS = 0.3
"""Of the uplifted ground, as a share of its fall over one cell."""
_BUMP_CELLS = 6.0
_FIRST_UNEVENNESS = 4.5
"""The factor on it when water is first routed, which makes the valleys branch."""
_BEND = 0.7
"""Cells by which the coarse ground is moved about, so that its ridges do not keep to its grid."""
_SHARPENING = 0.6
"""How much of their height over the ground nearby crests get back, after interpolation has rounded them."""
_SPREAD = 0.7
"""0 keeps each stream in single file, and 1 shares its water between two receivers in full."""
_LEAST_SLOPE, _GENTLEST = 0.012, 2e-4
"""Level ground is as uneven as ground of the first gradient, and water falls by at least the second."""
_ROCK_CONTRAST = 0.3
_ROCK_BODIES = 3000.0
"""Metres across."""
_STEEPEST = 1.35
"""As a multiple of the talus."""
_SHORE = np.float32(0.05)
"""Metres that dry ground stays above still water."""


@dataclass(frozen=True)
class RefineParameters:
    seed: int
    strength: Varying
    talus: float
    """The slope of scree, as a tangent."""
    runoff: Varying
    """The water that the ground gives, as a multiple of a temperate land's."""
    sea_level: float | None


class Dissected(NamedTuple):
    window: Window
    heights: Samples
    areas: Samples
    thalwegs: Thalwegs
    """The new valleys whose mouths are in this block."""


class _Bounds(NamedTuple):
    """Where water ends in a block, and how low the ground may go."""

    outlets: np.ndarray
    lowest: Samples
    """At an outlet, its height."""


def dissect(block: Block, coarse: Samples, still: Samples, above: Thalwegs, parameters: RefineParameters) -> Dissected:
    """On the block and its margin, `coarse` is the level above and `still` the level of any lake or sea."""
    window, kept = block.padded(MARGIN), block.padded(FADE)
    held, seed = HeldValleys.of(above, window), derive(parameters.seed, window.grid.columns)
    grid, cell = held.grid, window.grid.cell_size

    def noise(name: str, cells: float, hurst: float) -> Samples:
        return noise_in(window, seed, name, cells * cell, hurst)

    coarse = _sharpened(_bent(coarse, held, noise("bend south", 7, 1.3), noise("bend east", 7, 1.3)), grid)
    slope, strength = blurred(slope_of(coarse, grid), grid, 2 * cell), local(parameters.strength, window)
    bumps = noise("bumps", _BUMP_CELLS, 0.9) * np.minimum(strength, 1) * (slope + _LEAST_SLOPE) * (_UNEVENNESS * cell)
    bounds = _bounds(coarse + bumps, still, held)
    # The rock is the same on every level, so some slopes stay whole while others are cut to ribs.
    rock = noise_in(window, parameters.seed, "rock", _ROCK_BODIES, 0.4)
    wanted, open_ground = with_floodplains(coarse, held, rock, noise("bluffs", 9, 0.9))
    reach = np.float32(_REACH * cell) * strength * np.exp(_ROCK_CONTRAST * rock)
    steepest = np.maximum(_STEEPEST * parameters.talus * np.exp(0.15 * noise("faces", 14, 0.6)), 1.1 * slope)
    ground = _Ground(wanted, bumps * (0.15 + 0.85 * open_ground), reach * slope * open_ground, reach, steepest)
    heights, drainage = _eroded(ground, bounds, grid)

    drainage = single_file(drainage, bounds.outlets)
    mouths, areas = mouths_of(drainage, grid.shape), drainage.area(grid, spread=0.0)
    yields = drainage.gathered(yields_on(window, parameters.runoff), 0.0)
    flow = Flow(window.east + 1j * window.north, np.maximum(heights - bank_height(yields), still), areas, yields)
    rows, columns = np.divmod(mouths, window.columns)
    chosen = areas >= max(VALLEY_CELLS * cell * grid.cell_north, _LEAST_VALLEY)
    chosen &= block.owns(rows + window.row, columns + window.column)
    thalwegs = trace(drainage, _joined_to(held, flow, drainage, mouths), chosen, window, seed)

    # A line crosses its cells unevenly, which would show as beads.
    heights += np.minimum(3 * held.closeness(1), 0.8) * (blurred(heights, grid, 0.6 * cell) - heights)
    return Dissected(kept, heights[kept.within(window)].copy(), areas[kept.within(window)].copy(), thalwegs)


def yields_on(window: Window, runoff: Varying) -> Samples:
    """Each cell's area, weighted by the water that it gives."""
    area = np.float32(window.grid.cell_size * window.grid.cell_north)
    return np.broadcast_to(local(runoff, window) * area, window.shape)


def _bounds(ground: Samples, still: Samples, held: HeldValleys) -> _Bounds:
    drowned = ground < still
    outlets, floors = drowned.copy(), ground.copy()
    outlets[[0, -1], :] = outlets[:, [0, -1]] = outlets.flat[held.cells] = True
    floors.flat[held.cells] = np.where(drowned.flat[held.cells], ground.flat[held.cells], held.floors)
    # A shore is graded to the water, and not to the bed. Nor may a neighbour cut away the side of a valley above.
    return _Bounds(outlets, np.where(outlets, floors, np.maximum(still + _SHORE, held.lowest_beside(floors))))


class _Ground(NamedTuple):
    wanted: Samples
    bumps: Samples
    uplift: Samples
    """What would keep a hillside in its place."""
    reach: Samples
    steepest: Samples


def _eroded(ground: _Ground, bounds: _Bounds, grid: Grid) -> tuple[Samples, Drainage]:
    wanted, bumps, uplift, reach, steepest = ground
    exits, cell = Outlets(np.flatnonzero(bounds.outlets), bounds.lowest[bounds.outlets]), grid.cell_size
    drainage = implicit_step(grid, wanted + _FIRST_UNEVENNESS * bumps, exits, 0.0, _GENTLEST, 1e6, bounds.lowest)[1]
    for _ in range(_ROUNDS):
        size = (drainage.area(grid, _SPREAD) + _HILLSLOPE_AREA) / np.float32(2 * cell * cell + _HILLSLOPE_AREA)
        power, start = size**_AREA_EXPONENT, wanted + bumps + uplift
        limits = _GENTLEST, steepest / np.sqrt(np.sqrt(power)), bounds.lowest
        heights, drainage = implicit_step(grid, start, exits, reach * power, *limits)
        heights = np.where(bounds.outlets, bounds.lowest, heights)
        uplift = np.clip(uplift + 1.3 * blurred(wanted - heights, grid, _MEAN_KEPT * cell), 0, 4 * ground.uplift)
    return heights, drainage


def _joined_to(held: HeldValleys, flow: Flow, drainage: Drainage, mouths: np.ndarray) -> Flow:
    """The flow with tributaries that end on the valleys above, are no larger than they, and come down to them."""
    most = np.full((2, mouths.size), np.inf, np.float32)
    most[:, held.cells] = held.flow.areas, held.flow.yields
    places, levels = flow.places.copy(), flow.levels.copy()
    places.flat[held.cells], levels.flat[held.cells] = held.flow.places, held.flow.levels
    return Flow(places, drainage.backed_up(levels, 0.0), *np.minimum([flow.areas, flow.yields], most[:, mouths]))


def _bent(coarse: Samples, held: HeldValleys, south: Samples, east: Samples) -> Samples:
    most, (rows, columns) = _BEND * ramp(held.closeness(1.5), 0.3, 0), np.indices(coarse.shape, np.float64)
    return Raster(coarse).at(rows + most * south, columns + most * east)


def _sharpened(coarse: Samples, grid: Grid) -> Samples:
    """Steep land only: soil keeps the crests of hills round."""
    steep = ramp(blurred(slope_of(coarse, grid), grid, 4 * grid.cell_size), 0.15, 0.45)
    return coarse + _SHARPENING * steep * np.maximum(coarse - blurred(coarse, grid, 1.5 * grid.cell_size), 0)
