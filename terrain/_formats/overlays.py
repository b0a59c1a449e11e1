"""Masks, land-cover maps and photographs: rasters that are laid over the land where their coordinates say."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Grid, Place, Samples, Window
from terrain._formats.georeferencing import world_file
from terrain._formats.georeferencing.degrees import looks_like_degrees
from terrain._formats.georeferencing.locating import place_of
from terrain._formats.metadata import WGS84, GeoTransform, RasterMetadata, Region, damaged
from terrain._formats.mosaics.rectangles import GeoRectangle, overlap

GIS_SUFFIXES = (".tif", ".tiff", ".jp2", ".img", ".asc")
"""What GDAL opens here. Other images are placed by a world file."""
MOST_PIXELS = 16384**2
"""Of the part that lies over the land."""

_LATTICE = 129
"""Points a side of the land that are projected. Those between them are interpolated."""


class Pixels(NamedTuple):
    values: NDArray[Any]
    """[row, column, band], as they are stored: one band, or red, green and blue."""
    valid: NDArray[np.bool_] | None
    """None where there are no voids, and nothing is clear."""
    palette: NDArray[np.uint8] | None
    """The colour of each value."""


@dataclass(frozen=True)
class OverlayFile:
    path: Path
    metadata: RasterMetadata

    @classmethod
    def open(cls, path: Path) -> "OverlayFile":
        with located(str(path)):
            metadata = _gdal_header(path) if _is_for_gdal(path) else _image_header(path)
            return cls(path, world_file.with_position(metadata, path))

    def input_files(self) -> list[Path]:
        return [self.path, *world_file.position_files(self.path)]

    def rectangle_on(self, grid: Grid) -> GeoRectangle | None:
        """Where it lies. None if it or the land has no position, so that it can only be stretched over the land."""
        metadata, land = self.metadata, grid.whole.place
        if not (metadata.transform and grid.place) or min(metadata.rows, metadata.columns) < 2:
            return None
        if metadata.transform.rotated:
            raise InputError(f"{self.path}: is rotated; make it north-up (gdalwarp does)")
        with located(str(self.path)):
            own = place_of(metadata, metadata.transform)
        cell = abs(metadata.transform.across)
        # A corner at zero is how tools write a grid that has no position.
        if not own.crs and max(abs(own.west), abs(own.south)) <= cell:
            return None
        crs = land.crs and (own.crs or (WGS84 if looks_like_degrees(own, cell) else land.crs))
        return GeoRectangle.spanning(
            Place(own.west, own.south, own.east, own.north, crs), metadata.rows, metadata.columns
        )

    def region_on(self, grid: Grid) -> Region:
        """The rows and columns that lie over the land, counted from the north-west."""
        rectangle, region = self.rectangle_on(grid), self.metadata.whole
        with located(str(self.path)):
            if rectangle:
                if not (part := overlap(rectangle.covering(grid.whole.place, 2), region)):
                    raise InputError(
                        f"lies off the land: it spans {_span(rectangle.place)}, the land {_span(grid.place)}"
                    )
                region = part
            rows, columns = (span.stop - span.start for span in region)
            if rows * columns > MOST_PIXELS:
                side = math.isqrt(MOST_PIXELS)
                raise InputError(f"has {columns}x{rows} pixels over the land, and the limit is {side}x{side}")
        return region

    def read(self, region: Region) -> Pixels:
        """North row first."""
        transform, (rows, columns) = self.metadata.transform, region
        if south_first := bool(transform and transform.down > 0):
            rows = slice(self.metadata.rows - rows.stop, self.metadata.rows - rows.start)
        if east_first := bool(transform and transform.across < 0):
            columns = slice(self.metadata.columns - columns.stop, self.metadata.columns - columns.start)
        with located(str(self.path)):
            values, valid, palette = (_gdal_pixels if _is_for_gdal(self.path) else _image_pixels)(
                self.path, (rows, columns)
            )
        if values.dtype.kind == "f":
            valid = valid & np.isfinite(values).all(axis=2)
        upright = np.s_[:: -1 if south_first else 1, :: -1 if east_first else 1]
        return Pixels(values[upright], None if valid.all() else valid[upright], palette)


class Overlay:
    """Bytes or floats from 0 to 1 that lie on a land. Each grid reads the level of detail that suits its cells."""

    def __init__(self, file: OverlayFile, grid: Grid, region: Region, planes: NDArray[Any]) -> None:
        """`planes` are [channel, row, column] of the file's `region`."""
        self._positions = _positions(file.rectangle_on(grid), grid, region)
        steps = np.hypot(*np.diff(self._positions, axis=2)).mean()
        self._pixel = grid.extent / (_LATTICE - 1) / steps if steps else np.inf
        self._levels = [planes]
        while min(self._levels[-1].shape[1:]) > 2:
            self._levels.append(_halved(self._levels[-1]))

    @property
    def mean(self) -> Samples:
        """Of each channel, roughly."""
        return self._scaled(self._levels[-1].mean(axis=(1, 2)))

    def on(self, window: Window, channels: slice = slice(None)) -> Samples:
        """[channel, row, column], and 0 beyond the file."""
        from scipy import ndimage

        positions = self._spread(window)
        limits = np.reshape(self._levels[0].shape[1:], (2, 1, 1))
        inside = ((positions >= -0.5) & (positions <= limits - 0.5)).all(axis=0)
        level = min(int(math.log2(max(1.3 * window.grid.cell_size / self._pixel, 1))), len(self._levels) - 1)
        positions = (positions + 0.5) / 2**level - 0.5
        planes = [
            ndimage.map_coordinates(p, positions, np.float32, 1, "nearest") for p in self._levels[level][channels]
        ]
        return self._scaled(np.array(planes)) * inside

    def _scaled(self, values: np.ndarray) -> Samples:
        return values.astype(np.float32) / np.float32(255 if self._levels[0].dtype == np.uint8 else 1)

    def _spread(self, window: Window) -> Doubles:
        """The file's fractional rows and columns at a window's samples."""
        positions = self._positions
        for axis, places in enumerate(window.positions_in(_LATTICE, _LATTICE), 1):
            before = np.clip(places.astype(np.intp), 0, _LATTICE - 2)
            first, second = (np.take(positions, before + step, axis) for step in (0, 1))
            positions = first + (second - first) * (places - before).reshape(-1, *[1] * (2 - axis))
        # Rounded, so that a file on the land's own lattice gives its own values.
        return positions.round(6)


def _positions(rectangle: GeoRectangle | None, grid: Grid, region: Region) -> Doubles:
    """The region's rows and columns on a lattice over the land."""
    if rectangle is None:
        spans = (np.linspace(0, span.stop - span.start - 1, _LATTICE) for span in region)
        return np.array(np.meshgrid(*spans, indexing="ij"))
    land, own = grid.whole.place, rectangle.part(region)
    x, y = np.meshgrid(np.linspace(land.west, land.east, _LATTICE), np.linspace(land.north, land.south, _LATTICE))
    if land.crs and own.crs:
        from terrain._formats.georeferencing.reprojection import moved_points

        x, y = moved_points(land.crs, own.crs, x.ravel(), y.ravel(), near=own.west).reshape(2, *x.shape)
    return np.array([(own.north - y) / own.down, (x - own.west) / own.across])


def _halved(planes: NDArray[Any]) -> NDArray[Any]:
    even = np.pad(planes, ((0, 0), (0, planes.shape[1] % 2), (0, planes.shape[2] % 2)), mode="edge")
    pairs = np.add(even[:, ::2], even[:, 1::2], dtype=np.uint16 if planes.dtype == np.uint8 else np.float32)
    sums = pairs[:, :, ::2] + pairs[:, :, 1::2]
    return ((sums + 2) >> 2).astype(np.uint8) if planes.dtype == np.uint8 else sums / 4


def _is_for_gdal(path: Path) -> bool:
    return path.suffix.lower() in (*GIS_SUFFIXES, ".png")


def _gdal_header(path: Path) -> RasterMetadata:
    from terrain._formats.georeferencing import gdal_access
    from terrain._formats.georeferencing.crs import crs_metadata

    with gdal_access.opened(path) as dataset:
        if not dataset.count or dataset.dtypes[0].startswith("complex"):
            raise InputError("holds no grid of values")
        transform = None if dataset.transform.is_identity else GeoTransform.from_gdal(*dataset.transform.to_gdal())
        crs = crs_metadata(dataset.crs).crs if dataset.crs else None
        return RasterMetadata((dataset.width, dataset.height), dataset.dtypes[0], transform=transform, crs=crs)


def _gdal_pixels(path: Path, region: Region) -> tuple[NDArray[Any], NDArray[np.bool_], NDArray[np.uint8] | None]:
    from rasterio.enums import ColorInterp
    from rasterio.windows import Window as Part

    from terrain._formats.georeferencing import gdal_access

    with gdal_access.opened(path) as dataset:
        part, palette = Part.from_slices(*region), None
        values = np.moveaxis(dataset.read([1, 2, 3] if dataset.count >= 3 else [1], window=part), 0, -1)
        if dataset.colorinterp[0] == ColorInterp.palette:
            palette = np.array(list(dataset.colormap(1).values()), np.uint8)[:, :3]
        return values, dataset.dataset_mask(window=part) > 127, palette


def _image_header(path: Path) -> RasterMetadata:
    from terrain._core.files.images import image_header

    try:
        return RasterMetadata(image_header(path)[0], "uint8")
    except OSError as error:
        raise damaged(error) from None


def _image_pixels(path: Path, region: Region) -> tuple[NDArray[Any], NDArray[np.bool_], None]:
    from terrain._core.files.images import read_image

    try:
        pixels = np.atleast_3d(read_image(path)[region])
    except OSError as error:
        raise damaged(error) from None
    return pixels[..., :3], pixels[..., 3] > 127 if pixels.shape[2] == 4 else np.ones(pixels.shape[:2], bool), None


def _span(place: Place | None) -> str:
    assert place
    system = f" in {place.crs:.20}" if place.crs else ""
    return f"x {place.west:.8g} to {place.east:.8g} and y {place.south:.8g} to {place.north:.8g}{system}"
