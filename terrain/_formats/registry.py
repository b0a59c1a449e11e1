"""The raster formats. A new one is a module in `codecs/` and a row here."""

import importlib
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType


@dataclass(frozen=True)
class Format:
    module: str
    """In `codecs/`. To be written it has `write(file, layer, storage)`, which streams `layer.bands()`.

    To be read it has `read_header(path, stated)`, and either `read_bands(path, metadata)` or, if it can skip to a
    part, `read_region(path, metadata, region)`. Both yield runs of rows, as [row, column] or [row, column, channel],
    where a second or fourth channel is alpha.
    """
    suffixes: str
    """Separated by spaces."""
    description: str = ""
    """Only a format that has one is written."""
    bytes_per_value: float = 4
    """Generous, for the check of free disk space."""
    most_channels: int = 1
    integers: bool = False
    holds_scale: bool = False
    """If not, a sidecar goes beside the file."""
    magic: tuple[bytes, ...] = ()
    """Its files begin with one of these, so they are known under any name. Text only usually does."""
    is_text: bool = False
    headerless: bool = False
    """Its samples may look like another format's magic number."""
    named_channels: bool = False
    reader: str | None = None
    """The module that reads it, if that is another. Empty for a format that is only written."""

    @property
    def writing(self) -> ModuleType:
        return importlib.import_module(f"terrain._formats.codecs.{self.module}")

    @property
    def reading(self) -> ModuleType:
        return importlib.import_module(f"terrain._formats.codecs.{self.reader or self.module}")


_GDAL = Format(
    "gdal_reading",
    ".grd .h5 .bag .img .adf .bil .bip .bsq .flt .dem .dt0 .dt1 .dt2 .sdat .rst .bt .ter .hf2 .hfz .pgm",
    holds_scale=True,
    named_channels=True,
)

# fmt: off
_TABLE = (
    Format("png", ".png", "16-bit grey PNG; with --encoding, Terrain-RGB or Terrarium", 2.1, 4, integers=True,
           magic=(b"\x89PNG\r\n",), reader="png_reading"),
    Format("raw", ".r16 .raw", "Headerless 16-bit codes, north row first", 2, integers=True, headerless=True),
    Format("exr", ".exr", "OpenEXR of float32 metres", 4, 32, magic=(b"v/1\x01",), named_channels=True,
           reader="exr_reading"),
    Format("geotiff", ".tif .tiff", "Cloud-optimised GeoTIFF of float32 metres", 11, 32, holds_scale=True,
           magic=(b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), named_channels=True, reader="gdal_reading"),
    Format("ascii_grid", ".asc", "ESRI ASCII grid of metres", 11, holds_scale=True, magic=(b"ncols", b"NCOLS"),
           is_text=True),
    Format("npy", ".npy", "NumPy array of float32 metres", 4, 32, magic=(b"\x93NUMPY",)),
    Format("raw", ".r32", headerless=True),
    Format("srtm", ".hgt", headerless=True),
    Format("point_cloud", ".las .laz", holds_scale=True, magic=(b"LASF",)),
    Format("images", ".webp .jpg .jpeg", magic=(b"\xff\xd8\xff", b"RIFF")),
    Format("images", ".bmp .gif .tga"),
    replace(_GDAL, suffixes=".nc .nc4 .gpkg .jp2",
            magic=(b"CDF", b"\x89HDF", b"SQLite", b"\0\0\0\x0cjP", b"\xff\x4f\xff\x51")),
    # The magic word is that of GRASS's text grids, which are also named .asc.
    replace(_GDAL, suffixes=".vrt .xyz", magic=(b"north:",), is_text=True),
    _GDAL,
)
# fmt: on

FORMATS = {suffix: row for row in _TABLE if row.description for suffix in row.suffixes.split()}
"""Those that are written, by suffix."""
READERS = {suffix: row for row in _TABLE if row.reader != "" for suffix in row.suffixes.split()}
"""Those that are read."""
MAGIC_BYTES = 16


def format_of(path: Path, start: bytes) -> Format:
    """By a file's first bytes where they tell, since files get renamed; else by the suffix. GDAL tries any other."""
    named = READERS.get(path.suffix.lower(), _GDAL)
    return named if named.headerless else next((row for row in READERS.values() if start.startswith(row.magic)), named)


def could_be_raster(path: Path, start: bytes) -> bool:
    """False if its first bytes show that the file is not what its name says, nor any format with a magic number."""
    kind = format_of(path, start)
    return any(start) if kind.is_text else not kind.magic or start.startswith(kind.magic)
