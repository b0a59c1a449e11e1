"""Reading the files that place a raster on Earth from beside it: world files, `.prj` and GDAL's `.aux.xml`."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from terrain._core.errors import InputError, located
from terrain._core.files.folders import namesakes
from terrain._core.files.text import read_text
from terrain._formats.metadata import GeoTransform, RasterMetadata, beside
from terrain._formats.sidecar import read_sidecar

_LIMIT = 1 << 22
_NEED_PRJ = (".asc", ".shp", ".flt", ".bil", ".bip", ".bsq", ".sdat")
_IMAGES = (".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff")
_TYPOGRAPHY = str.maketrans({"−": "-", ",": ".", "\u200b": None, '"': None})


def position_files(path: Path) -> list[Path]:
    return [file for file in (auxiliary_of(path), world_file_of(path), prj_of(path)) if file]


def with_position(metadata: RasterMetadata, path: Path) -> RasterMetadata:
    """What the metadata lacks comes from the files beside `path`, in GDAL's order."""
    metadata = metadata.over(read_auxiliary(path))
    if not metadata.transform:
        metadata = metadata.over(_read_world_file(path))
    if metadata.transform and not metadata.crs:
        metadata = metadata.over(read_prj(path))
    return metadata


def _read_world_file(path: Path) -> RasterMetadata:
    if not (file := world_file_of(path)):
        return RasterMetadata()
    words = read_text(file, _LIMIT).translate(_TYPOGRAPHY).split()
    try:
        across, shear_y, shear_x, down, x, y = map(float, words)
    except ValueError:
        raise InputError(f"{file.name}: a world file is six numbers, one a line, not {' '.join(words)!r:.80}") from None
    return RasterMetadata(transform=GeoTransform(x, y, across, down, abs(shear_x) + abs(shear_y) > 1e-9 * abs(across)))


def contradicting_world_file(path: Path, transform: GeoTransform | None) -> Path | None:
    """The world file, if there is one and it says other than `transform`."""
    try:
        other = _read_world_file(path).transform
    except InputError:
        other = None
    if other and transform and not other.rotated:
        steps = np.allclose((other.across, other.down), (transform.across, transform.down), rtol=1e-4, atol=0)
        if steps and np.hypot(other.x - transform.x, other.y - transform.y) < 0.01 * abs(transform.across):
            return None
    return world_file_of(path)


def read_prj(path: Path) -> RasterMetadata:
    if not (file := prj_of(path)):
        return RasterMetadata()
    if not (text := read_text(file, _LIMIT).strip()):
        return RasterMetadata().noting(f"{file.name} is empty, so it gives no CRS; give the import step's crs")
    with located(file.name):
        return _from_arc_info(text) if text.lower().startswith("projection") else _crs_metadata(text)


def read_auxiliary(path: Path) -> RasterMetadata:
    if not (file := auxiliary_of(path)):
        return RasterMetadata()
    try:
        root = ElementTree.fromstring(read_text(file, _LIMIT).strip())
        band = {child.tag: child.text or "" for child in root.iterfind("PAMRasterBand[@band='1']/*")}
        numbers = root.findtext("GeoTransform")
        scaled = "Scale" in band or "Offset" in band
        metadata = RasterMetadata(
            transform=GeoTransform.from_gdal(*map(float, numbers.split(","))) if numbers else None,
            scaling=(float(band.get("Scale", 1)), float(band.get("Offset", 0))) if scaled else None,
            nodata=float(band["NoDataValue"]) if "NoDataValue" in band else None,
            unit=band.get("UnitType") or None,
        )
    except (ElementTree.ParseError, TypeError, ValueError) as error:
        raise InputError(f"{file.name}: cannot be read: {error}") from None
    with located(file.name):
        return metadata.over(_crs_metadata(text)) if (text := root.findtext("SRS")) else metadata


def own_prj(path: Path) -> Path | None:
    """The `.prj` beside `path`, unless it is another dataset's."""
    file = prj_of(path)
    return file if file and not datasets_sharing_prj(path) else None


def datasets_sharing_prj(path: Path) -> list[Path]:
    """The other datasets of this stem that have nothing but the `.prj` to give them a CRS."""
    others = [file for file in namesakes(path) if file.stem == path.stem and file.name != path.name]
    return sorted(file for file in others if file.suffix.lower() in _NEED_PRJ or _is_placed_by_prj(file))


def _is_placed_by_prj(image: Path) -> bool:
    if image.suffix.lower() not in _IMAGES or not world_file_of(image):
        return False
    try:
        sidecar = read_sidecar(image)
        return not (sidecar and sidecar.is_complete) and not read_auxiliary(image).crs
    except InputError:
        return True


def _crs_metadata(text: str) -> RasterMetadata:
    from terrain._formats.georeferencing.crs import crs_metadata, parse_crs

    return crs_metadata(parse_crs(text))


def _from_arc_info(text: str) -> RasterMetadata:
    """The lines of keywords that older ESRI tools write in place of WKT."""
    keys = dict(re.findall(r"^[ \t]*+(\w++)[ \t]++(\S+)", text.upper(), re.MULTILINE))
    geographic, first_zone = {"WGS84": (4326, 32600), "NAD83": (4269, 26900), "NAD27": (4267, 26700)}.get(
        keys.get("DATUM", ""), (0, 0)
    )
    metadata = RasterMetadata(unit="ft" if keys.get("ZUNITS") == "FEET" else None)
    if geographic and keys.get("PROJECTION") == "GEOGRAPHIC" and keys.get("UNITS", "DD") == "DD":
        return metadata.over(RasterMetadata(crs=f"EPSG:{geographic}"))
    plain = keys.get("UNITS") == "METERS" and not keys.get("YSHIFT", "").strip("0.")
    if first_zone and keys.get("PROJECTION") == "UTM" and keys.get("ZONE", "").isdecimal() and plain:
        return metadata.over(_crs_metadata(str(first_zone + int(keys["ZONE"]))))
    raise InputError("is an Arc/Info projection that Terrain cannot read; give the import step's crs")


def world_file_of(path: Path) -> Path | None:
    suffix = path.suffix
    return beside(path, f"{path.stem}{suffix[:2]}{suffix[-1:]}w", f"{path.name}w", f"{path.stem}.wld")


def prj_of(path: Path) -> Path | None:
    return beside(path, f"{path.stem}.prj")


def auxiliary_of(path: Path) -> Path | None:
    return beside(path, f"{path.name}.aux.xml")
