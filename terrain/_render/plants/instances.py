"""Instances of the land's models as triangles: whole near by, and pictures of them farther off."""

from typing import NamedTuple

import numpy as np

from terrain._assets.colours import to_linear, to_srgb
from terrain._assets.models import model as assets
from terrain._assets.models.geometry import joined, placed
from terrain._core.grid import Doubles
from terrain._maps.land_assets import material_colour, model_of, variant_numbers
from terrain._maps.scatter import find_scatter
from terrain._render.draw_data import IMPOSTOR_SIZE, Mesh, Prop
from terrain._render.level_of_detail import LevelOfDetail
from terrain._scene.land import Land

LEAST_ATLAS = 256
# What a pixel sees, as in surface_ids.glsl.
_ROCK, _SOLID, _LEAF = 0.0, 0.33, 0.67
_LEVEL_PIXELS = {_LEAF: (0.8 * IMPOSTOR_SIZE,), _ROCK: (130, 36, 12), _SOLID: (90, 12)}
"""Across a model, from which it is drawn at each of its levels. Below the last it is a picture on a card.

A plant looks alike from all sides, so its picture serves for longer.
"""
_MOST_TRIANGLES = 1_000_000
"""In whole models. The largest on the screen come first."""
_ATLAS_DETAIL = 40
"""Pixels across an atlas, for each pixel that a metre of its nearest instance spans."""


class Instances(NamedTuple):
    name: str
    """Of a species or a scatter."""
    points: np.ndarray
    """As `POINT`, in the picture's metres."""
    tints: Doubles

    @property
    def places(self) -> Doubles:
        return np.column_stack([self.points[axis] for axis in "xyz"])


def props(land: Land, groups: list[Instances], lod: LevelOfDetail) -> tuple[Prop, ...]:
    sets = [_InstanceSet(land, group, lod) for group in groups]
    pixels = np.concatenate([np.zeros(1), *(each.pixels for each in sets)])
    costs = np.concatenate([np.full(1, 2 * _MOST_TRIANGLES), *(each.triangles() for each in sets)])
    order = np.argsort(-pixels)
    smallest = pixels[order[np.argmax(np.cumsum(costs[order]) > _MOST_TRIANGLES)]]
    return tuple(each.prop(smallest) for each in sets)


class _InstanceSet:
    def __init__(self, land: Land, group: Instances, lod: LevelOfDetail) -> None:
        self._group, scales, scatter = group, group.points["scale"], find_scatter(land, group.name)
        per_metre = scales / np.maximum(lod.footprint(group.places), 1e-6)
        size = 2 ** int(np.log2(np.clip(_ATLAS_DETAIL * per_metre.max(), LEAST_ATLAS, 1024)))
        rock = scatter.shape == "rock" and not scatter.table.model
        self._model = model = model_of(land, group.name, LEAST_ATLAS if rock else size)
        self._surface = _ROCK if rock else _LEAF if model.cut_out and not scatter.table.model else _SOLID
        self._atlas = model.atlas
        if rock:
            # Boulders are shaded as the land's rock is, with its snow, so they need only how their colour differs.
            ratio = to_linear(model.atlas[..., :3]).mean(axis=(0, 1)) / material_colour(land, "rock")
            self._atlas = np.tile(np.append(to_srgb(ratio / 4), np.uint8(255)), (2, 2, 1))

        corners = np.concatenate([levels[assets.NEAR].positions for levels in model.variants])
        self._middle = np.array([0, 0, corners[:, 2].min() + corners[:, 2].max()]) / 2
        self._frame = max(1.02 * float(np.linalg.norm(corners - self._middle, axis=1).max()), 1e-6)
        self._reach = np.array([np.hypot(*corners.T[:2]).max(), np.ptp(corners[:, 2]) / 2]) / self._frame
        self._middles = group.places + np.outer(scales, self._middle)
        self.pixels = 2 * self._frame * per_metre * lod.sees(self._middles, 3 * self._frame * scales)
        """Across each one, or 0 if it only casts a shadow into the picture."""
        self._levels = np.sum(self.pixels[:, None] < _LEVEL_PIXELS[self._surface], axis=1)

    def triangles(self) -> np.ndarray:
        """Of each instance, if it is drawn as its size deserves."""
        counts = [len(mesh.triangles) for mesh in self._model.variants[0][: len(_LEVEL_PIXELS[self._surface])]]
        return np.append(counts, 0)[self._levels]

    def prop(self, smallest: float) -> Prop:
        """Only instances of more than so many pixels are whole."""
        (_, points, tints), level_count = self._group, len(_LEVEL_PIXELS[self._surface])
        variants, whole = variant_numbers(points, self._model), (self.pixels > smallest) & (self._levels < level_count)
        models = [
            _tinted(placed(levels[level], points[chosen]), tints[chosen])
            for variant, levels in enumerate(self._model.variants)
            for level in range(level_count)
            if (chosen := whole & (variants == variant) & (self._levels == level)).any()
        ]
        far = points[~whole]
        mirrored = (far["rotation"] > 180) & (self._surface != _SOLID)
        cards = self._middles[~whole], self._frame * far["scale"], tints[~whole], 1 - 2 * mirrored, variants[~whole]
        uniforms = {"surface": self._surface, "variants": len(self._model.variants), "model_reach": self._reach}
        return Prop(
            self._atlas,
            uniforms,
            self._drawable(joined(models)) if models else None,
            np.column_stack(cards).astype(np.float32),
            self._side_by_side() if len(far) else None,
        )

    def _side_by_side(self) -> Mesh:
        """Each variant in a ball of radius 1."""
        poses = np.zeros(len(self._model.variants), self._group.points.dtype)
        poses["x"], poses["z"] = 2 * np.arange(len(poses)) + 1, -self._middle[2] / self._frame
        poses["scale"] = 1 / self._frame
        near = [levels[assets.NEAR] for levels in self._model.variants]
        return self._drawable(joined([placed(mesh, poses[[number]]) for number, mesh in enumerate(near)]))

    def _drawable(self, mesh: assets.Mesh) -> Mesh:
        surfaces = np.where(assets.BARK.holds(mesh.uvs), min(self._surface, _SOLID), self._surface)
        params = np.column_stack([mesh.uvs, surfaces.astype(np.float32)])
        attributes = {"model_normal": mesh.normals, "params": params, "tint": mesh.colours}
        return Mesh(mesh.positions, mesh.triangles.astype(np.int32), attributes)


def _tinted(copies: assets.Mesh, tints: Doubles) -> assets.Mesh:
    each = len(copies.colours) // len(tints)
    return copies._replace(colours=copies.colours * tints.astype(np.float32).repeat(each, axis=0))
