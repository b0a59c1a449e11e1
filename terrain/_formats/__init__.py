"""Raster file formats, which `registry.py` lists, and the writing of a layer in any of them."""

from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.staging import Staging
from terrain._core.grid import Window
from terrain._core.layer import Layer
from terrain._core.registry import load
from terrain._formats.gis_caches import derived_files, discard_derived
from terrain._formats.registry import FORMATS
from terrain._formats.settings import RasterSettings
from terrain._formats.storage import Storage

__all__ = ["FORMATS", "changed_beside", "check_raster", "write_raster"]


def check_raster(path: Path, window: Window, channels: int) -> float:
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
    bits = 16 if kind.headerless else 8 if encoding else layer.bits
    storage = Storage(
        sample_type=f"uint{bits}" if kind.integers else "float32",
        encoding=encoding,
        byte_order=settings.byte_order if kind.headerless else None,
        south_first=south_first and kind.headerless,
        as_rgb=as_rgb,
    )
    kind.writing.write(staging.path(path), layer, storage)
    discard_derived(staging, path)
    if sidecar and (layer.classes or not kind.holds_scale):
        load("terrain._formats.sidecar:write_sidecar")(staging, path, layer, storage)
    if world_file and suffix in (".png", ".asc"):
        load("terrain._formats.georeferencing.position_writing:write_position")(staging, path, layer, storage)
