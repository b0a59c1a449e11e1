"""Masks: weights from 0 to 1 over the land, from a formula, an image, a model or a shape."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator, field_validator

from terrain._core.declarations.parameters import InputFile, Parameters, existing_file, plain_keys, refuse_unknown_keys
from terrain._core.declarations.pattern import IMAGE_SUFFIXES, Pattern, painting_of, parse_pattern
from terrain._core.errors import InputError, located, unknown
from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.surface import Flat, Surface
from terrain._core.symmetry import Symmetry
from terrain._formats.georeferencing.world_file import position_files
from terrain._formats.overlays import GIS_SUFFIXES
from terrain._formats.vectors import VECTOR_SUFFIXES
from terrain._landforms.brushes import Painted
from terrain._landforms.filters import Blurred, blurred_on_grid
from terrain._landforms.shapes import Shape
from terrain._scene.model_step import ModelStep, model_keys, parse_model
from terrain._scene.names import VARIABLES, WEATHER_VARIABLES, variable
from terrain._scene.places import Area, Drawn, Length, Selection
from terrain._scene.raster_masks import RasterMask
from terrain._scene.step import StepContext
from terrain._scene.strokes import PaintingStrokes
from terrain._scene.variables import reader_of
from terrain.fields import _MODELS as MODELS

Readers = Mapping[str, Callable[[Window], Any]]

_BAND = 1 << 15
_names: ContextVar[tuple[str, ...]] = ContextVar("names", default=())


@contextmanager
def knowing(names: Sequence[str]) -> Iterator[None]:
    """Masks that are parsed inside may use these names too."""
    token = _names.set(tuple(names))
    try:
        yield
    finally:
        _names.reset(token)


class ShapeMask(Area):
    path: Drawn | None = Field(None, description="Points [[east, north], ...] along it, or a vector file.")
    width: Length | None = Field(None, description="Metres across a path.")

    def drawn(self, grid: Grid) -> Shape:
        if self.path is None:
            self.refuse_changed("width", because="applies only with a path")
            return self.shape(grid, grid.extent / 10, joined=True)
        with located("path"):
            return self.path.strip(grid, self.width or grid.extent / 100)


class PaintedMask(Parameters):
    strokes: PaintingStrokes = Field(
        description="Tables of path, width and an amount from -1, which rubs out, to 1; or a TOML or JSON file of them."
    )
    base: Annotated[Any, PlainValidator(lambda value: None if value is None else _parse(value))] = Field(
        None, description="The mask that the strokes paint over (default: 0)."
    )


class FileMask(Selection):
    file: InputFile = Field(description="A raster, or a vector file whose polygons or lines mark the place.")
    classes: tuple[int, ...] | None = Field(None, description="The codes of a land-cover map that count as 1.")
    width: Length | None = Field(None, description="Metres across its lines or points, which are then used.")

    @field_validator("classes", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, int) else value

    def mask(self) -> "AnyMask":
        if self.file.suffix.lower() not in VECTOR_SUFFIXES:
            self.refuse_changed("layer", "where", "width", because="applies only to a vector file")
            return _of_raster(self.file) if self.classes is None else RasterMask(self.file, self.classes)
        self.refuse_changed("classes", because="applies only to a raster; pick features with where")
        found = self.read()
        is_area = found.count("polygon") and self.width is None
        return ShapeMask.checked({"outline": found} if is_area else {"path": found, "width": self.width})


def _of_raster(file: Path) -> "AnyMask":
    """An ordinary image is a painting."""
    is_gis = file.suffix.lower() in GIS_SUFFIXES
    if not (is_gis or position_files(file)):
        return painting_of(file)
    try:
        mask = RasterMask(file)
    except InputError:
        # Some TIFFs are ordinary images that GDAL does not read.
        if is_gis:
            with suppress(InputError):
                return painting_of(file)
        raise
    if not mask.source.metadata.transform:
        with suppress(InputError):
            return painting_of(file)
    return mask


def _parse(value: Any) -> "AnyMask":
    if isinstance(value, PaintedMask | ModelStep | RasterMask | ShapeMask):
        return value
    if isinstance(value, Mapping):
        return _parse_table(plain_keys(value))
    if isinstance(value, int | float) and not 0 <= value <= 1:
        raise InputError(f"must be from 0 to 1, not {value}")
    if str(value).strip().lower().endswith(VECTOR_SUFFIXES):
        return ShapeMask.checked({"outline": value})
    if isinstance(value, str | Path) and str(value).strip().lower().endswith((*IMAGE_SUFFIXES, *GIS_SUFFIXES)):
        return _of_raster(existing_file(value))
    return parse_formula(value)


def parse_formula(value: Any) -> Pattern:
    """A formula in the variables of masks, or an image."""
    if isinstance(value, str) and variable(value) in _names.get():
        value = variable(value)
    return parse_pattern(value, *dict.fromkeys([*VARIABLES[2:], *WEATHER_VARIABLES, *_names.get()]))


def _parse_table(values: dict[str, Any]) -> "AnyMask":
    if "strokes" in values:
        return PaintedMask.checked(values)
    if "file" in values:
        return FileMask.checked(values).mask()
    if "kind" not in values:
        refuse_unknown_keys(values, ["kind", "file", "strokes", *ShapeMask.model_fields])
        return ShapeMask.checked(values)
    kind = str(values.pop("kind")).strip().lower()
    if kind not in MODELS:
        raise unknown("model", kind, MODELS)
    refuse_unknown_keys(values, model_keys(kind))
    return parse_model(kind, {"elevation": (0, 1), **values}, None)


AnyMask = Pattern | ModelStep | RasterMask | ShapeMask | PaintedMask
Mask = Annotated[AnyMask, PlainValidator(_parse)]
"""Declares a parameter that takes any mask."""
FeatherResolution = Annotated[
    int | None,
    Field(ge=2, le=4097, description="Samples a side of a fixed grid to feather on (default: the output's own)."),
]


def check_mask(mask: AnyMask, grid: Grid) -> None:
    """Raise `InputError` for what would fail later, without computing any land."""
    if isinstance(mask, ModelStep | RasterMask):
        mask.check(grid)
    elif isinstance(mask, ShapeMask):
        mask.drawn(grid)
    elif isinstance(mask, PaintedMask):
        mask.strokes.on(grid)
        if mask.base is not None:
            check_mask(mask.base, grid)
    elif not _used(mask) - {"x", "y"}:
        mask(grid.resized(65).whole)


def weights_of(
    mask: AnyMask,
    land: Surface,
    context: StepContext,
    feather: float = 0.0,
    readers: Readers | None = None,
    resolution: int | None = None,
) -> Surface:
    """The mask over `land`, from 0 to 1. `readers` give variables that the land alone does not, or overrule it."""
    if isinstance(mask, ShapeMask):
        covered = _Covered(mask.drawn(context.grid), feather)
        return _Everywhere(covered, context.symmetry) if context.symmetry else covered
    weights: Surface
    if isinstance(mask, RasterMask):
        # Only a step on imported land is told of that land's grid.
        mask = mask.painting(context.natural or context.grid, shapes_land=context.natural is not None) or mask
    if isinstance(mask, RasterMask):
        weights = mask.weights(context.grid)
    elif isinstance(mask, PaintedMask):
        strokes, symmetry = mask.strokes.on(context.grid), context.symmetry
        if symmetry:
            strokes = [
                replace(one, points=symmetry.points(move, one.points)) for one in strokes for move in symmetry.moves
            ]
        weights = Painted(Flat() if mask.base is None else weights_of(mask.base, land, context, 0.0, readers), strokes)
    elif isinstance(mask, ModelStep):
        weights = _Clipped(mask.apply(land, replace(context, seed=derive(context.seed, "mask"))))
    else:
        weights = _Clipped(values_of(mask, land, context, readers))
    if not feather:
        return weights
    if resolution is None:
        return _Clipped(Blurred(weights, feather / 3, context.wraps))
    return _Clipped(blurred_on_grid(weights, context.grid.resized(resolution), feather / 3))


def values_of(pattern: Pattern, land: Surface, context: StepContext, readers: Readers | None = None) -> Surface:
    """A formula or an image over `land`, not held within 0 and 1."""
    known, used = readers or {}, sorted(_used(pattern) - {"x", "y"})
    return _Computed(pattern, {name: known.get(name) or reader_of(name, land, context) for name in used})


def pattern_of(mask: AnyMask | None) -> Pattern | None:
    """The formula or image that a mask is, or that its strokes paint over."""
    return pattern_of(mask.base) if isinstance(mask, PaintedMask) else mask if isinstance(mask, Pattern) else None


def reads_heights(mask: AnyMask | None, feather: float) -> bool:
    """Whether each window of the mask needs that window of the land."""
    return isinstance(mask, Pattern) and not feather and bool(_used(mask) & {"z", "height"})


def _used(pattern: Pattern) -> set[str]:
    return pattern.formula.used if pattern.formula else set()


class _Computed(Surface):
    def __init__(self, pattern: Pattern, readers: Readers) -> None:
        self._pattern = pattern
        self._readers = readers

    def heights(self, window: Window) -> Samples:
        values = {name: read(window) for name, read in self._readers.items()}
        weights = np.empty(window.shape, np.float32)
        # A formula's many temporaries stay in the processor's cache, and are not asked of the system each time.
        for band in window.bands(_BAND):
            rows = band.within(window)[0]
            weights[rows] = self._pattern(band, **{name: v[rows] if len(v) > 1 else v for name, v in values.items()})
        return weights


class _Clipped(Surface):
    def __init__(self, weights: Surface) -> None:
        self._weights = weights

    def heights(self, window: Window) -> Samples:
        return np.clip(self._weights.heights(window), 0, 1)


class _Everywhere(Surface):
    """A shape at each of its images."""

    def __init__(self, weights: Surface, symmetry: Symmetry) -> None:
        self._weights, self._symmetry = weights, symmetry

    def heights(self, window: Window) -> Samples:
        return self._symmetry.greatest(self._weights.heights, window)


class _Covered(Surface):
    def __init__(self, shape: Shape, softness: float) -> None:
        self._shape = shape
        self._softness = softness

    def heights(self, window: Window) -> Samples:
        return self._shape.cover(window, self._softness)
