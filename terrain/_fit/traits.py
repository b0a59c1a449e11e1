"""The figures by which a new landscape is compared with the one it should resemble."""

from dataclasses import dataclass

import numpy as np

from terrain._core.grid import Doubles
from terrain._maths.estimators import exponents
from terrain._measure.analysis import chosen_lags, slope_angles
from terrain._measure.subject import Spacing

BANDS = 5
SHARES = (0.1, 0.5, 0.9)
MEDIAN_SLOPE_TOLERANCE = 0.02

_OCTAVES = 7
# How far each figure may be off for the same cost. Long lags and the tails vary most between seeds.
_OCTAVE_TOLERANCES = (0.03, 0.025, 0.03, 0.03, 0.025, 0.025, 0.1)
_SLOPE_TOLERANCES = (0.6, MEDIAN_SLOPE_TOLERANCE, 0.15)
_BAND_TOLERANCE = 0.03
_GENTLEST = 1e-3


@dataclass(frozen=True)
class Traits:
    median_height: float
    slopes: Doubles
    """Degrees, at the quantiles `SHARES`."""
    by_octave: Doubles
    """The exponent from lag 1 to 2, from 2 to 4, and so on."""
    by_height: Doubles
    """The exponent in equally full bands, at the default lags of `analyze`."""

    @classmethod
    def of(cls, heights: Doubles, spacing: Spacing) -> "Traits":
        known, slopes = heights[np.isfinite(heights)], slope_angles(heights, spacing)
        powers = exponents.mean_squares(heights, [2**octave for octave in range(_OCTAVES + 1)])
        by_octave = exponents.exponent_of([powers[:-1], powers[1:]], (1, 2))
        by_octave[10 * 2 ** np.arange(_OCTAVES) > max(heights.shape)] = np.nan
        bands = exponents.exponent_by_height(heights, chosen_lags(None, heights.shape), BANDS).exponents
        unknown = np.full(len(SHARES), np.nan)
        return cls(
            median_height=float(np.median(known)) if known.size else np.nan,
            slopes=np.quantile(slopes, SHARES) if slopes.size else unknown,
            by_octave=by_octave,
            by_height=bands if len(bands) == BANDS else np.full(BANDS, np.nan),
        )

    def exponent(self, shortest: int, longest: int) -> float:
        """Between two lags that are powers of two."""
        return float(self.by_octave[shortest.bit_length() - 1 : longest.bit_length() - 1].mean())

    def misfit(self, wanted: "Traits") -> Doubles:
        """Each difference from `wanted`, in tolerances; 0 for what either could not measure."""
        steepness = np.log((self.slopes + _GENTLEST) / (wanted.slopes + _GENTLEST))
        parts = (
            steepness / _SLOPE_TOLERANCES,
            (self.by_octave - wanted.by_octave) / _OCTAVE_TOLERANCES,
            (self.by_height - wanted.by_height) / _BAND_TOLERANCE,
        )
        return np.nan_to_num(np.concatenate(parts))
