"""Triangle meshes and their files. A new format is one module and one row of `MESH_FORMATS`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from terrain._core.errors import InputError, located
from terrain._core.extras import require
from terrain._core.files.overwrite_policy import refuse_overwriting
from terrain._core.files.staging import Staging
from terrain._core.memory import describe_bytes
from terrain._core.registry import load
from terrain._export.meshes.detail import MeshDetail
from terrain._export.meshes.mesh import Mesh
from terrain._export.meshes.parts import Part, included, parts_of
from terrain._export.meshes.texture import companions
from terrain._scene.land import Land

_TEXTURE_BYTES = 3
_USD = "usd.ground"


@dataclass(frozen=True)
class MeshFormat:
    module: str
    """Has `write(staging, mesh, path)`, or if it is textured `write(staging, land, path, mesh, parts)`."""
    description: str
    bytes_per_triangle: float
    """With its share of the vertices."""
    textured: bool = False
    """Such a format holds the water too."""
    instanced: bool = False
    solid: bool = False
    most_bytes: float = math.inf
    """What the format's 32-bit counts can reach."""


MESH_FORMATS = {
    ".obj": MeshFormat("obj", "Wavefront OBJ, Y up, with its material and colour texture", 125, textured=True),
    ".glb": MeshFormat(
        "glb", "Binary glTF, Y up, with its colour texture inside", 28, textured=True, instanced=True, most_bytes=2**32
    ),
    ".ply": MeshFormat("ply", "Binary PLY, Z up, with vertex colours", 30.5, most_bytes=30.5 * 2**32),
    ".vtk": MeshFormat("vtk", "VTK polygons, Z up, with elevations", 34, most_bytes=34 * 2**29),
    ".stl": MeshFormat("stl", "Binary STL, Z up: a watertight solid", 50, solid=True, most_bytes=50 * 2**32),
    ".usdc": MeshFormat(
        _USD, "USD, Y up, with its images in a folder beside it", 20, True, True, most_bytes=20 * 2**29
    ),
    ".usdz": MeshFormat(_USD, "USD, Y up, with its images inside", 20, True, True, most_bytes=2**32),
}


def check_mesh(land: Land, path: Path, detail: MeshDetail | None = None) -> float:
    """Raise `InputError` if the mesh cannot be made. Returns about how many bytes it will take."""
    _check_installed(path)
    detail = detail or _detail(land, path)
    detail.check(land.window)
    _refuse_overwriting(land, path)
    triangles = detail.most_triangles(land.window)
    if detail.max_error is not None:
        # How far the land simplifies is known only afterwards, and `write_mesh` checks again then.
        triangles = min(triangles, land.window.count // 50)
    return _checked_size(land, path, triangles)


def write_mesh(staging: Staging, land: Land, path: Path, detail: MeshDetail | None = None) -> None:
    kind, mesh = _format(path), mesh_of(land, path, detail)
    if kind.textured:
        _writer(path)(staging, land, path, mesh, _parts(land, path, included(land.scene, kind.instanced)))
    else:
        _writer(path)(staging, mesh, path)


def mesh_of(land: Land, path: Path, detail: MeshDetail | None = None) -> Mesh:
    with located(str(path)):
        _refuse_overwriting(land, path)
        mesh = (detail or _detail(land, path)).mesh(land)
        _checked_size(land, path, mesh.triangle_count)
    return mesh


def write_part(name: str, staging: Staging, land: Land, path: Path) -> None:
    """The water or one scatter, without the land."""
    _writer(path)(staging, land, path, None, _parts(land, path, [name]))


def budgeted(land: Land, path: Path) -> MeshDetail | None:
    """The detail of a mesh among the scene's own files, if `mesh_budget` decides it."""
    export, window = land.scene.export, land.window
    budget = export.mesh_budget
    if export.max_error or export.max_triangles or not 0 < budget < 2 * (window.rows - 1) * (window.columns - 1):
        return None
    return MeshDetail(None, budget, _format(path).solid)


def _parts(land: Land, path: Path, names: Sequence[str]) -> list[Part]:
    return parts_of(land, names, thinned=_format(path).module != _USD)


def _writer(path: Path) -> Any:
    _check_installed(path)
    return load(f"terrain._export.meshes.{_format(path).module}:write")


def _check_installed(path: Path) -> None:
    if _format(path).module == _USD:
        require("pxr", "USD")


def _format(path: Path) -> MeshFormat:
    return MESH_FORMATS[path.suffix.lower()]


def _detail(land: Land, path: Path) -> MeshDetail:
    return MeshDetail(land.scene.export.max_error, land.scene.export.max_triangles, _format(path).solid)


def _checked_size(land: Land, path: Path, triangles: int) -> float:
    kind = _format(path)
    size = kind.bytes_per_triangle * triangles + _TEXTURE_BYTES * kind.textured * land.window.count
    if size >= kind.most_bytes:
        raise InputError(
            f"{triangles:,} triangles take about {describe_bytes(size)} and a {path.suffix.lower()} file holds at most "
            f"{describe_bytes(kind.most_bytes)}; use --max-triangles, --tiles or a smaller size"
        )
    return size


def _refuse_overwriting(land: Land, path: Path) -> None:
    if _format(path).module == "obj":
        refuse_overwriting(land.scene.input_files(), companions(path))
