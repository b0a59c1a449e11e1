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
from terrain._formats.sidecar import Sidecar, read_sidecar, sidecar_of

READERS = {
    "png_reading": (".png",),
    "raw": (".r16", ".raw", ".r32"),
    "exr_reading": (".exr",),
    "gdal_reading": (
        *(".tif", ".tiff", ".vrt", ".nc", ".nc4", ".grd", ".h5", ".bag", ".gpkg", ".jp2", ".xyz", ".img", ".adf"),
        *(".bil", ".bip", ".bsq", ".flt", ".dem", ".dt0", ".dt1", ".dt2", ".sdat", ".rst", ".bt", ".ter", ".hf2"),
        *(".hfz", ".pgm"),
    ),
    "ascii_grid": (".asc",),
    "npy": (".npy",),
    "srtm": (".hgt",),
    "images": (".webp", ".jpg", ".jpeg", ".bmp", ".gif", ".tga"),
}
"""Modules with `read_header(path, stated)` and `read_bands(path, facts)`, and their suffixes.

One that can skip to a part has `read_region(path, facts, region)` in place of `read_bands`. GDAL is also given any
other suffix.
Bands are [row, column] or [row, column, channel], where a second or fourth channel is alpha.
"""

ASSUMED_EXTENT = 20000.0

_SIGNATURES = {
    "png_reading": (b"\x89PNG\r\n",),
    "exr_reading": (b"\x76\x2f\x31\x01",),
    "gdal_reading": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"north:"),
    "npy": (b"\x93NUMPY",),
    "images": (b"\xff\xd8\xff", b"RIFF"),
    "ascii_grid": (b"ncols", b"NCOLS"),
}


@dataclass(frozen=True)
class ElevationFile:
    path: Path
    reader: str
    facts: RasterMetadata
    grid: Grid
    knows_extent: bool
    stated: RasterMetadata
    """The part of `facts` that the user gave."""
    local: Path | None = None
    """Where the samples are, while the file is `at_hand`."""

    @classmethod
    def open(cls, path: Path, stated: RasterMetadata) -> "ElevationFile":
        """Reads samples only to tell degrees from metres. What the user has `stated` comes before all else."""
        with reading(path), unpacked(path, for_header=True) as local:
            reader = _reader_of(local)
            facts = _with_degrees_found(local, reader, _gather(local, reader, stated))
            facts, grid = locate(facts, stated)
            if (
                grid
                and not 0 < min(grid.extent, grid.extent_north) <= max(grid.extent, grid.extent_north) <= MAX_METRES
            ):
                raise InputError(f"cannot span {grid.extent:g} x {grid.extent_north:g} m; give the right --cell-size")
        assumed = Grid.of(facts.columns, facts.rows, ASSUMED_EXTENT)
        return cls(path, reader, facts, grid or assumed, grid is not None, stated)

    @property
    def skips(self) -> bool:
        """Whether a part can be read without decoding all that comes before it."""
        return self.reader == "gdal_reading"

    @contextmanager
    def at_hand(self) -> Iterator["ElevationFile"]:
        """This file, out of any archive."""
        with nullcontext(self.local) if self.local else unpacked(self.path) as local:
            yield replace(self, local=local)

    def bands(self, region: Region | None = None) -> Generator[NDArray[Any], None, None]:
        """Runs of rows as they are stored."""
        with self.at_hand() as file:
            yield from _bands(file.local or self.path, self.reader, self.facts, region or self.facts.whole)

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


def _bands(path: Path, reader: str, facts: RasterMetadata, region: Region) -> Generator[NDArray[Any], None, None]:
    if reader == "gdal_reading":
        yield from load(f"terrain._formats.codecs.{reader}:read_region")(path, facts, region)
        return
    (rows, columns), row = region, 0
    for band in load(f"terrain._formats.codecs.{reader}:read_bands")(path, facts):
        if row + len(band) > rows.start:
            yield band[max(rows.start - row, 0) : rows.stop - row, columns]
        row += len(band)
        if facts.rows > rows.stop <= row:
            return


def _reader_of(path: Path) -> str:
    """By the first bytes where they tell, since files get renamed; else by the suffix."""
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise InputError("is empty")
    by_suffix = {suffix: reader for reader, suffixes in READERS.items() for suffix in suffixes}
    named = by_suffix.get(path.suffix.lower())
    if named in ("raw", "srtm"):
        return str(named)
    if reader := next((reader for reader, marks in _SIGNATURES.items() if start.startswith(marks)), named):
        return reader
    if start.startswith((b"PK\3\4", b"\x1f\x8b", b"7z\xbc", b"Rar!")) or path.suffix.lower() == ".tar":
        raise InputError("is an archive, and only those named .zip or .gz are opened; unpack it first")
    return "gdal_reading"


def _gather(path: Path, reader: str, stated: RasterMetadata) -> RasterMetadata:
    if stated.channel not in (None, *COLOUR_CHANNELS) and reader not in ("gdal_reading", "exr_reading"):
        raise unknown("channel", str(stated.channel), COLOUR_CHANNELS)
    sidecar = None if reader in ("gdal_reading", "ascii_grid") else read_sidecar(path)
    layout = stated.over(sidecar.layout()) if sidecar else stated
    header: RasterMetadata = load(f"terrain._formats.codecs.{reader}:read_header")(path, layout)
    # A VRT of the whole Earth is larger, and is there to be cut.
    longest = math.inf if path.suffix.lower() == ".vrt" else MAX_SIDE
    if not 2 <= min(header.columns, header.rows) <= max(header.columns, header.rows) <= longest:
        raise InputError(f"has {header.columns}x{header.rows} samples; a side must have 2 to {MAX_SIDE}")
    if stated.shape not in (None, header.shape):
        raise InputError(f"has {header.columns}x{header.rows} samples; --shape is for raw files, and --size resamples")
    if stated.sample_type not in (None, header.sample_type):
        raise InputError(f"holds {header.sample_type} samples; sample_type is for raw files")
    facts = replace(stated, first_row=layout.first_row, unit="m" if stated.elevation else stated.unit)
    if sidecar:
        facts = facts.over(sidecar.scale(header))
    return _with_position_files(path, facts.over(header), sidecar)


def _with_position_files(path: Path, facts: RasterMetadata, sidecar: Sidecar | None) -> RasterMetadata:
    is_complete = sidecar and sidecar.is_complete
    if (
        sidecar
        and (sidecar.place or is_complete)
        and (file := world_file.contradicting_world_file(path, facts.lattice))
    ):
        facts = facts.noting(f"{file.name} disagrees with its sidecar on the position, so {file.name} was ignored")
    auxiliary = world_file.read_auxiliary(path)
    if is_complete:
        # Position files may be left from an older file of this name.
        if facts.lattice and not facts.crs and (file := world_file.own_prj(path)):
            facts = facts.noting(f"its sidecar has no CRS, so {file.name} was ignored; or give the import step's crs")
        return facts.over(replace(auxiliary, lattice=None, crs=None, notices=()))
    facts = facts.over(auxiliary)
    if not facts.lattice:
        facts = facts.over(world_file.read_world_file(path))
    if facts.lattice and not facts.crs:
        facts = facts.over(world_file.read_prj(path))
    if sidecar and sidecar.cell_size and not sidecar.place and facts.lattice and not fits_cell_size(facts):
        notice = "its world file disagrees with its sidecar on the cell size, so the world file was ignored"
        facts = replace(facts, lattice=None, crs=None).noting(notice)
    return facts


def _with_degrees_found(path: Path, reader: str, facts: RasterMetadata) -> RasterMetadata:
    """Tiny cells are degrees. Larger ones could be metres, so the slopes decide, if the values are heights."""
    if facts.crs or facts.cell_size or not facts.lattice:
        return facts
    place, cell = place_of(facts, facts.lattice), abs(facts.lattice.across)
    if looks_like_degrees(place, cell):
        notice = "has no CRS and its coordinates look like degrees, so WGS 84 was assumed"
        return replace(facts, crs=WGS84).noting(notice)
    if could_be_degrees(place, cell) and not (facts.elevation or facts.encoding or facts.sample_type == "uint8"):
        with closing(_bands(path, reader, facts, facts.whole)) as bands:
            if too_steep_for_metres(bands, facts, cell):
                return replace(facts, crs=WGS84).noting(
                    f"has no CRS and is too steep for cells of {cell:g} m, so they were taken for degrees "
                    f"and WGS 84 was assumed; for metres, give --cell-size {cell:g}"
                )
    return facts
