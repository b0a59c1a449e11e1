"""Instances of trees and rocks as triangles: whole models near by, and pictures of the trees farther off."""

import numpy as np

from terrain._core.grid import Doubles
from terrain._maps.props import Prop
from terrain._render.draw_data import Mesh
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.foliage import IMPOSTOR_SIZE, SOLID, STONE
from terrain._render.plants.placement import Instances
from terrain._render.plants.trees import SPECIES, VARIANTS, tree

_MOST_MODELS = 450
"""Of the trees in a group, the nearest so many may be whole models."""
_PROP_PIXELS = (14, 70)
"""Across a prop, from which it gets its finer shapes."""
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], np.float32)


def instance_meshes(groups: list[Instances], lod: LevelOfDetail) -> dict[str, Mesh]:
    """`impostor_models` are the models side by side at unit size, from which the billboards' pictures are taken."""
    models, billboards = [], []
    species = sorted({group.shape for group in groups} & set(SPECIES))
    for group in groups:
        pixels = group.scales / np.maximum(lod.footprint(group.places), 1e-6)
        if group.shape not in SPECIES:
            details = np.digitize(2 * pixels, _PROP_PIXELS)
            models += [
                _placed(_model(prop, group.shape), group, details == detail) for detail, prop in enumerate(group.props)
            ]
            continue
        height, radius = SPECIES[group.shape]
        variants, frame = (group.variations * VARIANTS).astype(int), _frame(group.shape)
        middles = group.places + np.outer(group.scales, (0, 0, height / 2))
        whole = (2 * frame * pixels > 0.8 * IMPOSTOR_SIZE) & lod.sees(middles, 3 * frame * group.scales)
        whole &= np.cumsum(whole) <= _MOST_MODELS
        models += [
            _placed(tree(group.shape, variant), group, whole & (variants == variant)) for variant in range(VARIANTS)
        ]
        column = species.index(group.shape) * VARIANTS + variants
        side = np.where(np.sin(group.turns) > 0, 1, -1) * min(1.25 * radius / frame, 1)
        params = np.column_stack([frame * group.scales, side, column, np.full(len(side), len(species) * VARIANTS)])
        billboards.append(quads(middles[~whole], params=params[~whole], tint=group.colours[~whole]))
    meshes = {
        "models": _joined(models),
        "billboards": _joined(billboards),
        "impostor_models": _joined(_impostor_models(species)),
    }
    return {name: mesh for name, mesh in meshes.items() if mesh}


def quads(places: Doubles, **attributes: np.ndarray) -> Mesh:
    """Four points at each place, which a vertex shader spreads by their `corner`."""
    repeated = {name: values.astype(np.float32).repeat(4, axis=0) for name, values in attributes.items()}
    triangles = (4 * np.arange(len(places))[:, None] + (0, 1, 2, 0, 2, 3)).astype(np.int32).reshape(-1, 3)
    corners = np.tile(_CORNERS, (len(places), 1))
    return Mesh(places.astype(np.float32).repeat(4, axis=0), triangles, repeated | {"corner": corners})


def _frame(shape: str) -> float:
    """Half the side of the square that holds a tree from any angle."""
    height, radius = SPECIES[shape]
    return max(0.56 * height, 1.25 * radius)


def _impostor_models(species: list[str]) -> list[Mesh]:
    found = []
    for column, (shape, variant) in enumerate((shape, variant) for shape in species for variant in range(VARIANTS)):
        model = tree(shape, variant)
        points = (model.points - (0, 0, SPECIES[shape][0] / 2)) / _frame(shape) + (2 * column + 1, 0, 0)
        found.append(Mesh(points.astype(np.float32), model.triangles, model.attributes))
    return found


def _model(prop: Prop, shape: str) -> Mesh:
    count = len(prop.positions)
    params = np.tile(np.array([0, 0, STONE if shape == "rock" else SOLID, 1], np.float32), (count, 1))
    return Mesh(
        prop.positions,
        prop.triangles.astype(np.int32),
        {"model_normal": prop.normals, "params": params, "tint": prop.colours},
    )


def _placed(model: Mesh, group: Instances, chosen: np.ndarray) -> Mesh:
    cos, sin, zero = np.cos(group.turns[chosen]), np.sin(group.turns[chosen]), np.zeros(chosen.sum())
    turned = np.moveaxis(np.array([(cos, sin, zero), (-sin, cos, zero), (zero, zero, zero + 1)], np.float32), -1, 0)
    if group.shape == "rock":
        # One shape serves for all rocks, so each is tipped a little.
        tip = 0.9 * (group.variations[chosen] - 0.5)
        tipped = np.array(
            [(zero + 1, zero, zero), (zero, np.cos(tip), np.sin(tip)), (zero, -np.sin(tip), np.cos(tip))], np.float32
        )
        turned = np.moveaxis(tipped, -1, 0) @ turned
    points = model.points @ (turned * group.scales[chosen, None, None].astype(np.float32))
    points += group.places[chosen, None].astype(np.float32)
    if group.shape == "rock":
        points[..., 2] -= 0.12 * group.scales[chosen, None]
    attributes = {
        "model_normal": (model.attributes["model_normal"] @ turned).reshape(-1, 3),
        "params": np.tile(model.attributes["params"], (len(zero), 1)),
        "tint": (model.attributes["tint"] * group.colours[chosen, None].astype(np.float32)).reshape(-1, 3),
    }
    triangles = model.triangles + len(model.points) * np.arange(len(zero), dtype=np.int32)[:, None, None]
    return Mesh(points.reshape(-1, 3), triangles.reshape(-1, 3), attributes)


def _joined(meshes: list[Mesh]) -> Mesh | None:
    if not (meshes := [mesh for mesh in meshes if len(mesh.points)]):
        return None
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)], dtype=np.int32)
    return Mesh(
        np.concatenate([mesh.points for mesh in meshes]),
        np.concatenate([mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)]),
        {name: np.concatenate([mesh.attributes[name] for mesh in meshes]) for name in meshes[0].attributes},
    )
