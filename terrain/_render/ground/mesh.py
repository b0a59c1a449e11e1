"""The triangles that decide what each pixel sees. Shading comes from finer images, so they can be few.

They are square tiles, split until they are fine enough. A skirt around each closes the cracks between sizes.
"""

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.parallel import for_each
from terrain._render.draw_data import GroundSurface, Mesh
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.surroundings import REACH

_CELLS = 32
"""Along a tile."""
_PIXELS = 7.0
"""That a cell may span in a picture of 1080 rows. Smaller pictures can afford fewer."""
_TILES_A_MESH = 80
"""Making, loading and drawing a mesh each take memory in proportion to it."""
_SKIRT = 2.5
"""Cells deep."""
_STEPS = np.clip(np.arange(-1, _CELLS + 2), 0, _CELLS) / _CELLS
_QUARTERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


def land_meshes(ground: GroundSurface, detail: int | LevelOfDetail) -> list[Mesh]:
    """The map with its surroundings or with walls: about this many samples across, or as its cameras need."""
    corners, sides = _tiles(ground, detail)

    def part(first: int) -> Mesh:
        tiles = np.s_[first : first + _TILES_A_MESH]
        points = _points(ground, corners[tiles], sides[tiles])
        return Mesh(points.reshape(-1, 3), _triangles(points[..., 2]).reshape(-1, 3))

    return for_each(part, range(0, len(corners), _TILES_A_MESH))


def _points(ground: GroundSurface, corners: Doubles, sides: Doubles) -> Samples:
    """[tile, row, column, axis]. The outermost of each tile are its skirt."""
    x, y = _lattice(ground, corners, sides, _STEPS)
    z = np.pad(ground.at(x[:, 1:-1, 1:-1], y[:, 1:-1, 1:-1]), ((0, 0), (1, 1), (1, 1)), "edge")
    skirt = np.pad(np.zeros((_CELLS + 1, _CELLS + 1), bool), 1, constant_values=True)
    z[:, skirt] -= _SKIRT * sides.max(axis=1, keepdims=True) / _CELLS
    if not ground.surrounded:
        z[skirt & ((x == 0) | (y == 0) | (x == ground.width) | (y == ground.depth))] = ground.base
        np.maximum(z, ground.base, out=z)
    return np.stack([x, y, z], axis=-1, dtype=np.float32)


def _triangles(z: Samples) -> np.ndarray:
    """Each cell is split along its more level diagonal, which keeps crests and valleys unbroken."""
    a = np.arange(z.size, dtype=np.int32).reshape(z.shape)[:, :-1, :-1].ravel()
    b, c, d = a + 1, a + len(_STEPS) + 1, a + len(_STEPS)
    z = z.ravel()
    rising = np.abs(z[a] - z[c]) < np.abs(z[b] - z[d])
    return np.stack([a, b, np.where(rising, c, d), np.where(rising, a, b), c, d], axis=-1)


def _pixels_a_cell(lod: LevelOfDetail) -> float:
    return float(_PIXELS * min(lod.rows / 1080, 1) ** 0.45)


def _tiles(ground: GroundSurface, detail: int | LevelOfDetail) -> tuple[Doubles, Doubles]:
    """Their south-west corners and their sides, nearest first so that hidden ones cost little."""
    rows = len(ground.heights)
    cell, extent = np.array([ground.cell, ground.depth / (rows - 1)]), np.array([ground.width, ground.depth])
    side = cell * _CELLS * 2 ** max(np.ceil(np.log2(ground.size / (_CELLS * cell.min()))), 0)
    reach = REACH * ground.size * ground.surrounded
    x, y = (
        np.arange(np.floor(-reach / step), (length + reach) / step) * step
        for length, step in zip(extent, side, strict=True)
    )
    corners, kept = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), []
    finest = cell.max() / 2 ** len(ground.rings)
    while len(corners):
        corners = corners[((corners < extent + reach - 1e-6 * side) & (corners + side > -reach)).all(axis=1)]
        x, y = _lattice(ground, corners, np.tile(side, (len(corners), 1)), np.linspace(0, 1, 7))
        points, radius = np.stack([x, y, ground.at(x, y)], axis=-1), side.max() / 8
        beyond = ground.beyond(x, y)[:, 1:-1, 1:-1].min(axis=(1, 2)) / ground.size
        if isinstance(detail, LevelOfDetail):
            rough = np.ptp(points[..., 2], axis=(1, 2), keepdims=True) / 2
            seen = detail.sees(points, 2 * radius + rough).any(axis=(1, 2)) | (
                not ground.surrounded and not detail.cameras[0].map_height
            )
            footprint = detail.footprint(points, radius).min(axis=(1, 2))
            wanted = np.maximum(_pixels_a_cell(detail) * footprint, np.where(beyond > 0, cell.max(), finest))
        else:
            seen, footprint = np.ones(len(corners), bool), beyond
            wanted = np.maximum(1.4 * ground.size / (detail - 1) * (1 + 10 * beyond), cell.max())
        split = side.max() / _CELLS > 1.001 * wanted
        done = seen & ~split
        kept.append(np.column_stack([corners[done], np.tile(side, (done.sum(), 1)), footprint[done]]))
        side = side / 2
        corners = (corners[seen & split, None] + _QUARTERS * side).reshape(-1, 2)
    tiles = np.concatenate(kept)
    tiles = tiles[np.argsort(tiles[:, 4], kind="stable")]
    return tiles[:, :2], tiles[:, 2:4]


def _lattice(ground: GroundSurface, corners: Doubles, sides: Doubles, steps: Doubles) -> list[Doubles]:
    """East and north as [tile, row, column]. What overhangs the drawn land is drawn in to its edge."""
    reach = REACH * ground.size * ground.surrounded
    x = np.clip(corners[:, :1] + sides[:, :1] * steps, -reach, ground.width + reach)
    y = np.clip(corners[:, 1:] + sides[:, 1:] * steps, -reach, ground.depth + reach)
    for along, length in ((x, ground.width), (y, ground.depth)):
        along[np.abs(along - length) < 1e-9 * length] = length
    return list(np.broadcast_arrays(x[:, None, :], y[:, :, None]))
