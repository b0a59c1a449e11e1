"""Simple generated shapes that stand for scattered points, in meshes and in the picture alike."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._catalogue.climates import CLIMATES, Climate, linear
from terrain._core.grid import Doubles, Samples
from terrain._core.randomness import generator
from terrain._maps.habitat import Scatter
from terrain._scene.scene import Scene

_BARK = "51422f"
_TIMBER = "8a7452"


class Prop(NamedTuple):
    """Metres east, north and up from the point on the ground, at scale 1. It reaches a little below that."""

    positions: Samples
    normals: Samples
    colours: Samples
    """Linear albedos, one for each vertex."""
    triangles: NDArray[np.uint32]
    """Counter-clockwise from outside."""


def prop_of(scene: Scene, scatter: Scatter, detail: int = 1) -> Prop:
    """`detail` is 0 for the distance (tens of triangles), 1 for files (hundreds) or 2 for close by (thousands)."""
    return _prop(shape_of(scene, scatter), CLIMATES[scene.render.palette], scatter.table.colour, detail)


def shape_of(scene: Scene, scatter: Scatter) -> str:
    """The scatter's own, with `tree` settled by the climate."""
    if scatter.shape != "tree":
        return scatter.shape
    return "conifer" if CLIMATES[scene.render.palette].conifers >= 0.4 else "broadleaf"


@lru_cache(maxsize=32)
def _prop(shape: str, climate: Climate, colour: str | None, detail: int) -> Prop:
    stone = (climate.albedo("pale_rock") + climate.albedo("rock")) / 2
    usual = {"rock": stone, "post": linear(_TIMBER)}.get(shape, 1.3 * climate.albedo("forest"))
    make = {"conifer": _conifer, "broadleaf": _broadleaf, "bush": _bush, "rock": _rock, "post": _post}[shape]
    parts = make(generator(0, "prop", shape), linear(colour) if colour else usual, detail)
    starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    positions, normals, colours, _ = (np.concatenate(field) for field in zip(*parts, strict=True))
    triangles = np.concatenate([part.triangles + start for part, start in zip(parts, starts, strict=False)])
    return Prop(positions, normals, np.clip(colours, 0, 1), triangles.astype(np.uint32))


def _conifer(random: np.random.Generator, colour: Samples, detail: int) -> list[Prop]:
    """15 m tall: skirts of boughs, each over the one below."""
    tiers, sides = ((2, 5), (6, 10), (16, 22))[detail]
    parts = [_trunk(0.26, 5.0, detail)]
    for tier in range(tiers):
        share = tier / tiers
        base, radius = 2.2 + 12.2 * share, 2.8 * (1 - share) ** 0.9 + 0.15
        top = min(base + 2.6 * 12.8 / tiers, 15.0) if detail else 11.0 + 4 * tier
        points = _turned([(0, base + 0.15 * radius), (radius, base), (0, top)], sides, random.random())
        if detail:
            reach = np.where(np.arange(sides) % 2, 0.62, 1.08) * random.uniform(0.82, 1.15, sides)
            points[1, :, :2] *= reach[:, None]
            points[1, :, 2] -= 0.45 * radius * (reach - 0.8)
        parts.append(_skin(points, colour, np.array([0.4, 1.15, 0.7])[:, None] * random.uniform(0.85, 1.15, sides)))
    return parts


def _broadleaf(random: np.random.Generator, colour: Samples, detail: int) -> list[Prop]:
    """12 m tall."""
    return [_trunk(0.32, 6.5, detail), *_crown(random, colour, detail, 7.6, (3.9, 3.9, 4.4))]


def _bush(random: np.random.Generator, colour: Samples, detail: int) -> list[Prop]:
    """1.5 m tall."""
    return _crown(random, colour, detail, 0.5, (1.1, 1.1, 1.0))


def _rock(random: np.random.Generator, colour: Samples, detail: int) -> list[Prop]:
    """2 m long: a ball, cut by planes."""
    points = _ball(*((3, 5), (5, 8), (12, 20))[detail], 0.0)
    for _ in range(16):
        facing = random.normal(size=3)
        facing /= np.linalg.norm(facing)
        points -= np.maximum(points @ facing - random.uniform(0.6, 0.85), 0)[..., None] * facing
    points = points * (1.3, 1.0, 0.85) + (0, 0, 0.15)
    return [_skin(points, colour, 0.8 + 0.35 * points[..., 2])]


def _post(random: np.random.Generator, colour: Samples, detail: int) -> list[Prop]:
    """1.5 m tall."""
    outline = [(0, -0.3), (0.08, -0.3), (0.08, 1.45), (0, 1.5)]
    return [_skin(_turned(outline, 4 + 2 * detail, random.random()), colour, np.ones(1))]


def _crown(
    random: np.random.Generator, colour: Samples, detail: int, middle: float, radii: tuple[float, float, float]
) -> list[Prop]:
    """A core, with clumps of leaves spread over it along a golden spiral."""
    count, size, rings, sides = ((0, 0.0, 3, 6), (9, 0.46, 3, 6), (70, 0.22, 3, 6))[detail]
    lumps = [_ball(4 if detail else rings, sides, 0.0) * (1 - 0.9 * size)]
    for index in range(count):
        up, turn = 1 - 1.7 * (index + 0.5) / count, 2.39996 * index
        way = np.array([np.sqrt(1 - up * up) * np.cos(turn), np.sqrt(1 - up * up) * np.sin(turn), up])
        lump = _ball(rings, sides, random.random())
        lump[1:-1] *= random.uniform(0.8, 1.2, (rings - 1, sides, 1))
        lumps.append(lump * size * random.uniform(0.85, 1.25) + way * (1 - size) * random.uniform(0.88, 1.12))
    shades = [(0.45 + 0.5 * np.linalg.norm(lump, axis=-1) + 0.2 * lump[..., 2]) for lump in lumps]
    return [
        _skin(lump * radii + (0, 0, middle), colour, shade * random.uniform(0.85, 1.15))
        for lump, shade in zip(lumps, shades, strict=True)
    ]


def _trunk(radius: float, height: float, detail: int) -> Prop:
    outline = [(1.5 * radius, -0.8), (radius, 0.7), (0.6 * radius, height)][:: 1 if detail else 2]
    return _skin(_turned(outline, (3, 6, 9)[detail], 0.0), linear(_BARK), np.ones(1))


def _ball(rings: int, sides: int, turn: float) -> Doubles:
    angles = np.linspace(0, np.pi, rings + 1)
    return _turned(list(zip(np.sin(angles).round(9), -np.cos(angles), strict=True)), sides, turn)


def _turned(outline: list[tuple[float, float]], sides: int, turn: float) -> Doubles:
    """[ring, side, axis]: an outline of (radius, height) from the bottom up, turned about the upright."""
    radius, height = np.array(outline, np.float64).T[:, :, None]
    angles = 2 * np.pi * (np.arange(sides) / sides + turn)
    return np.stack(np.broadcast_arrays(radius * np.cos(angles), radius * np.sin(angles), height), axis=-1)


def _skin(points: Doubles, colour: Samples, shade: np.ndarray) -> Prop:
    """Triangles between the rings of `_turned` points. A ring without radius becomes one vertex."""
    rings, sides, _ = points.shape
    here = np.arange(rings * sides).reshape(rings, sides)
    poles = np.ptp(points, axis=1).max(axis=1) < 1e-9
    here[poles] = here[poles, :1]
    beside = np.roll(here, -1, axis=1)
    triangles = np.stack([here[:-1], beside[:-1], beside[1:], here[:-1], beside[1:], here[1:]], axis=-1).reshape(-1, 3)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    used, numbers = np.unique(triangles, return_inverse=True)
    positions, triangles = points.reshape(-1, 3)[used], numbers.reshape(-1, 3)
    first, second, third = (positions[corner] for corner in triangles.T)
    normals = np.zeros_like(positions)
    np.add.at(normals, triangles, np.cross(second - first, third - first)[:, None])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    colours = np.broadcast_to(shade, (rings, sides)).reshape(-1, 1)[used] * colour
    positions, normals, colours = (values.astype(np.float32) for values in (positions, normals, colours))
    return Prop(positions, normals, colours, triangles.astype(np.uint32))
