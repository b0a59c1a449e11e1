"""The overviews and statistics that a GIS keeps beside a raster, which go stale when it is replaced."""

from pathlib import Path
from xml.etree import ElementTree

from terrain._core.errors import warn
from terrain._core.files.staging import Staging

_COMPUTED = ("STATISTICS_", "INTERLEAVE", "COMPRESSION", "NBITS")


def derived_files(path: Path) -> list[Path]:
    """Those beside `path` that hold nothing but what a GIS computed from its samples."""
    overviews, statistics = _existing(path, ".ovr", ".OVR"), _existing(path, ".aux.xml")
    return overviews + [file for file in statistics if holds_only_statistics(file)]


def discard_derived(staging: Staging, path: Path) -> None:
    """Remove them along with the old `path`, as GDAL does. What may be somebody's work is only pointed out."""
    derived = derived_files(path)
    for file in derived:
        staging.discard(file)
    # A PNG's .aux.xml is one of its position files.
    others = _existing(path, ".msk") if path.suffix.lower() == ".png" else _existing(path, ".msk", ".aux.xml")
    if kept := [file.name for file in others if file not in derived]:
        warn(f"{path}: GIS tools will apply the older {' and '.join(kept)} to it; remove that if it no longer fits")


def _existing(path: Path, *endings: str) -> list[Path]:
    files = (path.with_name(path.name + ending) for ending in endings)
    return [file for file in files if len(file.name.encode(errors="replace")) < 256 and file.is_file()]


def holds_only_statistics(file: Path, *besides: str) -> bool:
    """Whether an `.aux.xml` has nothing but what a GIS computed, and the elements `besides`."""
    try:
        root = ElementTree.parse(file).getroot()
    except (OSError, ValueError, LookupError, ElementTree.ParseError):
        return False
    parts = [*root, *root.iterfind("PAMRasterBand/*")]
    return (
        root.tag == "PAMDataset"
        and all(part.tag in ("PAMRasterBand", "Description", "Metadata", "Histograms", *besides) for part in parts)
        and all(item.get("key", "").startswith(_COMPUTED) for item in root.iterfind(".//Metadata/*"))
    )
