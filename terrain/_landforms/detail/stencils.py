"""The kernels of gullying. Each takes flattened rectangles `width` cells wide, and reaches one cell.

The end of a row lies beside the start of the next, which spoils only the margin and lets each be one vector loop.
"""

import numpy as np

from terrain._core.kernels.jit import inlined, kernel
from terrain._landforms.detail.texture import uniform

_MEMORY = 0.93
"""The share of its water that a stream keeps from one cell to the next, so that each level finds its own gullies."""
_ZERO, _ONE = np.float32(0), np.float32(1)


@inlined
def _around(values: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Three views in which [i], [i + 1] and [i + 2] lie west of, at and east of the cell i + width + 1."""
    return values[: -2 * width], values[width:-width], values[2 * width :]


@inlined
def _pull(fall: np.float32, inverse: np.float32) -> np.float32:
    """A neighbour's claim on a cell's water. The fourth power of the slope lets streams gather at any bearing."""
    slope = max(fall * inverse, np.float32(1e-6))
    return (slope * slope) * (slope * slope)


@inlined
def _smoothed(north: np.ndarray, level: np.ndarray, south: np.ndarray, i: int) -> np.float32:
    sides = (north[i + 1] + south[i + 1]) + (level[i] + level[i + 2])
    corners = (north[i] + north[i + 2]) + (south[i] + south[i + 2])
    return np.float32(0.3) * level[i + 1] + np.float32(0.125) * sides + np.float32(0.05) * corners


@kernel
def draw(key: int, rows: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(rows)):
        line = out[row * len(columns) :]
        for x in range(len(columns)):
            line[x] = uniform(key, rows[row], columns[x], np.int64(0))


@kernel
def disturb(
    heights: np.ndarray,
    chance: np.ndarray,
    gullying: np.ndarray,
    width: int,
    gain: np.float32,
    healing: np.float32,
    out: np.ndarray,
) -> None:
    """Bumps in proportion to the fall, which turn the water aside without ponding it."""
    (north, level, south), (a, b, c) = _around(heights, width), _around(chance, width)
    gullying, out = gullying[width + 1 :], out[width + 1 :]
    for i in range(len(level) - 2):
        across, down = level[i + 2] - level[i], south[i + 1] - north[i + 1]
        soft = min(max(gullying[i] - healing, _ZERO), _ONE)
        out[i] = gain * soft * np.sqrt(across * across + down * down) * _smoothed(a, b, c, i)


@kernel
def share_out(
    heights: np.ndarray, flow: np.ndarray, width: int, inverse: np.ndarray, spread: np.ndarray, carried: np.ndarray
) -> None:
    north, level, south = _around(heights, width)
    flow, spread, carried = flow[width + 1 :], spread[width + 1 :], carried[width + 1 :]
    across, down, corner = inverse[0], inverse[1], inverse[2]
    for i in range(len(level) - 2):
        z = level[i + 1]
        total = _pull(z - level[i], across) + _pull(z - level[i + 2], across)
        total += _pull(z - north[i + 1], down) + _pull(z - south[i + 1], down)
        total += _pull(z - north[i], corner) + _pull(z - north[i + 2], corner)
        total += _pull(z - south[i], corner) + _pull(z - south[i + 2], corner)
        spread[i] = np.float32(_MEMORY) / total
        carried[i] = flow[i] * spread[i]


@kernel
def pass_on(
    heights: np.ndarray,
    carried: np.ndarray,
    spread: np.ndarray,
    width: int,
    inverse: np.ndarray,
    flow: np.ndarray,
    out: np.ndarray,
) -> None:
    (north, level, south), (a, b, c) = _around(heights, width), _around(carried, width)
    flow, spread, out = flow[width + 1 :], spread[width + 1 :], out[width + 1 :]
    across, down, corner = inverse[0], inverse[1], inverse[2]
    for i in range(len(level) - 2):
        z = level[i + 1]
        total = _pull(level[i] - z, across) * b[i] + _pull(level[i + 2] - z, across) * b[i + 2]
        total += _pull(north[i + 1] - z, down) * a[i + 1] + _pull(south[i + 1] - z, down) * c[i + 1]
        total += _pull(north[i] - z, corner) * a[i] + _pull(north[i + 2] - z, corner) * a[i + 2]
        total += _pull(south[i] - z, corner) * c[i] + _pull(south[i + 2] - z, corner) * c[i + 2]
        flow[i] = total + _ONE
        out[i] = (total + _ONE) * spread[i]


@kernel
def incise(
    heights: np.ndarray,
    flow: np.ndarray,
    gullying: np.ndarray,
    width: int,
    depth: np.float32,
    threshold: np.float32,
    retreat: np.float32,
    out: np.ndarray,
) -> None:
    """A cell loses a share of its fall, so no pit is dug: `retreat` on any slope, and up to `depth` in a stream."""
    north, level, south = _around(heights, width)
    flow, gullying, out = flow[width + 1 :], gullying[width + 1 :], out[width + 1 :]
    for i in range(len(level) - 2):
        side = min(min(level[i], level[i + 2]), min(north[i + 1], south[i + 1]))
        corner = min(min(north[i], north[i + 2]), min(south[i], south[i + 2]))
        fall = max(max(level[i + 1] - side, np.float32(0.7071) * (level[i + 1] - corner)), _ZERO)
        soft = max(gullying[i], np.float32(0.01))
        excess = max(flow[i] * soft - threshold, _ZERO)
        share = depth * excess / (excess + np.float32(2) * threshold) + retreat
        out[i] = fall * min(share * min(soft, np.float32(1.3)), np.float32(0.95))


@kernel
def slump(incised: np.ndarray, width: int, heights: np.ndarray) -> None:
    """The banks follow the bed down."""
    north, level, south = _around(incised, width)
    heights = heights[width + 1 :]
    for i in range(len(level) - 2):
        heights[i] -= _smoothed(north, level, south, i)


@kernel
def blur(values: np.ndarray, width: int, stride: int, out: np.ndarray) -> None:
    """A binomial blur. Unlike the running sums of `filters.blurred`, it gives any window the same bits.

    It reaches `stride` cells.
    """
    north, level, south = _around(values, stride * width)
    a, b, c = north[stride:], level[stride:], south[stride:]
    d, e, f = a[stride:], b[stride:], c[stride:]
    out = out[stride * (width + 1) :]
    for i in range(len(e)):
        corners = (north[i] + south[i]) + (d[i] + f[i])
        sides = (a[i] + c[i]) + (level[i] + e[i])
        out[i] = np.float32(0.25) * b[i] + np.float32(0.125) * sides + np.float32(0.0625) * corners
