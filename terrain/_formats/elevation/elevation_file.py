"""Opening an elevation file: its format, and all that it and the files beside it say."""

import math
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from terrain._core.declarations.parameters import MAX_METRES, MAX_SIDE
from terrain._core.errors import InputError, located, unknown
from terrain._core.grid import Grid
from terrain._core.registry import load
from terrain._formats.archives import archive_of, plain_name, unpacked
from terrain._formats.georeferencing import world_file
from terrain._formats.georeferencing.degrees import could_be_degrees, looks_like_degrees, too_steep_for_metres
from terrain._formats.georeferencing.locating import fits_cell_size, locate, place_of
from terrain._formats.metadata import COLOUR_CHANNELS, WGS84, RasterMetadata, Region
from terrain._formats.registry import MAGIC_BYTES, READERS, Format, format_of
from terrain._formats.sidecar import Sidecar, read_sidecar, sidecar_of

ASSUMED_EXTENT = 20000.0


@dataclass(frozen=True)
class ElevationFile:
    path: Path
    kind: Format
    metadata: RasterMetadata
    grid: Grid
    knows_extent: bool
    stated: RasterMetadata
    """The part of `metadata` that the user gave."""
    local: Path | None = None
    """Where the samples are, while the file is `extracted`."""

    @classmethod
    def open(cls, path: Path, stated: RasterMetadata) -> "ElevationFile":
        """Reads samples only to tell degrees from metres. What the user has `stated` comes before all else."""
        with reading(path), unpacked(path, for_header=True) as local:
            kind = _format_of(local)
            metadata = _with_degrees_found(local, kind, _gather(local, kind, stated))
            metadata, grid = locate(metadata, stated)
            if grid and not all(0 < side <= MAX_METRES for side in (grid.extent, grid.extent_north)):
                raise InputError(f"cannot span {grid.extent:g} x {grid.extent_north:g} m; give the right --cell-size")
        assumed = Grid.of(metadata.columns, metadata.rows, ASSUMED_EXTENT)
        return cls(path, kind, metadata, grid or assumed, grid is not None, stated)

    @property
    def has_random_access(self) -> bool:
        """Whether a part can be read without decoding all that comes before it."""
        return hasattr(self.kind.reading, "read_region")

    @contextmanager
    def extracted(self) -> Iterator["ElevationFile"]:
        """This file, out of any archive."""
        with nullcontext(self.local) if self.local else unpacked(self.path) as local:
            yield replace(self, local=local)

    def bands(self, region: Region | None = None) -> Generator[NDArray[Any], None, None]:
        """Runs of rows as they are stored."""
        with self.extracted() as file:
            yield from _bands(file.local or self.path, self.kind, self.metadata, region or self.metadata.whole)

    def input_files(self) -> list[Path]:
        if archive := archive_of(self.path):
            return [archive]
        files = [self.path, *companions(plain_name(self.path))]
        if self.path.suffix.lower() == ".vrt":
            with reading(self.path):
                files += load("terrain._formats.codecs.vrt_reading:source_files")(self.path)
        return files


def companions(path: Path) -> list[Path]:
    """The files beside `path` that may be read with it."""
    return [file for file in (sidecar_of(path), *world_file.position_files(path)) if file]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    with located(str(path)):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None


def _bands(path: Path, kind: Format, metadata: RasterMetadata, region: Region) -> Generator[NDArray[Any], None, None]:
    if hasattr(kind.reading, "read_region"):
        yield from kind.reading.read_region(path, metadata, region)
        return
    (rows, columns), row = region, 0
    for band in kind.reading.read_bands(path, metadata):
        if row + len(band) > rows.start:
            yield band[max(rows.start - row, 0) : rows.stop - row, columns]
        row += len(band)
        if metadata.rows > rows.stop <= row:
            return


def _format_of(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(MAGIC_BYTES)
    if not start:
        raise InputError("is empty")
    is_archive = start.startswith((b"PK\3\4", b"\x1f\x8b", b"7z\xbc", b"Rar!")) or path.suffix.lower() == ".tar"
    if is_archive and path.suffix.lower() not in READERS:
        raise InputError("is an archive, and only those named .zip or .gz are opened; unpack it first")
    return format_of(path, start)


def _gather(path: Path, kind: Format, stated: RasterMetadata) -> RasterMetadata:
    if stated.channel not in (None, *COLOUR_CHANNELS) and not kind.named_channels:
        raise unknown("channel", str(stated.channel), COLOUR_CHANNELS)
    sidecar = None if kind.holds_scale else read_sidecar(path)
    layout = stated.over(sidecar.layout()) if sidecar else stated
    header: RasterMetadata = kind.reading.read_header(path, layout)
    # A VRT of the whole Earth is larger, and is there to be cut.
    longest = math.inf if path.suffix.lower() == ".vrt" else MAX_SIDE
    if not 2 <= min(header.columns, header.rows) <= max(header.columns, header.rows) <= longest:
        raise InputError(f"has {header.columns}x{header.rows} samples; a side must have 2 to {MAX_SIDE}")
    if stated.shape not in (None, header.shape):
        raise InputError(f"has {header.columns}x{header.rows} samples; --shape is for raw files, and --size resamples")
    if stated.sample_type not in (None, header.sample_type):
        raise InputError(f"holds {header.sample_type} samples; sample_type is for raw files")
    metadata = replace(stated, first_row=layout.first_row, unit="m" if stated.elevation else stated.unit)
    if sidecar:
        metadata = metadata.over(sidecar.scale(header))
    return _with_position_files(path, metadata.over(header), sidecar)


def _with_position_files(path: Path, metadata: RasterMetadata, sidecar: Sidecar | None) -> RasterMetadata:
    is_complete = sidecar and sidecar.is_complete
    is_placed = is_complete or (sidecar and sidecar.place)
    if is_placed and (file := world_file.contradicting_world_file(path, metadata.transform)):
        metadata = metadata.noting(
            f"{file.name} disagrees with its sidecar on the position, so {file.name} was ignored"
        )
    if is_complete:
        # Position files may be left from an older file of this name.
        if metadata.transform and not metadata.crs and (file := world_file.own_prj(path)):
            metadata = metadata.noting(
                f"its sidecar has no CRS, so {file.name} was ignored; or give the import step's crs"
            )
        return metadata.over(replace(world_file.read_auxiliary(path), transform=None, crs=None, notices=()))
    metadata = world_file.with_position(metadata, path)
    if sidecar and sidecar.cell_size and not sidecar.place and metadata.transform and not fits_cell_size(metadata):
        notice = "its world file disagrees with its sidecar on the cell size, so the world file was ignored"
        metadata = replace(metadata, transform=None, crs=None).noting(notice)
    return metadata


def _with_degrees_found(path: Path, kind: Format, metadata: RasterMetadata) -> RasterMetadata:
    """Tiny cells are degrees. Larger ones could be metres, so the slopes decide, if the values are heights."""
    if metadata.crs or metadata.cell_size or not metadata.transform:
        return metadata
    place, cell = place_of(metadata, metadata.transform), abs(metadata.transform.across)
    if looks_like_degrees(place, cell):
        notice = "has no CRS and its coordinates look like degrees, so WGS 84 was assumed"
        return replace(metadata, crs=WGS84).noting(notice)
    holds_heights = not (metadata.elevation or metadata.encoding or metadata.sample_type == "uint8")
    if holds_heights and could_be_degrees(place, cell):
        with closing(_bands(path, kind, metadata, metadata.whole)) as bands:
            if too_steep_for_metres(bands, metadata, cell):
                return replace(metadata, crs=WGS84).noting(
                    f"has no CRS and is too steep for cells of {cell:g} m, so they were taken for degrees "
                    f"and WGS 84 was assumed; for metres, give --cell-size {cell:g}"
                )
    return metadata
