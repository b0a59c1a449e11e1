"""The base classes of 2D and 1D models, and the public function that each one becomes."""

import inspect
import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator
from pydantic.fields import FieldInfo

from terrain._core.declarations.ensembles import seeds_in, stacked
from terrain._core.declarations.parameters import Parameters, Seed, Size, plain_keys, refuse_unknown_keys
from terrain._core.declarations.provenance import provenance
from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid
from terrain._core.memory import require_memory
from terrain._core.parallel import MAX_THREADS, using_threads
from terrain._core.randomness import derive
from terrain._core.surface import Surface, evaluate

DEFAULT_SIZE = 1025


class Sampling(Parameters):
    seed: Seed = Field(0, description="Names the random draw. A list or a range, START:STOP, stacks one for each.")
    dtype: Literal["float32", "float64"] | None = Field(
        None, description="The result's precision (default: float64 for profiles and measures, else float32)."
    )
    threads: int | None = Field(None, ge=1, le=MAX_THREADS, description="Threads to use (default: all cores).")

    @field_validator("dtype", mode="before")
    @classmethod
    def _named(cls, dtype: Any) -> Any:
        return np.dtype(dtype).name if isinstance(dtype, type | np.dtype) else dtype


class FieldSampling(Sampling):
    size: Size | None = Field(None, description="Samples: N, or columns and rows (default: 1025, or a measure's own).")


class ProfileSampling(Sampling):
    size: int | None = Field(None, ge=2, le=2**40, description="Samples on [0, 1] (default: the model's own).")


class Model(Parameters):
    sampling: ClassVar[type[Sampling]]

    @abstractmethod
    def array(self, size: Any, seed: int) -> Any:
        """The model in its own units. `size` is None where the user gave none."""

    def in_double_precision(self, size: Any, seed: int) -> Any:
        """`array`, for a user who asked for float64."""
        return self.array(size, seed)

    def is_bounded(self) -> bool:
        """Whether float32 is sure to hold every value, so that they need not be read again to find out."""
        return False

    @classmethod
    def arguments(cls) -> dict[str, FieldInfo]:
        """Everything that the model's function and its command take."""
        shared = cls.sampling.model_fields
        return {"size": shared["size"], **cls.model_fields, **shared}

    @classmethod
    def run(cls, values: dict[str, Any]) -> Any:
        model, sampling, seeds = cls._requested(values)
        with using_threads(sampling.threads):
            draw = partial(model._draw, sampling)
            return draw(sampling.seed) if seeds is None else stacked(draw, seeds)

    @classmethod
    def record(cls, name: str, values: dict[str, Any]) -> dict[str, Any]:
        """What a sidecar says of `run(values)`. Defaults are written out."""
        with warnings.catch_warnings(action="ignore"):
            model, sampling, seeds = cls._requested(values)
        parameters = {"size": sampling.size, **dict(model), "dtype": sampling.dtype}
        seed = f"{seeds.start}:{seeds.stop}" if isinstance(seeds, range) and seeds.step == 1 else seeds or sampling.seed
        return provenance(model=name, parameters=parameters, seed=seed)

    @classmethod
    def _requested(cls, values: dict[str, Any]) -> tuple[Self, Any, Sequence[int] | None]:
        values = plain_keys(values)
        refuse_unknown_keys(values, cls.arguments())
        shared = {key: values.pop(key) for key in cls.sampling.model_fields if key in values}
        seeds = seeds_in(shared.get("seed"))
        sampling = cls.sampling.checked(shared if seeds is None else {**shared, "seed": 0})
        return cls.checked(values), sampling, seeds

    def _draw(self, sampling: Any, seed: int) -> Any:
        compute = self.in_double_precision if sampling.dtype == "float64" else self.array
        # The same draw as that of a step with this `seed`.
        values = compute(sampling.size, derive(seed, 1))
        if values.dtype.names:
            return values
        with np.errstate(over="ignore"):
            values = values.astype(sampling.dtype or values.dtype, copy=False)
        if not (self.is_bounded() or (np.isfinite(values.min()) and np.isfinite(values.max()))):
            raise InputError(f"these parameters give values beyond {values.dtype}; use less extreme ones")
        return values


class FieldModel(Model):
    """A 2D model. Registering a subclass makes it a function, a command and a scene step."""

    sampling = FieldSampling

    @abstractmethod
    def surface(self, grid: Grid, seed: int) -> Surface:
        """The model in its own units. Lengths among its parameters are in the units of `grid.extent`.

        A local model takes only the extents from `grid`. One that needs the whole map draws it on `grid`
        and returns a `Raster`; in a scene, that grid has the step's `resolution`, not the output's size.
        """

    def check(self, grid: Grid) -> None:
        """Raise `InputError` if `surface` could not work on this grid, as for lack of memory. Must be quick."""

    def doubles(self, grid: Grid, seed: int) -> Doubles:
        """The values of `surface` on the whole grid, computed in double precision."""
        raise InputError("dtype: float64 is only for the exact methods, stationary and multinomial")

    def array(self, size: tuple[int, int] | None, seed: int) -> NDArray[np.floating]:
        grid = self._checked_grid(size)
        return evaluate(self.surface(grid, seed), grid.whole)

    def in_double_precision(self, size: tuple[int, int] | None, seed: int) -> Doubles:
        return np.ascontiguousarray(self.doubles(self._checked_grid(size), seed))

    def _checked_grid(self, size: tuple[int, int] | None) -> Grid:
        grid = Grid.of(*(size or (DEFAULT_SIZE, DEFAULT_SIZE)))
        require_memory(4.0 * grid.whole.count, f"size {grid.columns}x{grid.rows}")
        self.check(grid)
        return grid


class ProfileModel(Model):
    """A 1D model on [0, 1]. Registering a subclass makes it a function and a command."""

    sampling = ProfileSampling

    @abstractmethod
    def path(self, size: int, seed: int) -> Doubles:
        """Values at `size` evenly spaced points from t = 0 to t = 1."""

    def array(self, size: int | None, seed: int) -> Any:
        size = size or DEFAULT_SIZE
        require_memory(64.0 * size, f"size {size}")
        return self.path(size, seed)


def as_function(name: str, model: type[Model], module: str) -> Callable[..., Any]:
    """The public function of a model, with the signature and help that its fields declare."""

    def function(size: Any = None, **parameters: Any) -> Any:
        with located(name):
            return model.run({"size": size, **parameters})

    arguments = model.arguments()
    kinds = {"size": inspect.Parameter.POSITIONAL_OR_KEYWORD}
    signature = inspect.Signature(
        [
            inspect.Parameter(key, kinds.get(key, inspect.Parameter.KEYWORD_ONLY), default=field.default)
            for key, field in arguments.items()
        ]
    )
    described = "".join(f"\n{key}\n    {field.description}" for key, field in arguments.items())
    function.__doc__ = f"{inspect.getdoc(model)}\n\nParameters\n----------{described}"
    function.__name__ = function.__qualname__ = name
    function.__module__ = module
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def lazy_functions(namespace: dict[str, Any], models: Any) -> Callable[[str], Callable[..., Any]]:
    """A module's `__getattr__` that imports each registered model when its function is first used."""

    def attribute(name: str) -> Callable[..., Any]:
        if name not in models:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        return namespace.setdefault(name, as_function(name, models[name], namespace["__name__"]))

    namespace["__dir__"] = lambda: list(models)
    return attribute
