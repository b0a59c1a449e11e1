"""Binary STL, Z up: the land closed by four walls and a flat base."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.meshes.mesh import Mesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_BASE_SHARE = 0.02


@dataclass(frozen=True)
class Placement:
    """The solid's base, and how its positions become the file's: `(position - origin) * scale`."""

    base: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    scale: tuple[float, float, float] = (1.0, 1.0, 1.0)
    unit: str = "metres"


def write(staging: Staging, mesh: Mesh, path: Path) -> None:
    low, grid = mesh.land.height_range()[0], mesh.land.grid
    # The second term keeps the base of a tiny, high map apart from its ground in float32.
    thickness = max(_BASE_SHARE * grid.longer_side, 1e-5 * abs(low))
    write_solid(staging, mesh, path, Placement(low - thickness))


def write_solid(staging: Staging, mesh: Mesh, path: Path, placement: Placement) -> None:
    def facets(corners: np.ndarray) -> bytes:
        records = np.zeros(len(corners), _FACET)
        placed = (corners - np.array(placement.origin)) * placement.scale
        normals = np.cross(placed[:, 1] - placed[:, 0], placed[:, 2] - placed[:, 0])
        records["normal"] = normals / np.sqrt(np.einsum("ij,ij->i", normals, normals))[:, None]
        records["corners"] = placed
        return records.tobytes()

    closure = _walls_and_base(mesh.rim(), placement.base)
    with staging.path(path).open("wb") as file:
        title = f"Terrain in {placement.unit}: x east, y north, z up".encode().ljust(80)
        file.write(title + struct.pack("<I", mesh.triangle_count + len(closure)))
        file.writelines(mesh.corners(facets))
        file.write(facets(closure))


def _walls_and_base(rim: Samples, base: float) -> np.ndarray:
    """The base fans out from its centre, because a fan from a corner has triangles without area."""
    top = rim.astype(np.float64)
    foot = np.column_stack([top[:, :2], np.full(len(top), base)])
    next_top, next_foot = np.roll(top, -1, axis=0), np.roll(foot, -1, axis=0)
    centre = np.broadcast_to((foot.min(axis=0) + foot.max(axis=0)) / 2, foot.shape)
    triangles = (top, foot, next_foot), (top, next_foot, next_top), (centre, next_foot, foot)
    return np.concatenate([np.stack(corners, axis=1) for corners in triangles])
