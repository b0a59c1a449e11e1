"""GeoTIFF, VRT, NetCDF, XYZ and the other formats that GDAL reads, through rasterio."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile
from rasterio.windows import Window

from terrain._core.errors import InputError
from terrain._formats.codecs import vrt_reading
from terrain._formats.codecs.xyz import is_point_list, plain_points
from terrain._formats.georeferencing import gdal_access
from terrain._formats.georeferencing.crs import crs_metadata
from terrain._formats.metadata import (
    BAND_SAMPLES,
    COLOUR_CHANNELS,
    GeoTransform,
    RasterMetadata,
    Region,
    beside,
    damaged,
)

_HEIGHTS = re.compile(r"z|elev(ation)?|height|alt(itude)?|topo(graphy)?|dem|dtm|band1", re.IGNORECASE)
_HOW_TO_CHOOSE = "choose with --channel, or the import step's channel"


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    with _opened(path, stated.channel, None) as (dataset, channel, notices):
        bands = _bands(dataset, channel)
        first = bands[0] - 1
        if dataset.dtypes[first].startswith("complex"):
            raise InputError("holds complex numbers, not heights")
        placed = not dataset.transform.is_identity
        scaling = dataset.scales[first], dataset.offsets[first]
        palette = _has_palette(dataset)
        sample_type = "uint8" if palette else dataset.dtypes[first]
        if dataset.count > 1 and len(bands) == 1 and not channel and ColorInterp.alpha not in dataset.colorinterp:
            listed = _listed(_band_names(dataset))
            notices.append(f"has {dataset.count} bands ({listed}); the first was read as the heights; {_HOW_TO_CHOOSE}")
        if dataset.driver == "GTiff" and (mask := beside(path, f"{path.name}.msk")):
            notices.append(f"its mask {mask.name} was not read; gdal_translate can put it inside the file")
        if dataset.tags(bands[0]).get("positive") == "down":
            notices.append("holds depths, but they were read as heights, so the land may be upside down")
        # GDAL would make up the missing samples.
        needed = dataset.width * dataset.height * sum(np.dtype(kind).itemsize for kind in dataset.dtypes)
        if dataset.driver in ("ENVI", "EHdr") and path.stat().st_size < needed:
            raise damaged(f"it is too short for {dataset.width}x{dataset.height} samples")
        metadata = RasterMetadata(
            (dataset.width, dataset.height),
            sample_type,
            scaling=None if scaling == (1, 0) else scaling,
            unit=dataset.units[first] or None,
            nodata=None if palette or stated.encoding else dataset.nodatavals[first],
            transform=_transform(dataset) if placed else None,
            is_picture=sample_type in ("uint8", "uint16") and not placed,
            notices=tuple(notices),
        )
        if dataset.crs and not stated.crs:
            system = crs_metadata(dataset.crs)
            metadata = replace(metadata.over(system), crs=system.crs)
        return metadata


def read_region(path: Path, metadata: RasterMetadata, region: Region) -> Iterator[NDArray[Any]]:
    rows, columns = region
    width = columns.stop - columns.start
    with _opened(path, metadata.channel, region) as (dataset, channel, _):
        bands = _bands(dataset, channel)
        is_inverted = metadata.is_picture and dataset.tags(ns="IMAGE_STRUCTURE").get("MINISWHITE") == "YES"
        # Whole rows of blocks, so that none is decoded twice.
        tall = min(dataset.block_shapes[0][0], 1024)
        count = -(-max(BAND_SAMPLES // width, 1) // tall) * tall
        for row in range(rows.start, rows.stop, count):
            window = Window(columns.start, row, width, min(count, rows.stop - row))
            values = np.moveaxis(dataset.read(bands, window=window), 0, -1)
            if _has_palette(dataset):
                values = np.array(list(dataset.colormap(1).values()), np.uint8).take(values[..., 0], 0, mode="clip")
            else:
                values = ~values if is_inverted else values
                if len(bands) < 4 and MaskFlags.per_dataset in dataset.mask_flag_enums[bands[0] - 1]:
                    values = np.dstack((values, dataset.read_masks(bands[0], window=window) > 0))
            yield values


@contextmanager
def _opened(path: Path, channel: str | None, region: Region | None) -> Iterator[tuple[Any, str | None, list[str]]]:
    """The dataset, the `channel` unless it went to choose a variable, and notices."""
    suffix = path.suffix.lower()
    if suffix == ".vrt":
        with vrt_reading.opened(path, region) as dataset:
            if not dataset.count:
                raise InputError("has no bands")
            yield dataset, channel, []
    elif is_point_list(path):
        with MemoryFile(plain_points(path), filename=path.name) as memory:
            try:
                with gdal_access.environment():
                    dataset = memory.open(driver="XYZ")
            except RasterioError as error:
                cause = str(error).replace(memory.name, path.name)
                raise InputError(f"is not a regular grid of points; gdal_grid makes one ({cause:.200})") from None
            with gdal_access.explained(path), gdal_access.environment(), dataset:
                yield dataset, channel, []
    else:
        with gdal_access.opened(path) as dataset:
            if dataset.count:
                own = dataset.tags(1).get("NETCDF_VARNAME", "")
                yield dataset, None if channel == own.lower() else channel, []
                return
            parts = [name for key, name in dataset.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
        part, notices = _variable({re.split(r"[:/]", part)[-1]: part for part in parts}, channel)
        with gdal_access.opened(path, part) as dataset:
            yield dataset, None, notices


def _transform(dataset: Any) -> GeoTransform:
    own = GeoTransform.from_gdal(*dataset.transform.to_gdal())
    if dataset.driver == "Terragen" and own.down > 0:
        # The driver has already put the north row first, though its step says otherwise.
        return GeoTransform(0.0, own.down * (dataset.height - 1), own.across, -own.down)
    return own


def _variable(parts: dict[str, str], channel: str | None) -> tuple[str, list[str]]:
    if not parts:
        raise InputError("holds no grid of values")
    fitting = [name for name in parts if (name.lower() == channel if channel else _HEIGHTS.fullmatch(name))]
    has = f"has the variables {_listed(list(parts))}"
    if len(fitting) != 1:
        raise InputError(f"{has}{f', not {channel!r:.40}' if channel else ''}; {_HOW_TO_CHOOSE}")
    return parts[fitting[0]], [] if channel else [f"{has}; {fitting[0]} was read as the heights; {_HOW_TO_CHOOSE}"]


def _bands(dataset: Any, channel: str | None) -> list[int]:
    names = [(name or "").lower() for name in dataset.descriptions]
    if channel in names:
        return [names.index(channel) + 1]
    if channel and channel.isdecimal() and 1 <= int(channel[:9]) <= dataset.count:
        return [int(channel)]
    if channel and channel not in COLOUR_CHANNELS:
        raise InputError(f"channel: its bands are {_listed(_band_names(dataset))}, not {channel!r:.40}")
    if channel == "alpha" and ColorInterp.alpha in dataset.colorinterp:
        return [1, 1, 1, dataset.colorinterp.index(ColorInterp.alpha) + 1]
    is_colour = dataset.count >= 3 and (dataset.colorinterp[0] == ColorInterp.red or dataset.dtypes[0] == "uint8")
    return [1, 2, 3] if is_colour else [1]


def _has_palette(dataset: Any) -> bool:
    """In a GIS's own formats a palette only colours the heights."""
    return dataset.colorinterp[0] == ColorInterp.palette and dataset.driver in ("GTiff", "PNG")


def _band_names(dataset: Any) -> list[str]:
    return [f"{number} {name or ''}".strip() for number, name in enumerate(dataset.descriptions, 1)]


def _listed(names: list[str]) -> str:
    return ", ".join(name[:40] for name in names[:12]) + (", ..." if len(names) > 12 else "")
