"""Masks as a scene gives them: a formula, an image, a model, a shape, a file or brush strokes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, field_validator, model_validator

from terrain._core.declarations.parameters import (
    MAX_METRES,
    InputFile,
    Parameters,
    existing_file,
    plain_keys,
    refuse_unknown_keys,
)
from terrain._core.declarations.pattern import IMAGE_SUFFIXES, Pattern, painting_of, parse_pattern
from terrain._core.errors import InputError, located, unknown
from terrain._core.grid import Grid
from terrain._formats.georeferencing.world_file import position_files
from terrain._formats.overlays import GIS_SUFFIXES
from terrain._formats.vectors import VECTOR_SUFFIXES
from terrain._landforms.shapes import Shape
from terrain._scene.model_step import ModelStep, model_keys, parse_model
from terrain._scene.names import VARIABLES, WEATHER_VARIABLES, variable
from terrain._scene.places import Area, Drawn, Length, Selection
from terrain._scene.raster_masks import RasterMask
from terrain._scene.strokes import PaintingStrokes
from terrain.fields import _MODELS as MODELS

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


class Masked(Parameters):
    """The keys that say where a step, a layer or a scatter acts."""

    mask: Mask | None = Field(
        None,
        description="Where it acts, 0 to 1: a formula, a name, an image, a shape or a model (default: everywhere).",
    )
    feather: float = Field(0.0, ge=0, le=MAX_METRES, description="Metres over which the mask's edges are softened.")
    feather_resolution: int | None = Field(
        None, ge=2, le=4097, description="Samples a side of a fixed grid to feather on (default: the output's own)."
    )

    @model_validator(mode="after")
    def _feathers_a_mask(self) -> Self:
        if self.mask is None:
            self.refuse_changed("feather", because="applies only with a mask")
        return self

    def check(self, grid: Grid) -> None:
        if self.mask is not None:
            with located("mask"):
                check_mask(self.mask, grid)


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
    elif not variables_in(mask) - {"x", "y"}:
        mask(grid.resized(65).whole)


def pattern_of(mask: AnyMask | None) -> Pattern | None:
    """The formula or image that a mask is, or that its strokes paint over."""
    return pattern_of(mask.base) if isinstance(mask, PaintedMask) else mask if isinstance(mask, Pattern) else None


def reads_heights(mask: AnyMask | None, feather: float) -> bool:
    """Whether each window of the mask needs that window of the land."""
    return isinstance(mask, Pattern) and not feather and bool(variables_in(mask) & {"z", "height"})


def variables_in(pattern: Pattern) -> set[str]:
    return pattern.formula.used if pattern.formula else set()
