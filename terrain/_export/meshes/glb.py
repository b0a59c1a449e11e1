"""Binary glTF 2.0, Y up, with the colour texture inside.

Scattered things are plain nodes that share a mesh. Every importer reads those, and only some read GPU instancing.
"""

import json
import struct
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.meshes.mesh import Mesh, Vertices, y_up
from terrain._export.meshes.parts import Part
from terrain._export.meshes.texture import stream_texture
from terrain._scene.land import Land

_ROOM = 8192
"""Bytes of JSON for the land. It comes first in the file but is written last, when bounds and lengths are known."""
_VERTEX_BYTES = 32

_UNSIGNED_INT, _FLOAT = 5125, 5126
_ARRAY_BUFFER, _ELEMENT_ARRAY_BUFFER = 34962, 34963
_LINEAR, _LINEAR_MIPMAP_LINEAR, _CLAMP_TO_EDGE = 9729, 9987, 33071
_INSTANCE = ',"translation":[%.3f,%.3f,%.3f],"rotation":[0,%.7f,0,%.7f],"scale":[%g,%g,%g]}'


def write(staging: Staging, land: Land, path: Path, mesh: Mesh | None, parts: Sequence[Part]) -> None:
    nodes, roots = _nodes(path.stem if mesh else None, parts)
    room = _ROOM + 4 * ((len(nodes) + 3) // 4) + 2048 * len(parts)
    start = 12 + 8 + room + 8
    document = _Document()
    with staging.path(path).open("wb") as file:
        file.seek(start)
        if mesh:
            extremes = []
            for records, bounds in mesh.vertices(_records):
                file.write(records.data)
                extremes += bounds
            file.writelines(mesh.triangles(lambda triangles: triangles.astype("<u4").data))
            before = file.tell()
            stream_texture(file, land)
            document.add_land(mesh, path.stem, np.array(extremes), file.tell() - before)
            file.write(bytes(document.length - (file.tell() - start)))
        for part in parts:
            file.writelines(document.add_part(part))
        total = start + document.length if document.length else start - 8
        file.seek(0)
        file.write(struct.pack("<4sIII4s", b"glTF", 2, total, room, b"JSON"))
        file.write(document.text(nodes, roots).encode().ljust(room))
        if document.length:
            file.write(struct.pack("<I4s", document.length, b"BIN"))


def _records(vertices: Vertices) -> tuple[Samples, list[list[float]]]:
    positions = y_up(vertices.positions)
    bounds = [[axis.min() for axis in positions.T], [axis.max() for axis in positions.T]]
    records = np.empty((len(positions), _VERTEX_BYTES // 4), "<f4")
    return np.concatenate([positions, y_up(vertices.normals), vertices.texture], axis=1, out=records), bounds


def _nodes(land: str | None, parts: Sequence[Part]) -> tuple[str, list[int]]:
    """The nodes as JSON, and which of them have no parent. Meshes are numbered in the same order."""
    nodes: list[str] = []
    roots = []
    placed = [(land, None)] if land is not None else []
    for mesh, (name, found) in enumerate([*placed, *((part.name, part.instances) for part in parts)]):
        roots.append(len(nodes))
        if found is None:
            nodes.append(_json({"name": name, "mesh": mesh}))
            continue
        nodes.append(_json({"name": name, "children": list(range(len(nodes) + 1, len(nodes) + 1 + len(found)))}))
        half, stem = np.radians(found["rotation"]) / 2, json.dumps(name)[:-1]
        rows = np.column_stack([found["x"], found["z"], -found["y"], np.sin(half), np.cos(half), *[found["scale"]] * 3])
        nodes += [
            f'{{"name":{stem}_{number}","mesh":{mesh}{_INSTANCE % tuple(row)}'
            for number, row in enumerate(rows.tolist(), 1)
        ]
    return ",".join(nodes), roots


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


class _Document:
    """The description of a file's data, which grows as they are added."""

    def __init__(self) -> None:
        self.length = 0
        self._lists: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def add_land(self, mesh: Mesh, name: str, extremes: Samples, image_bytes: int) -> None:
        vertices = self._view(_VERTEX_BYTES * mesh.vertex_count, byteStride=_VERTEX_BYTES, target=_ARRAY_BUFFER)
        common = {"bufferView": vertices, "componentType": _FLOAT, "count": mesh.vertex_count}
        attributes = {
            "POSITION": self._add("accessors", **common, type="VEC3", **_bounds(extremes)),
            "NORMAL": self._add("accessors", **common, type="VEC3", byteOffset=12),
            "TEXCOORD_0": self._add("accessors", **common, type="VEC2", byteOffset=24),
        }
        indices = self._indices(3 * mesh.triangle_count)
        image = self._add("images", bufferView=self._view(image_bytes), mimeType="image/png")
        edges = {"wrapS": _CLAMP_TO_EDGE, "wrapT": _CLAMP_TO_EDGE}
        sampler = self._add("samplers", magFilter=_LINEAR, minFilter=_LINEAR_MIPMAP_LINEAR, **edges)
        texture = {"index": self._add("textures", sampler=sampler, source=image)}
        self._mesh(name, attributes, indices, {"baseColorTexture": texture, "roughnessFactor": 1})

    def add_part(self, part: Part) -> list[bytes]:
        """Returns the data to append."""
        given = {
            "POSITION": y_up(part.positions),
            "NORMAL": y_up(part.normals),
            "COLOR_0": part.colours,
            "TEXCOORD_0": part.texture,
        }
        attributes, data = {}, []
        for name, values in given.items():
            if values is not None:
                data.append(values.astype("<f4").tobytes())
                attributes[name] = self._add(
                    "accessors",
                    bufferView=self._view(len(data[-1]), target=_ARRAY_BUFFER),
                    componentType=_FLOAT,
                    count=len(values),
                    type=f"VEC{values.shape[1]}",
                    **(_bounds(values) if name == "POSITION" else {}),
                )
        surface = {"baseColorFactor": part.colour, "roughnessFactor": part.roughness}
        blending = {"alphaMode": "BLEND"} if part.colour[3] < 1 else {}
        self._mesh(part.name, attributes, self._indices(part.triangles.size), surface, **blending)
        return [*data, part.triangles.astype("<u4").tobytes()]

    def text(self, nodes: str, roots: list[int]) -> str:
        head = {"asset": {"version": "2.0", "generator": "Terrain"}, "scene": 0}
        if not roots:
            return _json({**head, "scenes": [{}]})
        tables = _json({**head, "scenes": [{"nodes": roots}], **self._lists, "buffers": [{"byteLength": self.length}]})
        return f'{tables[:-1]},"nodes":[{nodes}]}}'

    def _mesh(self, name: str, attributes: dict[str, int], indices: int, surface: dict[str, Any], **more: str) -> None:
        material = self._add("materials", name=name, pbrMetallicRoughness={**surface, "metallicFactor": 0}, **more)
        self._add(
            "meshes", name=name, primitives=[{"attributes": attributes, "indices": indices, "material": material}]
        )

    def _indices(self, count: int) -> int:
        view = self._view(4 * count, target=_ELEMENT_ARRAY_BUFFER)
        return self._add("accessors", bufferView=view, componentType=_UNSIGNED_INT, count=count, type="SCALAR")

    def _view(self, length: int, **more: int) -> int:
        view = self._add("bufferViews", buffer=0, byteOffset=self.length, byteLength=length, **more)
        self.length += length + -length % 4
        return view

    def _add(self, table: str, /, **entry: Any) -> int:
        self._lists[table].append(entry)
        return len(self._lists[table]) - 1


def _bounds(positions: Samples) -> dict[str, list[float]]:
    return {"min": positions.min(axis=0).tolist(), "max": positions.max(axis=0).tolist()}
