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
_LEAST_ROCK = 0.05
_UNBENT = 128, 128, 255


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
    relief = Relief(np.tile(np.array(_UNBENT, np.uint8), (*shape, 1)), np.full(shape, 255, np.uint8))
    hold_cover(land)

    def bake(band: Window) -> None:
        around, top = band.padded(1), band.row - window.row
        share = shares(cover(land, around))
        ground = np.dstack([normals_on(land, around), land.heights(around), share["rock"] + _SCREE * share["scree"]])
        ground = _enlarged(ground, factor, band.within(around))
        normal, occlusion = (image[factor * top : factor * (top + band.rows)] for image in relief)
        rocky = ground[..., 4] > _LEAST_ROCK
        tilt, shade = _crags(ground, rocky, band, factor, rock)
        occlusion[rocky] = to_bytes(1 + np.minimum(shade, 0))
        if shown is None:
            normal[rocky] = _in_frame(ground[rocky, :3] + tilt, ground[rocky, :3])
            return
        first = max(top - 1, 0)
        own = slice(top - first, top - first + band.rows), slice(0, band.columns)
        ground[rocky, :3] += tilt
        normal[:] = _in_frame(ground[..., :3], _enlarged(shown[first : top + band.rows + 1], factor, own))

    for_each(bake, window.bands(1 << 18))
    return relief


def _in_frame(wanted: Samples, normals: Samples) -> Pixels:
    wanted, normals = _unit(wanted), _unit(normals)
    east = tangents(normals)
    parts = [np.einsum("...k,...k", wanted, axis) for axis in (east, np.cross(normals, east), normals)]
    return to_bytes(0.5 + 0.5 * np.stack(parts, axis=-1))


def _crags(ground: Samples, rocky: np.ndarray, band: Window, factor: int, rock: TextureSet) -> tuple[Samples, Samples]:
    """What the rock's texture, projected along the three axes, adds to the normals and the light of `rocky` pixels.

    `ground` has each pixel's normal, height and share of rock.
    """
    (rows, columns), grid = np.nonzero(rocky), band.grid
    facing, height, share = np.split(ground[rocky], [3, 4], axis=1)
    east = (band.column - 0.5 + (columns + 0.5) / factor) * grid.cell_size
    north = (grid.rows - band.row - 0.5 - (rows + 0.5) / factor) * grid.cell_north
    place, sides = np.stack([east, north, height[:, 0]]), np.square(np.square(facing))
    sides *= share / sides.sum(axis=1, keepdims=True)
    pattern = np.dstack([rock.normal[..., :2] / np.float32(127.5) - 1, to_linear(rock.colour[..., 1]) / _GREY - 1])
    tilt, shade = np.zeros((3, len(facing)), np.float32), np.zeros(len(facing), np.float32)
    for pixels, strength in _CRAGS:
        spots = (place * (factor / (pixels * max(grid.cell_size, grid.cell_north)))).astype(np.intp) % _PATTERN_PIXELS
        for axis, (across, up) in enumerate(((1, 2), (0, 2), (0, 1))):
            found = pattern.reshape(-1, 3).take(~spots[up] * _PATTERN_PIXELS + spots[across], axis=0).T * sides[:, axis]
            tilt[across] += strength * found[0]
            tilt[up] += strength * found[1]
            shade += found[2]
    return tilt.T, shade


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
    return vectors / np.sqrt(np.einsum("...k,...k", vectors, vectors))[..., None]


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
