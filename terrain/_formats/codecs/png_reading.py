"""Reading PNG through rasterio. Imaging libraries limit the size, and cut 16-bit colour to 8 bits."""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import ColorInterp
from rasterio.io import DatasetReader, MemoryFile
from rasterio.windows import Window

from terrain._formats.georeferencing import gdal_access
from terrain._formats.metadata import RasterMetadata, damaged

_MOST_DEFLATION = 1032
"""No deflate stream expands more."""


def read_header(path: Path, stated: RasterMetadata) -> RasterMetadata:
    with (
        _opened(path) as dataset,
        path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        if dataset.width * dataset.height * dataset.count * _bits(dataset) > 8 * _MOST_DEFLATION * len(data):
            raise damaged(f"it is too short for {dataset.width}x{dataset.height} samples")
        # GDAL stops at the last row.
        if data.rfind(b"IEND\xaeB`\x82") < 0:
            raise damaged("it ends early")
        return RasterMetadata((dataset.width, dataset.height), dataset.dtypes[0], is_picture=True)


def read_bands(path: Path, metadata: RasterMetadata) -> Iterator[NDArray[Any]]:
    """Grey or colour over the whole range of 8 or 16 bits, followed by alpha if anything can be transparent."""
    with _opened(path) as dataset:
        bits = _bits(dataset)
        for rows in metadata.bands():
            samples = np.moveaxis(dataset.read(window=Window.from_slices(rows, metadata.whole[1])), 0, -1)
            if dataset.colorinterp[0] == ColorInterp.palette:
                colours = np.array(list(dataset.colormap(1).values()), np.uint8)
                if samples.max() >= len(colours):
                    raise damaged("its palette is too short")
                yield colours[samples[..., 0]]
                continue
            shades = samples * np.uint8(255 // (2**bits - 1)) if bits < 8 else samples
            # GDAL gives the transparent colour as nodata.
            is_keyed = dataset.count in (1, 3) and None not in dataset.nodatavals
            yield np.dstack((shades, (samples != dataset.nodatavals).any(axis=2))) if is_keyed else shades


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with gdal_access.explained(path), gdal_access.environment(), ExitStack() as stack:
        name = str(path.absolute())
        if not name.isprintable():
            # GDAL takes only paths in UTF-8.
            name = stack.enter_context(MemoryFile(path.read_bytes())).name
        yield stack.enter_context(DatasetReader(name, driver=["PNG"]))


def _bits(dataset: Any) -> int:
    return int(dataset.tags(1, ns="IMAGE_STRUCTURE").get("NBITS", 8 * np.dtype(dataset.dtypes[0]).itemsize))
