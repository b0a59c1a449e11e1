"""A user's own function as a step."""

import hashlib
import inspect
import marshal
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import create_model

from terrain._core.declarations.parameters import plain_keys
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.halo import read_around
from terrain._core.memory import require_memory
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate, extreme
from terrain._scene.step import Step, StepContext

Reach = float | Literal["map"]

_MOST_MAP_SAMPLES = 4097
"""A side, for a step that takes the whole map. On a larger output, what it changes is interpolated."""


@dataclass(frozen=True)
class Ground:
    """What a step of your own is given. Arrays are [row, column], with row 0 in the north."""

    heights: Samples
    """Metres: a copy, which the step may change."""
    east: Doubles
    north: Doubles
    """Metres of each sample from the map's south-west corner."""
    cell_size: float
    """Metres between columns."""
    cell_size_north: float
    seed: int
    """The step's own, from the scene's."""


class CustomStep(Step):
    function: ClassVar[Callable[..., Any]]
    reach: ClassVar[Reach]
    keywords: ClassVar[dict[str, str]]
    """Each key as the function spells it, such as `center`."""

    def apply(self, below: Surface, context: StepContext) -> Surface:
        if self.reach != "map":
            return _ByWindow(below, self, float(self.reach), context)
        grid = context.grid.at_most(_MOST_MAP_SAMPLES)
        before = evaluate(below, grid.whole)
        return _WholeMap(below, before, self.run(before, grid.whole, context.seed))

    def code_digest(self) -> str:
        code = getattr(type(self).function, "__code__", None)
        return hashlib.sha256(marshal.dumps(code, 2) + repr((self.reach, dict(self))).encode()).hexdigest()

    def run(self, heights: Samples, window: Window, seed: int) -> Samples:
        function, grid = type(self).function, window.grid
        east, north = (np.broadcast_to(metres, window.shape) for metres in (window.east, window.north))
        ground = Ground(heights.copy(), east, north, grid.cell_size, grid.cell_north, seed)
        try:
            result = function(ground, **{self.keywords[key]: value for key, value in self})
        except Exception as error:
            raise InputError(f"{function.__name__} raised {type(error).__name__}: {error}") from error
        if np.shape(result) != window.shape or np.asarray(result).dtype.kind not in "iuf":
            found = f"shape {result.shape} of {result.dtype}" if isinstance(result, np.ndarray) else f"{result!r:.40}"
            raise InputError(f"{function.__name__} must return metres in the shape of ground.heights, not {found}")
        return np.asarray(result, np.float32)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (type(self).function, self.reach, dict(self))


def step_class(function: Callable[..., Any], reach: Reach) -> type[CustomStep]:
    """The function's keywords become the step's keys."""
    parameters = list(inspect.signature(function, eval_str=True).parameters.values())
    if not parameters or parameters[0].kind not in (parameters[0].POSITIONAL_ONLY, parameters[0].POSITIONAL_OR_KEYWORD):
        raise InputError("must take the ground as its first argument")
    keys: dict[str, Any] = {}
    for key in parameters[1:]:
        if (
            key.kind not in (key.KEYWORD_ONLY, key.POSITIONAL_OR_KEYWORD)
            or not key.name.islower()
            or key.name[0] == "_"
        ):
            raise InputError(f"{key}: a key must be a keyword argument with a lower-case name")
        if hasattr(CustomStep, key.name) or key.name in ("function", "reach", "keywords"):
            raise InputError(f"{key.name}: Terrain uses this name itself; choose another")
        keys[key.name] = _type_of(key), ... if key.default is key.empty else key.default
    summary = inspect.getdoc(function) or "A step of your own."
    made = create_model(function.__name__, __base__=CustomStep, __doc__=summary, **plain_keys(keys))
    made.keywords = plain_keys({key: key for key in keys})
    made.function, made.reach, made.depends_on_size = function, reach, reach == "map"
    return made


def _type_of(key: inspect.Parameter) -> Any:
    if key.annotation is not key.empty:
        return key.annotation
    return type(key.default) if isinstance(key.default, bool | float | str) else Any


def _restored(function: Callable[..., Any], reach: Reach, values: dict[str, Any]) -> CustomStep:
    return step_class(function, reach).model_construct(**values)


class _ByWindow(Surface):
    below: Surface

    def __init__(self, below: Surface, step: CustomStep, reach: float, context: StepContext) -> None:
        self.below, self._step, self._reach = below, step, reach
        self._seed, self._wraps = context.seed, context.wraps

    def heights(self, window: Window) -> Samples:
        grid = window.grid
        # One sample more covers a filter whose radius is rounded up, and a gradient on a coarse grid.
        halo = math.ceil(self._reach / min(grid.cell_size, grid.cell_north)) + 1 if self._reach else 0
        halo = min(halo, max(grid.shape))
        require_memory(16.0 * window.padded(halo).count, f"a reach of {self._reach:g} m", 'use reach="map"')
        heights, around = read_around(lambda part: evaluate(self.below, part), window, halo, self._wraps)
        return self._step.run(heights, around, self._seed)[window.within(around)]

    def bounds(self, grid: Grid) -> tuple[float, float]:
        if not self._reach:
            return super().bounds(grid)
        # On the finer probes, the reach would be thousands of samples.
        return extreme(self.heights, grid, -1, looks=()), extreme(self.heights, grid, 1, looks=())


class _WholeMap(Surface):
    below: Surface

    def __init__(self, below: Surface, before: Samples, after: Samples) -> None:
        self.below, self._after, self._change = below, Raster(after), Raster(after - before)

    def heights(self, window: Window) -> Samples:
        if window.grid.shape == self._after.values.shape:
            return self._after.heights(window)
        return self.below.heights(window) + self._change.heights(window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._after.bounds(grid)
