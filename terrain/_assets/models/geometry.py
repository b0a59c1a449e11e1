"""The pieces that models are built from. Arrays of points are [copy, row, column, axis]."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from terrain._assets.models.model import BARK, Cell, Mesh
from terrain._core.grid import Doubles

UP = np.array([0.0, 0, 1])
GOLDEN_ANGLE = 2.39996


def unit(vectors: np.ndarray) -> Doubles:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def bearings(turns: np.ndarray) -> Doubles:
    """Level directions, by their angle from the east."""
    return np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=-1)


def spiral(random: np.random.Generator, count: int) -> Doubles:
    """Level directions, each far from the last few, as leaves stand round a stem."""
    return bearings(GOLDEN_ANGLE * np.arange(count) + random.normal(0, 0.3, count) + random.uniform(0, 7))


def sheets(points: Doubles, normals: ArrayLike, cell: Cell, shade: ArrayLike, down: ArrayLike | None = None) -> Mesh:
    """Each copy shows the whole cell. `down` says where in it each row lies, if they are not spread evenly."""
    copies, rows, columns, _ = points.shape
    shares = np.empty((copies, rows, columns, 2))
    shares[..., 0] = np.linspace(0, 1, columns)
    shares[..., 1] = np.asarray(np.linspace(0, 1, rows) if down is None else down)[:, None]
    index = np.arange(copies * rows * columns).reshape(copies, rows, columns)
    a, b, c, d = index[:, :-1, :-1], index[:, :-1, 1:], index[:, 1:, 1:], index[:, 1:, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    facing, colours = (np.broadcast_to(values, points.shape).reshape(-1, 3) for values in (normals, shade))
    return mesh(points.reshape(-1, 3), facing, cell.uvs(shares).reshape(-1, 2), colours, triangles)


def mesh(positions: Doubles, normals: Doubles, uvs: Doubles, colours: Doubles, triangles: np.ndarray) -> Mesh:
    """Engines flip the normals of a triangle's back, so each is wound to face the way that its normals point."""
    first, second, third = positions[triangles.T]
    backwards = np.sum(np.cross(second - first, third - first) * unit(normals)[triangles].sum(axis=1), axis=1) < 0
    wound = np.where(backwards[:, None], triangles[:, ::-1], triangles).astype(np.uint32)
    points, facing, places, tints = (
        values.astype(np.float32) for values in (positions, unit(normals), uvs, np.clip(colours, 0, 1))
    )
    return Mesh(points, facing, places, tints, wound)


def tubes(spines: Doubles, radii: ArrayLike, sides: int, shade: ArrayLike = 1.0, flutes: ArrayLike = 0.0) -> Mesh:
    """Bark round [copy, ring, axis] lines. `flutes` is the share by which every other side stands out, by ring."""
    ways = unit(np.gradient(spines, axis=1))
    # Square to the plane in which a limb curves, so that its rings do not twist.
    sideways = unit(np.cross(spines[:, -1] - spines[:, 0] + (1e-3, 0, 0), UP))[:, None]
    ahead = unit(np.cross(ways, sideways))[:, :, None]
    angles = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    outward = np.cross(ahead, ways[:, :, None]) * np.cos(angles) + ahead * np.sin(angles)
    ribs = 1 + np.multiply.outer(flutes, np.cos(angles * (sides // 2)))
    points = spines[:, :, None] + outward * np.asarray(radii)[..., None, None] * ribs
    # An atlas cannot repeat, so the bark runs up one length of a limb and down the next.
    return sheets(points, outward, BARK, np.asarray(shade)[..., None, None], np.arange(spines.shape[1]) % 2)


def curves(starts: ArrayLike, bends: ArrayLike, ends: ArrayLike, along: ArrayLike) -> Doubles:
    """[copy, point, axis] on quadratic Bézier curves."""
    start, bend, end = (np.reshape(points, (-1, 1, 3)) for points in (starts, bends, ends))
    share = np.asarray(along)[..., None]
    return (1 - share) ** 2 * start + 2 * share * (1 - share) * bend + share**2 * end


def patchiness(random: np.random.Generator, count: int, spread: float) -> Doubles:
    """Tints for so many copies, up to white: some darker, and some bluer than others."""
    darkness, blueness = random.random((2, count, 1, 1, 1))
    return (1 - spread * darkness) * (1 - blueness * (0.6 * spread, 0.15 * spread, 0))


def joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(part.positions) for part in meshes)], dtype=np.uint32)
    shifted = [part._replace(triangles=part.triangles + start) for part, start in zip(meshes, starts, strict=False)]
    return Mesh(*(np.concatenate(field) for field in zip(*shifted, strict=True)))


def placed(model: Mesh, points: np.ndarray) -> Mesh:
    """A copy at each of a scatter's points, which have the fields x, y, z, rotation and scale."""
    count, turns = len(points), np.radians(points["rotation"])
    cos, sin, zero = np.cos(turns), np.sin(turns), np.zeros(count)
    turned = np.moveaxis(np.array([(cos, sin, zero), (-sin, cos, zero), (zero, zero, zero + 1)], np.float32), -1, 0)
    positions = model.positions @ (turned * points["scale"][:, None, None].astype(np.float32))
    positions += np.column_stack([points[axis] for axis in "xyz"])[:, None].astype(np.float32)
    triangles = model.triangles + len(model.positions) * np.arange(count, dtype=np.uint32)[:, None, None]
    uvs, colours = (np.tile(values, (count, 1)) for values in (model.uvs, model.colours))
    normals = model.normals @ turned
    return Mesh(positions.reshape(-1, 3), normals.reshape(-1, 3), uvs, colours, triangles.reshape(-1, 3))
