"""The cross-section of a stream, drawn stretch by stretch: its channel, point bars, cut banks and silted margins."""

import math

import numpy as np

from terrain._core.kernels.jit import kernel

# The columns of the table of points.
COLUMNS = 17
EAST, SOUTH, LEVEL, HALF, DEPTH, BEND, BANKS, GRADIENT, AREA, SPEED = range(10)
"""HALF is of the width, and BANKS how far they reach."""
HOLDS, TURN, LEFT, RIGHT, WIDEST = range(10, 15)
"""Whether banks hold the water in, the sine of the stretches' fan, each bank's slope, and the greatest HALF so far."""
TILT_EAST, TILT_SOUTH = range(15, COLUMNS)
"""The slope of the valley, whatever way the stream takes down it."""
BAR = 1.7
"""The width of a point bar in the tightest bend, in half-widths."""
_BAR_SLOPE = 0.09
_BANK_HEIGHT = 0.6
"""Above the water, as a share of its depth."""
_POOL_SKEW = 0.85
"""How far the deepest line leans to the outside of the tightest bend, from 0 to 1."""
_NARROWEST = 0.56
"""The least half-width in samples, which keeps a stream unbroken on any grid."""
_FILM = 0.004
"""The least depth in metres, which heights of some kilometres still show."""
_FAINTEST = 1 / 25
"""The half-width in samples below which a grid is too coarse to show a stream."""


@kernel
def draw(
    points: np.ndarray,
    stretches: np.ndarray,
    east: np.ndarray,
    south: np.ndarray,
    cell: float,
    least_reach: float,
    shaping: bool,
    ground: np.ndarray,
    gaps: np.ndarray,
    levels: np.ndarray,
    depths: np.ndarray,
    sums: np.ndarray,
    weights: np.ndarray,
    bed: np.ndarray,
    nearest: np.ndarray,
) -> None:
    per_column = (len(east) - 1) / max(east[-1] - east[0], 1e-30)
    per_row = (len(south) - 1) / max(south[-1] - south[0], 1e-30)
    for a in stretches:
        b = a + 1
        widest = max(points[a, HALF], points[b, HALF])
        if points[a, WIDEST] < _FAINTEST * cell and not least_reach:
            continue
        x0, y0 = points[a, EAST], points[a, SOUTH]
        dx, dy = points[b, EAST] - x0, points[b, SOUTH] - y0
        length = max(math.sqrt(dx * dx + dy * dy), 1e-9)
        ux, uy = dx / length, dy / length
        banks = max(points[a, BANKS], points[b, BANKS], 2 * cell) if shaping else least_reach
        reach = max(widest, _NARROWEST * cell) + banks
        # A stretch draws only the slab abreast of it, and a fan at each end.
        behind, ahead = -reach * min(points[a, TURN], 1.0), length + reach * min(points[b, TURN], 1.0)
        top = y0 + min(behind * uy, ahead * uy) - reach * abs(ux) - south[0]
        bottom = y0 + max(behind * uy, ahead * uy) + reach * abs(ux) - south[0]
        for row in range(max(int(top * per_row), 0), min(int(bottom * per_row) + 2, len(south))):
            y = south[row] - y0
            left, right = min(dx, 0.0) - reach, max(dx, 0.0) + reach
            if abs(ux) > 1e-3:
                one, other = (behind - y * uy) / ux, (ahead - y * uy) / ux
                left, right = max(left, min(one, other)), min(right, max(one, other))
            first, end = int((x0 + left - east[0]) * per_column), int((x0 + right - east[0]) * per_column) + 2
            for column in range(max(first, 0), min(end, len(east))):
                x = east[column] - x0
                along, aside = x * ux + y * uy, x * uy - y * ux
                beyond = along - min(max(along, 0.0), length)
                squared = aside * aside + beyond * beyond
                fan = points[a if beyond < 0 else b, TURN]
                if beyond * beyond > fan * fan * squared or squared >= reach * reach:
                    continue
                distance, t = math.sqrt(squared), (along - beyond) / length
                true_half = points[a, HALF] + t * (points[b, HALF] - points[a, HALF])
                half = max(true_half, _NARROWEST * cell)
                gap = distance - half
                if gap < gaps[row, column]:
                    gaps[row, column], nearest[row, column] = gap, a
                    levels[row, column] = points[a, LEVEL] + t * (points[b, LEVEL] - points[a, LEVEL])
                if shaping:
                    banks = max(points[a, BANKS] + t * (points[b, BANKS] - points[a, BANKS]), 2 * cell)
                if gap >= banks:
                    continue
                tilt_east = points[a, TILT_EAST] + t * (points[b, TILT_EAST] - points[a, TILT_EAST])
                tilt_south = points[a, TILT_SOUTH] + t * (points[b, TILT_SOUTH] - points[a, TILT_SOUTH])
                level = points[a, LEVEL] + t * (points[b, LEVEL] - points[a, LEVEL])
                level += (tilt_east * (x - t * dx) + tilt_south * (y - t * dy)) * max(gap, 0.0) / (distance + cell)
                # Every stretch that faces a sample has a say in its bank, and the nearest has most.
                askew = beyond / (fan * distance + 1e-9)
                nearness = (1 - max(gap, 0.0) / (banks + 1e-9)) / (max(gap, 0.0) + 0.5 * cell)
                weight = length * (cell * nearness) ** 3 * max(1 - askew * askew, 0.0) ** 2
                if gap >= 0 and not shaping:
                    sums[row, column] += weight * level
                    weights[row, column] += weight
                    continue
                leftward = aside / max(distance, 1e-30)
                # From -1 on the outside of a tight bend to 1 on its inside.
                inner = (points[a, BEND] + t * (points[b, BEND] - points[a, BEND])) * leftward
                depth = points[a, DEPTH] + t * (points[b, DEPTH] - points[a, DEPTH])
                if gap < 0:
                    across = distance / half
                    shape = (1 - across * across) * (1 - _POOL_SKEW * inner * across)
                    film = _FILM if depth > 0 else 0.0
                    depths[row, column] = max(depths[row, column], depth * true_half / half * shape, film)
                    bed[row, column] = max(bed[row, column], true_half / half)
                    continue
                bar = min(BAR * true_half * max(inner, 0.0), 0.8 * banks)
                if true_half == half:
                    shore = (bar + 0.2 * half - gap) / max(0.5 * half, cell) + 0.5
                    bed[row, column] = max(bed[row, column], min(shore, 1.0))

                side = LEFT if aside > 0 else RIGHT
                slope = (points[a, side] + t * (points[b, side] - points[a, side])) * (1 - 0.6 * inner)
                above = ground[row, column] - level - 0.004 * depth - 1.3 * points[a, GRADIENT] * cell
                bank = max(gap - bar, 0.0)
                # A low bank, and then a floor that curves up to meet the ground.
                rise = _BAR_SLOPE * min(gap, bar) + min(slope * bank, _BANK_HEIGHT * depth)
                rise += 0.7 * slope * bank * bank / banks
                change = min(rise - above, 0.0) * (1 - (bank / (banks - bar)) ** 2) ** 2
                if points[a, HOLDS] or points[b, HOLDS]:
                    # Low ground is filled as silt would fill it: level beside the water, then ever steeper.
                    out = gap / banks
                    lacking = min(_BAR_SLOPE * gap, rise, 0.1 * depth) - 0.12 * gap * out - above
                    change += max(lacking, 0.0) * (1 - out * out) ** 2
                sums[row, column] += weight * change
                weights[row, column] += weight
