"""Fractional Gaussian noise, the increments of fBm at unit spacing, and its exact circulant synthesis."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import fft

from terrain._core.grid import Doubles
from terrain._core.parallel import for_each, using_threads
from terrain._core.randomness import generator

_NEAR = 2048
_WORTH_A_THREAD = 1 << 15


def autocovariance(hurst: float, count: int) -> Doubles:
    """(|k + 1|^2H - 2 |k|^2H + |k - 1|^2H) / 2 for k below `count`, without that form's cancellation."""
    power = 2 * hurst
    values = np.arange(max(count, 2), dtype=np.float64)
    near, far = values[2:_NEAR], values[_NEAR:]
    near[:] = near**power * (np.expm1(power * np.log1p(1 / near)) + np.expm1(power * np.log1p(-1 / near))) / 2
    # Two terms of the series in 1/k leave a relative error under k^-4.
    leading = hurst * (power - 1)
    correction = leading * (power - 2) * (power - 3) / 12 / far**2 + leading
    far **= power - 2
    far *= correction
    values[:2] = 1, 2 ** (power - 1) - 1
    return values[:count]


def circulant_fbm(hurst: float, size: int, seed: int) -> Doubles:
    """Standard fBm on [0, 1] for H in [0, 1]. The noise does not depend on H."""
    return summed(circulant_noise(partial(autocovariance, hurst), size - 1, seed), hurst)


def circulant_noise(covariance: Callable[[int], Doubles], count: int, seed: int) -> Doubles:
    """A stationary Gaussian sequence, given its autocovariance at the first lags (Davies and Harte, 1987)."""
    half = fft.next_fast_len(count, real=True)
    jobs = [
        lambda: _amplitudes(covariance(half + 1)),
        lambda: generator(seed, "normals").standard_normal(2 * half + 2),
    ]
    with using_threads(None if count > _WORTH_A_THREAD else 1):
        amplitudes, noise = for_each(lambda job: job(), jobs)
    spectrum = noise.view(np.complex128)
    spectrum *= amplitudes
    return fft.irfft(spectrum, norm="forward", overwrite_x=True)[:count]


def summed(noise: Doubles, hurst: float) -> Doubles:
    """The path from 0 on [0, 1] whose steps, at unit spacing, are `noise`."""
    path = np.zeros(len(noise) + 1)
    np.cumsum(noise, out=path[1:])
    path *= len(noise) ** -hurst
    return path


def _amplitudes(covariance: Doubles) -> Doubles:
    eigenvalues = _even_transform(covariance)
    # The real transform counts every frequency twice but the first and the last.
    eigenvalues[[0, -1]] *= 2
    eigenvalues /= 4 * (len(eigenvalues) - 1)
    return np.sqrt(np.maximum(eigenvalues, 0, out=eigenvalues), out=eigenvalues)


def _even_transform(values: Doubles) -> Doubles:
    """The DCT of type 1, by halving. SciPy pads it to an FFT of twice the length, which is several times slower."""
    half, odd = divmod(len(values) - 1, 2)
    if odd or half < _NEAR:
        return fft.dct(values, 1)
    transform, mirrored = np.empty_like(values), values[::-1]
    transform[::2] = _even_transform(values[: half + 1] + mirrored[: half + 1])
    transform[1::2] = fft.dct(values[:half] - mirrored[:half], 3, overwrite_x=True)
    return transform
