"""The files that place a raster on Earth from beside it: world files, `.prj` and GDAL's `.aux.xml`."""

import re
from collections.abc import Container
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from terrain._core.errors import InputError, located, warn
from terrain._core.files.folders import namesakes
from terrain._core.files.staging import Staging
from terrain._core.files.text import read_text
from terrain._core.grid import Window
from terrain._core.layer import Layer
from terrain._formats.gis_caches import holds_only_statistics
from terrain._formats.metadata import GeoTransform, RasterMetadata, beside
from terrain._formats.sidecar import read_sidecar
from terrain._formats.storage import Storage

_LIMIT = 1 << 22
_NEED_PRJ = (".asc", ".shp", ".flt", ".bil", ".bip", ".bsq", ".sdat")
_IMAGES = (".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff")
_TYPOGRAPHY = str.maketrans({"−": "-", ",": ".", "\u200b": None, '"': None})


def write_position(staging: Staging, path: Path, layer: Layer, storage: Storage) -> None:
    """A `.prj` if there is a CRS. For a PNG on Earth also a world file, and `.aux.xml`, where GDAL seeks its CRS."""
    place, transform = layer.window.grid.place, GeoTransform.of(layer.window)
    is_png = path.suffix.lower() == ".png"
    texts = {}
    if place and is_png:
        numbers = (transform.across, 0.0, 0.0, transform.down, transform.x, transform.y)
        texts[path.with_suffix(".pgw")] = "\n".join(np.format_float_positional(n, trim="0") for n in numbers)
    if place and place.crs:
        from terrain._formats.georeferencing.crs import esri_text

        texts |= dict.fromkeys(replaced_prj(path, layer.window), esri_text(place.crs))
        if path.with_suffix(".prj").is_file() and not _wants_new_prj(path, layer.window):
            staging.keep(path.with_suffix(".prj"))
        if is_png:
            auxiliary = path.with_name(f"{path.name}.aux.xml")
            texts[auxiliary] = _auxiliary_text(place.crs, layer, storage)
            if _repeats_sidecar(auxiliary, path):
                staging.discard(auxiliary)
    else:
        others = [_prj(path)]
        if is_png:
            others = [_auxiliary(path), None if place else _world_file(path), own_prj(path)]
        if stale := [file.name for file in others if file and not staging.supersedes(file)]:
            them = "them" if len(stale) > 1 else "that"
            warn(f"{path}: GIS tools will misplace it by the older {', '.join(stale)}; remove {them}")
    for file, text in texts.items():
        staging.path(file).write_bytes(f"{text}\n".encode())


def _repeats_sidecar(auxiliary: Path, path: Path) -> bool:
    """QGIS adds statistics to the `.aux.xml` of a file that it merely shows. That is nobody's edit."""
    try:
        if not (holds_only_statistics(auxiliary, "SRS", "Offset", "Scale") and (sidecar := read_sidecar(path))):
            return False
        found = read_auxiliary(path)
    except InputError:
        return False
    if found.scaling:
        limits = sidecar.min_elevation, sidecar.max_elevation, sidecar.min_value, sidecar.max_value
        (scale, low), top = found.scaling, 255 if sidecar.sample_type == "uint8" else 65535
        stated = [limit for limit in limits if limit is not None]
        if len(stated) != 2 or not np.allclose((low, low + scale * top), stated, rtol=1e-9):
            return False
    return sidecar.place is not None and found.crs == sidecar.place.crs


def replaced_prj(path: Path, window: Window) -> list[Path]:
    """The `.prj` that writing `path` would change. Files of one stem share it, so it may be an input's."""
    # A PNG has its CRS in two other files, so it gives way.
    writes_one = _wants_new_prj(path, window) and not (path.suffix.lower() == ".png" and _sharing_prj(path))
    return [path.with_suffix(".prj")] if writes_one else []


def check_shared_prj(path: Path, window: Window, rewritten: Container[Path], tiled: bool) -> None:
    """Refuse or point out a `.prj` that would move another dataset, unless that is being `rewritten` too."""
    if not _wants_new_prj(path, window):
        return
    if not (others := [file.name for file in _sharing_prj(path) if file not in rewritten]):
        return
    clash = f"{path}: its CRS in {path.with_suffix('.prj').name} would also apply to {' and '.join(others)}"
    # Tiles may be encoded on workers, which cannot see what lies beside them.
    if path.suffix.lower() == ".png" and not tiled:
        warn(f"{clash}, so it is only in {path.name}.aux.xml and the sidecar; another name avoids this")
    elif tiled or _prj(path):
        raise InputError(f"{clash}; choose another name")


def own_prj(path: Path) -> Path | None:
    """The `.prj` beside `path`, unless it is another dataset's."""
    file = _prj(path)
    return file if file and not _sharing_prj(path) else None


def _wants_new_prj(path: Path, window: Window) -> bool:
    crs = window.place.crs
    return crs is not None and path.suffix.lower() in (".png", ".asc") and not _prj_says(path, crs)


def _sharing_prj(path: Path) -> list[Path]:
    """The other datasets of this stem that have nothing but the `.prj` to give them a CRS."""
    others = [file for file in namesakes(path) if file.stem == path.stem and file.name != path.name]
    return sorted(file for file in others if file.suffix.lower() in _NEED_PRJ or _is_placed_by_prj(file))


def _is_placed_by_prj(image: Path) -> bool:
    if image.suffix.lower() not in _IMAGES or not _world_file(image):
        return False
    try:
        sidecar = read_sidecar(image)
        return not (sidecar and sidecar.is_complete) and not read_auxiliary(image).crs
    except InputError:
        return True


def _prj_says(path: Path, crs: str) -> bool:
    from terrain._formats.georeferencing.crs import esri_text

    try:
        existing = read_prj(path).crs
    except InputError:
        return False
    return existing is not None and esri_text(existing) == esri_text(crs)


def position_files(path: Path) -> list[Path]:
    return [file for file in (_auxiliary(path), _world_file(path), _prj(path)) if file]


def read_world_file(path: Path) -> RasterMetadata:
    if not (file := _world_file(path)):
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
        other = read_world_file(path).transform
    except InputError:
        other = None
    if other and transform and not other.rotated:
        steps = np.allclose((other.across, other.down), (transform.across, transform.down), rtol=1e-4, atol=0)
        if steps and np.hypot(other.x - transform.x, other.y - transform.y) < 0.01 * abs(transform.across):
            return None
    return _world_file(path)


def read_prj(path: Path) -> RasterMetadata:
    if not (file := _prj(path)):
        return RasterMetadata()
    if not (text := read_text(file, _LIMIT).strip()):
        return RasterMetadata().noting(f"{file.name} is empty, so it gives no CRS; give the import step's crs")
    with located(file.name):
        return _from_arc_info(text) if text.lower().startswith("projection") else _crs_metadata(text)


def read_auxiliary(path: Path) -> RasterMetadata:
    if not (file := _auxiliary(path)):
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


def _auxiliary_text(crs: str, layer: Layer, storage: Storage) -> str:
    from terrain._formats.georeferencing.crs import parse_crs

    root = ElementTree.Element("PAMDataset")
    ElementTree.SubElement(root, "SRS").text = parse_crs(crs).to_wkt()
    if layer.channels == 1 and not storage.encoding:
        low, high = layer.limits()
        band = ElementTree.SubElement(root, "PAMRasterBand", band="1")
        ElementTree.SubElement(band, "Offset").text = repr(float(low))
        ElementTree.SubElement(band, "Scale").text = repr(float(high - low) / np.iinfo(storage.sample_type).max)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode")


def _world_file(path: Path) -> Path | None:
    suffix = path.suffix
    return beside(path, f"{path.stem}{suffix[:2]}{suffix[-1:]}w", f"{path.name}w", f"{path.stem}.wld")


def _prj(path: Path) -> Path | None:
    return beside(path, f"{path.stem}.prj")


def _auxiliary(path: Path) -> Path | None:
    return beside(path, f"{path.name}.aux.xml")
