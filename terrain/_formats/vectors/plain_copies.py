"""A vector file as GDAL gets to see it.

GDAL picks a driver by a file's content, some drivers open the addresses and files that they find named, and pyogrio
cannot limit the choice. So a binary file must begin as its format does, XML is rewritten with only the elements that
hold features, and either is put alone into an empty folder under a plain name.
"""

import re
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from xml.etree import ElementTree

from terrain._core.errors import InputError, listed
from terrain._core.files.text import read_text
from terrain._formats.archives import members, unpacked
from terrain._formats.metadata import beside, damaged

MAX_XML_BYTES = 128 << 20

_STARTS = {
    ".shp": rb"\0\0\x27\x0a",
    ".gpkg": rb"SQLite format 3\0",
    ".fgb": rb"fgb\x03fgb(\0|.{4}(?<=\0))",
    ".pbf": rb"\0\0\0.\x0a\x09OSMHeader",
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_ELEMENTS = {
    ".kml": "kml Document Folder Placemark name description ExtendedData Data value Schema SimpleField SchemaData "
    "SimpleData MultiGeometry Point LineString LinearRing Polygon outerBoundaryIs innerBoundaryIs coordinates "
    "MultiTrack Track when coord",
    ".gpx": "gpx wpt rte rtept trk trkseg trkpt name cmt desc type",
    ".osm": "osm node way relation nd member tag",
}
"""The first is the root."""
_ATTRIBUTES = {"id", "name", "type", "schemaUrl", "lat", "lon", "ref", "role", "k", "v"}
_TRACK_ELEMENTS = ("MultiTrack", "Track", "coord")
_NAMESPACES = {"xmlns": "http://www.opengis.net/kml/2.2", "xmlns:gx": "http://www.google.com/kml/ext/2.2"}


def shapefile_parts(path: Path) -> tuple[Path, ...]:
    found = (beside(path, path.stem + suffix) for suffix in _SHAPEFILE_PARTS)
    return tuple(filter(None, found)) if path.suffix.lower() == ".shp" else ()


@contextmanager
def plain_copy(path: Path, layer: str | None) -> Iterator[Path]:
    """Of the file itself, or of the one in a zip file. Among several there, `layer` names it."""
    with (
        unpacked(_member(path, layer) if path.suffix.lower() == ".zip" else path) as file,
        tempfile.TemporaryDirectory(prefix="terrain-", ignore_cleanup_errors=True) as folder,
    ):
        if file.suffix.lower() == ".kmz":
            file = _unpacked_kmz(file, Path(folder, "packed.kml"))
        suffix = file.suffix.lower()
        copy = Path(folder, f"features{suffix}")
        if suffix in _ELEMENTS:
            copy.write_bytes(_plain_xml(file, suffix))
        else:
            _check_start(file, suffix)
            for part in (file, *shapefile_parts(file)):
                _link(part, copy.with_suffix(part.suffix.lower()))
        if suffix == ".shp" and not copy.with_suffix(".shx").exists():
            raise InputError(f"needs {file.stem}.shx beside it, and its .dbf and .prj")
        if suffix == ".gpkg":
            _check_tables(copy)
        yield copy


def _member(archive: Path, layer: str | None) -> Path:
    files = [file for file in members(archive) if file.suffix.lower() in (*_STARTS, *_ELEMENTS)]
    named = files if len(files) == 1 else [file for file in files if file.stem.lower() == str(layer).lower()]
    if len(named) != 1:
        held = f"holds {listed([file.stem for file in files])}; choose one with layer"
        raise InputError(held if files else "holds no Shapefile or other vector file")
    return named[0]


def _unpacked_kmz(path: Path, copy: Path) -> Path:
    try:
        with zipfile.ZipFile(path) as packed:
            if not (names := [name for name in packed.namelist() if name.lower().endswith(".kml")]):
                raise InputError("holds no KML file")
            with packed.open(names[0]) as file:
                copy.write_bytes(file.read(MAX_XML_BYTES + 1))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise damaged(error) from None
    return copy


def _check_start(path: Path, suffix: str) -> None:
    """Each start holds a zero byte, which ends GDAL's search for the words that mark its text formats."""
    with path.open("rb") as file:
        if not re.match(_STARTS[suffix], file.read(16), re.DOTALL):
            raise damaged(f"it does not begin as a {suffix} file does")


def _link(file: Path, link: Path) -> None:
    try:
        link.symlink_to(file.absolute())
    except OSError:
        shutil.copyfile(file, link)


def _check_tables(path: Path) -> None:
    """A virtual table, other than an index, may stand for another file."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            virtual = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND NOT rootpage")
            for name, statement in virtual.fetchall():
                if not re.fullmatch(
                    r"""(?i)CREATE VIRTUAL TABLE ("[^"]*"|'[^']*'|\w+) USING rtree\s*\([^()]*\)""", statement
                ):
                    raise InputError(f"has the virtual table {name!r:.40}, which is never opened; save it without")
    except sqlite3.Error as error:
        raise damaged(error) from None


def _plain_xml(path: Path, suffix: str) -> bytes:
    elements, text = _ELEMENTS[suffix].split(), read_text(path, MAX_XML_BYTES).lstrip()
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which are never read; save it without")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid XML: {error}") from None
    if _name(root) != elements[0]:
        raise InputError(f"is not {suffix[1:].upper()}: it begins with <{_name(root):.40}>")
    # Children are pruned before the walk reaches them.
    for element in root.iter():
        element[:] = [child for child in element if _name(child) in elements]
        element.tag = "gx:" * (_name(element) in _TRACK_ELEMENTS) + _name(element)
        element.attrib = {
            key: value
            for key, value in element.attrib.items()
            if key in _ATTRIBUTES and (key != "schemaUrl" or value.startswith("#"))
        }
    root.attrib = {".kml": _NAMESPACES, ".gpx": {"version": "1.1"}, ".osm": {"version": "0.6"}}[suffix]
    try:
        return ElementTree.tostring(root, "utf-8", xml_declaration=True)
    except RecursionError:
        raise InputError("is nested too deeply") from None


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
