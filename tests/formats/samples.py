"""Small maps and files for the format tests."""

import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import rasterio

import terrain
from terrain._core.files.staging import Staging
from terrain._core.grid import Grid, Place
from terrain._core.layer import Layer
from terrain._formats import write_raster
from terrain._scene.tables.export import ExportSettings

UTM = Place(400000.0, 5100000.0, 400000.0 + 36 * 30, 5100000.0 + 22 * 30, "EPSG:32632")
UTM_CORNER = rasterio.Affine(30, 0, 399985, 0, -30, 5100675)


def hills(rows=23, columns=37):
    """Not square, with four distinct corners and ground below sea level."""
    y, x = np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j]
    return (-212.3 + 900 * x + 1700 * y * y + 130 * np.sin(7 * x + 3 * y)).astype(np.float32)


def layer_of(values, place=None, name="height", limits=None, **options):
    rows, columns = values.shape[:2]
    whole = Grid(columns, rows, 30.0 * (columns - 1), 30.0 * (rows - 1), place).whole
    limits = limits or (float(values.min()), float(values.max()))
    return Layer(name, whole, lambda window: values[window.within(whole)], lambda: limits, **options)


def write(path, layer, settings=None, **options):
    with Staging() as staging:
        write_raster(staging, Path(path), layer, ExportSettings.checked(settings or {}), **options)
    return path


def load(path, **keys):
    """The landscape of an import step, and its notices as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", terrain.TerrainWarning)
        land = terrain.build({"step": [{"kind": "import", "file": str(path), **keys}]})
        _ = land.heights
    return land, "\n".join(str(warning.message) for warning in caught)


def tiff(path, values, crs="EPSG:32632", transform=UTM_CORNER, attributes=None, **profile):
    bands = values[None] if values.ndim == 2 else values
    count, height, width = bands.shape
    with (
        warnings.catch_warnings(action="ignore"),
        rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **profile) as dataset,
    ):
        dataset.write(bands)
        for name, value in (attributes or {}).items():
            setattr(dataset, name, value)
    return path


def png_chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def plain_png(path, samples, interlaced=False):
    """16-bit PNG of any channels, which Pillow cannot write. Rows take the filters None, Sub and Average in turn."""
    rows, columns, channels = samples.shape
    passes = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
    data = b""
    for row, column, down, across in passes if interlaced else [(0, 0, 1, 1)]:
        if (part := samples[row::down, column::across]).size:
            lines = np.ascontiguousarray(part, ">u2").view(np.uint8).reshape(len(part), -1).astype(int)
            left = np.pad(lines, ((0, 0), (2 * channels, 0)))[:, : lines.shape[1]]
            guesses = {0: 0 * left, 1: left, 3: (left + np.pad(lines, ((1, 0), (0, 0)))[:-1]) // 2}
            for index, line in enumerate(lines):
                kind = (0, 1, 3)[index % 3]
                data += bytes([kind]) + (line - guesses[kind][index]).astype(np.uint8).tobytes()
    header = struct.pack(">IIBBxx?", columns, rows, 16, {1: 0, 2: 4, 3: 2, 4: 6}[channels], interlaced)
    chunks = png_chunk(b"IHDR", header) + png_chunk(b"IDAT", zlib.compress(data)) + png_chunk(b"IEND", b"")
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)
    return path
