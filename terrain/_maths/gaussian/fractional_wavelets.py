"""fBm from Abry and Sellan's filter bank (1996): an ARIMA trend, refined by fractional wavelets.

With s = H + 1/2 and an orthonormal pair (u, v), the filters are (1 + 1/z)^s U and (1 - 1/z)^-s V. Fed with white
details, each octave turns an ARIMA(0, s, 0) sequence into one that is twice as long. Every octave is kept in
units of its own spacing, which absorbs the paper's factors 2^(js) and 4^-s.
"""

import math
from functools import partial

import numpy as np
from scipy import fft, special

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._maths.gaussian.fractional_noise import circulant_noise, summed

_TAPS = 192
_FREQUENCIES = np.linspace(0, np.pi, 2049)
_SPLINE_FACTORS = 6


def wavelet_fbm(hurst: float, size: int, seed: int, wavelet: str, levels: int) -> Doubles:
    if 2 * hurst + 1 == 1:
        raise InputError(f'hurst: {hurst:g} is too near 0 for the filters; use method "circulant"')
    lengths = input_lengths(size, levels)
    trend = circulant_noise(partial(arima_autocovariance, hurst), lengths[0], seed)
    details = [generator(seed, "details", octave).standard_normal(count) for octave, count in enumerate(lengths)]
    return FilterBank(hurst, wavelet).path(trend, details, size)


def input_lengths(size: int, levels: int) -> list[int]:
    """How many coefficients each octave needs, coarsest first, for `size` samples free of border effects."""
    lengths = [size + _TAPS - 1]
    for _ in range(levels):
        lengths.append((lengths[-1] + 1) // 2 + _TAPS // 2 - 1)
    return lengths[:0:-1]


def arima_autocovariance(hurst: float, count: int) -> Doubles:
    """That of ARIMA(0, H - 1/2, 0) with unit innovations (Hosking, 1981): the trend's steps."""
    d, lags = hurst - 0.5, np.arange(1, count)
    variance = math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
    return np.cumprod(np.r_[variance, (lags - 1 + d) / (lags - d)], dtype=np.float64)


class FilterBank:
    def __init__(self, hurst: float, wavelet: str) -> None:
        self._hurst = hurst
        order, delay = hurst + 0.5, np.exp(-1j * _FREQUENCIES)
        low = _spline_response() if wavelet == "spline5" else _daubechies_response(wavelet)
        high = delay * low[::-1]
        high[1:] /= (1 - delay[1:]) ** order
        high[0] = 0
        self._low, self._high = _taps(low * (1 + delay) ** order), _taps(high)
        self._sampling = _taps(_sampling_response(hurst))

    def path(self, trend_steps: Doubles, details: list[Doubles], size: int) -> Doubles:
        values = np.cumsum(trend_steps)
        for detail in details:
            coarse = values[: len(detail)] - values[len(detail) // 2]
            values = np.empty(2 * (len(detail) - _TAPS // 2 + 1))
            for phase in (0, 1):
                values[phase::2] = np.convolve(coarse, self._low[phase::2], "valid")
                values[phase::2] += np.convolve(detail, self._high[phase::2], "valid")
        return summed(np.convolve(np.diff(values), self._sampling, "valid")[: size - 1], self._hurst)


def _daubechies_response(name: str) -> np.ndarray:
    import pywt

    return fft.rfft(pywt.Wavelet(name).rec_lo, 2 * len(_FREQUENCIES) - 2)


def _spline_response() -> np.ndarray:
    """The orthonormal (Battle-Lemarié) filter of the spline of degree 5."""

    def gram(frequencies: Doubles) -> Doubles:
        return (np.sinc(frequencies / (2 * np.pi) + np.arange(-12, 13)[:, None]) ** (2 * _SPLINE_FACTORS)).sum(axis=0)

    spline = math.sqrt(2) * np.cos(_FREQUENCIES / 2) ** _SPLINE_FACTORS
    return spline * np.sqrt(gram(_FREQUENCIES) / gram(2 * _FREQUENCIES))


def _sampling_response(hurst: float) -> Doubles:
    """Turns the last octave's coordinates into samples of standard fBm, by adding the power of all finer octaves.

    Without it, the steps' variance would be a quarter too low at H = 0.3 and two thirds too low at H = 0.1.
    """
    power, cycles = 2 * hurst + 1, _FREQUENCIES / (2 * np.pi)
    aliases = cycles**power * (special.zeta(power, 1 + cycles) + special.zeta(power, 1 - cycles))
    return np.sqrt(math.gamma(power) * math.sin(math.pi * hurst) * np.sinc(cycles) ** power * (1 + aliases))


def _taps(response: np.ndarray) -> Doubles:
    """Truncated only after the wavelet's vanishing moments have made the tails short."""
    return np.roll(fft.irfft(response), _TAPS // 2)[:_TAPS]
