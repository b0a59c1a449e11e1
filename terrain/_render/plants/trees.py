"""Trees as the picture has them near by: wood, and cards that each carry a spray of leaves.

They have the sizes of the exported shapes. Metres are from the foot of the trunk.
"""

from functools import cache

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.randomness import generator
from terrain._render.draw_data import Mesh
from terrain._render.plants.foliage import BARK, FROND, LEAVES

SPECIES = {"conifer": (15.0, 2.9), "broadleaf": (12.0, 4.0), "bush": (1.5, 1.1)}
"""Height, and the crown's radius."""
VARIANTS = 3

_UP = np.array([0.0, 0, 1])
Sheet = Doubles
"""[copy, row, column, value]: position, normal, place in the foliage image, its cell, and shade."""


@cache
def tree(shape: str, variant: int) -> Mesh:
    random = generator(variant, "tree", shape)
    sheets = _conifer(random) if shape == "conifer" else _broadleaf(random, *SPECIES[shape], shape == "bush")
    start, triangles = 0, []
    for sheet in sheets:
        index = start + np.arange(sheet[..., 0].size, dtype=np.int32).reshape(sheet.shape[:3])
        a, b, c, d = index[:, :-1, :-1], index[:, :-1, 1:], index[:, 1:, 1:], index[:, 1:, :-1]
        triangles.append(np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))
        start += index.size
    values = np.concatenate([sheet.reshape(-1, 10) for sheet in sheets]).astype(np.float32)
    attributes = {"model_normal": values[:, 3:6], "params": values[:, 6:], "tint": np.ones((start, 3), np.float32)}
    return Mesh(values[:, :3], np.concatenate(triangles), attributes)


def _conifer(random: np.random.Generator) -> list[Sheet]:
    """Each bough is a frond folded like a roof, so that it shows from the side as well as from above."""
    height, radius = SPECIES["conifer"]
    count, lowest = 300, random.uniform(1.6, 3.0)
    share = ((np.arange(count) + random.random(count)) / count) ** 0.9
    turn = 2.39996 * np.arange(count) + random.normal(0, 0.35, count)
    length = (
        radius * (1 - share) ** random.uniform(0.75, 0.95) * np.minimum(0.75 + 3 * share, 1) + 0.22
    ) * random.uniform(0.62, 1.12, count)
    outward = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])[:, None, None]
    sideways = np.cross(_UP, outward)
    along, across = np.array([0, 0.55, 1])[:, None, None], np.array([-1, 0, 1])[:, None]
    length, share = length[:, None, None, None], share[:, None, None, None]
    rise = -0.62 + 1.15 * share**1.6 + random.normal(0, 0.09, share.shape)
    wing, fold = (
        0.27 * length + 0.12,
        random.uniform(0.55, 1.05, share.shape) + random.normal(0, 0.25, share.shape) * across,
    )
    z = (
        lowest
        + share * (height - lowest - 0.35)
        + length * along * (rise + 0.22 * along)
        - wing * np.abs(across) * np.sin(fold)
    )
    points = outward * length * along + sideways * wing * across * np.cos(fold) + _UP * z
    normals = outward * 0.8 + 0.45 * sideways * across + 0.55 * _UP + 0 * points
    shade = (0.3 + 0.7 * np.maximum(along, share**3)) * (0.8 + 0.2 * share) * random.uniform(0.7, 1.3, share.shape)
    trunk = np.array([[(0, 0, -0.8), (0, 0, 0.5), (0, 0, 0.5 * height), (0, 0, height)]])
    return [_sheet(points, normals, FROND, shade), _wood(trunk, np.array([[0.36, 0.21, 0.13, 0.01]]), 8)]


def _broadleaf(random: np.random.Generator, height: float, radius: float, bush: bool) -> list[Sheet]:
    """Limbs lead to clumps of leaves, which fill a rounded crown."""
    clumps, cards, half = (9, 9, 0.33) if bush else (38, 17, 0.62)
    middle, radii = (
        _UP * height * (0.35 if bush else 0.56),
        np.array([radius, radius, height * (0.6 if bush else 0.44)]),
    )
    up, turn = 1 - 1.8 * (np.arange(clumps) + 0.5) / clumps, 2.39996 * np.arange(clumps) + random.normal(0, 0.4, clumps)
    ways = np.column_stack([np.sqrt(1 - up * up) * np.cos(turn), np.sqrt(1 - up * up) * np.sin(turn), up])
    centres = middle + ways * radii * random.uniform(0.5, 0.92, (clumps, 1))
    outward = _unit(random.normal(size=(clumps, cards, 3)) + 0.6 * ways[:, None] + 0.3 * _UP)
    sizes = radius * random.uniform(0.14, 0.27, (clumps, 1, 1))
    places = (centres[:, None] + outward * sizes * (1, 1, 0.55)).reshape(-1, 1, 1, 3)
    outward = outward.reshape(places.shape)
    facing = _unit(outward + 0.7 * random.normal(size=places.shape))
    right = _unit(np.cross(facing, random.normal(size=places.shape)))
    steps = np.array([-half, half])
    points = places + right * steps[:, None] + np.cross(facing, right) * steps[:, None, None]
    inside = (points - middle) / radii
    depth = np.linalg.norm(inside, axis=-1, keepdims=True)
    shade = np.clip(0.1 + 0.75 * depth + 0.15 * inside[..., 2:] + 0.15 * outward[..., 2:], 0.25, 1.1)
    leaves = _sheet(
        points,
        0.8 * inside + 0.5 * outward + 0.3 * _UP,
        LEAVES,
        shade * random.uniform(0.85, 1.15, (len(places), 1, 1, 1)),
    )
    if bush:
        return [leaves]
    fork = np.array([*random.normal(0, 0.2, 2), 0.22 * height])
    trunk = np.array([[(0, 0, -0.8), (0, 0, 0.5), fork, middle + 0.2 * height * _UP]])
    starts = fork + (trunk[0, 3] - fork) * (0.3 + 0.35 * up[:, None]) * random.random((clumps, 1))
    elbows = (starts + centres) / 2 + ways * (0.3, 0.3, 0) + random.normal(0, 0.2, (clumps, 3))
    limbs = _wood(np.stack([starts, elbows, centres], axis=1), np.tile([0.1, 0.06, 0.02], (clumps, 1)), 3)
    return [leaves, _wood(trunk, np.array([[0.48, 0.28, 0.22, 0.04]]), 8), limbs]


def _wood(spines: Doubles, radii: Doubles, sides: int) -> Sheet:
    angles = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    way = _unit(spines[:, -1] - spines[:, 0])[:, None, None]
    right = _unit(np.cross(way, (0.01, 1, 0)))
    normals = right * np.cos(angles) + np.cross(way, right) * np.sin(angles)
    points = spines[:, :, None] + normals * radii[..., None, None]
    return _sheet(points, normals + 0 * points, BARK, np.clip(1.15 - points[..., 2:] / 9, 0.5, 1))


def _sheet(points: Doubles, normals: Doubles, cell: int, shade: Doubles) -> Sheet:
    _, rows, columns, _ = points.shape
    sheet = np.empty((*points.shape[:3], 10))
    sheet[..., :3], sheet[..., 3:6], sheet[..., 8], sheet[..., 9:] = points, _unit(normals), cell, shade
    sheet[..., 6], sheet[..., 7] = np.linspace(0, 1, columns), np.linspace(0, 1, rows)[:, None]
    return sheet


def _unit(vectors: Doubles) -> Doubles:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
