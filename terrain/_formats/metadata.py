"""What is known of an elevation file, from its header, the files beside it, or the user."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from math import ulp
from pathlib import Path
from typing import Self

from terrain._core.errors import InputError
from terrain._core.files.folders import namesakes
from terrain._core.grid import Window

BAND_SAMPLES = 1 << 20
WGS84 = "EPSG:4326"
COLOUR_CHANNELS = ("red", "green", "blue", "alpha", "brightness")

Region = tuple[slice, slice]
"""Rows and columns, each with its start and stop."""


@dataclass(frozen=True)
class GeoTransform:
    """Where a file's samples lie, in the units of its CRS."""

    x: float
    y: float
    """The centre of the first pixel."""
    across: float
    down: float
    """The steps to the next column and the next row; `down` is negative when north comes first."""
    rotated: bool = False

    @classmethod
    def of(cls, window: Window) -> Self:
        place = window.place
        size = max(map(abs, (place.west, place.east, place.south, place.north)))
        across = _tidy((place.east - place.west) / (window.columns - 1), size / (window.columns - 1))
        down = _tidy((place.south - place.north) / (window.rows - 1), size / (window.rows - 1))
        return cls(_tidy(place.west, size), _tidy(place.north, size), across, down)

    @classmethod
    def from_gdal(cls, x: float, across: float, shear_x: float, y: float, shear_y: float, down: float) -> Self:
        """From a geotransform, which starts at the first pixel's outer corner."""
        rotated = abs(shear_x) + abs(shear_y) > 1e-9 * abs(across)
        return cls(x + across / 2, y + down / 2, across, down, rotated)

    def to_gdal(self) -> tuple[float, ...]:
        x, y = self.x - self.across / 2, self.y - self.down / 2
        return _tidy(x, x), self.across, 0.0, _tidy(y, y), 0.0, self.down


@dataclass(frozen=True)
class RasterMetadata:
    """None means not stated."""

    shape: tuple[int, int] | None = None
    """(columns, rows)."""
    sample_type: str | None = None
    byte_order: str | None = None
    first_row: str | None = None
    encoding: str | None = None
    channel: str | None = None
    """A colour, a band or a variable, in lower case."""
    elevation: tuple[float, float] | None = None
    """The lowest and highest code, in `unit`."""
    scaling: tuple[float, float] | None = None
    """(scale, offset) from stored values to `unit`."""
    unit: str | None = None
    nodata: float | None = None
    cell_size: tuple[float, float] | None = None
    """Metres on the ground, east and north."""
    transform: GeoTransform | None = None
    crs: str | None = None
    is_picture: bool | None = None
    """Whether the values are shades between black and white, and so unlikely to be heights as they stand."""
    from_sidecar: bool | None = None
    """A sidecar vouches for the values, so odd ones are not questioned."""
    notices: tuple[str, ...] = ()

    def over(self, other: "RasterMetadata") -> "RasterMetadata":
        """This metadata, with `other`'s values where it has none."""
        stated = {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}
        return replace(other, **{**stated, "notices": other.notices + self.notices})

    def noting(self, notice: str) -> "RasterMetadata":
        return replace(self, notices=(*self.notices, notice))

    @property
    def columns(self) -> int:
        return self.shape[0] if self.shape else 0

    @property
    def rows(self) -> int:
        return self.shape[1] if self.shape else 0

    @property
    def whole(self) -> Region:
        return slice(0, self.rows), slice(0, self.columns)

    def bands(self) -> list[slice]:
        """Runs of rows that are small enough to hold."""
        count = max(BAND_SAMPLES // self.columns, 1)
        return [slice(row, min(row + count, self.rows)) for row in range(0, self.rows, count)]


def beside(path: Path, *names: str) -> Path | None:
    """The first of these namesakes of `path` that is in its folder, whatever its letter case."""
    entries = {entry.name.lower(): entry for entry in namesakes(path)}
    found = (file for name in names for file in (path.with_name(name), entries.get(name.lower())))
    return next((file for file in found if file and len(file.name) < 256 and file.is_file()), None)


def damaged(cause: object) -> InputError:
    return InputError(f"is truncated or damaged: {cause}")


def _tidy(value: float, magnitude: float) -> float:
    """Undo the rounding of sums of this magnitude, so that 30 m and 1/1200° come out as they went in."""
    simple = float(Fraction(value).limit_denominator(36000))
    return simple if abs(simple - value) <= 8 * ulp(magnitude) else value
