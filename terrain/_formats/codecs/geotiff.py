"""Writing GeoTIFF, through rasterio."""

import errno
import os
import shutil
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.windows import Window as Region

from terrain._core.layer import Layer
from terrain._core.parallel import thread_count
from terrain._core.progress import Task
from terrain._formats.georeferencing.crs import parse_crs
from terrain._formats.georeferencing.gdal_access import environment
from terrain._formats.metadata import GeoTransform
from terrain._formats.storage import Storage, blocks, nodata_value, to_codes, with_voids

BLOCK = 512


def write(file: Path, layer: Layer, storage: Storage) -> None:
    """GDAL makes a cloud-optimised file only as a copy, so a plain one is streamed to disk first."""
    # This name is one that `Staging` clears away after a killed build.
    plain = file.with_suffix("").with_suffix(f".plain{''.join(file.suffixes[-2:])}").absolute()
    try:
        with environment():
            _write_plain(plain, layer)
            with Task("Compressing"), rasterio.open(plain, driver="GTiff") as source:
                rasterio.shutil.copy(
                    source,
                    file.absolute(),
                    driver="COG",
                    blocksize=BLOCK,
                    compress="DEFLATE",
                    level=1,
                    predictor="YES",
                    overviews="FORCE_USE_EXISTING",
                    bigtiff="IF_SAFER",
                    num_threads=thread_count(),
                )
            _check_whole(file.absolute())
    except RasterioError as error:
        code = errno.ENOSPC if shutil.disk_usage(file.parent).free < 1 << 22 else errno.EIO
        raise OSError(code, f"{os.strerror(code)} ({error.__cause__ or error})") from None
    finally:
        plain.unlink(missing_ok=True)


def _write_plain(file: Path, layer: Layer) -> None:
    window, place = layer.window, layer.window.place
    colour = (layer.channels, layer.bits) == (3, 8)
    nodata = None if colour else nodata_value(layer)
    profile = {
        "width": window.columns,
        "height": window.rows,
        "count": layer.channels,
        "dtype": "uint8" if colour else "float32",
        "crs": parse_crs(place.crs) if place.crs else None,
        "transform": rasterio.Affine.from_gdal(*GeoTransform.of(window).to_gdal()),
        "nodata": nodata,
        "photometric": "RGB" if colour else "MINISBLACK",
    }
    layout = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "bigtiff": "YES"}
    with rasterio.open(file, "w", driver="GTiff", **profile, **layout) as dataset:
        dataset.units = ["metre" if layer.unit == "m" else layer.unit] * layer.channels
        dataset.descriptions = layer.channel_names or [layer.name] * layer.channels
        dataset.update_tags(1, **{f"CLASS_{code}": name for code, name in enumerate(layer.classes)})
        for block, values in blocks(layer, BLOCK, BLOCK * max(16 // layer.channels, 1)):
            stored = to_codes(values, layer.limits(), "uint8") if colour else with_voids(layer, block, values, nodata)
            region = Region(block.column - window.column, block.row - window.row, block.columns, block.rows)
            dataset.write(np.moveaxis(np.atleast_3d(stored), -1, 0), window=region)
        if halvings := ((max(window.shape) - 1) // BLOCK).bit_length():
            with Task("Making overviews"):
                resampling = Resampling.mode if layer.classes else Resampling.average
                dataset.build_overviews([2 << level for level in range(halvings)], resampling)


def _check_whole(file: Path) -> None:
    """GDAL does not report every failed write. The last block of the full image ends the file."""
    with rasterio.open(file, driver="GTiff") as dataset:
        dataset.read(window=Region(dataset.width - 1, dataset.height - 1, 1, 1))
        dataset.block_size(1, (dataset.height - 1) // BLOCK, (dataset.width - 1) // BLOCK)
