"""Opening files with GDAL so that none of them can make it open a network address.

GDAL follows names that it finds in files, with whichever driver takes them, and some drivers fetch addresses. So it
gets only drivers that follow no such names, sees a file's neighbours only once they are checked, and is given a VRT
only as `vrt_reading` rewrites it.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from terrain._core.errors import InputError
from terrain._core.files.folders import namesakes
from terrain._formats.metadata import damaged

_OTHER_DRIVERS = (
    *("HFA", "DTED", "SRTMHGT", "USGSDEM", "JDEM", "netCDF", "BAG", "HDF5", "HDF5Image", "GPKG", "JP2OpenJPEG", "PNG"),
    *("PNM", "AAIGrid", "GRASSASCIIGrid", "GSAG", "GSBG", "GS7BG", "GXF", "ZMap", "NWT_GRD", "BT", "Terragen"),
    *("Leveller", "HF2", "PCRaster", "SIGDEM", "ACE2", "GTX", "SAGA", "RST", "RRASTER", "AIG", "ENVI", "EHdr", "XYZ"),
)
"""Besides GTiff. They need a header beside the file, or look there whatever they are told."""
_FOLLOWED = (".ovr", ".msk", ".aux")
_SETTINGS = {
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "GDAL_CACHEMAX": 64 << 20,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # That shortcut skips the checksums.
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO",
    # Other threads would not have these settings.
    "VRT_NUM_THREADS": "1",
}


@contextmanager
def environment(sees_neighbours: bool = False) -> Iterator[None]:
    """The settings for every call to GDAL. Its failures leave the block as `RasterioError`."""
    listing = "FALSE" if sees_neighbours else "EMPTY_DIR"
    with _public_errors(), rasterio.Env(**_SETTINGS, GDAL_DISABLE_READDIR_ON_OPEN=listing):
        yield


@contextmanager
def _public_errors() -> Iterator[None]:
    """rasterio lets some of GDAL's errors through as classes that it does not export."""
    try:
        yield
    except Exception as error:
        if isinstance(error, RasterioError) or not type(error).__module__.startswith("rasterio."):
            raise
        raise RasterioError(str(error)) from error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """GDAL's failures as faults of this file."""
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            yield
    except (RasterioError, UnicodeError) as error:
        if "not recognized as" in str(error):
            raise InputError(
                "is damaged, lacks its header file, or is in no format that is read; see `terrain list formats`"
            ) from None
        if path.suffix.lower() == ".hdr":
            raise InputError("is a header; name the file of samples that lies beside it") from None
        raise damaged(str(error.__cause__ or error).replace(str(path.absolute()), path.name)[:300]) from None


@contextmanager
def opened(path: Path, part: str | None = None) -> Iterator[Any]:
    """The dataset in a file, or in the `part` of it that GDAL names so, such as a variable."""
    name = part or str(path.absolute())
    with explained(path):
        with environment():
            dataset = None if part else _recognised(name, ("GTiff",))
        if dataset is None:
            check_neighbours(path)
        with environment(sees_neighbours=dataset is None):
            if dataset is None:
                dataset = DatasetReader(name, driver=[*_OTHER_DRIVERS])
            with dataset:
                _refuse_named_overviews(dataset)
                yield dataset


def check_neighbours(path: Path) -> None:
    """GDAL opens the overviews and masks beside a file as whatever they hold, so they must be what they seem."""
    path = path.absolute()
    if "<" in str(path):
        raise InputError("cannot be read under a path with < in it")
    # An Arc/Info grid is a folder, and has them beside that.
    files = namesakes(path) + (namesakes(path.parent) if path.suffix.lower() == ".adf" else [])
    for file in files:
        if file.suffix.lower() in _FOLLOWED:
            with environment():
                if (dataset := _recognised(str(file), ("GTiff", "HFA"))) is None:
                    raise InputError(f"{file.name} beside it is not a plain overview or mask; remove that")
                with dataset:
                    _refuse_named_overviews(dataset)


def _recognised(name: str, drivers: tuple[str, ...]) -> Any:
    try:
        with _public_errors():
            return DatasetReader(name, driver=[*drivers])
    except RasterioError as error:
        if "not recognized as" in str(error):
            return None
        raise


def _refuse_named_overviews(dataset: Any) -> None:
    if any(key.upper() == "OVERVIEW_FILE" for key in dataset.tags(ns="OVERVIEWS")):
        raise InputError("names another file for its overviews, which is never opened; save it without OVERVIEW_FILE")
