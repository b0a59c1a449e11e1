"""Steps that change each height by a function of that height alone."""

from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from terrain._core.declarations.formula import Formula
from terrain._core.declarations.parameters import Interval, formula_of
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.randomness import generator
from terrain._core.surface import PROBE, Surface, evaluate
from terrain._scene.step import Step, StepContext

_CELLS = 1 << 14
_SHARES = np.linspace(0, 1, _CELLS + 1)
# Few enough that a probe's noise leaves no terraces.
_AREAS = np.array([0, 0.002, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99, 0.998, 1])


class _Reshaping(Step):
    elevation: Interval | None = Field(None, description="Metres that 0 and 1 become (default: the land's own range).")

    @abstractmethod
    def reshaped(self, z: Doubles, seed: int) -> Doubles:
        """New shares of the height range for these, which rise evenly from 0 to 1."""

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        return {"elevation": below.bounds(context.grid)}

    def apply(self, below: Surface, context: StepContext) -> Surface:
        bounds = below.bounds(context.grid)
        low, high = self.elevation or bounds
        return _Reshaped(below, bounds, low + (high - low) * self._table(below, bounds, context))

    def _table(self, below: Surface, bounds: tuple[float, float], context: StepContext) -> Doubles:
        return self.reshaped(_SHARES, context.seed)


class _Reshaped(Surface):
    below: Surface

    def __init__(self, below: Surface, bounds: tuple[float, float], table: Doubles) -> None:
        self.below = below
        self._low = np.float32(bounds[0])
        self._cells_per_metre = np.float32(_CELLS / ((bounds[1] - bounds[0]) or 1))
        self._table = table.astype(np.float32)
        self._rises = np.diff(table).astype(np.float32)
        # The end cells go on beyond the probed range, so their slope must not be a curve's infinite one.
        self._rises[[0, -1]] = self._rises[[8, -9]]

    def heights(self, window: Window) -> Samples:
        position = (self.below.heights(window) - self._low) * self._cells_per_metre
        cell = np.clip(np.floor(position), 0, _CELLS - 1)
        index = cell.astype(np.intp)
        return self._table.take(index) + (position - cell) * self._rises.take(index)


def _parse_curve(value: Any) -> Formula | Doubles:
    if not isinstance(value, list | tuple | np.ndarray):
        parse: Any = formula_of("z").func
        return parse(value)
    try:
        points = np.array(value, np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
        raise InputError("must be a formula in z, or two or more points such as [[0, 0], [0.5, 0.2], [1, 1]]")
    if (np.diff(points[:, 0]) <= 0).any():
        raise InputError("the points' first numbers must rise from each to the next")
    if points[0, 0] < 0 or points[-1, 0] > 1:
        raise InputError("the points are shares of the height range, from 0 to 1, not metres")
    return points


class Curve(_Reshaping):
    """A height curve: flatten lowlands, sharpen peaks or make a plateau."""

    curve: Annotated[Any, PlainValidator(_parse_curve)] = Field(
        "z^2", description="New height from old, both 0 to 1: a formula in z, or points [[old, new], ...]."
    )

    by: Literal["height", "area"] = Field(
        "height", description="z is the share of the height range, or the share of the map that lies lower."
    )

    @model_validator(mode="after")
    def _check_finite(self) -> Self:
        if isinstance(self.curve, Formula) and (bad := ~(np.abs(self.curve(z=_SHARES)) < 1e6)).any():
            raise InputError(f"curve: {self.curve!r} is not a finite number at z = {_SHARES[bad.argmax()]:.3g}")
        return self

    def reshaped(self, z: Doubles, seed: int) -> Doubles:
        if isinstance(self.curve, Formula):
            return self.curve(z=z)
        from scipy.interpolate import PchipInterpolator

        old, new = self.curve.T
        return PchipInterpolator(old, new)(np.clip(z, old[0], old[-1]))

    def _table(self, below: Surface, bounds: tuple[float, float], context: StepContext) -> Doubles:
        low, high = bounds
        if self.by == "height" or high <= low:
            return super()._table(below, bounds, context)
        from scipy.interpolate import PchipInterpolator

        probe = evaluate(below, context.grid.resized(PROBE).whole)
        levels = np.clip((np.quantile(probe, _AREAS) - low) / (high - low), 0, 1)
        levels[[0, -1]] = 0, 1
        levels, first = np.unique(levels, return_index=True)
        return PchipInterpolator(levels, self.reshaped(_AREAS, context.seed)[first])(_SHARES)


class Terraces(_Reshaping):
    """Level benches between cliffs, as in layered rock."""

    count: int = Field(8, ge=1, le=500, description="Benches from the lowest point to the highest.")
    sharpness: float = Field(0.7, ge=0, le=1, description="0 changes nothing; 1 gives flat benches and sheer cliffs.")
    variation: float = Field(0.5, ge=0, le=1, description="How much the layers differ in thickness.")

    def reshaped(self, z: Doubles, seed: int) -> Doubles:
        thickness = 1 + 0.9 * self.variation * generator(seed).uniform(-1, 1, self.count)
        levels = np.concatenate([[0], np.cumsum(thickness)]) / thickness.sum()
        layer = np.clip(np.searchsorted(levels, z, "right") - 1, 0, self.count - 1)
        base, rise = levels[layer], np.diff(levels)[layer]
        t = np.clip((z - base) / rise, 0, 1)
        power = 1 + 5 * self.sharpness**2
        stepped = t**power / (t**power + (1 - t) ** power)
        return base + rise * (t + np.sqrt(self.sharpness) * (stepped - t))


class Ridges(_Reshaping):
    """Fold the land about one level, so that its contour there becomes a winding crest."""

    level: float = Field(0.5, gt=0, lt=1, description="The share of the height range that becomes the crest.")
    rounding: float = Field(0.02, ge=0, le=1, description="Softens the crest, as a share of the height range.")
    invert: bool = Field(False, description="Make a winding valley instead.")

    def reshaped(self, z: Doubles, seed: int) -> Doubles:
        fold = np.hypot(z - self.level, self.rounding)
        fold = (fold - fold.min()) / np.ptp(fold)
        return fold if self.invert else 1 - fold
