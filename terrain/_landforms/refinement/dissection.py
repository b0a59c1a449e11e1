"""One block of one level: the ground between the valleys above is uplifted and eroded, and they stay where they are.

Each round is one implicit step of the stream-power law. The uplift is what keeps the ground at its coarse height on
average, so new valleys go below that and crests above.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.varying import Varying, local
from terrain._landforms.filters import blurred, noise_in, ramp, slope_of
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step
from terrain._landforms.refinement.blocks import Block, local_grid
from terrain._landforms.refinement.thalwegs import Thalwegs, bank_height, cells_of
from terrain._landforms.refinement.tracing import VALLEY_CELLS, Flow, mouths_of, single_file, trace
from terrain._landforms.water.hydraulics import natural_width

SIDE, MARGIN, FADE = 192, 32, 6
"""Cells: of a block, around it that it also erodes, and over which it gives way to the next."""
_ROUNDS = 2
_REACH = 0.8
"""Cells over which a hillside forgets its coarse shape."""
_AREA_EXPONENT = 0.62
_HILLSLOPE_AREA = 230.0**2
"""Square metres. Less than this drains as a sheet, so the finest levels leave hillsides whole."""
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
_FLOODPLAIN_WIDTHS = 7.0
"""How far a free river's floodplain reaches to each side, in its own widths."""
_CAMBER, _FAN_SLOPE = 0.002, 0.012
"""The gradients at which a floodplain rises from its river, and falls from a tributary."""
_TERRACE = 5.0
"""Metres from one terrace to the next."""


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


class _Held(NamedTuple):
    """The cells that the valleys above pass through, each with the figures of its largest."""

    cells: np.ndarray
    flow: Flow
    freedom: np.ndarray


def dissect(
    block: Block, coarse: Samples, still: Samples, valleys: Thalwegs, parameters: RefineParameters
) -> Dissected:
    """`coarse` is the level above on the block and its margin, and `still` its lakes' levels, or minus infinity."""
    window = block.padded(MARGIN)
    grid, cell, seed = local_grid(window), window.grid.cell_size, derive(parameters.seed, window.grid.columns)
    held = _held(valleys, window)
    if parameters.sea_level is not None:
        still = np.maximum(still, np.float32(parameters.sea_level))

    def noise(name: str, cells: float, hurst: float) -> Samples:
        return noise_in(window, seed, name, cells * cell, hurst)

    coarse = _sharpened(_bent(coarse, held, grid, noise("bend south", 7, 1.3), noise("bend east", 7, 1.3)), grid)
    slope, bumps = blurred(slope_of(coarse, grid), grid, 2 * cell), noise("bumps", _BUMP_CELLS, 0.9)
    strength = local(parameters.strength, window)
    uneven = np.float32(_UNEVENNESS * cell) * (slope + _LEAST_SLOPE) * bumps * np.minimum(strength, 1)
    outlets = coarse + uneven < still
    outlets[[0, -1], :] = outlets[:, [0, -1]] = True
    floors = np.where(outlets, coarse + uneven, np.float32(-1e12))
    floors.flat[held.cells] = held.flow.levels + bank_height(held.flow.yields)
    drowned = outlets.flat[held.cells] & (coarse.flat[held.cells] < still.flat[held.cells])
    floors.flat[held.cells[drowned]] = np.minimum(coarse, floors).flat[held.cells[drowned]]
    outlets.flat[held.cells] = True
    exits = Outlets(np.flatnonzero(outlets), floors[outlets])
    # A shore is graded to the water, and not to the bed. Nor may a neighbour cut away the side of a valley above.
    lowest = np.where(outlets, floors, np.maximum(still + np.float32(0.05), _beside(floors, held)))
    wanted, open_ground = _with_floodplains(coarse, held, window, noise("bluffs", 9, 0.9))

    # The rock is the same on every level, so some slopes stay whole while others are cut to ribs.
    rock = noise_in(window, parameters.seed, "rock", _ROCK_BODIES, 0.4)
    reach = np.float32(_REACH * cell) * strength * np.exp(_ROCK_CONTRAST * rock)
    steepest = np.maximum(_STEEPEST * parameters.talus * np.exp(0.15 * noise("faces", 14, 0.6)), 1.1 * slope)
    uplift = reach * slope * open_ground
    wanted_start = wanted + uneven * (0.15 + 0.85 * open_ground)
    heights, drainage = implicit_step(
        grid, wanted + _FIRST_UNEVENNESS * (wanted_start - wanted), exits, 0.0, _GENTLEST, 1e6, lowest
    )
    for _ in range(_ROUNDS):
        size = (drainage.area(grid, spread=_SPREAD) + _HILLSLOPE_AREA) / np.float32(2 * cell * cell + _HILLSLOPE_AREA)
        power = size**_AREA_EXPONENT
        heights, drainage = implicit_step(
            grid, wanted_start + uplift, exits, reach * power, _GENTLEST, steepest / np.sqrt(np.sqrt(power)), lowest
        )
        heights = np.where(outlets, floors, heights)
        uplift = np.clip(
            uplift + 1.3 * open_ground * blurred(wanted - heights, grid, _MEAN_KEPT * cell), 0, 4 * reach * slope
        )

    drainage = single_file(drainage, outlets)
    areas, mouths = drainage.area(grid, spread=0.0), mouths_of(drainage, grid.shape)
    rain = np.broadcast_to(local(parameters.runoff, window) * np.float32(cell * grid.cell_north), grid.shape)
    yields = drainage.gathered(rain, 0.0)
    flow = Flow(window.east + 1j * window.north, np.maximum(heights - bank_height(yields), still), areas, yields)
    # No tributary is larger than the stream that it joins.
    most = np.full((2, window.count), np.inf, np.float32)
    most[:, held.cells] = held.flow.areas, held.flow.yields
    for values, theirs in zip(flow, held.flow, strict=True):
        values.flat[held.cells] = theirs
    flow = Flow(flow.places, drainage.backed_up(flow.levels, 0.0), *np.minimum([areas, yields], most[:, mouths]))
    rows, columns = np.divmod(mouths, window.columns)
    chosen = (areas >= VALLEY_CELLS * cell * grid.cell_north) & block.owns(rows + window.row, columns + window.column)
    kept = block.padded(FADE)
    part = kept.within(window)
    return Dissected(kept, heights[part].copy(), areas[part].copy(), trace(drainage, flow, chosen, window, seed))


def _held(valleys: Thalwegs, window: Window) -> _Held:
    grid = window.grid
    lines = valleys.subdivided(window, 0.9 * min(grid.cell_size, grid.cell_north))
    places = lines.ends.ravel()
    inside, cells = cells_of(places, window)
    lowest_first = np.lexsort((-lines.yields.ravel()[inside], lines.levels.ravel()[inside]))
    cells, first = np.unique(cells[lowest_first], return_index=True)
    points = inside[lowest_first[first]]
    # Rounded up, so that a tributary's last level is not under the one that it joins.
    levels = np.nextafter(lines.levels.ravel()[points].astype(np.float32), np.float32(np.inf))
    flow = Flow(places[points], levels, *(pairs.ravel()[points].astype(np.float32) for pairs in lines[3:5]))
    return _Held(cells, flow, lines.freedom[points // 2])


def _bent(coarse: Samples, held: _Held, grid: Grid, south: Samples, east: Samples) -> Samples:
    lines = np.zeros(grid.shape, np.float32)
    lines.flat[held.cells] = 1
    most = _BEND * ramp(blurred(lines, grid, 1.5 * grid.cell_size), 0.3, 0)
    rows, columns = np.indices(grid.shape, np.float64)
    return Raster(coarse).at(rows + most * south, columns + most * east)


def _sharpened(coarse: Samples, grid: Grid) -> Samples:
    """Steep land only: soil keeps the crests of hills round."""
    steep = ramp(blurred(slope_of(coarse, grid), grid, 4 * grid.cell_size), 0.15, 0.45)
    return coarse + _SHARPENING * steep * np.maximum(coarse - blurred(coarse, grid, 1.5 * grid.cell_size), 0)


def _beside(floors: Samples, held: _Held) -> Samples:
    """For each cell that touches a valley above, that valley's lowest floor there."""
    lines = np.full(floors.shape, np.inf, np.float32)
    lines.flat[held.cells] = floors.flat[held.cells]
    lowest = ndimage.minimum_filter(lines, 3)
    return np.where(np.isfinite(lowest), lowest, np.float32(-1e12))


def _with_floodplains(coarse: Samples, held: _Held, window: Window, edges: Samples) -> tuple[Samples, Samples]:
    """The ground planed and terraced beside free rivers; and from 0 on their floodplains to 1 clear of them."""
    grid, banks = local_grid(window), bank_height(held.flow.yields)
    cell, floors = grid.cell_size, held.flow.levels + banks
    reaches = natural_width(held.flow.yields) * (0.8 + _FLOODPLAIN_WIDTHS * held.freedom)
    reaches = np.minimum(reaches, 0.45 * MARGIN * cell)
    if not (wide := reaches > 0.6 * cell).any():
        return coarse, np.ones_like(coarse)

    distance, nearest = _nearest(held, wide, grid)
    floor, reach, bank = (blurred(values[nearest], grid, 1.2 * cell) for values in (floors, reaches, banks))
    aside, above = distance / reach * np.exp(0.3 * edges), coarse - floor
    # A river planes its own deposits and low spurs, but not the walls of its valley.
    plain = ramp(aside, 1.25, 0.85) * ramp(above / (4 * bank + 0.06 * reach), 2, 1)
    treads = np.maximum(above, 0) / _TERRACE
    stepped = _TERRACE * (np.floor(treads) + ramp(treads % 1, 0.55, 0.95) - treads)
    terraced = ramp(aside, 3.5, 2) * ramp(treads, 4, 2) * ramp(reach, 40, 90)
    wanted = coarse + (1 - plain) * terraced * 0.6 * stepped - plain * (above - _CAMBER * distance)
    # A tributary that crosses higher up lies on a fan of its own, and not on a dyke.
    distance, nearest = _nearest(held, np.ones_like(wide), grid)
    fans = blurred(floors[nearest] - _FAN_SLOPE * distance, grid, 1.5 * cell)
    return np.maximum(wanted, np.minimum(coarse, fans)), np.asarray((1 - plain) * (1 - 0.7 * terraced), np.float32)


def _nearest(held: _Held, chosen: np.ndarray, grid: Grid) -> tuple[Samples, np.ndarray]:
    """Each cell's metres from the chosen ones, and the index of the nearest."""
    numbers = np.full(grid.shape, -1)
    numbers.flat[held.cells[chosen]] = np.flatnonzero(chosen)
    distance, places = ndimage.distance_transform_edt(
        numbers < 0, (grid.cell_north, grid.cell_size), return_indices=True
    )
    return distance.astype(np.float32), numbers[*places]
