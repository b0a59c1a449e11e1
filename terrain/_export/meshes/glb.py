"""Binary glTF 2.0, Y up, with the colour texture inside.

Scattered things are plain nodes that share a mesh. Every importer reads those, and only some read GPU instancing.
"""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.meshes.mesh import Mesh, Vertices
from terrain._export.meshes.parts import Part
from terrain._export.meshes.texture import stream_texture
from terrain._formats import gltf
from terrain._formats.gltf import Document, y_up
from terrain._scene.land import Land

_ROOM = 8192
"""Bytes of JSON for the land. It comes first in the file but is written last, when bounds and lengths are known."""
_VERTEX_BYTES = 32

_INSTANCE = ',"translation":[%.3f,%.3f,%.3f],"rotation":[0,%.7f,0,%.7f],"scale":[%g,%g,%g]}'


def write(staging: Staging, land: Land, path: Path, mesh: Mesh | None, parts: Sequence[Part]) -> None:
    nodes, roots = _nodes(path.stem if mesh else None, parts)
    room = _ROOM + 4 * ((len(nodes) + 3) // 4) + 2048 * len(parts)
    start = gltf.JSON_START + room + gltf.DATA_HEADER
    document = Document()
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
            _add_land(document, mesh, path.stem, np.array(extremes), file.tell() - before)
            file.write(bytes(document.length - (file.tell() - start)))
        for part in parts:
            _add_part(document, part)
        file.writelines(document.data)
        file.seek(0)
        file.write(document.head(document.text(roots, nodes), room))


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
            nodes.append(gltf.compact({"name": name, "mesh": mesh}))
            continue
        nodes.append(gltf.compact({"name": name, "children": list(range(len(nodes) + 1, len(nodes) + 1 + len(found)))}))
        half, stem = np.radians(found["rotation"]) / 2, json.dumps(name)[:-1]
        rows = np.column_stack([found["x"], found["z"], -found["y"], np.sin(half), np.cos(half), *[found["scale"]] * 3])
        nodes += [
            f'{{"name":{stem}_{number}","mesh":{mesh}{_INSTANCE % tuple(row)}'
            for number, row in enumerate(rows.tolist(), 1)
        ]
    return ",".join(nodes), roots


def _add_land(document: Document, mesh: Mesh, name: str, extremes: Samples, image_bytes: int) -> None:
    vertices = document.view(_VERTEX_BYTES * mesh.vertex_count, byteStride=_VERTEX_BYTES, target=gltf.ARRAY_BUFFER)
    common = {"bufferView": vertices, "componentType": gltf.FLOAT, "count": mesh.vertex_count}
    attributes = {
        "POSITION": document.add("accessors", **common, type="VEC3", **gltf.bounds(extremes)),
        "NORMAL": document.add("accessors", **common, type="VEC3", byteOffset=12),
        "TEXCOORD_0": document.add("accessors", **common, type="VEC2", byteOffset=24),
    }
    indices = document.indices(3 * mesh.triangle_count)
    surface = {"baseColorTexture": document.texture(document.view(image_bytes)), "roughnessFactor": 1}
    document.mesh(name, attributes, indices, document.material(name, surface))


def _add_part(document: Document, part: Part) -> None:
    attributes = {
        "POSITION": y_up(part.positions),
        "NORMAL": y_up(part.normals),
        "COLOR_0": part.colours,
        "TEXCOORD_0": part.texture,
    }
    surface = {"baseColorFactor": part.colour, "roughnessFactor": part.roughness}
    blending = {"alphaMode": "BLEND"} if part.colour[3] < 1 else {}
    document.stored_mesh(part.name, attributes, part.triangles, document.material(part.name, surface, **blending))
