"""Deposition of the eroded rock: valley floors, fans at the mouths of streams, and scree."""

import math

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.kernels.jit import kernel
from terrain._core.varying import anywhere, at_cells, greater, greatest, lesser, typical
from terrain._landforms.erosion.parameters import ErosionParameters
from terrain._landforms.filters import blurred, noise, ramp, slope_of
from terrain._landforms.hydrology.drainage import Drainage
from terrain._landforms.periodic_grid import PeriodicGrid, closed, surrounded

_DEEPEST_FILL = 0.02
_TALLEST_FAN = 0.035
"""Both as shares of a valley's depth."""
_CAMBER = 0.075
"""The rise of a floor away from its river over the map's length, as a share of the relief."""
_FILLING_SIZES = 1.0, 7.0
"""The sides of the catchments, in valley spacings, whose rivers begin to bury their beds and bury them in full."""
_FAN_SIZES = 0.02, 6
"""The least and greatest catchment that builds a fan, in squares of the valley spacing."""
_FAN_SLOPE = 0.27
"""Of the smallest fans, as a share of a valley's depth over the valley spacing."""
_FAN_EXPONENT = -0.3
"""A fan's slope falls as this power of its catchment."""
_SCREE_WIDTH = 0.03
"""Of the gullies that scree chokes, in valley spacings."""
_SCREE_SLOPES = 1.15, 0.7
"""The slopes on which no scree rests and on which all does, as multiples of the talus."""
_SWALE_WIDTH, _SWALE_DEPTH = 0.12, 5e-4
"""Of a floor's old channels, in valley spacings and as a share of the relief."""


def deposit(
    rock: Samples, eroded: Samples, area: Samples, drainage: Drainage, grid: Grid, erosion: ErosionParameters
) -> Samples:
    """The ground's height with its sediment."""
    # The mean depth stripped from a cell's catchment limits what it can receive.
    supply = drainage.gathered(eroded, 0.5) * (grid.cell_size * grid.cell_north) / area
    size = area / erosion.spacing**2
    tall = _TALLEST_FAN * erosion.valley_depth * erosion.sediment**0.5 * (size / (size + 0.15)) ** 0.5
    uneven = noise(grid, erosion.seed, "swales", _SWALE_WIDTH * typical(erosion.spacing), 1.0)
    ground, floor = _floors(rock, size, supply, drainage, grid, erosion)
    ground = _fans(ground, floor, size, np.minimum(tall, supply), drainage, grid, erosion)
    ground = _scree(ground, grid, erosion)
    if anywhere(erosion.rounding):
        ground = np.maximum(blurred(ground, grid, 0.5 * erosion.rounding * erosion.onset), rock)
    # Old channels and bars, without which rivers would cross the fill in straight lines.
    swales = np.minimum(0.25 * (ground - rock), _SWALE_DEPTH * erosion.relief)
    return np.maximum(ground + swales * uneven, rock)


def _floors(
    rock: Samples, size: Samples, supply: Samples, drainage: Drainage, grid: Grid, erosion: ErosionParameters
) -> tuple[Samples, np.ndarray]:
    """Large rivers bury their beds, and the fill spreads level from wall to wall."""
    deepest = _DEEPEST_FILL * erosion.valley_depth * erosion.sediment
    depth = deepest * ramp(np.sqrt(size), *_FILLING_SIZES)
    depth = np.minimum(depth, 0.5 * np.minimum(supply, np.maximum(rock - erosion.base, 0)))
    level = drainage.backed_up(rock + depth, _CAMBER * typical(erosion.relief) / (max(grid.shape) - 1))
    floor = level > rock + 1e-4 * erosion.relief
    # Each stream backs up its own level; averaging over the floor alone removes the steps between them.
    reach = max(0.05 * typical(erosion.spacing), grid.cell_size)
    carried = blurred(floor * (level - erosion.base), grid, reach)
    weight, most = blurred(floor, grid, reach), 2 * blurred(level - rock, grid, reach)
    smooth = erosion.base + carried / np.maximum(weight, 1e-6)
    fill = np.minimum(np.maximum(smooth - rock, 0), most) * ramp(weight, 0.1, 0.4)
    # A hollow too deep to fill is left for a lake.
    return rock + np.clip(fill, 0, 1.5 * deepest), (fill > 0) & (weight > 0.5)


def _fans(
    ground: Samples,
    floor: np.ndarray,
    size: Samples,
    tall: Samples,
    drainage: Drainage,
    grid: Grid,
    erosion: ErosionParameters,
) -> Samples:
    """A stream drops its load where it meets a floor, as a cone: small and steep, or wide and gentle."""
    smallest, largest = _FAN_SIZES
    natural = _FAN_SLOPE * erosion.valley_depth / erosion.spacing
    # Land that is too high to lie at a low talus stays steep, and flatter fans would bury it.
    steepest = lesser(natural, greater(erosion.talus, 0.7 * natural))
    floor = floor & (slope_of(ground, grid) < 0.15 * steepest)
    above = ground - drainage.backed_up(
        np.where(floor, ground, np.float32(erosion.base - greatest(erosion.relief))), 0.0
    )
    apexes = np.flatnonzero(~floor & (size > smallest) & (size < largest) & (above < tall) & (above > 0.6 * tall))
    apexes = apexes[np.argsort(-ground.flat[apexes], kind="stable")]
    slopes = at_cells(steepest, apexes) * (1 + size.flat[apexes] / smallest) ** _FAN_EXPONENT
    tops, radii = ground.flat[apexes] + 0.1 * above.flat[apexes], above.flat[apexes] / slopes
    if not isinstance(grid, PeriodicGrid):
        built = ground.copy()
        _heap_cones(built, apexes, tops, slopes, radii, grid.cell_size, grid.cell_north)
        return built
    # Cones spread onto a margin, which is then folded back over the opposite side.
    rows, columns = (grid.rows - 1) // 4 + 1, (grid.columns - 1) // 4 + 1
    wide, (down, across) = surrounded(ground, rows, columns), np.divmod(apexes, grid.columns)
    _heap_cones(
        wide, (down + rows) * wide.shape[1] + across + columns, tops, slopes, radii, grid.cell_size, grid.cell_north
    )
    built = ground.copy()
    homes = (np.arange(len(wide)) - rows) % (grid.rows - 1), (np.arange(wide.shape[1]) - columns) % (grid.columns - 1)
    np.maximum.at(built, np.ix_(*homes), wide)
    return closed(built, grid)


@kernel
def _heap_cones(
    ground: np.ndarray,
    apexes: np.ndarray,
    tops: np.ndarray,
    slopes: np.ndarray,
    radii: np.ndarray,
    dx: float,
    dy: float,
) -> None:
    rows, columns = ground.shape
    waiting = np.empty(ground.size + 1, np.int32)
    for cone in range(len(apexes)):
        apex_row, apex_column = divmod(apexes[cone], columns)
        waiting[0], count = apexes[cone], 1
        while count:
            count -= 1
            row, column = divmod(np.int64(waiting[count]), columns)
            for y in range(max(row - 1, 0), min(row + 2, rows)):
                for x in range(max(column - 1, 0), min(column + 2, columns)):
                    distance = math.sqrt(((y - apex_row) * dy) ** 2 + ((x - apex_column) * dx) ** 2)
                    # Past its radius a cone steepens, or it would run on down a steep valley.
                    beyond = max(distance - radii[cone], 0.0)
                    height = np.float32(tops[cone] - slopes[cone] * (distance + 2 * beyond**2 / radii[cone]))
                    if height > ground[y, x]:
                        ground[y, x] = height
                        waiting[count] = y * columns + x
                        count += 1


def _scree(ground: Samples, grid: Grid, erosion: ErosionParameters) -> Samples:
    """Debris chokes the gullies and banks up below cliffs, wherever the slope lets it rest."""
    smooth = blurred(ground, grid, _SCREE_WIDTH * erosion.spacing)
    rests = ramp(slope_of(smooth, grid), *(share * erosion.talus for share in _SCREE_SLOPES))
    return ground + lesser(erosion.sediment, 1) * erosion.onset * rests * np.maximum(smooth - ground, 0)
