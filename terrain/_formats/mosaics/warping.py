"""Resampling heights from one rectangle to another."""

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.warp import reproject

from terrain._core.grid import Samples
from terrain._formats.georeferencing.crs import parse_crs
from terrain._formats.mosaics.rectangles import GeoRectangle

_ANY_METRES = "EPSG:3857"


def resampled(heights: Samples, source: GeoRectangle, target: GeoRectangle, shrink: tuple[float, float]) -> Samples:
    """By cubic interpolation, with NaN for voids. `shrink` is the source's cell over the target's, at most 1."""
    out = np.full(target.shape, np.nan, np.float32)
    with rasterio.Env():
        reproject(
            np.ascontiguousarray(heights),
            out,
            src_transform=_corner(source),
            src_crs=parse_crs(source.crs or target.crs or _ANY_METRES),
            src_nodata=np.nan,
            dst_transform=_corner(target),
            dst_crs=parse_crs(target.crs or source.crs or _ANY_METRES),
            dst_nodata=np.nan,
            resampling=Resampling.cubic,
            # GDAL's own guess differs from block to block.
            XSCALE=shrink[0],
            YSCALE=shrink[1],
        )
    return out


def _corner(rectangle: GeoRectangle) -> rasterio.Affine:
    across, down = rectangle.across, rectangle.down
    return rasterio.Affine(across, 0, rectangle.west - across / 2, 0, -down, rectangle.north + down / 2)
