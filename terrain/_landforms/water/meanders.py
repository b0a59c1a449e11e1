"""A river's line on the map: smooth in a gorge, and meandering as far as a flat floor gives it room.

The meanders are the sine-generated curve of Langbein and Leopold (1966), whose bearing is swing × cos(phase). Its
Fourier series has no drift, so it can be laid along a valley while its swing and wavelength change.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from terrain._core.grid import Doubles, Samples
from terrain._core.smoothstep import smoothstep
from terrain._core.varying import Local
from terrain._landforms.water.hydraulics import depth_of
from terrain._landforms.water.stems import Stem
from terrain._maths.geometry.curves import curvatures, differences, interpolated, normals, smoothed, wandering
from terrain._maths.geometry.polylines import lengths_along

Sampler = Callable[[Doubles], Samples]

_WAVELENGTH = 11.0
"""In channel widths, along the valley."""
_AMPLITUDE, _MOST_AMPLITUDE = 0.2, 0.5
"""Of a typical bend and of the fullest, in wavelengths."""
_MEANDERING_GRADIENTS = 0.1, 0.012
_TORRENT_GRADIENTS = 0.02, 0.09
"""The first of a pair is where the form begins, and the second where it is complete."""
_THINNEST_NECK = 1.5
"""In channel widths. The river cuts through a thinner one."""
_POINTS_A_WAVE = 26
_PROBES = np.linspace(0.1, 0.8, 8)
"""Where the floor is probed on each side, in wavelengths."""
_SWINGS = np.linspace(1e-3, 1.75, 32)
_BESSEL = np.array([[(-1) ** k / (math.factorial(k) * math.factorial(k + n)) for n in (0, 1)] for k in range(12)])
"""The series of J0(x) and 2 J1(x) / x in (x / 2)², which are exact to rounding up to x = 2."""


class Centreline(NamedTuple):
    points: Doubles
    width: Doubles
    area: Doubles


def straight(stem: Stem, ground: Sampler, cell: float) -> Centreline:
    """The stem without the steps of its cells, and on the lowest line between them."""
    points = smoothed(stem.points, 1.2, pinned=True)
    across = normals(points) * cell
    left, middle, right = ground(points + np.multiply.outer((1, 0, -1), across)).astype(float)
    shift = np.clip((right - left) / (2 * np.maximum(left + right - 2 * middle, 0.01 * cell)), -0.8, 0.8)
    shift[[0, -1]] = 0
    points = points + smoothed(shift, 0.9, pinned=True)[:, None] * across
    return Centreline(points, smoothed(stem.width, 1.5), stem.area)


def winding(
    line: Centreline, ground: Sampler, avoided: Sampler | None, cell: float, amount: Local, random: np.random.Generator
) -> Centreline:
    """The line with its meanders, narrower in gorges and wider on floors."""
    wavelength = _WAVELENGTH * line.width + 4 * cell
    blur = 0.25 * float(np.median(wavelength)) / cell
    floor = ground(line.points).astype(float)
    gradient = -differences(smoothed(floor, 2 * blur + 1, pinned=True)) / (1.15 * cell)
    free = smoothstep(gradient, *_MEANDERING_GRADIENTS)

    axis = smoothed(line.points, blur, pinned=True)
    left, right = _room(axis, floor, line, wavelength, ground, avoided, blur)
    open_floor = smoothstep(left + right, 0.05 * wavelength, 0.35 * wavelength)
    axis = line.points + (open_floor * free)[:, None] * (axis - line.points)
    along = lengths_along(axis)
    free *= smoothstep(np.minimum(along, along[-1] - along), 0, 0.7 * wavelength)

    waves = np.append(0, np.cumsum(np.diff(along) / wavelength[1:]))
    chance = partial(wandering, random, waves)

    # Trains of bends alternate with straighter runs, and no two bends are alike.
    stretch = np.exp(np.maximum(0.36 * chance(0.55) + 0.15 * chance(2.5), -0.35))
    vigour = _AMPLITUDE * np.exp(0.55 * chance(0.5)) * (0.2 + 1.1 * smoothstep(chance(1.8), -1.1, 0.7))
    amplitude = np.minimum(
        amount * free * wavelength * stretch * np.minimum(vigour, _MOST_AMPLITUDE), (left + right) / 2
    )
    # The belt wanders in the room that is left, and leans away from a wall.
    middle = np.clip(np.minimum(amount, 1) * 0.33 * wavelength * chance(1.1), amplitude - right, left - amplitude)
    middle = smoothed(middle * free, 0.6 * blur, pinned=True)
    torrent = smoothstep(gradient, *_TORRENT_GRADIENTS)
    width = line.width * (0.7 + 0.4 * open_floor) * (1 - 0.35 * torrent)
    phase = 2 * np.pi * (random.random() + np.append(0, np.cumsum(np.diff(waves) / stretch[1:])))

    swinging = amplitude / (wavelength * stretch)
    count = np.append(0, np.cumsum(np.diff(phase) / (2 * np.pi) * _POINTS_A_WAVE * (0.7 + 2 * swinging[1:])))
    places = np.linspace(0, count[-1], int(count[-1]) + 3)
    columns = np.column_stack([phase, swinging, wavelength * stretch, middle, width, line.area, waves, torrent])
    phase, swinging, length, middle, width, area, waves, torrent = interpolated(places, count, columns).T
    axis, normal = interpolated(places, count, axis), interpolated(places, count, normals(axis))
    ahead, aside = _sine_generated(phase, swinging) * length
    points = axis + (aside + middle)[:, None] * normal + ahead[:, None] * normal[:, ::-1] * (1, -1)
    kept = _without_cutoffs(points, width)
    length, width, area, waves, torrent = (values[kept] for values in (length, width, area, waves, torrent))
    points = _eased_bends(points[kept], width)

    # Boulders and ledges throw a torrent from side to side, and pinch it between its pools.
    chance = partial(wandering, random, waves)
    kinks = (0.15 + torrent) * (0.016 * chance(0.14) + 0.04 * chance(0.33)) * (length - 5 * width)
    points += (kinks * smoothstep(np.minimum(waves, waves[-1] - waves), 0, 0.3))[:, None] * normals(points)
    points[[0, -1]] = line.points[[0, -1]]
    return Centreline(points, width * np.exp((0.11 + 0.16 * torrent) * chance(0.21)), area)


def _without_cutoffs(points: Doubles, width: Doubles) -> np.ndarray:
    """Which points are left once the river has broken through every neck that is about as thin as itself."""
    along, kept = lengths_along(points), np.ones(len(points), bool)
    first, last = KDTree(points).query_pairs(_THINNEST_NECK * width.max(), output_type="ndarray").T
    gaps = np.hypot(*(points[first] - points[last]).T)
    necks = (gaps < _THINNEST_NECK * width[last]) & (along[last] - along[first] > 1.7 * gaps + 0.3 * width[last])
    for start, end in zip(first[necks].tolist(), last[necks].tolist(), strict=True):
        kept[start + 1 : end] = False
    return kept


def _eased_bends(points: Doubles, width: Doubles) -> Doubles:
    """No river turns in much less than its own width, but meanders laid along a bent valley can."""
    points = smoothed(points, 0.8, pinned=True)
    for _ in range(4):
        tight = smoothstep(np.abs(curvatures(points)) * width, 0.55, 1.0)
        if not tight.any():
            break
        points += np.minimum(3 * smoothed(tight, 2.5), 1)[:, None] * (smoothed(points, 2.0, pinned=True) - points)
    return points


def _room(
    axis: Doubles,
    floor: Doubles,
    line: Centreline,
    wavelength: Doubles,
    ground: Sampler,
    avoided: Sampler | None,
    blur: float,
) -> Doubles:
    """Metres of floor to the left and to the right that the river could take without cutting into the valley's wall."""
    offsets = _PROBES[:, None] * wavelength
    aside = normals(axis).T[:, None, None] * np.array([offsets, -offsets])
    places = np.moveaxis(axis.T[:, None, None] + aside, 0, -1)
    allowed = 1.2 * depth_of(line.width) + 0.3 + 0.045 * offsets
    level = smoothstep(np.abs(ground(places) - floor), 1.5 * allowed, 0.7 * allowed)
    if avoided:
        level *= 1 - avoided(places)
    room = (np.minimum.accumulate(level, axis=1).sum(axis=1) * (_PROBES[1] - _PROBES[0]) * wavelength).T
    return smoothed(np.minimum(np.maximum(room - line.width[:, None] / 2, 0), smoothed(room, blur)), 0.6 * blur).T


def _sine_generated(phase: Doubles, amplitude: Doubles) -> Doubles:
    """Shifts down the valley and to its left. They and the amplitude are in wavelengths."""
    zeroth, first = _bessel(_SWINGS)
    swing = np.interp(amplitude, first / zeroth / np.pi, _SWINGS)
    zeroth, first = _bessel(swing)
    second = 2 * first / swing - zeroth
    third = 4 * second / swing - first
    aside = 2 * first * np.sin(phase) - 2 / 3 * third * np.sin(3 * phase)
    # The cosine leans full loops upstream, as in the curve of Kinoshita.
    ahead = -second * (np.sin(2 * phase) - 0.45 * swing * np.cos(2 * phase))
    return np.array([ahead, aside]) / (2 * np.pi * zeroth)


def _bessel(x: Doubles) -> tuple[Doubles, Doubles]:
    """J0 and J1. SciPy's differ in the last bit, which decides ties between streams in saved lands."""
    zeroth, first = (np.vander(x * x / 4, len(_BESSEL), increasing=True) @ _BESSEL).T
    return zeroth, first * x / 2
