"""Writing the files that place a raster on Earth from beside it, without moving its namesakes."""

from collections.abc import Container
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._core.files.staging import Staging
from terrain._core.grid import Window
from terrain._core.layer import Layer
from terrain._formats.georeferencing.world_file import (
    auxiliary_of,
    datasets_sharing_prj,
    own_prj,
    prj_of,
    read_auxiliary,
    read_prj,
    world_file_of,
)
from terrain._formats.gis_caches import holds_only_statistics
from terrain._formats.metadata import GeoTransform
from terrain._formats.sidecar import read_sidecar
from terrain._formats.storage import Storage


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
        others = [prj_of(path)]
        if is_png:
            others = [auxiliary_of(path), None if place else world_file_of(path), own_prj(path)]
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
    writes_one = _wants_new_prj(path, window) and not (path.suffix.lower() == ".png" and datasets_sharing_prj(path))
    return [path.with_suffix(".prj")] if writes_one else []


def check_shared_prj(path: Path, window: Window, rewritten: Container[Path], tiled: bool) -> None:
    """Refuse or point out a `.prj` that would move another dataset, unless that is being `rewritten` too."""
    if not _wants_new_prj(path, window):
        return
    if not (others := [file.name for file in datasets_sharing_prj(path) if file not in rewritten]):
        return
    clash = f"{path}: its CRS in {path.with_suffix('.prj').name} would also apply to {' and '.join(others)}"
    # Tiles may be encoded on workers, which cannot see what lies beside them.
    if path.suffix.lower() == ".png" and not tiled:
        warn(f"{clash}, so it is only in {path.name}.aux.xml and the sidecar; another name avoids this")
    elif tiled or prj_of(path):
        raise InputError(f"{clash}; choose another name")


def _wants_new_prj(path: Path, window: Window) -> bool:
    crs = window.place.crs
    return crs is not None and path.suffix.lower() in (".png", ".asc") and not _prj_says(path, crs)


def _prj_says(path: Path, crs: str) -> bool:
    from terrain._formats.georeferencing.crs import esri_text

    try:
        existing = read_prj(path).crs
    except InputError:
        return False
    return existing is not None and esri_text(existing) == esri_text(crs)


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
