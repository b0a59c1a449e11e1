"""Boulders about 2 m long: balls cut by planes, in the rock's own texture."""

import numpy as np
from numpy.typing import ArrayLike

from terrain._assets.colours import opaque
from terrain._assets.models.geometry import joined, mesh, sheets, unit
from terrain._assets.models.model import VARIANTS, Cell, Mesh, Model
from terrain._assets.textures.texture_set import texture_set
from terrain._catalogue.materials import Material
from terrain._core.grid import Doubles
from terrain._core.randomness import generator

_SURFACE = Material("A boulder.", "rock", 5, 0.8)
_RADII = ((1.15, 0.9, 0.8), (1.25, 0.95, 0.55), (1.0, 0.8, 0.95))
"""Metres, of a block, a slab and a stump."""
_DIVISIONS = (10, 4, 2)
"""Of each edge of the cube that a level is made from."""
_CUTS = 22
_CREASE = 0.4
"""The share of a triangle's side over which normals are taken. Less gives sharper edges."""


def rock_model(colour: ArrayLike, size: int = 512) -> Model:
    """The mean albedo of its texture is `colour`, in linear light."""
    surface = texture_set(_SURFACE, colour, size)
    variants = tuple(tuple(_boulder(variant, divisions) for divisions in _DIVISIONS) for variant in range(VARIANTS))
    return Model(
        variants, opaque(surface.colour), cut_out=False, roughness=_SURFACE.roughness, normal_map=surface.normal
    )


def nearest_boulder() -> Mesh:
    """The model's first and finest mesh, without the cost of its texture."""
    return _boulder(0, _DIVISIONS[0])


def _boulder(variant: int, divisions: int) -> Mesh:
    steps = np.tan(np.linspace(-np.pi / 4, np.pi / 4, divisions + 1))
    face = np.stack([*np.meshgrid(steps, steps), np.ones((divisions + 1,) * 2)], axis=-1)
    parts = []
    for side in range(6):
        ways = unit(np.roll(face * (1, 1, (-1) ** side), side // 2, axis=-1))[None]
        parts.append(sheets(ways, ways, Cell(0.25 * (side % 3), 0.5 * (side // 3), 0.5, 0.5), 1.0))
    ball = joined(parts)
    ways = ball.positions.astype(float)
    positions = _surface(variant, ways)
    # Normals from differences agree along the cube's seams.
    right = unit(np.cross(ways, (0.31, 0.17, 0.93))) * _CREASE / divisions
    across, along = (
        _surface(variant, unit(ways + step)) - _surface(variant, unit(ways - step))
        for step in (right, np.cross(ways, right))
    )
    shade = np.clip(0.8 + 0.5 * positions[:, 2:], 0.55, 1).repeat(3, axis=1)
    return mesh(positions, unit(np.cross(across, along)), ball.uvs.astype(float), shade, ball.triangles)


def _surface(variant: int, ways: Doubles) -> Doubles:
    random = generator(variant, "boulder")
    facings, distances = unit(random.normal(size=(_CUTS, 3))), random.uniform(0.68, 0.95, _CUTS)
    reach = np.minimum((distances / np.maximum(ways @ facings.T, 1e-6)).min(axis=1), 1.15)
    bumps = np.sin(ways @ random.normal(0, 6, (3, 12)) + random.uniform(0, 7, 12)).sum(axis=1)
    return ways * (reach + 0.007 * bumps)[:, None] * _RADII[variant] + (0, 0, 0.15)
