"""The well-balanced field B(H, x) = ∫ (e^(i x·ξ) - 1) |ξ|^(-H - d/2) W(dξ) / c(H), on a line or a rectangle.

Its covariance is (9) of Barrière, Echelard and Lévy Véhel (2012). The frequencies fall in four parts, each with
noise of its own that does not depend on H: a plane, long waves at the nodes of a quadrature, the frequencies of an
FFT, and their aliases. Long waves fade into the FFT so smoothly that its torus, twice the box, does not show.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike
from scipy import fft, special

from terrain._core.grid import Doubles
from terrain._core.memory import require_memory
from terrain._core.parallel import thread_count
from terrain._core.randomness import derive, generator
from terrain._maths.gaussian.conditioning import Known, conditioned
from terrain._maths.gaussian.harmonizable import SPHERE, SampleBox
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.gaussian.long_waves import ChebyshevAxis, summed_waves
from terrain._maths.lattice import normals

# In radians along the box's longer side: the edge of the plane, and the middle, width and end of the fade.
_PLANE, _MIDDLE, _WIDTH, _LONGEST = 1e-3, 32.0, 8.0, 64
_FEWEST_CELLS = 32
_PLANE_POLES = np.geomspace(1, 1e-3, 10)
_ALIAS_POLES = np.geomspace(0.7, 0.015, 4)
_ALIAS_DEGREE = 11
_NEAREST_END = 1e-9


def constant(hurst: ArrayLike, dimensions: int) -> Doubles:
    """c(H), which gives B(H, x) the variance |x|^(2H). On a line it is the paper's."""
    h = _inside(hurst)
    ratio = special.gamma(h + 0.5) / special.gamma(h + dimensions / 2) / special.gamma(2 * h + 1)
    return np.sqrt(2 * np.pi ** ((dimensions + 1) / 2) * ratio / np.sin(np.pi * h))


def covariance(first: ArrayLike, second: ArrayLike, distances: tuple[Doubles, ...], dimensions: int) -> Doubles:
    """Of two points with these exponents. `distances` are each one's from the origin, and that between them."""
    mean = (_inside(first) + _inside(second)) / 2
    scale = constant(mean, dimensions) ** 2 / (constant(first, dimensions) * constant(second, dimensions))
    one, other, between = (distance ** (2 * mean) for distance in distances)
    return scale * (one + other - between) / 2


class WellBalanced:
    """Zero at the box's first sample."""

    def __init__(self, box: SampleBox) -> None:
        self._box = box
        # A coarse box is drawn on a finer one, whose Nyquist frequency lies beyond the fade.
        self._strides = [max(math.ceil(step * _FEWEST_CELLS / box.longest - 1e-9), 1) for step in box.steps]
        self._steps = tuple(step / stride for step, stride in zip(box.steps, self._strides, strict=True))
        self._halves = [
            fft.next_fast_len(math.ceil((length + box.longest) / step / 2 - 1e-9), real=True) if step else 0
            for length, step in zip(box.lengths, self._steps, strict=True)
        ]

    def nodes(self, exponents: ArrayLike) -> HurstNodes:
        return _nodes(self._box, float(np.min(exponents)), float(np.max(exponents)))

    def require_memory(self, kept: int) -> None:
        spectrum = max(2 * self._halves[0], 1) * (self._halves[1] + 1)
        needed = 8.0 * (len(_ALIAS_POLES) + 14) * spectrum + 12.0 * (kept + 8) * math.prod(self._box.shape)
        require_memory(needed, f"the well-balanced field on {math.prod(self._box.shape)} samples")

    def draws(self, nodes: HurstNodes, seed: int) -> Callable[[float], Doubles]:
        """One draw, as a function of the exponent at any of these nodes."""
        self.require_memory(len(nodes.exponents))
        box, exponents = self._box, nodes.exponents.tolist()
        long_waves, short_waves = self._long_waves(_inside(exponents), seed), self._short_waves(seed)
        slopes = generator(seed, "plane").standard_normal((2, len(_PLANE_POLES) + 1))

        def draw(hurst: float) -> Doubles:
            values = long_waves(exponents.index(hurst)) + short_waves(float(_inside(hurst)))
            values /= constant(hurst, box.dimensions)
            down, across = (slopes * _plane(box, np.array([hurst])).T).sum(axis=1) * box.steps
            values += np.add.outer(down * np.arange(box.shape[0]), across * np.arange(box.shape[1]))
            return values - values[0, 0]

        return draw

    def mbm(self, hurst: Doubles, seed: int, through: Known | None = None) -> Doubles:
        """B(h(x), x), for exponents that broadcast to the box's shape."""
        box, nodes = self._box, self.nodes(hurst)
        values = nodes.at(nodes.coefficients(self.draws(nodes, seed)), hurst)
        if not through:
            return values
        everywhere = np.broadcast_to(hurst, box.shape)

        def between(many: tuple[Any, Any], one: tuple[int, int]) -> Doubles:
            lags = many, one, (many[0] - one[0], many[1] - one[1])
            distances = tuple(np.hypot(rows * box.steps[0], columns * box.steps[1]) for rows, columns in lags)
            return covariance(everywhere[tuple(many)], everywhere[one], distances, box.dimensions)

        return conditioned(values, through, between)

    def _long_waves(self, exponents: Doubles, seed: int) -> Callable[[int], Doubles]:
        box = self._box
        norms, angles, weights = _quadrature(box)
        jumps = generator(seed, "long waves").standard_normal(2 * len(norms)).view(np.complex128)
        heights = jumps * np.sqrt(weights) * norms ** -exponents[:, None]
        down, across = (ChebyshevAxis(box.shape[axis], box.lengths[axis], norms.max()) for axis in (0, 1))
        summed = summed_waves(down, across, (norms * np.sin(angles), norms * np.cos(angles)), heights)
        series = across.series(down.series(summed).T)
        return lambda index: down.at(across.at(series[:, index], slice(None)).T, slice(None))

    def _short_waves(self, seed: int) -> Callable[[float], Doubles]:
        box, (down, across) = self._box, self._halves
        signed = np.r_[0 : down + 1, 1 - down : 0]
        spacings = [
            math.pi / (half * step) if step else 1.0 for half, step in zip(self._halves, self._steps, strict=True)
        ]
        norms = np.hypot(np.arange(down + 1)[:, None] * spacings[0], np.arange(across + 1) * spacings[1])
        norms[0, 0] = np.inf
        # The real transform counts every column twice but the first and the last.
        cell = np.full(across + 1, math.prod(spacings) / 2)
        cell[[0, -1]] *= 2
        faded = np.sqrt(cell * special.erfc((_MIDDLE - norms * box.longest) / _WIDTH) / 2)
        own, *aliased = (
            normals(derive(seed, "short waves", layer), signed, np.arange(2 * across + 2))
            .astype(np.float32)
            .view(np.complex64)
            for layer in range(len(_ALIAS_POLES) + 2)
        )

        def draw(hurst: float) -> Doubles:
            series = _alias_series(hurst, self._steps)
            power = chebyshev.chebgrid2d(np.linspace(-1, 1, down + 1), np.linspace(-1, 1, across + 1), series)
            spectrum = np.zeros(own.shape, np.complex128)
            for share, noise in zip(_directions(np.array([hurst]), _ALIAS_POLES), aliased, strict=True):
                spectrum += share * noise
            spectrum *= np.sqrt(cell * power)[np.abs(signed)]
            spectrum += own * (faded * norms ** (-hurst - box.dimensions / 2))[np.abs(signed)]
            rows = fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True, workers=thread_count())
            values = fft.irfft(rows[:: self._strides[0]][: box.shape[0]], norm="forward", workers=thread_count())
            return values[:, :: self._strides[1]][:, : box.shape[1]]

        return draw


@lru_cache(4)
def _nodes(box: SampleBox, low: float, high: float) -> HurstNodes:
    def shapes(hurst: Doubles) -> Doubles:
        return np.r_[_plane(box, hurst) * box.longest ** (1 - hurst), _directions(hurst, _ALIAS_POLES)]

    finest = min(*filter(None, box.steps), box.longest / _FEWEST_CELLS)
    return HurstNodes([low, high], finest / math.hypot(*box.lengths), shapes)


def _plane(box: SampleBox, hurst: Doubles) -> Doubles:
    """Each normal variable's share in the slope that the longest waves add up to, as [variable, exponent]."""
    rest = 1 - _inside(hurst)
    deviation = np.sqrt(SPHERE[box.dimensions] / box.dimensions / (2 * rest)) * (_PLANE / box.longest) ** rest
    return _directions(rest, _PLANE_POLES) * deviation / constant(hurst, box.dimensions)


def _inside(hurst: ArrayLike) -> Doubles:
    return np.clip(np.asarray(hurst, np.float64), _NEAREST_END, 1 - _NEAREST_END)


def _directions(rates: Doubles, poles: Doubles) -> Doubles:
    """A unit vector for each rate, as [component, rate]. Those for a and b have the product 2 √(ab) / (a + b).

    That is the correlation between two exponents within an endless tail of frequencies. The components are the
    rational basis of Takenaka and Malmquist, and the last is what the poles leave over.
    """
    left, components = np.ones_like(rates), []
    for pole in poles:
        components.append(left * 2 * np.sqrt(rates * pole) / (rates + pole))
        left = left * (rates - pole) / (rates + pole)
    return np.array([*components, left])


@lru_cache(4)
def _quadrature(box: SampleBox) -> tuple[Doubles, Doubles, Doubles]:
    """Norms, angles and weights for ∫ fade(ξ) |ξ|^-d dξ over the long waves, on half of the directions."""
    edges = np.r_[np.geomspace(_PLANE, 4, 9), np.arange(10, _LONGEST + 1, 6)]
    nodes, weights = legendre.leggauss(8)
    halves = np.diff(edges)[:, None] / 2
    radii = (edges[:-1, None] + halves * (nodes + 1)).ravel()
    weights = (halves * weights).ravel() * SPHERE[box.dimensions] / radii * special.erfc((radii - _MIDDLE) / _WIDTH) / 2
    norms = radii / box.longest
    # A ring needs directions in proportion to the phase that its waves gain across the box.
    counts = (
        (norms * math.hypot(*box.lengths) * 0.55 + 6).astype(int) if box.dimensions == 2 else np.ones_like(norms, int)
    )
    angles = np.concatenate([np.pi * np.arange(count) / count for count in counts])
    return norms.repeat(counts), angles, (weights / counts).repeat(counts)


@lru_cache(128)
def _alias_series(hurst: float, steps: tuple[float, ...]) -> Doubles:
    """Σ |ω + alias|^(-2H - d) over every alias, as a Chebyshev series from ω = 0 to Nyquist on both axes.

    The sum converges slowly, so it is split as Ewald's is, into a few near terms and an integral.
    """
    used = [step for step in steps if step]
    order, reach = hurst + len(used) / 2, min(used) ** 2 / 80
    points = chebyshev.chebpts1(_ALIAS_DEGREE + 1)
    along = []
    for step in steps:
        last = math.ceil(7 * step / min(used))
        turns = (points[:, None] + 1) / 4 + np.r_[0 : last + 1, -last:0]
        along.append((2 * np.pi * turns / step) ** 2 if step else np.zeros((1, 1)))
    squares = along[0][:, None, :, None] + along[1][None, :, None, :]
    terms = special.gammaincc(order, reach * squares)
    terms[..., 0, 0] -= 1
    integral = math.prod(step / (2 * math.sqrt(math.pi)) for step in used) * reach**hurst / hurst / math.gamma(order)
    values = (terms * squares**-order).sum(axis=(2, 3)) + integral
    for _ in steps:
        values = (chebyshev.chebfit(points, values, _ALIAS_DEGREE) if len(values) > 1 else values).T
    return values
