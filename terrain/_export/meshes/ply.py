"""Binary PLY, Z up, with normals, texture coordinates and vertex colours."""

from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._export.meshes.mesh import Indices, Mesh, Vertices, from_bottom
from terrain._maps import map_layer

_VERTEX = np.dtype([("position", "<f4", 3), ("normal", "<f4", 3), ("texture", "<f4", 2), ("colour", "u1", 3)])
_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


def write(staging: Staging, mesh: Mesh, path: Path) -> None:
    colour = map_layer(mesh.land, "colour")

    def vertex_records(vertices: Vertices) -> bytes:
        records = np.empty(len(vertices.positions), _VERTEX)
        records["position"], records["normal"] = vertices.positions, vertices.normals
        records["texture"] = from_bottom(vertices.texture)
        records["colour"] = np.rint(255 * colour.read(vertices.band).reshape(-1, 3)[vertices.chosen].clip(0, 1))
        return records.tobytes()

    header = [
        "ply",
        "format binary_little_endian 1.0",
        "comment Metres: x east, y north, z up",
        f"element vertex {mesh.vertex_count}",
        *(f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz", "s", "t")),
        *(f"property uchar {name}" for name in ("red", "green", "blue")),
        f"element face {mesh.triangle_count}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    with staging.path(path).open("wb") as file:
        file.write("\n".join(header).encode())
        file.writelines(mesh.vertices(vertex_records))
        file.writelines(mesh.triangles(_face_records))


def _face_records(triangles: Indices) -> bytes:
    records = np.empty(len(triangles), _FACE)
    records["count"], records["corners"] = 3, triangles
    return records.tobytes()
