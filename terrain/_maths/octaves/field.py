"""B(H, x) = Σ_j 2^(-jH) N_j(x): one random draw that can be seen at every H, on any window of any grid.

N_j is Gaussian noise on a lattice of spacing wavelength / 2^j, interpolated by cubic B-splines.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike
from pydantic import Field

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._maths.octaves.kernel import Axis, sweep
from terrain._maths.octaves.scaling import finest_boost
from terrain._maths.self_regulating.fixed_point import Equation

_NOTHING = np.empty(0, np.float32)
_WAVELENGTH_SHARES = (1e-6, 1e3)


@dataclass(frozen=True)
class OctaveField:
    seed: int
    wavelength: float
    """The coarsest lattice's spacing, in the units of the grid's extent."""
    wrap: bool = False

    @staticmethod
    def ratio(hurst: ArrayLike) -> Doubles:
        """r = 2^-H, the variable in which B is a polynomial."""
        return np.exp2(-np.asarray(hurst, np.float64))

    def at(self, window: Window, hurst: ArrayLike, out: Samples | None = None, gain: float = 1.0) -> Samples:
        """gain · B on a window, at one exponent or one for each sample. Each N_j has deviation 0.48."""
        return self._swept(window, self.ratio(hurst), Equation(_NOTHING, _NOTHING, gain, 0.0, 0.0, 0.0), out)

    def solved(self, window: Window, equation: Equation, trend: ArrayLike, out: Samples | None = None) -> Samples:
        """The root of a self-regulation equation for the field B + trend."""
        return self._swept(window, trend, equation, out)

    def _swept(self, window: Window, given: ArrayLike, equation: Equation, out: Samples | None) -> Samples:
        given = np.array(
            np.broadcast_to(given, window.shape) if np.ndim(given) else given, np.float32, ndmin=2, order="C"
        )
        out = np.empty(window.shape, np.float32) if out is None else out
        # A flat view lets one compiled kernel serve whole arrays and blocks of larger ones.
        stride = out.strides[0] // 4 if window.rows > 1 else window.columns
        length = (window.rows - 1) * stride + window.columns
        flat = out.reshape(-1) if out.flags.c_contiguous else as_strided(out, (length,), (4,))
        place = window.row, window.column, window.rows, window.columns
        sweep(*_lattices(self, window.grid), place, given, equation, flat, stride)
        return out


@lru_cache(maxsize=64)
def _lattices(field: OctaveField, grid: Grid) -> tuple[np.ndarray, Axis, Axis, Samples]:
    cells = [length / field.wavelength for length in (grid.extent, grid.extent_north)]
    if field.wrap:
        cells = [max(round(count), 1) for count in cells]
    densities = cells[0] / (grid.columns - 1), cells[1] / (grid.rows - 1)
    density = math.sqrt(densities[0] * densities[1])
    # The finest lattice has a spacing of 0.6 to 1.2 samples: coarser would leave the shortest lags too smooth.
    levels = range(max(math.floor(0.75 - math.log2(density)), 0) + 1)
    doubling = 2 ** np.array(levels, np.int64)

    def axis(index: int, samples: int) -> Axis:
        # Offsets keep the lattices from lining up, which would imprint the coarsest on the roughness.
        offsets = np.array([derive(field.seed, "offset", index, level) / 2**63 for level in levels])
        period = int(cells[index]) * field.wrap * doubling
        return Axis(float(densities[index]) * doubling, offsets, period, samples - 1 if field.wrap else -1)

    keys = np.array([derive(field.seed, "octave", level) for level in levels], np.int64)
    return keys, axis(0, grid.columns), axis(1, grid.rows), finest_boost(density * doubling[-1])


class OctaveParameters(Parameters):
    """The parameters that every model on the octave field shares."""

    wavelength: float | None = Field(
        None,
        gt=0,
        description="Size of the largest landform, in metres in a scene (default: half the width).",
    )
    wrap: bool = Field(False, description="Repeat seamlessly; the wavelength is rounded to divide the map.")

    def octaves(self, grid: Grid, seed: int) -> OctaveField:
        wavelength = self.wavelength or grid.extent / 2
        low, high = (share * grid.extent for share in _WAVELENGTH_SHARES)
        if not low <= wavelength <= high:
            raise InputError(f"wavelength: must be from {low:g} to {high:g} on this map, not {wavelength:g}")
        return OctaveField(seed, wavelength, self.wrap)
