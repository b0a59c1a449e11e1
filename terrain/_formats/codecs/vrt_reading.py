"""A VRT as GDAL may be given it: only known elements, and only checked local files, each with its driver fixed."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rasterio.io import MemoryFile

from terrain._core.errors import InputError, located
from terrain._core.files.text import read_text
from terrain._formats.archives import archive_of, unpacked
from terrain._formats.georeferencing import gdal_access
from terrain._formats.georeferencing.crs import parse_crs
from terrain._formats.metadata import Region, damaged

_MOST_BYTES = 64 << 20
_DEEPEST = 4
_MOST_NESTED = 1000
_MOST_SOURCES = 50000
"""Counted each time that they are named, as GDAL reads them."""

_SOURCES = {"simplesource", "complexsource", "averagedsource"}
_FILES = {"sourcefilename", "sourcedataset"}
_SYSTEMS = {"srs", "sourcesrs", "targetsrs"}
_KEPT = {
    *_SOURCES,
    *_FILES,
    *_SYSTEMS,
    *"""geotransform vrtrasterband maskband nodatavalue hidenodatavalue colorinterp colortable entry description
    unittype offset scale sourceband srcrect dstrect nodata usemaskband scaleoffset scaleratio lut exponent srcmin
    srcmax dstmin dstmax colortablecomponent blockxsize blockysize gdalwarpoptions warpmemorylimit resamplealg
    workingdatatype option options transformer approxtransformer maxerror basetransformer genimgprojtransformer
    srcgeotransform srcinvgeotransform dstgeotransform dstinvgeotransform reprojecttransformer
    reprojectiontransformer bandlist bandmapping srcnodatareal srcnodataimag dstnodatareal dstnodataimag
    srcalphaband dstalphaband cutline""".split(),  # noqa: SIM905
}
_LEFT_OUT = {
    *("metadata", "histograms", "overview", "overviewlist", "srcovrlevel", "sourceproperties", "openoptions"),
    *("gcplist", "categorynames", "gdalrasterattributetable"),
}
_ATTRIBUTES = {
    *("rasterxsize", "rasterysize", "subclass", "datatype", "band", "relativetovrt", "resampling", "xoff", "yoff"),
    *("xsize", "ysize", "dataaxistosrsaxismapping", "name", "key", "src", "dst", "c1", "c2", "c3", "c4"),
}
_CLASSES = ("vrtsourcedrasterband", "vrtwarpeddataset", "vrtwarpedrasterband")
_OPTIONS = ("INIT_DEST", "UNIFIED_SRC_NODATA", "CENTER_LONG", "CUTLINE_ALL_TOUCHED", "XSCALE", "YSCALE")
_VARIABLE = re.compile(r'(?i)netcdf:"?(.+?)"?:(\w+)')
_ELSEWHERE = re.compile(r"(?i)/vsi|[/\\]{2}|[a-z][\w+.-]+:|.*(://|[<?])", re.DOTALL)


@contextmanager
def opened(path: Path, region: Region | None) -> Iterator[Any]:
    """The VRT with just the sources that lie in `region`; without one, for its header alone."""
    with gdal_access.explained(path), ExitStack() as held:
        sources = _Sources(held)
        text = sources.rewritten(path, region or (slice(0, 0), slice(0, 0)))
        for file in sources.drivers if sources.need_neighbours else ():
            with located(file.name):
                gdal_access.check_neighbours(file)
        with (
            gdal_access.environment(sources.need_neighbours),
            MemoryFile(text.encode(), ext=".vrt") as memory,
            memory.open(driver="VRT") as dataset,
        ):
            yield dataset


def source_files(path: Path) -> list[Path]:
    """Every file that it names, or that a VRT among them does."""
    found = {path.resolve(): path}
    waiting = [path]
    while waiting:
        vrt = waiting.pop()
        for node in _checked(vrt).iter():
            if node.tag.lower() in _FILES and (file := _named(node, vrt)[0]).resolve() not in found:
                found[file.resolve()] = archive_of(file) or file
                waiting += [file] if file.suffix.lower() == ".vrt" and file.is_file() else []
    return list(found.values())[1:]


class _Sources:
    def __init__(self, held: ExitStack) -> None:
        self.drivers: dict[Path, str] = {}
        self._held = held
        self._nested = 0
        self._count = 0
        self._names: dict[tuple[Path, str | None, int], tuple[str, int, int]] = {}

    @property
    def need_neighbours(self) -> bool:
        return any(driver != "GTiff" for driver in self.drivers.values())

    def rewritten(self, path: Path, region: Region | None, depth: int = 0) -> str:
        root = _checked(path)
        for band in list(root.iter()) if region else ():
            band[:] = [node for node in band if node.tag.lower() not in _SOURCES or _touches(node, region)]
        for node in root.iter():
            if node.tag.lower() in _FILES:
                file, variable = _named(node, path)
                node.text = self._counted_name(file, variable, depth)
                node.attrib = {"relativeToVRT": "0"}
        return ElementTree.tostring(root, "unicode")

    def _counted_name(self, file: Path, variable: str | None, depth: int) -> str:
        """A file is checked once, however often it is named, so that the limits are reached before time is spent."""
        count, nested, key = self._count, self._nested, (file, variable, depth)
        if key not in self._names:
            with located(file.name):
                name = self._safe_name(file, variable, depth)
            self._names[key] = name, self._count - count + 1, self._nested - nested
        name, sources, inner = self._names[key]
        self._count, self._nested = count + sources, nested + inner
        if self._count > _MOST_SOURCES or self._nested > _MOST_NESTED:
            raise InputError(
                f"names over {_MOST_SOURCES} sources or {_MOST_NESTED} VRTs, counting those of the VRTs inside it; "
                "read a part with --bounds, or make one flat VRT with gdalbuildvrt"
            )
        return name

    def _safe_name(self, file: Path, variable: str | None, depth: int) -> str:
        if not (archive_of(file) or file).is_file():
            raise InputError("there is no such file")
        file = self._held.enter_context(unpacked(file)).absolute()
        if file.suffix.lower() == ".vrt":
            self._nested += 1
            if depth >= _DEEPEST:
                raise InputError(f"VRTs may be nested {_DEEPEST} deep")
            return self.rewritten(file, None, depth + 1)
        if re.search(r'[<?"]', str(file)):
            raise InputError('cannot be read through a VRT under a path with <, ? or " in it')
        part = f'NETCDF:"{file}":{variable}' if variable else None
        if file not in self.drivers:
            with gdal_access.opened(file, part) as dataset:
                self.drivers[file] = dataset.driver
        return f"vrt://{part or file}?if={self.drivers[file]}"


def _checked(path: Path) -> Element:
    try:
        root = ElementTree.fromstring(read_text(path, _MOST_BYTES).strip())
    except ElementTree.ParseError as error:
        raise damaged(error) from None
    if root.tag != "VRTDataset":
        raise InputError(f"is not a VRT: it holds {root.tag!r:.40}")
    nodes = [(root, 0)]
    while nodes:
        node, depth = nodes.pop()
        tag = node.tag.lower()
        # GDAL takes an attribute wherever it would take an element of that name.
        node.attrib = {key: value for key, value in node.items() if key.lower() in _ATTRIBUTES}
        kinds = [value for key, value in node.items() if key.lower() == "subclass" and value.lower() not in _CLASSES]
        if kinds or depth > 16 or (depth and tag not in _KEPT) or (tag in _FILES | _SYSTEMS and len(node)):
            what = kinds[0] if kinds else node.tag
            raise InputError(f"uses {what!r:.40}, which is not read; gdal_translate makes a GeoTIFF of it")
        if tag in _FILES:
            _named(node, path)
        elif tag in _SYSTEMS and (text := (node.text or "").strip()):
            node.text = parse_crs(text).to_wkt()
        node[:] = [child for child in node if _is_needed(child)]
        nodes += [(child, depth + 1) for child in node]
    return root


def _is_needed(node: Element) -> bool:
    if node.tag.lower() == "option":
        return len(node.attrib) == 1 and node.get("name", node.get("key")) in _OPTIONS
    return node.tag.lower() not in _LEFT_OUT


def _named(node: Element, vrt: Path) -> tuple[Path, str | None]:
    """The local file that an element names, and the variable in it if any."""
    name, variable = (node.text or "").strip(), None
    if found := _VARIABLE.fullmatch(name[:4096]):
        name, variable = found[1], found[2]
    name = re.sub(r"^/vsig?zip/", "", name).replace("\\", "/")
    if _ELSEWHERE.match(name):
        raise InputError(f"names {node.text!r:.80}, which is not a local file; no address is ever opened")
    is_relative = any(key.lower() == "relativetovrt" and value != "0" for key, value in node.items())
    beside = vrt.parent / name
    return beside if is_relative or os.path.lexists(archive_of(beside) or beside) else Path(name), variable


def _touches(source: Element, region: Region | None) -> bool:
    if region is None or region[0].stop == 0:
        return region is None
    try:
        box = next(node for node in source if node.tag == "DstRect").attrib
        top, rows, left, columns = (float(box[key]) for key in ("yOff", "ySize", "xOff", "xSize"))
    except (StopIteration, KeyError, ValueError):
        return True
    down, across = region
    return top < down.stop and top + rows > down.start and left < across.stop and left + columns > across.start
