"""Sums of 2 Re[(e^(i x·ξ) - 1) |ξ|^(-h(x) - d/2) Z] over given waves, and over Gaussian noise in ξ.

Long waves are summed at their own frequencies, on a few Chebyshev points from which they are interpolated. Short
waves go through an FFT on a torus larger than the box, at its nearest frequencies. A line is a box of one row.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import fft

from terrain._core.grid import Doubles, Grid
from terrain._core.memory import require_memory
from terrain._core.parallel import for_each, thread_count
from terrain._core.randomness import derive, generator
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.gaussian.long_waves import ChebyshevAxis, summed_waves
from terrain._maths.lattice import normals

SPHERE = {1: 2.0, 2: 2 * math.pi}
"""The measure of the unit sphere in each dimension."""

# Frequencies in radians across the box: waves are long below the first, and planes below the second.
_SHORT = 128.0
_PLANE = 0.05
# What the torus adds to each side, as a share of the longest. Short waves forget each other within it.
_PADDING = {1: 1.0, 2: 0.25}
_SAMPLES_AT_ONCE = 1 << 14
_STRIP = 64
_RADIAL_NODES, _RADIAL_WEIGHTS = legendre.leggauss(8)


@dataclass(frozen=True)
class SampleBox:
    """Samples [row, column], with the origin at the first of each."""

    shape: tuple[int, int]
    lengths: tuple[float, float]

    @classmethod
    def of(cls, grid: Grid) -> "SampleBox":
        """With a width of 1. Its rows run north, against the grid's."""
        return cls(grid.shape, (grid.extent_north / grid.extent, 1.0))

    @property
    def dimensions(self) -> int:
        return 1 if self.shape[0] == 1 else 2

    @property
    def longest(self) -> float:
        return max(self.lengths)

    @property
    def steps(self) -> list[float]:
        return [length / max(count - 1, 1) for count, length in zip(self.shape, self.lengths, strict=True)]

    @property
    def torus(self) -> list[int]:
        """Even sample counts. They are not rounded up for speed, which would stretch the detail with the size."""
        padding = _PADDING[self.dimensions] * self.longest
        spans = zip(self.lengths, self.steps, strict=True)
        return [2 * math.ceil((length + padding) / step / 2 - 1e-9) if step else 1 for length, step in spans]

    def require_memory(self) -> None:
        require_memory(64.0 * math.prod(self.torus), f"a Lévy motion of {math.prod(self.shape)} samples")


@dataclass(frozen=True)
class Waves:
    down: Doubles
    across: Doubles
    jumps: NDArray[np.complex128]

    @cached_property
    def norms(self) -> Doubles:
        return np.hypot(self.down, self.across)

    def where(self, chosen: np.ndarray | slice) -> "Waves":
        return Waves(self.down[chosen], self.across[chosen], self.jumps[chosen])

    def joined(self, other: "Waves") -> "Waves":
        return Waves(np.r_[self.down, other.down], np.r_[self.across, other.across], np.r_[self.jumps, other.jumps])


@dataclass(frozen=True)
class GaussianPart:
    """E|Z|² per unit volume of ξ: `everywhere`, and `beyond` more at frequencies above `edge`."""

    everywhere: float
    beyond: float
    edge: float

    def __bool__(self) -> bool:
        return bool(self.everywhere or self.beyond)

    def density(self, norms: Doubles) -> np.ndarray:
        return self.everywhere + self.beyond * (norms > self.edge)


def harmonizable_sum(box: SampleBox, exponents: Doubles, waves: Waves, gaussian: GaussianPart, seed: int) -> np.ndarray:
    """The sum at a box's samples. `exponents` has the box's shape, or 1 x 1."""
    is_long = waves.norms < _SHORT / box.longest
    plane_edge = min(_PLANE / box.longest, gaussian.edge)
    long_waves = waves.where(is_long).joined(_gaussian_waves(box, gaussian, plane_edge, seed))
    total = _long_sum(box, exponents, long_waves) if len(long_waves.jumps) else np.zeros(box.shape)
    if gaussian or not is_long.all():
        total += _short_sum(box, exponents, waves.where(~is_long), gaussian, seed)
    if gaussian.everywhere:
        # Near h = 1 the longest waves hold most of the variance, so they are integrated in closed form.
        power = 2 - 2 * exponents
        slope = np.sqrt(2 * gaussian.everywhere * SPHERE[box.dimensions] / box.dimensions * plane_edge**power / power)
        down, across = generator(seed, "plane").standard_normal(2) * box.steps
        total += slope * np.add.outer(down * np.arange(box.shape[0]), across * np.arange(box.shape[1]))
    return total


def _gaussian_waves(box: SampleBox, gaussian: GaussianPart, lowest: float, seed: int) -> Waves:
    """Long waves with Gaussian jumps, at the nodes of a quadrature over half of the frequencies."""
    edges = np.r_[np.geomspace(lowest * box.longest, 8, 9), np.arange(16, _SHORT + 1, 8)] / box.longest
    edges = np.union1d(edges, [min(gaussian.edge, edges[-1])])
    norms = np.concatenate([(high + low + (high - low) * _RADIAL_NODES) / 2 for low, high in pairwise(edges)])
    variances = np.outer(np.diff(edges) / 2, _RADIAL_WEIGHTS).ravel() * gaussian.density(norms)
    variances *= SPHERE[box.dimensions] * norms ** (box.dimensions - 1)
    # A ring needs directions in proportion to the phase that its waves gain across the box.
    counts = (norms * math.hypot(*box.lengths) * 0.55 + 6).astype(int) if box.dimensions == 2 else 1
    counts = counts * (variances > 0)
    ring = np.repeat(np.arange(len(norms)), counts)
    angles = np.pi * (np.arange(len(ring)) - (np.cumsum(counts) - counts)[ring]) / counts[ring]
    jumps = generator(seed, "long waves").standard_normal(2 * len(ring)).view(np.complex128)
    jumps *= np.sqrt(variances[ring] / counts[ring] / 2)
    return Waves(norms[ring] * np.sin(angles), norms[ring] * np.cos(angles), jumps)


def _centred_nodes(exponents: Doubles, lowest: float, highest: float) -> tuple[HurstNodes, float]:
    """Nodes for (|ξ| / centre)^-h, and that centre. Taking it out of the power saves about half of them."""
    return HurstNodes(exponents, math.pi / math.sqrt(highest / lowest) / 1.01), math.sqrt(lowest * highest)


def _long_sum(box: SampleBox, exponents: Doubles, waves: Waves) -> Doubles:
    nodes, centre = _centred_nodes(exponents, waves.norms.min(), waves.norms.max())
    weights = nodes.coefficients(lambda hurst: (waves.norms / centre) ** -hurst)
    down, across = (ChebyshevAxis(box.shape[axis], box.lengths[axis], waves.norms.max()) for axis in (0, 1))
    heights = weights * (2 * waves.jumps * waves.norms ** (-box.dimensions / 2))
    series = across.series(down.series(summed_waves(down, across, (waves.down, waves.across), heights)).T)
    total = np.empty(box.shape)
    width = max(_SAMPLES_AT_ONCE // box.shape[0], _STRIP)

    def fill_strip(left: int) -> None:
        strip = slice(left, left + width)
        values = down.at(across.at(series, strip).T, slice(None))
        hurst = exponents[:, strip] if exponents.size > 1 else exponents
        total[:, strip] = nodes.at(values.swapaxes(0, 1), hurst) * centre**-hurst

    for_each(fill_strip, range(0, box.shape[1], width))
    total[0, 0] = 0
    return total


def _short_sum(box: SampleBox, exponents: Doubles, waves: Waves, gaussian: GaussianPart, seed: int) -> np.ndarray:
    (rows, columns), dimensions, lowest = box.torus, box.dimensions, _SHORT / box.longest
    real: Any = np.float32 if dimensions == 2 else np.float64
    spacings = [2 * math.pi / (count * step) if step else 1.0 for count, step in zip(box.torus, box.steps, strict=True)]
    norms = np.hypot(np.arange(rows // 2 + 1)[:, None] * spacings[0], np.arange(columns // 2 + 1) * spacings[1])
    nodes, centre = _centred_nodes(exponents, lowest, max(norms.max(), waves.norms.max(initial=lowest)))

    # The real transform counts every column twice but the first and the last.
    edges = np.ones(columns // 2 + 1, real)
    edges[[0, -1]] = 2
    signed = np.r_[0 : rows // 2 + 1, 1 - rows // 2 : 0]
    noise = normals(derive(seed, "short waves"), signed, np.arange(columns + 2)).astype(real)
    noise = noise.view(np.result_type(real, 1j))
    noise *= np.sqrt(edges / 2)
    norms, is_short = np.maximum(norms, lowest), norms >= lowest
    variances = (2 * math.prod(spacings) * is_short * gaussian.density(norms) * norms**-dimensions).astype(real)
    logs = np.log(norms / centre).astype(real)

    def deviations(hurst: float) -> np.ndarray:
        white = _aliased_variance(box, gaussian, hurst) * centre ** (2 * hurst) / (rows * columns)
        return np.sqrt(variances * np.exp(-2 * hurst * logs) + real(white))

    gaussian_weights = nodes.coefficients(deviations)
    wave_weights = nodes.coefficients(lambda hurst: (waves.norms / centre) ** -hurst)
    row, column = (
        np.round(along / spacings[axis]).astype(int) for axis, along in enumerate([waves.down, waves.across])
    )
    mirrored = column % columns > columns // 2
    row, column = np.where(mirrored, -row, row) % rows, np.where(mirrored, -column, column) % columns
    jumps = np.where(mirrored, waves.jumps.conj(), waves.jumps) * waves.norms ** (-dimensions / 2) * edges[column]

    variable, total = nodes.variable(exponents).astype(real), np.zeros(box.shape, real)
    for power in reversed(range(len(nodes))):
        spectrum = noise * gaussian_weights[power, np.abs(signed)]
        np.add.at(spectrum, (row, column), (jumps * wave_weights[power]).astype(spectrum.dtype))
        spectrum = fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True, workers=thread_count())
        values = fft.irfft(spectrum[: box.shape[0]], norm="forward", workers=thread_count())
        total *= variable
        total += values[:, : box.shape[1]] - values[0, 0]
    return total * centre**-exponents


def _aliased_variance(box: SampleBox, gaussian: GaussianPart, hurst: float) -> float:
    """The variance of the short Gaussian waves that the samples cannot resolve, and see as white noise."""
    nyquist = np.full(1, math.pi / box.steps[1])
    if box.dimensions == 2:
        angles = (np.arange(32) + 0.5) * (math.pi / 64)
        nyquist = np.minimum(nyquist / np.cos(angles), math.pi / box.steps[0] / np.sin(angles))
    starts = np.maximum(nyquist, _SHORT / box.longest)
    tails = gaussian.everywhere * starts ** (-2 * hurst)
    tails += gaussian.beyond * np.maximum(starts, gaussian.edge) ** (-2 * hurst)
    return float(SPHERE[box.dimensions] * tails.mean() / hurst)
