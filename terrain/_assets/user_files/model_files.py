"""Opening a GLB or OBJ with trimesh, which is given checked bytes and never a path to follow."""

import base64
import io
import json
import re
import struct
from pathlib import Path, PureWindowsPath
from typing import Any

import trimesh

from terrain._core.errors import InputError, located, warn
from terrain._core.files.text import read_text
from terrain._formats.gltf import DATA_HEADER, JSON_START
from terrain._formats.metadata import damaged
from terrain._formats.textures import MOST_BYTES, decoded, read_bytes

MOST_TRIANGLES = 200_000
MOST_PARTS = 1000
MOST_TEXTURES = 32

_COMPRESSIONS = ("draco", "meshopt", "basisu", "quantization")
_MOST_MTL_BYTES = 1 << 20


def open_scene(path: Path) -> trimesh.Scene:
    suffix = path.suffix.lower()
    if suffix not in (".glb", ".obj"):
        raise InputError("a model must be a .glb or an .obj file")
    data, companions = read_bytes(path), dict[str, bytes]()
    try:
        if suffix == ".glb":
            _check_glb(data)
        else:
            data, companions = _obj_with_companions(path)
        return trimesh.load_scene(io.BytesIO(data), suffix[1:], resolver=companions, process=False)
    except InputError:
        raise
    except Exception as error:  # Damage can surface from the parsers as any kind of error.
        raise damaged(str(error) or type(error).__name__) from None


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"has {count:,} {what}, and the limit is {limit:,}")


def _check_glb(data: bytes) -> None:
    if len(data) < JSON_START or not data.startswith(b"glTF"):
        raise damaged("it does not begin as a GLB does")
    total, room = struct.unpack_from("<II", data, 8)
    if total > len(data):
        raise damaged("it ends early")
    tables: dict[str, Any] = json.loads(data[JSON_START : JSON_START + room])
    for extension in tables.get("extensionsRequired", ()):
        if any(word in extension for word in _COMPRESSIONS):
            raise InputError(f"needs {extension!r}; export it without compression")
    for entry in (*tables.get("buffers", ()), *tables.get("images", ())):
        if not re.match(r"data:[^,]*;base64,", entry.get("uri", "data:;base64,")):
            raise InputError(f"refers to {entry['uri'][:80]!r}; export it with everything inside the one file")
    # A small file can describe much: the same data may be used again and again, or be left out and taken as zeros.
    check_count(len(tables.get("nodes", ())), MOST_PARTS, "nodes")
    check_count(len(tables.get("images", ())), MOST_TEXTURES, "images")
    primitives = [primitive for mesh in tables.get("meshes", ()) for primitive in mesh["primitives"]]
    check_count(len(primitives), MOST_PARTS, "parts")
    counts, views = [abs(accessor["count"]) for accessor in tables.get("accessors", ())], tables.get("bufferViews", ())
    corners = sum(counts[primitive.get("indices", primitive["attributes"]["POSITION"])] for primitive in primitives)
    check_count(corners // 3, MOST_TRIANGLES, "triangles")
    check_count(sum(counts), 30 * MOST_TRIANGLES, "values in its arrays")
    check_count(sum(abs(view["byteLength"]) for view in views), 2 * MOST_BYTES, "bytes of data")
    for number, image in enumerate(tables.get("images", ()), 1):
        with located(f"image {number}"):
            if "uri" in image:
                decoded(base64.b64decode(image["uri"].partition(",")[2]))
            else:
                view = views[image["bufferView"]]
                start = JSON_START + room + DATA_HEADER + view.get("byteOffset", 0)
                decoded(data[start : start + view["byteLength"]])


def _obj_with_companions(path: Path) -> tuple[bytes, dict[str, bytes]]:
    """The OBJ, and its materials and colour textures by the names that it is rewritten to call them."""
    text = re.sub(r"(?m)^[ \t]*(#.*)?", "", read_text(path, MOST_BYTES))
    check_count(text.count("\nf "), MOST_TRIANGLES, "faces")
    check_count(text.count("\nv "), 3 * MOST_TRIANGLES, "vertices")
    library = re.search(r"(?m)^mtllib[ \t]+(.+)", text)
    if not library or not (found := _beside(path, library[1])):
        return text.encode(), {}
    files: dict[str, bytes] = {}
    names: dict[Path, str] = {}

    def renamed(line: re.Match[str]) -> str:
        if not (image := _beside(path, re.sub(r"^(-\w+\s+((on|off|[-+.\d]+)\s+)+)+", "", line[1]))):
            return ""
        if image not in names:
            names[image] = f"texture{len(names)}"
            check_count(len(names), MOST_TEXTURES, "or more textures")
            with located(image.name):
                files[names[image]] = read_bytes(image)
                decoded(files[names[image]])
        return f"map_Kd {names[image]}"

    files["materials"] = re.sub(r"(?im)^[ \t]*map_Kd[ \t]+(.+)", renamed, read_text(found, _MOST_MTL_BYTES)).encode()
    return f"mtllib materials\n{text}".encode(), files


def _beside(model: Path, name: str) -> Path | None:
    """The file of that name in the model's folder or below it. A path from another machine gives only its end."""
    folder, parts = model.parent.resolve(), PureWindowsPath(name.strip().strip('"')).parts
    for tail in (parts, parts[-2:], parts[-1:]):
        found: Path | None = folder
        for part in tail:
            entries = sorted(found.iterdir(), key=lambda entry: entry.name != part) if found and found.is_dir() else []
            found = next((entry for entry in entries if entry.name.casefold() == part.casefold()), None)
        if found and found.is_file() and found.resolve().is_relative_to(folder):
            return found
    warn(f"{model}: {name.strip()[:80]!r} is not in the model's folder, and is left out")
    return None
