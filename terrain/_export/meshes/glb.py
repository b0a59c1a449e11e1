"""Binary glTF 2.0, Y up, with its textures inside.

Scattered things are plain nodes that share a mesh. Every importer reads those, and only some read GPU instancing,
which `export.gpu_instancing` asks for.
"""

import json
import shutil
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from terrain._assets.models.glb import add_material, add_mesh
from terrain._assets.models.model import FAR, MIDDLE, NEAR
from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.meshes.mesh import Mesh, Vertices
from terrain._export.meshes.parts import WATER_ROUGHNESS, Part, Scattered, Water
from terrain._export.meshes.relief import has_relief, relief_of, tangents
from terrain._export.meshes.texture import texture_file
from terrain._formats import gltf
from terrain._formats.codecs.png import encode
from terrain._formats.gltf import Document, y_up
from terrain._scene.land import Land

_BOUNDS_ROOM = 256
"""Bytes of JSON for the land's bounds. They come first in the file, but are known only once it is written."""
_MOST_DRAWN = 15_000_000
"""Triangles of one scatter's instances. It gets the finest level of detail that keeps within this."""

_INSTANCE = ',"translation":[%.3f,%.3f,%.3f],"rotation":[%d,%.7f,%d,%.7f],"scale":[%g,%g,%g]}'


def write(staging: Staging, land: Land, path: Path, mesh: Mesh | None, parts: Sequence[Part]) -> None:
    document, nodes, roots = Document(), [], []
    with tempfile.TemporaryDirectory() as folder, staging.path(path).open("wb") as file:
        if mesh:
            colours = texture_file(land, Path(folder))
            number, bounds = _add_land(document, land, mesh, path.stem, colours.stat().st_size)
            nodes, roots = [gltf.compact({"name": path.stem, "mesh": number})], [0]
        for part in parts:
            roots.append(len(nodes))
            if isinstance(part, Water):
                nodes.append(gltf.compact({"name": part.name, "mesh": _add_water(document, part)}))
                continue
            children = _instances(document, part, land.scene.export.gpu_instancing)
            numbers = list(range(len(nodes) + 1, len(nodes) + 1 + len(children)))
            nodes += [gltf.compact({"name": part.name, "children": numbers}), *children]
        room = 4 * (len(document.text(roots, ",".join(nodes))) // 4) + _BOUNDS_ROOM
        file.seek(gltf.JSON_START + room + gltf.DATA_HEADER)
        if mesh:
            bounds |= gltf.bounds(_stream_land(file, mesh, has_relief(land), colours))
        file.writelines(document.data)
        file.seek(0)
        file.write(document.head(document.text(roots, ",".join(nodes)), room))


def _add_water(document: Document, water: Water) -> int:
    attributes = {"POSITION": y_up(water.positions), "NORMAL": y_up(water.normals), "TEXCOORD_0": water.texture}
    surface = {"baseColorFactor": water.colour, "roughnessFactor": WATER_ROUGHNESS}
    material = document.material(water.name, surface, alphaMode="BLEND")
    return document.stored_mesh(water.name, attributes, water.triangles, material)


def _add_land(document: Document, land: Land, mesh: Mesh, name: str, image_bytes: int) -> tuple[int, dict[str, Any]]:
    """Reserves what `_stream_land` writes. Returns the mesh's number, and the entry that still lacks its bounds."""
    widths = {"POSITION": 3, "NORMAL": 3, "TEXCOORD_0": 2, **({"TANGENT": 4} if has_relief(land) else {})}
    stride, attributes, offset = 4 * sum(widths.values()), {}, 0
    vertices = document.view(stride * mesh.vertex_count, byteStride=stride, target=gltf.ARRAY_BUFFER)
    for attribute, width in widths.items():
        common = {"bufferView": vertices, "componentType": gltf.FLOAT, "count": mesh.vertex_count}
        attributes[attribute] = document.add("accessors", **common, type=f"VEC{width}", byteOffset=offset)
        offset += 4 * width
    indices = document.indices(3 * mesh.triangle_count)
    surface = {"baseColorTexture": document.texture(document.view(image_bytes)), "roughnessFactor": 1}
    images = relief_of(land, mesh)._asdict() if has_relief(land) else {}
    more = {f"{kind}Texture": document.texture(document.stored(encode(image))) for kind, image in images.items()}
    number = document.mesh(name, attributes, indices, document.material(name, surface, **more))
    return number, document.entry("accessors", attributes["POSITION"])


def _stream_land(file: BinaryIO, mesh: Mesh, with_tangents: bool, colours: Path) -> Samples:
    """Returns positions that span all of the mesh's."""
    extremes = []
    for records, bounds in mesh.vertices(partial(_records, with_tangents)):
        file.write(records.data)
        extremes += bounds
    file.writelines(mesh.triangles(lambda triangles: triangles.astype("<u4").data))
    with colours.open("rb") as image:
        shutil.copyfileobj(image, file)
    file.write(bytes(-file.tell() % 4))
    return np.array(extremes)


def _records(with_tangents: bool, vertices: Vertices) -> tuple[Samples, list[list[float]]]:
    positions = y_up(vertices.positions)
    bounds = [[axis.min() for axis in positions.T], [axis.max() for axis in positions.T]]
    columns = [positions, y_up(vertices.normals), vertices.texture]
    if with_tangents:
        columns += [y_up(tangents(vertices.normals)), np.ones((len(positions), 1), np.float32)]
    records = np.empty((len(positions), sum(column.shape[1] for column in columns)), "<f4")
    return np.concatenate(columns, axis=1, out=records), bounds


def _instances(document: Document, part: Scattered, on_gpu: bool) -> list[str]:
    """The JSON of a node for each point, or `on_gpu` for each shape."""
    meshes = _add_shapes(document, part)
    transforms = np.column_stack([y_up(part.positions), part.quaternions, *[part.points["scale"]] * 3])
    if not on_gpu:
        stem, pairs = json.dumps(part.name)[:-1], zip(meshes[part.shape_numbers], transforms.tolist(), strict=True)
        return [
            f'{{"name":{stem}_{number}","mesh":{mesh}{_INSTANCE % tuple(row)}'
            for number, (mesh, row) in enumerate(pairs, 1)
        ]
    nodes = []
    for number, (shape, mesh) in enumerate(zip(part.shapes, meshes.tolist(), strict=True)):
        columns = np.split(transforms[part.shape_numbers == number], [3, 7], axis=1)
        attributes = dict(zip(("TRANSLATION", "ROTATION", "SCALE"), map(document.floats, columns), strict=True))
        extension = document.extension("EXT_mesh_gpu_instancing", attributes=attributes)
        nodes.append(gltf.compact({"name": f"{shape.name}_{shape.variant}", "mesh": mesh, "extensions": extension}))
    return nodes


def _add_shapes(document: Document, part: Scattered) -> np.ndarray:
    sizes = [[len(mesh.triangles) for mesh in shape.model.variants[shape.variant]] for shape in part.shapes]
    drawn = np.bincount(part.shape_numbers) @ np.array(sizes)
    level = next((level for level in (NEAR, MIDDLE) if drawn[level] <= _MOST_DRAWN), FAR)
    models = {shape.name: shape.model for shape in part.shapes}
    materials = {name: add_material(document, name, model) for name, model in models.items()}
    return np.array(
        [
            add_mesh(document, f"{name}_{variant}", model, model.variants[variant][level], materials[name])
            for name, model, variant in part.shapes
        ]
    )
