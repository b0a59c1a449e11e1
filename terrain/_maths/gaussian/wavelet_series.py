"""A 1/f process: a wavelet series whose coefficients are independent and shrink with scale.

The inverse transform runs only on the coefficients that reach the points asked for, and ends by summing scaling
functions at the points themselves. So the series is a function of position, with no period and no edge.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError, unknown, warn
from terrain._core.grid import Doubles
from terrain._core.randomness import derive
from terrain._maths.lattice import Indices, expanded, normals, reach

_TABLE_LEVELS = 12
_DENSITY = 2**_TABLE_LEVELS
_ROUGHEST = 0.49
"""Haar's smoothness is 0.5. Filters that give less have no bounded limit."""


def _wavelet_name(value: Any) -> str:
    import pywt

    name, known = str(value).strip().lower(), pywt.wavelist(kind="discrete")
    if name in pywt.wavelist(kind="continuous"):
        raise InputError(f"{name!r} is a continuous wavelet with no filters; use one such as db4, sym8 or coif3")
    if name not in known:
        raise unknown("wavelet", name, known)
    if _basis(name).smoothness < _ROUGHEST:
        raise InputError(f"the filters of {name!r} do not converge to a bounded function; use one such as db4 or sym8")
    return name


class WaveletSeries(Parameters):
    hurst: float = Field(0.7, gt=0, lt=1, description="Hölder exponent; lower is rougher.")
    wavelet: Annotated[str, PlainValidator(_wavelet_name)] = Field(
        "sym8", description="A discrete wavelet of PyWavelets: haar, db4, sym8, coif3, bior4.4..."
    )

    @model_validator(mode="after")
    def _check_smoothness(self) -> Self:
        if 4**-self.hurst == 1:
            raise InputError(f"hurst: {self.hurst:g} is too near 0, where the finest scales have infinite variance")
        if (limit := _basis(self.wavelet).smoothness) < self.hurst - 0.01:
            warn(f"the wavelet {self.wavelet} is too rough for hurst {self.hurst:g}: the exponent is about {limit:.2f}")
        return self

    def exponent(self) -> float:
        return min(self.hurst, _basis(self.wavelet).smoothness)

    def sum_at(self, positions: Sequence[Doubles], levels: int, seed: int, periods: Sequence[int] = (0, 0)) -> Doubles:
        """The first `levels` scales where each axis's rising positions cross, in cells of the coarsest scale.

        The last scale also carries the variance of all finer ones. A period of 0 is none.
        """
        basis, dimensions = _basis(self.wavelet), len(positions)
        steps = [
            np.floor(np.ldexp(along, levels + _TABLE_LEVELS)).astype(np.int64) + basis.phase for along in positions
        ]
        cells = [[reach(along, basis.scaling, _DENSITY) for along in steps]]
        for _ in range(levels):
            cells.insert(0, [reach(along, basis.filters[0], 2) for along in cells[0]])
        smooth = np.zeros([len(along) for along in cells[0]])
        for level in range(levels):
            deviation = 2 ** (-level * self.hurst) / (math.sqrt(1 - 4**-self.hurst) if level == levels - 1 else 1)
            points = [along % (n << level) if n else along for along, n in zip(cells[level], periods, strict=False)]
            bands: dict[tuple[int, ...], Doubles] = {(0,) * dimensions: smooth}
            for band in list(itertools.product((0, 1), repeat=dimensions))[1:]:
                bands[band] = normals(derive(seed, "wavelet", level, *band), *points)
                bands[band] *= deviation * (_diagonal_share(self.hurst) if sum(band) == 2 else 1)
            smooth = _merged(bands, cells[level], cells[level + 1], basis.filters)
        for axis in reversed(range(dimensions)):
            smooth = expanded(smooth, axis, cells[-1][axis][0], steps[axis], basis.scaling, _DENSITY)
        return smooth


def _merged(
    bands: dict[tuple[int, ...], Doubles], coarse: list[Indices], fine: list[Indices], filters: Sequence[Doubles]
) -> Doubles:
    """One step of the inverse transform, last axis first."""
    for axis in reversed(range(len(coarse))):
        parts = {
            band: expanded(values, axis, coarse[axis][0], fine[axis], filters[band[-1]], 2)
            for band, values in bands.items()
        }
        bands = {band[:-1]: parts[band] + parts[(*band[:-1], 1)] for band in parts if band[-1] == 0}
    return bands[()]


@cache
def _diagonal_share(hurst: float) -> float:
    """The diagonal band lies at higher frequencies than the other two, so an isotropic spectrum gives it less."""
    low = (np.arange(64) + 0.5) / 64
    power = [np.mean(np.hypot(1 + low[:, None], start + low) ** (-2 * hurst - 2)) for start in (0, 1)]
    return math.sqrt(power[1] / power[0])


@dataclass(frozen=True)
class _Basis:
    filters: tuple[Doubles, Doubles]
    """The low-pass and high-pass filters that keep a function's height as its width halves."""
    scaling: Doubles
    """The scaling function at `_DENSITY` points a cell."""
    smoothness: float
    """Its Hölder exponent in the mean square, up to 2."""
    phase: int
    """The place in a cell, in table steps, where samples get the finest scale's mean power despite aliasing."""


@cache
def _basis(name: str) -> _Basis:
    import pywt

    low, high = (math.sqrt(2) * np.array(taps) for taps in pywt.Wavelet(name).filter_bank[2:])
    scaling, bending = np.ones(1), []
    for _ in range(_TABLE_LEVELS):
        spaced = np.zeros(2 * len(scaling) - 1)
        spaced[::2] = scaling
        scaling = np.convolve(spaced, low)
        bending.append(np.sum(np.diff(np.pad(scaling, 2), 2) ** 2))
    by_cell = np.pad(scaling, (0, -len(scaling) % _DENSITY)).reshape(-1, _DENSITY)
    power = (by_cell[::2].sum(axis=0) - by_cell[1::2].sum(axis=0)) ** 2
    phase = int(np.abs(power - power.mean()).round(6).argmin())
    return _Basis((low, high), scaling, (1 + math.log2(bending[-4] / bending[-1]) / 3) / 2, phase)
