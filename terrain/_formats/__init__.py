"""Raster file formats. A new format is one module and one row of `FORMATS`."""

from dataclasses import dataclass
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.staging import Staging
from terrain._core.grid import Window
from terrain._core.layer import Layer
from terrain._core.registry import load
from terrain._formats.gis_caches import derived_files, discard_derived
from terrain._formats.settings import RasterSettings
from terrain._formats.storage import Storage


@dataclass(frozen=True)
class Format:
    module: str
    """Has `write(file, layer, storage)`. Formats are read through `READERS` in `elevation_file`."""
    description: str
    bytes_per_value: float
    """Generous, for the check of free disk space."""
    most_channels: int = 1
    integers: bool = False
    holds_scale: bool = False
    """If not, a sidecar goes beside the file."""


_RAW = Format("raw", "Headerless 16-bit codes, north row first", 2, integers=True)
_GEOTIFF = Format("geotiff", "Cloud-optimised GeoTIFF of float32 metres", 11, 32, holds_scale=True)

FORMATS = {
    ".png": Format("png", "16-bit grey PNG; with --encoding, Terrain-RGB or Terrarium", 2.1, 4, integers=True),
    ".r16": _RAW,
    ".raw": _RAW,
    ".exr": Format("exr", "OpenEXR of float32 metres", 4, 32),
    ".tif": _GEOTIFF,
    ".tiff": _GEOTIFF,
    ".asc": Format("ascii_grid", "ESRI ASCII grid of metres", 11, holds_scale=True),
    ".npy": Format("npy", "NumPy array of float32 metres", 4, 32),
}


def check_raster(path: Path, window: Window, channels: int, settings: RasterSettings) -> float:
    """Raise `InputError` if the format cannot hold this. Returns about how many bytes it will take."""
    suffix = path.suffix.lower()
    if channels > FORMATS[suffix].most_channels:
        able = [name for name, other in FORMATS.items() if other.most_channels >= channels]
        raise InputError(f"{suffix} cannot hold the {channels} channels of this map; use {', '.join(able)}")
    return FORMATS[suffix].bytes_per_value * window.count * channels


def changed_beside(path: Path, window: Window) -> list[Path]:
    """The files that `write_raster` may replace or remove beside `path`, other than a `.prj`."""
    suffix, files = path.suffix.lower(), derived_files(path)
    if not FORMATS[suffix].holds_scale:
        files.append(path.with_name(f"{path.name}.json"))
    if suffix == ".png" and window.grid.place:
        files += [path.with_suffix(".pgw"), path.with_name(f"{path.name}.aux.xml")]
    return files


def write_raster(
    staging: Staging,
    path: Path,
    layer: Layer,
    settings: RasterSettings,
    *,
    sidecar: bool = True,
    world_file: bool = True,
    south_first: bool = False,
    as_rgb: bool = False,
) -> None:
    """Write a layer, and the files that belong beside it, in the format that the suffix names.

    `south_first` is for raw files and `as_rgb` for EXR; see `Storage`.
    """
    suffix = path.suffix.lower()
    kind = FORMATS[suffix]
    encoding = settings.encoding if suffix == ".png" and layer.name == "height" and layer.channels == 1 else None
    bits = 16 if kind is _RAW else 8 if encoding else layer.bits
    storage = Storage(
        sample_type=f"uint{bits}" if kind.integers else "float32",
        encoding=encoding,
        byte_order=settings.byte_order if kind is _RAW else None,
        south_first=south_first and kind is _RAW,
        as_rgb=as_rgb,
    )
    load(f"terrain._formats.codecs.{kind.module}:write")(staging.path(path), layer, storage)
    discard_derived(staging, path)
    if sidecar and not kind.holds_scale:
        load("terrain._formats.sidecar:write_sidecar")(staging, path, layer, storage)
    if world_file and suffix in (".png", ".asc"):
        load("terrain._formats.georeferencing.world_file:write_position")(staging, path, layer, storage)
