"""The loops behind `Canvas`. Places are in pixels and wrap round; the side is a power of two."""

import math

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel

_STEP = 0.7
"""Pixels between a stroke's points: under 1/√2, so that no direction leaves holes."""
_STONE_REACH = 1.3
"""Radii within which a stone's corners lie."""


@kernel
def strokes(height: Samples, colour: Samples, rows: Samples, widest: float, tip: float) -> None:
    wrap = len(height) - 1
    for index in range(len(rows)):
        row = rows[index]
        x, y, dx, dy, half = row[0], row[1], row[2], row[3], row[7]
        foot, rise, bend, arch = row[8], row[9], row[10], row[11]
        length = math.sqrt(dx * dx + dy * dy) + 1e-6
        steps = int(length * (1 + abs(bend)) / _STEP) + 1
        for step in range(steps):
            along = (step + 0.5) / steps
            taper = (along - widest) / (widest if along < widest else 1 - widest)
            reach = int(half * (1 - taper * taper) / _STEP + 0.35)
            light = (1 + (tip - 1) * along) * 2 / (1 + tip)
            for side in range(-reach, reach + 1):
                aside = bend * along * along + side * _STEP / length
                i = math.floor(y + dy * along + dx * aside) & wrap
                j = math.floor(x + dx * along - dy * aside) & wrap
                z = foot + rise * along * (2 - along) + arch * (1 - (side * _STEP / (half + _STEP)) ** 2)
                if z > height[i, j]:
                    height[i, j] = z
                    fold = light * (1.08 if side > 0 else 0.94)
                    for channel in range(3):
                        colour[i, j, channel] = row[4 + channel] * fold


@kernel
def stones(height: Samples, colour: Samples, rows: Samples, planes: Samples, worn: float) -> None:
    """A stone is the lowest of some planes, blended with a dome."""
    wrap = len(height) - 1
    for index in range(len(rows)):
        row, faces = rows[index], planes[index % len(planes)]
        x, y, dx, dy, narrowness, foot, tallness = row[0], row[1], row[2], row[3], row[7], row[8], row[9]
        squared = dx * dx + dy * dy
        reach = _STONE_REACH * math.sqrt(squared)
        for i in range(math.floor(y - reach), math.floor(y + reach) + 1):
            for j in range(math.floor(x - reach), math.floor(x + reach) + 1):
                u = ((j - x) * dx + (i - y) * dy) / squared
                v = ((i - y) * dx - (j - x) * dy) / (squared * narrowness)
                dome = 1 - u * u - v * v
                if dome < 1 - _STONE_REACH**2 or foot + tallness < height[i & wrap, j & wrap]:
                    continue
                top = 1.0
                for face in range(len(faces)):
                    top = min(top, faces[face, 0] + faces[face, 1] * u + faces[face, 2] * v)
                top += worn * ((math.sqrt(dome) if dome > 0 else 4 * dome) - top)
                if top > 0 and foot + tallness * top > height[i & wrap, j & wrap]:
                    height[i & wrap, j & wrap] = foot + tallness * top
                    for channel in range(3):
                        colour[i & wrap, j & wrap, channel] = row[4 + channel]


@kernel
def voronoi(x: Samples, y: Samples, sites: Samples, found: Samples) -> None:
    """`sites` is [row, column, (x, y, value, slope, slope)], all from 0 to 1. Here places are in cells."""
    rows, columns, _ = sites.shape
    near = np.empty((9, 5), np.float32)
    last_row = last_column = -(1 << 30)
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            row, column = math.floor(y[i, j]), math.floor(x[i, j])
            if row != last_row or column != last_column:
                last_row, last_column = row, column
                for k in range(9):
                    r, c = row + k // 3 - 1, column + k % 3 - 1
                    for value in range(5):
                        near[k, value] = sites[r % rows, c % columns, value]
                    near[k, 0] += c
                    near[k, 1] += r
            first, second, a, b = 9.0, 9.0, 0, 1
            for k in range(9):
                squared = (x[i, j] - near[k, 0]) ** 2 + (y[i, j] - near[k, 1]) ** 2
                if squared < first:
                    first, second, a, b = squared, first, k, a
                elif squared < second:
                    second, b = squared, k
            apart = math.sqrt((near[a, 0] - near[b, 0]) ** 2 + (near[a, 1] - near[b, 1]) ** 2)
            found[0, i, j] = near[a, 2]
            right, down = x[i, j] - near[a, 0], y[i, j] - near[a, 1]
            found[1, i, j] = right * (2 * near[a, 3] - 1) + down * (2 * near[a, 4] - 1)
            found[2, i, j] = (second - first) / (2 * apart + 1e-6)
