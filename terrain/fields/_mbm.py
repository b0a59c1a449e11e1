import numpy as np
from pydantic import Field

from terrain._core.declarations.model import FieldModel
from terrain._core.declarations.parameters import Pair
from terrain._core.declarations.pattern import Pattern, Varying
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.surface import PROBE, Surface
from terrain._maths.gaussian.conditioning import ThroughPlaces
from terrain._maths.gaussian.coupling import Coupled
from terrain._maths.octaves.field import OctaveField
from terrain._maths.octaves.scaling import standard_amplitude
from terrain.fields._drawn import Drawn
from terrain.fields._method import Method

PAINTED_RANGE = (0.3, 0.9)


class Mbm(FieldModel, ThroughPlaces, Coupled, Method):
    """Multifractional Brownian motion: roughness prescribed from place to place.

    The field is B(h(x), x), where B(H, x) is one draw of standard fBm seen at every H.
    """

    hurst: Varying = Field(
        "0.3 + 0.6 * x",  # type: ignore[assignment]
        description="Hölder exponent: a formula in x and y, or a grey image.",
    )
    hurst_range: Pair = Field(PAINTED_RANGE, description="The exponents that an image's black and white stand for.")

    def check(self, grid: Grid) -> None:
        self.octaves(grid, 0)
        probed = Exponents(self.hurst, self.hurst_range)(grid.resized(PROBE).whole)
        if self.method == "exact":
            from terrain.fields import _exact

            _exact.check(grid, probed, self.is_well_balanced)

    def surface(self, grid: Grid, seed: int) -> Surface:
        exponents = Exponents(self.hurst, self.hurst_range)
        if self.wrap:
            self.hurst.warn_unless_repeating("hurst", grid)
        if self.method == "octave":
            return _OctaveMbm(self.octaves(grid, seed), exponents)
        from terrain.fields import _exact

        values = _exact.mbm(grid, exponents(grid.whole), self.is_well_balanced, self.through, seed, np.float32)
        return Drawn(values, exponents)

    def doubles(self, grid: Grid, seed: int) -> Doubles:
        self.require_exact_doubles()
        from terrain.fields import _exact

        hurst = Exponents(self.hurst, self.hurst_range)(grid.whole)
        _exact.check(grid, hurst, self.is_well_balanced, np.float64)
        return _exact.mbm(grid, hurst, self.is_well_balanced, self.through, seed, np.float64)


class Exponents:
    """A pattern read as Hölder exponents, checked wherever it is evaluated."""

    def __init__(self, pattern: Pattern, painted_range: tuple[float, float]) -> None:
        if not all(0 < end < 1 for end in painted_range):
            raise InputError(f"hurst_range: must lie strictly between 0 and 1, not {list(painted_range)}")
        if not pattern.painted and painted_range != PAINTED_RANGE:
            raise InputError('hurst_range: applies only to an image; for a ramp, write hurst = "0.3 + 0.6 * x"')
        self._pattern = pattern
        self._black, self._white = painted_range

    def __call__(self, window: Window) -> Doubles:
        with located("hurst"):
            values = self._pattern(window)
            if self._pattern.painted:
                return self._black + (self._white - self._black) * values
            if values.min() <= 0 or values.max() >= 1:
                row, column = np.unravel_index(np.abs(values - 0.5).argmax(), values.shape)
                where = f"x = {window.x[0, column]:.3g}, y = {window.y[row, 0]:.3g}"
                raise InputError(f"must stay strictly between 0 and 1, but is {values[row, column]:.4g} at {where}")
        return values


class _OctaveMbm(Surface):
    def __init__(self, field: OctaveField, exponents: Exponents) -> None:
        self._field = field
        self._exponents = exponents

    def heights(self, window: Window) -> Samples:
        hurst = self._exponents(window)
        heights = self._field.at(window, hurst)
        heights *= standard_amplitude(hurst, self._field.wavelength / window.grid.extent)
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._exponents(window).astype(np.float32) if name == "holder" else None
