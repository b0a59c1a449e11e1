"""VTK's binary legacy format, Z up. The library would hold the whole mesh; this streams it."""

from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._export.meshes.mesh import Indices, Mesh, Vertices, from_bottom

_HEADER = "# vtk DataFile Version 3.0\nMetres: x east, y north, z up\nBINARY\nDATASET POLYDATA\n"


def write(staging: Staging, mesh: Mesh, path: Path) -> None:
    points, faces = mesh.vertex_count, mesh.triangle_count
    sections = [
        (f"{_HEADER}POINTS {points} float", 3),
        (f"\nPOLYGONS {faces} {4 * faces}", None),
        (f"\nPOINT_DATA {points}\nSCALARS elevation float\nLOOKUP_TABLE default", 1),
        ("\nNORMALS normals float", 3),
        ("\nTEXTURE_COORDINATES texture 2 float", 2),
    ]
    with staging.path(path).open("wb") as file:
        # Every section's length is known, so one pass over the vertices fills four of them side by side.
        ends = []
        for heading, components in sections:
            file.write(f"{heading}\n".encode())
            if components is None:
                file.writelines(mesh.triangles(_polygons))
            else:
                ends.append(file.tell())
                file.seek(ends[-1] + 4 * components * points)
        file.write(b"\n")
        for arrays in mesh.vertices(_point_arrays):
            for section, values in enumerate(arrays):
                file.seek(ends[section])
                ends[section] += file.write(values)


def _point_arrays(vertices: Vertices) -> list[bytes]:
    arrays = vertices.positions, vertices.positions[:, 2], vertices.normals, from_bottom(vertices.texture)
    return [values.astype(">f4").tobytes() for values in arrays]


def _polygons(triangles: Indices) -> bytes:
    records = np.empty((len(triangles), 4), ">i4")
    records[:, 0], records[:, 1:] = 3, triangles
    return records.tobytes()
