"""Wavefront OBJ, Y up, with its material and colour texture beside it."""

import math
from collections.abc import Sequence
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.digits import spelled
from terrain._export.meshes.mesh import Mesh, from_bottom
from terrain._export.meshes.parts import Water
from terrain._export.meshes.texture import companions, write_texture
from terrain._formats.gltf import y_up
from terrain._scene.land import Land

_NORMAL_DECIMALS = 5
_GROUND = "newmtl {name}\nKa 1 1 1\nKd 1 1 1\nKs 0 0 0\nNs 0\nillum 1\nmap_Kd {texture}\n"
_GLOSSY = "newmtl {}\nKd {:g} {:g} {:g}\nd {:g}\nKs 0.5 0.5 0.5\nNs 750\nillum 2\n"


def write(staging: Staging, land: Land, path: Path, mesh: Mesh | None, parts: Sequence[Water]) -> None:
    material, texture = companions(path)
    grid, window = land.grid, land.window
    # Millimetres at least, and a ten-thousandth of a cell; a hundredth of a pixel.
    decimals = min(max(4 - math.floor(math.log10(min(grid.cell_size, grid.cell_north))), 3), 10)
    texture_decimals = 2 + len(str(max(window.shape)))

    def vertex_lines(positions: Samples, places: Samples, normals: Samples) -> list[memoryview]:
        return [
            spelled(b"v", y_up(positions), decimals),
            spelled(b"vt", from_bottom(places), texture_decimals),
            spelled(b"vn", y_up(normals), _NORMAL_DECIMALS if normals[:, :2].any() else 0),
        ]

    materials, first = [], 1
    with staging.path(path).open("wb") as file:
        file.write(f"# Metres: x east, y up, z south\nmtllib {material.name}\n".encode())
        if mesh:
            name = "land" if any(part.name == material.stem for part in parts) else material.stem
            file.write(f"o {name}\n".encode())
            for lines in mesh.vertices(lambda run: vertex_lines(run.positions, run.texture, run.normals)):
                file.writelines(lines)
            file.write(f"usemtl {name}\ns 1\n".encode())
            file.writelines(mesh.triangles(lambda triangles: spelled(b"f", triangles + 1, 0, copies=3)))
            materials.append(_GROUND.format(name=name, texture=texture.name))
            first += mesh.vertex_count
        for part in parts:
            file.write(f"o {part.name}\n".encode())
            file.writelines(vertex_lines(part.positions, part.texture, part.normals))
            file.write(f"usemtl {part.name}\ns 1\n".encode())
            file.write(spelled(b"f", part.triangles + first, 0, copies=3))
            materials.append(_GLOSSY.format(part.name, *part.colour))
            first += len(part.positions)
    staging.path(material).write_bytes(("\n".join(materials) or "# No materials\n").encode())
    if mesh:
        write_texture(staging, land, texture)
