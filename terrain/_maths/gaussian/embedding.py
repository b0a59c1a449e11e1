"""Exact fractional Brownian surfaces, by Stein's intrinsic embedding (2002).

On a grid scaled to a diagonal of 1, the stationary field X of covariance K is drawn by FFT on a torus. Then
(X(x) - X(0) + sqrt(2 c2) x·G) / sqrt(2), for a standard normal pair G, is fBm.
"""

import math

import numpy as np
from scipy import fft

from terrain._core.grid import Doubles, Grid
from terrain._core.memory import require_memory
from terrain._core.parallel import for_each, thread_count
from terrain._core.randomness import generator

# K vanishes beyond this distance. A shorter reach would do for H <= 0.75, but would be another draw.
_REACH = 2.0
_BLOCK = 32

Precision = type[np.float32] | type[np.float64]


class Torus:
    """Stationary Gaussian fields of period `2 * halves` samples, seen on the corner of this `shape`."""

    def __init__(self, shape: tuple[int, int], halves: tuple[int, int]) -> None:
        self.shape = shape
        self.halves = halves

    def draw(self, eigenvalues: Doubles, seed: int, precision: Precision = np.float32) -> np.ndarray:
        """The field with this spectrum, given at [row frequency, column frequency from 0 to Nyquist].

        A spectrum that is even along both axes may stop at the rows' Nyquist frequency too. Noise is drawn from
        the lowest frequency up, so a finer sampling of the same torus keeps the large features. It is the same
        noise in either precision.
        """
        (rows, columns), (down, across) = self.shape, self.halves
        signed = np.r_[0 : down + 1, 1 - down : 0]
        source = np.abs(signed) if len(eigenvalues) == down + 1 else np.arange(2 * down)
        rank = 2 * np.abs(signed) - (signed > 0)
        # The real transform counts every column twice but the first and the last.
        weights = np.full(across + 1, 1 / (8 * down * across))
        weights[[0, -1]] *= 2
        half_done = np.empty((rows, across + 1), np.result_type(precision, np.complex64))

        def transform(start: int) -> None:
            block = slice(start, start + _BLOCK)
            amplitudes = np.sqrt(np.maximum(eigenvalues[:, block] * weights[block], 0).astype(precision))
            noise = generator(seed, "circulant", start).standard_normal((2 * down, 2 * _BLOCK), np.float32)
            spectrum = noise.view(np.complex64)[rank, : amplitudes.shape[1]].astype(half_done.dtype, copy=False)
            spectrum *= amplitudes[source]
            half_done[:, block] = fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True)[:rows]

        for_each(transform, range(0, across + 1, _BLOCK))
        field = np.empty(self.shape, precision)

        def finish(start: int) -> None:
            band = slice(start, start + _BLOCK)
            field[band] = fft.irfft(half_done[band], norm="forward")[:, :columns]

        for_each(finish, range(0, rows, _BLOCK))
        return field


class SteinEmbedding:
    """Standard fBm on a grid whose width counts as 1, zero in its south-west corner."""

    def __init__(self, grid: Grid, precision: Precision = np.float32) -> None:
        self._precision = precision
        diagonal = math.hypot(grid.extent, grid.extent_north)
        self._diagonal = diagonal / grid.extent
        self._steps = grid.cell_north / diagonal, grid.cell_size / diagonal
        down, across = (
            fft.next_fast_len(math.ceil((_REACH / step + count - 1) / 2), real=True)
            for step, count in zip(self._steps, grid.shape, strict=True)
        )
        self.torus = Torus(grid.shape, (down, across))
        self.finest = min(self._steps)
        """The smallest lag, as a share of the diagonal."""

    def require_memory(self, kept: int = 1) -> None:
        """Refuse a grid whose embedding does not fit beside `kept` maps."""
        (rows, columns), (down, across) = self.torus.shape, self.torus.halves
        itemsize = np.dtype(self._precision).itemsize
        require_memory(
            8.0 * down * across + itemsize * rows * (2.0 * across + (kept + 2) * columns),
            f"the exact method at {columns}x{rows}",
            'use a smaller size (in a scene, resolution) or method "octave"',
        )

    def draw(self, hurst: float, seed: int) -> np.ndarray:
        """B(H, x) for H in [0, 1]. The noise depends on the seed alone."""
        field = self.torus.draw(self.eigenvalues(hurst), seed, self._precision)
        field -= field[-1, 0]
        north, east = self.tilt(hurst) * generator(seed, "tilt").standard_normal(2) * self._steps
        field += (north * np.arange(len(field))[::-1, None]).astype(field.dtype)
        field += (east * np.arange(field.shape[1])).astype(field.dtype)
        field *= self._precision(self._diagonal**hurst / math.sqrt(2))
        return field

    @staticmethod
    def tilt(hurst: float) -> float:
        """The deviation of the random plane's slope."""
        return math.sqrt(2 * _constants(2 * hurst)[1])

    def eigenvalues(self, hurst: float) -> Doubles:
        """The spectrum of K summed over its images on the torus. It is even, so a quarter is enough."""
        (down, across), (row_step, column_step) = self.torus.halves, self._steps
        quarter = np.empty((down + 1, across + 1))

        def fill(start: int) -> None:
            rows = np.arange(start, min(start + _BLOCK, down + 1))
            total = np.zeros((len(rows), across + 1))
            for y in (rows * row_step, (2 * down - rows) * row_step):
                if y.min() < _REACH:
                    reached = math.sqrt(_REACH**2 - y.min() ** 2) / column_step
                    x = np.arange(min(int(reached) + 1, 2 * across + 1)) * column_step
                    values = _covariance(np.sqrt(y[:, None] ** 2 + x**2), 2 * hurst)
                    total[:, : len(x)] += values[:, : across + 1]
                    image = values[:, across:][:, ::-1]
                    total[:, across + 1 - image.shape[1] :] += image
            quarter[rows] = total

        for_each(fill, range(0, down + 1, _BLOCK))
        return fft.dctn(quarter, 1, overwrite_x=True, workers=thread_count())


def _constants(power: float) -> tuple[float, float, float]:
    """c0, c2 and β, which make K twice differentiable at distance 1."""
    beta = power * (2 - power) / (3 * _REACH * (_REACH**2 - 1))
    c2 = (power - beta * (_REACH - 1) ** 2 * (_REACH + 2)) / 2
    return beta * (_REACH - 1) ** 3 + 1 - c2, c2, beta


def _covariance(distance: Doubles, power: float) -> Doubles:
    c0, c2, beta = _constants(power)
    left = np.maximum(_REACH - distance, 0)
    values = left * left * left * beta / np.maximum(distance, 1)
    near = distance[distance < 1]
    # The floor keeps 0^0 at its limit, 0.
    values[distance < 1] = c0 - near ** max(power, 1e-300) + c2 * near * near
    return values
