"""The `import` step: heights from elevation files."""

import math
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator, field_validator

from terrain._core.declarations.parameters import (
    MAX_SIDE,
    Interval,
    Metres,
    Size,
    existing_file,
    scene_folder,
)
from terrain._core.errors import InputError, located, warn
from terrain._core.files.folders import user_path
from terrain._core.grid import Grid, Samples, Window
from terrain._core.surface import Surface
from terrain._formats.elevation.elevation_file import ElevationFile
from terrain._formats.elevation.file_names import elevation_files, is_pattern, matching
from terrain._formats.elevation.stored_surface import StoredSurface
from terrain._formats.metadata import RasterMetadata
from terrain._formats.mosaics.crop import Crop
from terrain._formats.mosaics.mosaic import Mosaic
from terrain._formats.mosaics.named_tiles import placed_by_name
from terrain._formats.settings import Encoding
from terrain._formats.storage import SampleType
from terrain._landforms.constraints import Survey
from terrain._scene.places import Length
from terrain._scene.step import Step, StepContext

_GLIMPSE = 385


def _files(value: Any) -> tuple[Path, ...]:
    files: list[Path] = []
    for name in value if isinstance(value, list | tuple) and value else [value]:
        try:
            files.append(existing_file(name))
        except InputError:
            if not (isinstance(name, str | Path) and is_pattern(name)):
                raise
            files += matching(str(user_path(name)), scene_folder())
    return elevation_files(files)


class Import(Step):
    """Heights from elevation files: GeoTIFF, PNG, SRTM, ASCII grid, NetCDF, VRT, LAS and more."""

    makes_land = True

    file: Annotated[tuple[Path, ...], PlainValidator(_files, json_schema_input_type=str | list[str])] = Field(
        description="The elevation file; a list or a pattern joins several. The other keys say what they do not."
    )
    cell_size: tuple[Length, Length] | None = Field(
        None, description="Metres between samples: one number, or [east, north]."
    )
    elevation: Interval | None = Field(
        None, description="Metres of the lowest and highest code that the bit depth can hold; for floats, of 0 and 1."
    )
    shape: Size | None = Field(None, description="[columns, rows] of a raw file (default: a square).")
    encoding: Encoding | None = Field(None, description="How an image's colours encode heights.")
    channel: str | None = Field(
        None, description="Holds the heights: red, green, blue, alpha or brightness; a band; or a variable."
    )
    unit: Literal["m", "ft", "us-ft"] | None = Field(None, description="The unit of the file's heights.")
    nodata: float | None = Field(None, description="The stored value that marks a void.")
    fill: Metres | None = Field(None, description="The metres that voids get (default: smoothly filled, or sea).")
    sea_depth: Length | None = Field(
        None, description="Gives a sea that the file holds as flat ground or as a void a bed this many metres deep."
    )
    crs: str | None = Field(None, description='The CRS of the file\'s coordinates, such as "EPSG:32632".')
    sample_type: SampleType | None = Field(None, description="Of a raw file (default: uint16; float32 for .r32).")
    byte_order: Literal["little", "big"] | None = Field(None, description="Of a raw file (default: detected).")
    first_row: Literal["north", "south"] | None = Field(None, description="Unity's raw files start in the south.")

    _cut: Crop | None = None
    _under: tuple[ElevationFile, ...] = ()

    @field_validator("cell_size", mode="before")
    @classmethod
    def _as_pair(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float | str) else value

    @field_validator("crs", mode="before")
    @classmethod
    def _code_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    @field_validator("channel", mode="before")
    @classmethod
    def _in_lower_case(cls, value: Any) -> Any:
        return str(value).strip().lower() if isinstance(value, int | str) else value

    @cached_property
    def opened(self) -> tuple[ElevationFile, ...]:
        for first, second in (("elevation", "encoding"), ("elevation", "unit"), ("channel", "encoding")):
            if getattr(self, first) and getattr(self, second):
                raise InputError(f"give {first} or {second}, not both")
        stated = RasterMetadata(**{key: getattr(self, key) for key in _STATED})
        return placed_by_name([ElevationFile.open(file, stated) for file in self.file])

    @cached_property
    def mosaic(self) -> Mosaic:
        return Mosaic.of([*self.opened, *self._under], self._under[-1] if self._under else None)

    def cut_to(self, cut: Crop | None) -> "Import":
        """This step, reading only the part of its files that the scene asks for."""
        return self._with(cut, self._under)

    def over(self, earlier: "Import") -> "Import":
        """This step with the files of an earlier one joined to its own, and under them."""
        return self._with(self._cut, (*earlier.opened, *earlier._under))

    def covers(self, land: Grid) -> bool:
        north, south, west, east = self.mosaic.rectangle.pixel_bounds(land.whole.place)
        return min(north, west) >= -1 and south <= self.mosaic.rectangle.rows and east <= self.mosaic.rectangle.columns

    def lies_by(self, land: Grid) -> bool:
        """Whether both say where they lie. A corner at zero is how tools write a grid that has no position."""
        own = self.mosaic.grid
        if not (own.place and land.place):
            return False
        at_zero = [_is_at_zero(grid) for grid in (own, land)]
        return not any(at_zero) or not (all(at_zero) or own.place.crs or land.place.crs)

    def natural_grid(self, so_far: Grid | None) -> Grid:
        if so_far is None:
            return self._own_grid
        # A file that does not fit the land before it is refused here, before any heavy work.
        with located(self.mosaic.label):
            if self.lies_by(so_far) and so_far != self._joined_grid and not self.covers(so_far):
                raise InputError(
                    "does not cover the land before it; to join files, list them in one step, "
                    'as in file = ["a.tif", "b.tif"], or give this step another cell_size to stretch it over the land'
                )
        return so_far

    def input_files(self) -> list[Path]:
        return self._inputs

    def apply(self, below: Surface, context: StepContext) -> Surface:
        from terrain._formats.elevation.decoding import load_surface
        from terrain._formats.mosaics.merging import joined_surface

        mosaic, land = self.mosaic, context.natural
        file, own = mosaic.files[0], mosaic.grid
        is_stretched = land is not None and not self.lies_by(land) and land != self._joined_grid
        wanted = own if is_stretched else land or self._own_grid
        crs = own.whole.place.crs
        is_plain = len(mosaic.files) == 1 and file.path.suffix.lower() != ".vrt" and self.fill is None
        # A later file is an offset or a patch, unless it is asked to have a sea.
        is_patch = land is not None and land != self._joined_grid and not self.sea_depth
        if is_plain and (wanted == own or (not self._cut and wanted.whole.place.crs == crs)):
            stored = load_surface(
                file, None if wanted.place == own.place else mosaic.rectangle.pixel_bounds(wanted.whole.place), is_patch
            )
        else:
            stored = joined_surface(mosaic, wanted, self.fill, is_patch)
        if not file.knows_extent and not land and context.grid.extent == wanted.extent:
            warn(
                f"{file.path}: states no cell size, so {own.cell_size:.4g} m was assumed "
                f"({own.extent / 1000:g} km across); give --cell-size"
            )
        if land and is_stretched and file.knows_extent and not math.isclose(own.extent, land.extent, rel_tol=0.01):
            warn(f"{mosaic.label}: is {own.extent:.6g} m across, and was stretched over the land's {land.extent:.6g} m")
        surface = self._with_sea(stored, wanted, context, is_patch)
        if is_patch:
            return _Patch(surface, below, context.blend) if surface.has("void", wanted) else surface
        return _Surveyed(Survey(surface, wanted)) if wanted.place else surface

    def _with_sea(self, stored: StoredSurface, grid: Grid, context: StepContext, is_patch: bool) -> Surface:
        from terrain._formats.elevation.plausibility import holds_plain_heights, is_on_earth, plausibility_notice
        from terrain._landforms.sea_bed import Sea, may_have_sea, with_sea

        file, label, level = self.mosaic.files[0], self.mosaic.label, context.sea_level
        glimpse = stored.overview(_GLIMPSE)
        if doubt := plausibility_notice(glimpse, file.metadata, file.stated, level):
            warn(f"{label}: {doubt}")
        sea = Sea(level or 0.0, level is not None or self.sea_depth is not None, self.sea_depth)
        is_real = not doubt and holds_plain_heights(file.metadata) and is_on_earth(file.metadata)
        if is_patch or not ((sea.is_stated or is_real) and may_have_sea(glimpse, sea)):
            return stored
        surface = with_sea(stored, grid, sea)
        if surface is not stored and level is None:
            warn(
                f"{label}: its flat ground at 0 m was taken for the sea; give water.level = 0 (--set water.level=0), "
                "or if it marks voids, the import step's nodata = 0"
            )
        return surface

    def _with(self, cut: Crop | None, under: tuple[ElevationFile, ...]) -> "Import":
        step = Import.model_construct(self.model_fields_set, **{key: getattr(self, key) for key in Import.model_fields})
        step._cut, step._under = cut, under
        if "opened" in self.__dict__:
            step.__dict__["opened"] = self.opened
        return step

    @cached_property
    def _own_grid(self) -> Grid:
        grid = self._cut.grid(self.mosaic.grid) if self._cut else self.mosaic.grid
        if max(grid.shape) > MAX_SIDE:
            raise InputError(
                f"{self.mosaic.label}: spans {grid.columns}x{grid.rows} samples, and the limit is {MAX_SIDE} a side; "
                "choose a part with --bounds"
            )
        return grid

    @property
    def _joined_grid(self) -> Grid | None:
        """The land that this step brings, if it stands for the steps before it too."""
        return self._own_grid if self._under else None

    @cached_property
    def _inputs(self) -> list[Path]:
        return list(dict.fromkeys(path for file in (*self.opened, *self._under) for path in file.input_files()))


class _Surveyed(Surface):
    """Tells later steps what the survey itself was."""

    below: Surface

    def __init__(self, survey: Survey) -> None:
        self.below, self._survey = survey.surface, survey

    def heights(self, window: Window) -> Samples:
        return self.below.heights(window)

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self.below.bounds(grid)

    def features(self) -> tuple[object, ...]:
        return (self._survey,)


class _Patch(Surface):
    """A later file, whose voids leave the land under it as it is."""

    def __init__(self, file: Surface, land: Surface, blend: str | None) -> None:
        self._file, self._land = file, land
        self._neutral = {None: 0, "add": 0, "subtract": 0, "multiply": 1}.get(blend)

    def heights(self, window: Window) -> Samples:
        neutral = self._land.heights(window) if self._neutral is None else np.float32(self._neutral)
        return np.where(self.footprint(window) > 0, self._file.heights(window), neutral)

    def footprint(self, window: Window) -> Samples:
        return 1 - np.asarray(self._file.by_product("void", window))

    def by_product(self, name: str, window: Window) -> Samples | None:
        earlier = self._land.by_product(name, window) if name == "void" else None
        return earlier if earlier is None or self._neutral is not None else earlier * (1 - self.footprint(window))


def _is_at_zero(grid: Grid) -> bool:
    place = grid.whole.place
    return not place.crs and max(abs(place.west), abs(place.south)) <= max(grid.cell_size, grid.cell_north)


_STATED = Import.model_fields.keys() - {"file", "fill", "sea_depth"}
