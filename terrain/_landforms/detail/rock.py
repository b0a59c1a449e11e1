"""The relief of bare rock: tilted beds, broken by two sets of joints into blocks of every size."""

import math
from typing import Any, NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.randomness import derive, generator
from terrain._landforms.detail.parameters import DetailParameters
from terrain._landforms.detail.texture import RepeatingProfile, uniform
from terrain._landforms.filters import ramp

_BEDS = 64
"""After so many, the sequence repeats."""
_LARGEST_BLOCK, _SMALLEST_BLOCK = 48.0, 0.15
"""Metres between joints."""
_RATIO = 2.3
"""From one size of block to the next."""
_BLOCK_RELIEF, _EXPONENT = 0.24, 0.85
"""Metres by which a block of one metre stands out, and the power of the size by which that grows."""
_FOLDING, _FRAYING = 8, 0.6
"""Metres by which broad and fine noise move the beds up and down."""
_RUN = 64
"""Samples in a row that are skipped together where all their rock is buried."""


class Bedding(NamedTuple):
    ground: Samples
    bend: Samples
    """Broad noise, which folds the beds."""
    grain: Samples
    """Fine noise, which frays their edges."""
    depth: Samples
    """The relief that would reach the top of the cover. Rock that cannot is left unfinished."""


class Rock:
    def __init__(self, detail: DetailParameters) -> None:
        self._detail = detail
        self._ledges = _ledges(detail)
        self._strike = generator(detail.seed, "joints").uniform(0, math.pi)

    def relief(self, window: Window, bedding: Bedding) -> Samples:
        """Two planes of metres to add: the rock's own relief, and what its beds show of themselves through soil."""
        grid = window.grid
        if not self._detail.wraps:
            return self._at(window.east, window.north, bedding, grid.cell_size)
        # Tilted beds cannot repeat, so towards two edges they fade into those beyond the opposite ones.
        bedding = bedding._replace(depth=np.full_like(bedding.depth, -np.inf))
        east, north = ramp(window.x, 0.92, 1), ramp(window.y, 0.92, 1)
        total = np.zeros((2, *window.shape), np.float32)
        for across, x_share in ((0.0, 1 - east), (grid.extent, east)):
            for up, y_share in ((0.0, 1 - north), (grid.extent_north, north)):
                if x_share.any() and y_share.any():
                    total += (
                        x_share * y_share * self._at(window.east - across, window.north - up, bedding, grid.cell_size)
                    )
        return total

    def _at(self, east: Doubles, north: Doubles, bedding: Bedding, cell: float) -> Samples:
        ground, bend, grain, depth = bedding
        x, y, dip = east.astype(np.float32), north.astype(np.float32), self._detail.dip
        layer = ground + dip[0] * x + dip[1] * y + _FOLDING * bend + _FRAYING * grain
        planes = np.zeros((2, *ground.shape), np.float32)
        relief, depth = planes[0], depth - self._ledges.highest
        size, octave = _LARGEST_BLOCK, 0
        while size > max(1.5 * cell, _SMALLEST_BLOCK):
            key = derive(self._detail.seed, "blocks", octave) & 0x7FFFFFFF
            _add_blocks(key, x.ravel(), y.ravel(), layer, bend, grain, depth, self._frame(size, octave, cell), relief)
            size, octave = size / _RATIO, octave + 1
        # Each block carries its own beds a little up or down, so that no ledge runs on for ever.
        relief += self._ledges(layer + 2.5 * relief) * np.clip(0.55 + 1.2 * bend, 0.1, 1)
        planes[1] = self._ledges(layer + grain) * np.clip(0.15 - 0.65 * bend, 0, 0.5)
        return planes

    def _frame(self, size: float, octave: int, cell: float) -> Samples:
        """The constants of `_add_blocks` for blocks of one size, which fade in as the samples can show them."""
        first, second = self._strike + 0.35 * math.sin(2.4 * octave), self._strike + 1.2 + 0.4 * math.cos(1.7 * octave)
        axes = np.array([math.cos(first), math.sin(first), math.cos(second) / 1.6, math.sin(second) / 1.6, 0.9]) / size
        height, sharpness = _BLOCK_RELIEF * size**_EXPONENT, min(size / (1.3 * cell), 2.5)
        shown, with_finer = min(size / (1.5 * cell) - 1, 1), height / (1 - _RATIO**-_EXPONENT) + 0.01
        fraying = min(3.5 / size, 1.5 / size**0.5)
        return np.array([*axes, sharpness, height * shown, 2.5 / size**0.5, fraying, with_finer], np.float32)


def _ledges(detail: DetailParameters) -> RepeatingProfile:
    """What the beds add to a slope, against depth in the sequence: a hard bed stands up, and a soft one lies back."""
    random, period = generator(detail.seed, "beds"), _BEDS * detail.beds
    depths = np.linspace(0, period, 128 * _BEDS, endpoint=False)
    ledges = np.zeros_like(depths)
    for count, share in ((_BEDS, 0.22), (4 * _BEDS, 0.12), (14 * _BEDS, 0.066)):
        thickness = random.lognormal(0, 0.6, count)
        thickness *= period / thickness.sum()
        feet, hard = np.cumsum(thickness) - thickness, random.uniform(0.12, 0.35, count)
        rise = share * np.minimum(thickness, 1.5 * period / count) * random.uniform(0.2, 1, count)
        places, heights = np.column_stack([feet, feet + hard * thickness]), np.column_stack([-rise, rise]) / 2
        ledges += np.interp(depths, places.ravel(), heights.ravel(), period=period)
    return RepeatingProfile(depths, ledges, period)


@inlined
def _edge(position: np.float32, sharpness: np.float32) -> tuple[Any, np.float32]:
    """A block's number, and the share of the next one, which is 0 or 1 except at the joint between them."""
    whole = np.floor(position)
    share = (position - whole - np.float32(0.5)) * sharpness + np.float32(0.5)
    return np.int64(np.int32(whole)), min(max(share, np.float32(0)), np.float32(1))


@inlined
def _in_bed(key: int, bed: int, u: np.float32, v: np.float32, sharpness: np.float32) -> np.float32:
    # Joints end at a bedding plane, as in a wall of bricks.
    shift = uniform(key, bed, bed, bed)
    i, s = _edge(u + np.float32(3) * shift, sharpness)
    j, t = _edge(v + np.float32(7) * shift, sharpness)
    a, b = uniform(key, i, j, bed), uniform(key, i + 1, j, bed)
    c, d = uniform(key, i, j + 1, bed), uniform(key, i + 1, j + 1, bed)
    near = a + s * (b - a)
    return near + t * (c + s * (d - c) - near)


@kernel
def _add_blocks(
    key: int,
    east: np.ndarray,
    north: np.ndarray,
    layer: np.ndarray,
    bend: np.ndarray,
    grain: np.ndarray,
    depth: np.ndarray,
    frame: np.ndarray,
    relief: np.ndarray,
) -> None:
    ux, uy, vx, vy, per_bed = frame[0], frame[1], frame[2], frame[3], frame[4]
    sharpness, height, bending, fraying, most = frame[5], frame[6], frame[7], frame[8], frame[9]
    for row in range(len(north)):
        y = north[row]
        for start in range(0, len(east), _RUN):
            xs, layers, out = east[start : start + _RUN], layer[row, start:], relief[row, start:]
            bends, grains, depths = bend[row, start:], grain[row, start:], depth[row, start:]
            showing = 0
            for x in range(len(xs)):
                showing += out[x] + most > depths[x]
            for x in range(len(xs) if showing else 0):
                u = xs[x] * ux + y * uy + bending * bends[x] + fraying * grains[x]
                v = xs[x] * vx + y * vy - fraying * grains[x] + np.float32(0.4) * per_bed * layers[x]
                bed, share = _edge(layers[x] * per_bed, sharpness)
                lower = _in_bed(key, bed, u, v, sharpness)
                out[x] += height * (lower + share * (_in_bed(key, bed + 1, u, v, sharpness) - lower))
