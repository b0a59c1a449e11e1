from collections.abc import Callable
from functools import partial

import numpy as np
from pydantic import Field

from terrain._core.declarations.model import FieldModel
from terrain._core.declarations.pattern import Pattern, Varying
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import PROBE, Surface, extreme
from terrain._maths.gaussian.coupling import Coupled
from terrain._maths.octaves.field import OctaveField
from terrain._maths.self_regulating.srmbm import SelfRegulation, warn_if_short
from terrain.fields._drawn import Drawn
from terrain.fields._method import Method
from terrain.fields._reach import warn_of_hidden_summits

_SKETCH_SAMPLES = 385
_SPANNED = 0.98


class Srmbm(FieldModel, Coupled, Method, SelfRegulation):
    """Self-regulating mBm: roughness follows height, for jagged peaks and smooth valleys.

    The result is Z itself, whose Hölder exponent is g(Z) at every point. It solves
    Z(x) = rescale(B(g(Z(x)), x)) (Barrière, Echelard and Lévy Véhel, 2012).
    """

    shape: Varying | None = Field(None, description="An overall shape: a formula in x and y, or a grey sketch.")
    mix: float = Field(1.0, ge=0, le=100, description="The shape's relief as a multiple of the random field's.")
    blur: float = Field(
        0.04,
        ge=0,
        le=0.5,
        description="How far a sketch's edges spread into slopes, as a share of the map; 0 is sharp.",
    )

    def check(self, grid: Grid) -> None:
        self.octaves(grid, 0)
        if not self.shape:
            self.refuse_changed("mix", "blur", because="applies only with a shape")
        else:
            _shape_relief(self.shape, grid)
        if self.method == "exact":
            from terrain.fields import _exact

            _exact.check(grid, self.exponents(), self.is_well_balanced)

    def is_bounded(self) -> bool:
        return self.method == "octave" and max(map(abs, self.span())) < 1e30

    def surface(self, grid: Grid, seed: int) -> Surface:
        if self.method == "exact":
            z = self._exact(grid, seed, np.float32)
            exponents = self.g(z=np.clip(z.astype(np.float64), *self.span()))
            return Drawn(z, Raster(exponents, "linear").heights)
        surface = _OctaveSrmbm(self, self._softened_shape(grid), self.octaves(grid, seed), grid)
        if self.g.used and (self.wavelength or 0) > grid.extent:
            warn_if_short(surface.bounds(grid), self.span(), "its wavelength is longer than the map")
        elif self.g.used:
            warn_of_hidden_summits(surface, grid, self.span(), self.exponents().min())
        return surface

    def doubles(self, grid: Grid, seed: int) -> Doubles:
        self.require_exact_doubles()
        return self._exact(grid, seed, np.float64)

    def _exact(self, grid: Grid, seed: int, precision: type[np.float32] | type[np.float64]) -> np.ndarray:
        from terrain.fields import _exact

        _exact.check(grid, self.exponents(), self.is_well_balanced, precision)
        shape = self._softened_shape(grid)
        with located("shape"):
            trend = shape(grid.whole) * (self.mix / _shape_relief(shape, grid)) if shape else None
        return _exact.srmbm(grid, self, self.is_well_balanced, trend, seed, precision)

    def _softened_shape(self, grid: Grid) -> Pattern | None:
        if self.shape and self.shape.painted and self.blur:
            return _blurred(self.shape, grid, self.blur, self.wrap)
        if self.shape and self.wrap:
            self.shape.warn_unless_repeating("shape", grid)
        return self.shape


def _blurred(sketch: Pattern, grid: Grid, blur: float, wrap: bool) -> Pattern:
    """A hard-edged blob would otherwise be a mesa. Two radii give it a summit and spreading foothills."""
    from scipy import ndimage

    grey = sketch(grid.resized(_SKETCH_SAMPLES).whole)
    if wrap:
        grey = grey[:-1, :-1]
    near, far = (
        ndimage.gaussian_filter(grey, share * blur * _SKETCH_SAMPLES, mode="wrap" if wrap else "nearest")
        for share in (0.7, 1.6)
    )
    return Pattern(np.pad((near + far) / 2, (0, int(wrap)), "wrap"), sketch.file)


def _shape_relief(shape: Pattern, grid: Grid) -> float:
    with located("shape"):
        relief = float(np.ptp(shape(grid.resized(PROBE).whole)))
        if relief == 0:
            raise InputError("is the same everywhere, so it prescribes nothing")
    return relief


def _limits(field_at: Callable[[float, Window], Samples], exponents: Doubles, grid: Grid) -> tuple[float, float]:
    return extreme(partial(field_at, exponents[0]), grid, -1), extreme(partial(field_at, exponents[-1]), grid, 1)


class _OctaveSrmbm(Surface):
    def __init__(self, model: Srmbm, shape: Pattern | None, field: OctaveField, grid: Grid) -> None:
        self._field = field
        self._g = model.g
        self._span = model.span()
        self._shape: Pattern | None = None
        exponents = model.exponents()
        if shape:
            low, high = _limits(self._field_at, exponents, grid)
            self._shape, self._shape_gain = shape, model.mix * (high - low) / _shape_relief(shape, grid)
        self.fills_in_place = not shape
        self.limits = _limits(self._field_at, exponents, grid)
        probe = grid.resized(PROBE).whole
        self._equation = model.equation(field.ratio, self.limits, [partial(self._field_at, window=probe)])

    def heights(self, window: Window) -> Samples:
        return self._field.solved(window, self._equation, self._trend(window))

    def fill(self, window: Window, out: Samples) -> None:
        self._field.solved(window, self._equation, self._trend(window), out)

    def by_product(self, name: str, window: Window) -> Samples | None:
        if name != "holder":
            return None
        return self._g(z=np.clip(self.heights(window).astype(np.float64), *self._span)).astype(np.float32)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        # Where there are several roots, the one that is found need not reach the ends of the range.
        low, high = super().bounds(grid)
        return self._span if high - low > _SPANNED * (self._span[1] - self._span[0]) else (low, high)

    def _trend(self, window: Window) -> Doubles | float:
        return self._shape(window) * self._shape_gain if self._shape else 0.0

    def _field_at(self, hurst: float, window: Window) -> Samples:
        values = self._field.at(window, hurst)
        values += self._trend(window)
        return values
