import numpy as np

from terrain._core.declarations.model import FieldModel
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._maths.gaussian.wavelet_series import WaveletSeries
from terrain._maths.octaves.field import OctaveParameters
from terrain.fields._scales import Scales


class Wavelet(FieldModel, OctaveParameters, WaveletSeries):
    """Wavelet 1/f surface: independent Gaussian coefficients that shrink with scale.

    The variance at scale j is 2^(-j(2H+2)), and less in the diagonal band so that no direction is favoured.
    """

    def check(self, grid: Grid) -> None:
        Scales.of(self.octaves(grid, 0), grid)

    def surface(self, grid: Grid, seed: int) -> Surface:
        return _WaveletSurface(self, Scales.of(self.octaves(grid, seed), grid), seed)


class _WaveletSurface(Surface):
    def __init__(self, series: WaveletSeries, scales: Scales, seed: int) -> None:
        self._series = series
        self._scales = scales
        self._seed = seed

    def heights(self, window: Window) -> Samples:
        scales = self._scales
        levels = max(scales.halvings(window.grid), 1)
        return self._series.sum_at(scales.positions(window), levels, self._seed, scales.periods).astype(np.float32)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return np.full(window.shape, self._series.exponent(), np.float32) if name == "holder" else None
