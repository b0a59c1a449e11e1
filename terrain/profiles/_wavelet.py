import numpy as np

from terrain._core.declarations.model import ProfileModel
from terrain._core.grid import Doubles
from terrain._core.parallel import for_each
from terrain._maths.gaussian.wavelet_series import WaveletSeries

# Scales finer than the samples still move them; these are drawn, and the rest are lumped with the last.
_EXTRA_LEVELS = 2
_RUN = 1 << 14


class Wavelet(ProfileModel, WaveletSeries):
    """Wavelet 1/f process: independent Gaussian coefficients of variance 2^(-j(2H+1)) at scale j."""

    def path(self, size: int, seed: int) -> Doubles:
        t = np.arange(size) / (size - 1)
        levels = (size - 2).bit_length() + _EXTRA_LEVELS
        runs = for_each(lambda start: self.sum_at([t[start : start + _RUN]], levels, seed), range(0, size, _RUN))
        return np.concatenate(runs)
