"""Drawing a patch of ground again in its new shape, with the colours that it has in the last picture."""

import numpy as np

from terrain._core.kernels.jit import inlined, kernel

X, Y, DEPTH, OLD_X, OLD_Y, LIGHT, PAINT, OPACITY = range(8)
"""The channels of a patch's points: where each is and was in the picture, and what happens to its colour."""


@kernel
def redraw(points: np.ndarray, paint: np.ndarray, picture: np.ndarray, left: int, top: int, out: np.ndarray) -> None:
    """`out` is the part of `picture` from this corner on. A point whose place is NaN is left out with its cells."""
    depths = np.full(out.shape[:2], np.inf, np.float32)
    for row in range(points.shape[0] - 1):
        for column in range(points.shape[1] - 1):
            for half in range(2):
                a, b, c = points[row, column], points[row + half, column + 1 - half], points[row + 1, column + 1]
                _fill(a, b, c, paint, picture, left, top, depths, out)


@inlined
def _fill(
    a: np.ndarray,
    b: np.ndarray,
    c: np.ndarray,
    paint: np.ndarray,
    picture: np.ndarray,
    left: int,
    top: int,
    depths: np.ndarray,
    out: np.ndarray,
) -> None:
    area = (b[X] - a[X]) * (c[Y] - a[Y]) - (c[X] - a[X]) * (b[Y] - a[Y])
    if not abs(area) > 1e-9:
        return
    first_x, last_x = max(min(a[X], b[X], c[X]), left), min(max(a[X], b[X], c[X]), left + out.shape[1] - 1)
    first_y, last_y = max(min(a[Y], b[Y], c[Y]), top), min(max(a[Y], b[Y], c[Y]), top + out.shape[0] - 1)
    for y in range(int(np.ceil(first_y)), int(np.floor(last_y)) + 1):
        for x in range(int(np.ceil(first_x)), int(np.floor(last_x)) + 1):
            u = ((x - a[X]) * (c[Y] - a[Y]) - (c[X] - a[X]) * (y - a[Y])) / area
            v = ((b[X] - a[X]) * (y - a[Y]) - (x - a[X]) * (b[Y] - a[Y])) / area
            depth = _between(a, b, c, u, v, DEPTH)
            if min(u, v, 1 - u - v) < -1e-4 or depth >= depths[y - top, x - left]:
                continue
            depths[y - top, x - left] = depth
            old_x = int(min(max(_between(a, b, c, u, v, OLD_X) + 0.5, 0), picture.shape[1] - 1))
            old_y = int(min(max(_between(a, b, c, u, v, OLD_Y) + 0.5, 0), picture.shape[0] - 1))
            old, share = picture[old_y, old_x], _between(a, b, c, u, v, PAINT)
            light, opacity = _between(a, b, c, u, v, LIGHT), _between(a, b, c, u, v, OPACITY)
            # Paint keeps some of the ground's light and shade.
            shade = 0.55 + old[1] / 255
            for channel in range(3):
                colour = min(light * (old[channel] + share * (paint[channel] * shade - old[channel])), 255)
                out[y - top, x - left, channel] = opacity * colour + (1 - opacity) * picture[y, x, channel] + 0.5


@inlined
def _between(a: np.ndarray, b: np.ndarray, c: np.ndarray, u: float, v: float, channel: int) -> float:
    return a[channel] + u * (b[channel] - a[channel]) + v * (c[channel] - a[channel])
