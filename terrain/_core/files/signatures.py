"""Telling the files that Terrain wrote, in any release, from other people's.

Most are known by how they begin, and an editor that saves one changes that. The rest are known by a companion, by a
checksum on their last line, or by their digest in a hidden record that only a folder with such a file gets.
"""

import hashlib
import json
import re
import threading
from contextlib import suppress
from pathlib import Path

_RECORD = ".terrain-written"
_HEAD = 4096
_SEAL = "Terrain replaces this file only while it is unedited. Checksum: "
_LONGEST_SEALED = 1 << 16
_SHORTEST_NUMBER = rb"-?\d+(\.\d*[1-9])?"
_PNG = rb"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
# Pillow's header and first table at quality 90.
_JPEG = rb"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\0\0\x01\0\x01\0\0\xff\xdb\0C\0\x03\x02\x02\x03\x02\x02\x03"
# Pillow's header at level 2. Another program may share it, so the name must fit too.
_VIEW = _PNG + rb".{8}\x08\x02.{11}IDATx\^"
# Cloud-optimised, with the tags for DEFLATE and a predictor, and the first band's name.
_GEOTIFF = (
    rb"II[*+]\0.{4,12}GDAL_STRUCTURAL_METADATA.*?\x03\x01\x03\0\x01\0{3,7}\x08\0.*?\x3d\x01\x03\0"
    rb'.*?role="description">(\w+)<'
)
_SPELLINGS = {"color": "colour", "hölder": "holder", "normal": "normals"}
_FIRST_BANDS = {"materials": "grass", "normals": "east"}
_OPENINGS = {
    # The deflate stream's two-byte header has a chunk to itself.
    ".png": _PNG + rb".{17}\0\0\0\x02IDATx\x01",
    ".asc": rb"ncols {8}\d+\nnrows {8}\d+\nxllcorner {4}%s\nyllcorner {4}%s\n([a-zA-Z][^\n]*\n)+[-\d]"
    % (_SHORTEST_NUMBER, _SHORTEST_NUMBER),
    ".obj": rb"# Metres: x east, y up, z south\r?\n",
    ".mtl": rb"(newmtl [^\n]+\s+(Ka 1 1 1\s+Kd 1 1 1\s+Ks 0 0 0\s+Ns 0\s+illum 1\s+map_Kd \S+_colour\.png"
    rb"|Kd [\d. ]+\s+d [\d.]+\s+Ks 0.5 0.5 0.5\s+Ns 750\s+illum 2)\s+|# No materials\s+)+\Z",
    ".pgw": rb"[\d.]+\r?\n0\.0\r?\n0\.0\r?\n(-?[\d.]+\r?\n){3}\Z",
    ".prj": rb"[A-Z_]+\[[^\n]+\]\r?\n\Z",
    ".glb": rb'glTF.*"generator":"Terrain"',
    ".ply": rb"ply\n[^\n]*\ncomment Metres: x east, y north, z up\n",
    ".vtk": rb"# vtk [^\n]*\nMetres: x east, y north, z up\n",
    ".stl": rb"Terrain in \w+: x east, y north, z up",
    ".txt": rb"[^\n]+\n\r?\nThe land is \S+ m from west to east",
    ".vrt": rb'<VRTDataset rasterXSize="\d+" rasterYSize="\d+">.*<GeoTransform>\S.*'
    rb'<ComplexSource>\s+<SourceFilename relativeToVRT="1">[^<]*_x0_y0\.\w+</SourceFilename>\s+'
    rb"<SourceBand>1</SourceBand>\s+<SrcRect [^>]* />",
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".geojson": rb'\{"type":"FeatureCollection","name":"[^"]*","features":\[\r?\n(\{"type":"Feature",|\]\})',
    ".csv": rb"(x,y,z,rotation,scale|line,(name,)?x,y,z(,width)?)\r?\n",
}
_JSON_KEYS = (
    {"format", "content", "columns", "rows", "sample_type", "first_row"},
    {"format", "tiles_across", "tiles_down", "shared_edges", "tiles"},
    {"format", "model", "parameters", "seed", "version"},
)
_recording = threading.Lock()


def is_ours(path: Path) -> bool:
    try:
        return _is_recognised(path) or _is_recorded(path)
    except OSError:
        return False


def remember(path: Path) -> None:
    """Make sure that a file which was just written will be known."""
    with _recording, suppress(OSError):
        if not is_ours(path):
            with path.with_name(_RECORD).open("a", encoding="ascii") as record:
                record.write(f"{digest(path)}\n")


def sealed(text: str, comment: str = "#") -> str:
    """With a checksum in a last comment, for text that people may well edit, such as a scene or a script."""
    return f"{text.strip()}\n\n{comment} {_SEAL}{hashlib.sha256(text.strip().encode()).hexdigest()[:12]}\n"


def unsealed(text: str) -> str:
    return re.sub(rf"\n\S+ {_SEAL}\w+\s*\Z", "", text).strip()


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _is_recorded(path: Path) -> bool:
    record = path.with_name(_RECORD)
    return record.is_file() and digest(path).encode() in record.read_bytes()


def _is_recognised(path: Path) -> bool:
    if not path.is_file():
        return False
    suffix = path.suffix.lower()
    if suffix == ".json":
        return _has_our_keys(path)
    if suffix in (".r16", ".raw", ".npy", ".exr"):
        return _is_recognised(path.with_name(f"{path.name}.json"))
    if suffix in (".pgw", ".prj"):
        rasters = (".png", ".PNG") if suffix == ".pgw" else (".png", ".PNG", ".asc", ".ASC")
        if not any(_is_recognised(path.with_suffix(raster)) for raster in rasters):
            return False
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if suffix in (".tif", ".tiff"):
        # The first band names the layer or its first channel, and the file's name says which layer to expect.
        found = re.match(_GEOTIFF, head, re.DOTALL)
        stem = re.sub(r"_x\d+_y\d+$", "", path.stem.lower())
        name = _SPELLINGS.get(stem, stem)
        return found is not None and found[1].decode() in ("height", name, _FIRST_BANDS.get(name))
    if path.name.lower().endswith(".aux.xml"):
        return _begins(head, rb"<PAMDataset>\s+<SRS>") and _is_recognised(path.with_name(path.name[:-8]))
    is_picture = path.name.lower().endswith("view.png") and _begins(head, _VIEW)
    return is_picture or _begins(head, _OPENINGS.get(suffix)) or _has_intact_seal(path)


def _has_intact_seal(path: Path) -> bool:
    if path.stat().st_size > _LONGEST_SEALED:
        return False
    text = path.read_text("utf-8-sig", errors="replace").strip()
    return text == sealed(unsealed(text), text.rpartition("\n")[2].partition(" ")[0]).strip()


def _begins(head: bytes, pattern: bytes | None) -> bool:
    return pattern is not None and re.match(pattern, head, re.DOTALL) is not None


def _has_our_keys(path: Path) -> bool:
    try:
        table = json.loads(path.read_bytes()) if path.stat().st_size < 1 << 27 else None
    except (ValueError, RecursionError):
        return False
    return isinstance(table, dict) and any(keys <= table.keys() for keys in _JSON_KEYS)
