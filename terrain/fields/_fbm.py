import numpy as np
from pydantic import Field

from terrain._core.declarations.model import FieldModel
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._maths.gaussian.conditioning import ThroughPlaces
from terrain._maths.octaves.field import OctaveField
from terrain._maths.octaves.scaling import standard_amplitude
from terrain.fields._drawn import Drawn
from terrain.fields._method import Method


class Fbm(FieldModel, ThroughPlaces, Method):
    """Fractional Brownian motion: the same roughness everywhere.

    Standard fBm has E[(B(x) - B(y))^2] = |x - y|^(2H). The octave method approximates its second
    differences, between the sample spacing and the wavelength, but lacks its long tilt. The exact method is Stein's
    embedding (2002). One seed is one draw at every H.
    """

    hurst: float = Field(0.7, gt=0, lt=1, description="Hölder exponent; lower is rougher.")

    def check(self, grid: Grid) -> None:
        if self.method == "octave":
            self.octaves(grid, 0)
        else:
            from terrain.fields import _exact

            _exact.check(grid, self.hurst)

    def is_bounded(self) -> bool:
        return self.method == "octave"

    def surface(self, grid: Grid, seed: int) -> Surface:
        if self.method == "octave":
            return _OctaveFbm(self.octaves(grid, seed), self.hurst, grid.extent)
        from terrain.fields import _exact

        return Drawn(_exact.fbm(grid, self.hurst, self.through, seed, np.float32), self.hurst)

    def doubles(self, grid: Grid, seed: int) -> Doubles:
        self.require_exact_doubles()
        from terrain.fields import _exact

        _exact.check(grid, self.hurst, precision=np.float64)
        return _exact.fbm(grid, self.hurst, self.through, seed, np.float64)


class _OctaveFbm(Surface):
    fills_in_place = True

    def __init__(self, field: OctaveField, hurst: float, extent: float) -> None:
        self._field = field
        self._hurst = hurst
        self._amplitude = float(standard_amplitude(hurst, field.wavelength / extent))

    def heights(self, window: Window) -> Samples:
        out = np.empty(window.shape, np.float32)
        self.fill(window, out)
        return out

    def fill(self, window: Window, out: Samples) -> None:
        self._field.at(window, self._hurst, out, self._amplitude)

    def by_product(self, name: str, window: Window) -> Samples | None:
        return np.full(window.shape, self._hurst, np.float32) if name == "holder" else None
