"""Crags and cracks of the rock as images that cover a mesh once, for viewers that cannot blend repeating textures.

The normal map also holds the shape that a simplified mesh has lost.
"""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image

from terrain._assets.colours import Pixels, to_bytes, to_linear
from terrain._assets.textures.texture_set import TextureSet, texture_set
from terrain._catalogue.materials import MATERIALS
from terrain._core.grid import Samples, Window
from terrain._core.kernels.jit import kernel
from terrain._core.parallel import for_each
from terrain._export.meshes.mesh import FullMesh, Mesh, normals_on
from terrain._maps.cover.materials import cover, hold_cover, shares
from terrain._scene.land import MOST_HELD, Land

_PIXELS = 2100
"""A small land gets several pixels to a sample, up to this many a side and `_FINEST` to a sample."""
_FINEST = 4
_PATTERN_PIXELS = 256
_CRAGS = ((0.6, 0.9), (2.1, 0.8))
"""Each copy of the rock's texture: the image's pixels to one of its own, and how much it tilts the normal."""
_SCREE = 0.3
"""How rough it is, beside rock."""
_GREY = 0.2


class Relief(NamedTuple):
    normal: Pixels
    """In the frame of the mesh's normals and their `tangents`, with green to the north."""
    occlusion: Pixels


def has_relief(land: Land) -> bool:
    """No viewer takes the images of a larger mesh."""
    return land.scene.export.assets and land.window.count <= MOST_HELD


def tangents(normals: Samples) -> Samples:
    """Unit vectors along the surface, with no part to the north."""
    east, _, up = np.moveaxis(normals, -1, 0)
    return np.stack([up, np.zeros_like(up), -east], axis=-1) / np.hypot(east, up)[..., None]


def relief_of(land: Land, mesh: Mesh) -> Relief:
    window = land.window
    # By the whole map, so that tiles agree.
    factor = min(max(_PIXELS // max(window.grid.shape), 1), _FINEST)
    rock = texture_set(MATERIALS["rock"], np.full(3, _GREY), _PATTERN_PIXELS)
    shown = None if isinstance(mesh, FullMesh) else _mesh_normals(mesh)
    shape = factor * window.rows, factor * window.columns
    relief = Relief(np.empty((*shape, 3), np.uint8), np.empty(shape, np.uint8))
    hold_cover(land)

    def bake(band: Window) -> None:
        around = band.padded(1)
        share = shares(cover(land, around))
        ground = np.dstack([normals_on(land, around), land.heights(around), share["rock"] + _SCREE * share["scree"]])
        fine = _enlarged(ground, factor, band.within(around))
        normals, occlusion = _cragged(fine, band, factor, rock)
        frame = fine[..., :3]
        if shown is not None:
            near = Window(window.grid, max(around.row, window.row), window.column, 1, window.columns)
            first = near.row - window.row
            rows = slice(band.row - near.row, band.row - near.row + band.rows)
            frame = _enlarged(
                shown[first : band.row - window.row + band.rows + 1], factor, (rows, slice(0, band.columns))
            )
        frame = _unit(frame)
        east = tangents(frame)
        parts = [np.einsum("ijk,ijk->ij", normals, axis) for axis in (east, np.cross(frame, east), frame)]
        top = factor * (band.row - window.row)
        relief.normal[top : top + len(fine)] = to_bytes(0.5 + 0.5 * np.dstack(parts))
        relief.occlusion[top : top + len(fine)] = to_bytes(occlusion)

    for_each(bake, window.bands(1 << 18))
    return relief


def _cragged(ground: Samples, band: Window, factor: int, rock: TextureSet) -> tuple[Samples, Samples]:
    """`ground` has each pixel's normal, height and share of rock. Its texture is projected along the three axes."""
    normals, occlusion, grid = ground[..., :3].copy(), np.ones(ground.shape[:2], np.float32), band.grid
    rows, columns = np.nonzero(ground[..., 4] > 0.02)
    facing, height, share = np.split(ground[rows, columns], [3, 4], axis=1)
    east = (band.column - 0.5 + (columns + 0.5) / factor) * grid.cell_size
    north = (grid.rows - band.row - 0.5 - (rows + 0.5) / factor) * grid.cell_north
    place, sides = np.column_stack([east, north, height]), np.square(np.square(facing))
    sides /= sides.sum(axis=1, keepdims=True)
    pattern = np.dstack([rock.normal[..., :2] / np.float32(127.5) - 1, to_linear(rock.colour[..., 1]) / _GREY - 1])
    tilt, shade = np.zeros_like(facing), np.zeros(len(facing), np.float32)
    for pixels, strength in _CRAGS:
        spots = (place * (factor / (pixels * max(grid.cell_size, grid.cell_north)))).astype(np.intp)
        for axis, (across, up) in enumerate(((1, 2), (0, 2), (0, 1))):
            found = pattern[~spots[:, up] % _PATTERN_PIXELS, spots[:, across] % _PATTERN_PIXELS] * sides[:, axis, None]
            tilt[:, [across, up]] += strength * found[:, :2]
            shade += found[:, 2]
    normals[rows, columns] += share * tilt
    occlusion[rows, columns] += share[:, 0] * np.minimum(shade, 0)
    return _unit(normals), occlusion


def _enlarged(values: Samples, factor: int, part: tuple[slice, slice]) -> Samples:
    """That part, as a viewer's bilinear filter would magnify it."""
    if factor == 1:
        return values[part]
    rows, columns = part
    size = factor * (columns.stop - columns.start), factor * (rows.stop - rows.start)
    box = columns.start, rows.start, columns.stop, rows.stop
    channels = map(Image.fromarray, np.moveaxis(values, -1, 0).astype(np.float32, order="C"))
    return np.dstack([np.asarray(channel.resize(size, Image.Resampling.BILINEAR, box)) for channel in channels])


def _unit(vectors: Samples) -> Samples:
    return vectors / np.sqrt(np.einsum("ijk,ijk->ij", vectors, vectors))[..., None]


def _mesh_normals(mesh: Mesh) -> Samples:
    """What the mesh's own normals are at each sample."""
    rows, columns = mesh.land.window.shape
    runs = mesh.vertices(lambda run: np.column_stack([np.rint(run.texture * (columns, rows) - 0.5), run.normals]))
    normals = np.zeros((rows, columns, 3), np.float32)
    _interpolate(np.concatenate(list(runs)), np.concatenate(list(mesh.triangles(np.asarray))), normals)
    return normals


@kernel
def _interpolate(vertices: np.ndarray, triangles: np.ndarray, out: Samples) -> None:
    """A vertex is its column, its row and three values."""
    for index in range(len(triangles)):
        a, b, c = vertices[triangles[index, 0]], vertices[triangles[index, 1]], vertices[triangles[index, 2]]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
        for row in range(int(min(a[1], b[1], c[1])), math.ceil(max(a[1], b[1], c[1])) + 1):
            for column in range(int(min(a[0], b[0], c[0])), math.ceil(max(a[0], b[0], c[0])) + 1):
                x, y = column - a[0], row - a[1]
                q, r = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area, (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area
                if min(q, r, 1 - q - r) > -1e-9:
                    for k in range(3):
                        out[row, column, k] = a[2 + k] + q * (b[2 + k] - a[2 + k]) + r * (c[2 + k] - a[2 + k])
