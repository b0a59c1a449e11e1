"""What a coarse map says of the detail that is too fine for it: its exponent, height and direction.

A coarse sample is taken to be the mean of its cell. Averaging hides roughness, so the map's second differences are
compared with those that the octave field would have after the same averaging. Lag 1 depends most on how a file
was really sampled, so it decides only where the land is rough, not how rough it is.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.parallel import for_each
from terrain._core.surface import BLOCK
from terrain._maths.estimators import exponents

WAVELENGTH = 1.7
"""Coarse cells across the detail's first octave. Not a power of two, so that no lattice lines up with the map's."""

_EXPONENTS = np.linspace(0.1, 1.7, 65)
_LAGS = (1, 2, 4, 8, 16)
_MOST_BANDS = 6
_SAMPLES_PER_BAND = 2000
_RADIUS = 2
_MOST_TREND = 0.25
"""The rise of the exponent from one octave to the next finer."""
_OCTAVES_AHEAD = 4
"""More than the detail really lies ahead, because on real land the trend steepens."""
_SMOOTHEST = 1.35
"""Where the trend ends: land made of crests and V-shaped valleys measures a little under 1.5."""


@dataclass(frozen=True)
class DetailLaw:
    """The law of a map's detail."""

    heights: Doubles
    exponents: Doubles
    """With `heights`, the g of the land below the size of a cell."""
    gain: float
    """Under 1 where lag 1 is rougher than longer lags foretell, as in a file of points rather than means."""

    @classmethod
    def of(cls, samples: Doubles) -> "DetailLaw":
        count = int(np.clip(np.isfinite(samples).sum() // _SAMPLES_PER_BAND, 1, _MOST_BANDS))
        bands = exponents.exponent_by_height(samples, _LAGS[1:3], count)
        found = _unaveraged(bands.exponents, 1)
        if not (known := np.isfinite(found)).any():
            return cls(np.zeros(1), np.ones(1), 1.0)
        sums, counts = exponents.block_sums(samples, _LAGS)
        near, far = (exponents.estimate(sums[i : i + 2], counts[i : i + 2], _LAGS[i : i + 2]) for i in (1, 3))
        exponent = _unaveraged(near.value, 1)
        # Real land gets smoother as one looks closer, and a fractal does not. A trend is believed from three errors up.
        change = exponent - _unaveraged(far.value, 3)
        confidence = np.clip(change / (far.error + 1e-9) - 2, 0, 1)
        trend = np.clip(np.nan_to_num(confidence * change / 2), 0, _MOST_TREND)
        expected = np.interp(exponent + trend, _EXPONENTS, _averaged_powers()[0] / _averaged_powers()[1])
        powers = sums[:2].sum(axis=1) / counts[:2].sum(axis=1)
        gain = float(np.fmin(expected * powers[1] / powers[0], 1))
        rise = min(_OCTAVES_AHEAD * trend, _SMOOTHEST - exponent)
        return cls(bands.heights[known], np.clip(found[known] + rise, *_EXPONENTS[[0, -1]]), gain)


@dataclass(frozen=True)
class DetailMaps:
    """The detail's parameters at each coarse sample."""

    hurst: Samples
    amplitude: Samples
    """The factor on the octave field that gives it the map's own roughness there."""
    hillside: Samples
    """Near 1 on a slope that outweighs its bumps, and 0 on a floor or a summit."""
    east: Samples
    south: Samples
    """With `east`, the gradient."""

    @classmethod
    def of(cls, heights: Samples, grid: Grid, law: DetailLaw) -> "DetailMaps":
        whole = grid.whole
        maps = np.empty((5, *grid.shape), np.float32)

        def measure(block: Window) -> None:
            padded = block.padded(exponents.local_reach(_LAGS[:1], _RADIUS))
            local = _local_maps(heights[padded.within(whole)].astype(np.float64), grid, law)
            for whole_map, part in zip(maps, local, strict=True):
                whole_map[block.within(whole)] = part[block.within(padded)]

        for_each(measure, whole.blocks(BLOCK, BLOCK))
        return cls(*maps)


def _local_maps(heights: Doubles, grid: Grid, law: DetailLaw) -> tuple[Doubles, ...]:
    hurst = np.interp(heights, law.heights, law.exponents)
    power = np.nan_to_num(exponents.local_powers(heights, _LAGS[:1], _RADIUS)[0])
    south, east = np.array(np.gradient(heights, grid.cell_north, grid.cell_size))
    drop = (east**2 + south**2) * grid.cell_size * grid.cell_north
    # Valley floors are curved but smooth: their share of the roughness belongs to the slopes beside them.
    steepness = np.clip(drop / (exponents.tent_means(drop, _RADIUS) + 1e-30), 0.1, 1.3)
    amplitude = law.gain * np.sqrt(steepness * power / np.interp(hurst, _EXPONENTS, _averaged_powers()[0]))
    return hurst, amplitude, drop / (drop + power / 4 + 1e-30), east, south


def _unaveraged(measured: Doubles | float, octave: int) -> Doubles:
    """The exponent of land whose cell means measure this, between two neighbouring lags."""
    pair = slice(octave, octave + 2)
    averaged = exponents.exponent_of(_averaged_powers()[pair], (1, 2))
    return np.asarray(np.interp(measured, averaged, _EXPONENTS))


@cache
def _averaged_powers() -> Doubles:
    """The mean square second difference of the cell means of the endless sum of octaves, as [lag, exponent]."""
    levels = np.arange(-24, 6)
    spacings = WAVELENGTH * 2.0 ** -levels[:, None]
    # Cycles per lattice cell. Noise under a cubic B-spline has the spectrum sinc^8, and a cell's mean sinc^2.
    frequencies, step = np.linspace(-2, 2, 4001, retstep=True)
    spectra = np.sinc(frequencies) ** 8 * np.sinc(frequencies / spacings) ** 2 * step
    along = np.array([(spectra * 16 * np.sin(np.pi * lag * frequencies / spacings) ** 4).sum(axis=1) for lag in _LAGS])
    return (along * spectra.sum(axis=1)) @ 4.0 ** -np.outer(levels, _EXPONENTS)
