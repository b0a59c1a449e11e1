"""Stands of trees and rocks as triangles: whole models near by, and pictures of the trees farther off."""

import numpy as np

from terrain._core.grid import Doubles
from terrain._maps.props import Prop
from terrain._render.draw_data import Batch
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.foliage import PORTRAIT, SOLID, STONE
from terrain._render.plants.stands import Stand
from terrain._render.plants.trees import SPECIES, VARIANTS, tree

_MOST_MODELS = 450
"""Of the trees in a stand, the nearest so many may be whole models."""
_PROP_PIXELS = (14, 70)
"""Across a prop, from which it gets its finer shapes."""
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], np.float32)


def batches_of(stands: list[Stand], outlook: LevelOfDetail) -> dict[str, Batch]:
    """`specimens` are the models side by side at unit size, from which the billboards' pictures are taken."""
    solids, billboards = [], []
    species = sorted({stand.shape for stand in stands} & set(SPECIES))
    for stand in stands:
        pixels = stand.scales / np.maximum(outlook.blur(stand.places), 1e-6)
        if stand.shape not in SPECIES:
            details = np.digitize(2 * pixels, _PROP_PIXELS)
            solids += [
                _placed(_model(prop, stand.shape), stand, details == detail) for detail, prop in enumerate(stand.props)
            ]
            continue
        height, radius = SPECIES[stand.shape]
        variants, frame = (stand.lots * VARIANTS).astype(int), _frame(stand.shape)
        middles = stand.places + np.outer(stand.scales, (0, 0, height / 2))
        whole = (2 * frame * pixels > 0.8 * PORTRAIT) & outlook.sees(middles, 3 * frame * stand.scales)
        whole &= np.cumsum(whole) <= _MOST_MODELS
        solids += [
            _placed(tree(stand.shape, variant), stand, whole & (variants == variant)) for variant in range(VARIANTS)
        ]
        column = species.index(stand.shape) * VARIANTS + variants
        side = np.where(np.sin(stand.turns) > 0, 1, -1) * min(1.25 * radius / frame, 1)
        look = np.column_stack([frame * stand.scales, side, column, np.full(len(side), len(species) * VARIANTS)])
        billboards.append(quads(middles[~whole], look=look[~whole], tint=stand.colours[~whole]))
    batches = {"solids": _joined(solids), "billboards": _joined(billboards), "specimens": _joined(_specimens(species))}
    return {name: batch for name, batch in batches.items() if batch}


def quads(places: Doubles, **attributes: np.ndarray) -> Batch:
    """Four points at each place, which a vertex shader spreads by their `corner`."""
    repeated = {name: values.astype(np.float32).repeat(4, axis=0) for name, values in attributes.items()}
    triangles = (4 * np.arange(len(places))[:, None] + (0, 1, 2, 0, 2, 3)).astype(np.int32).reshape(-1, 3)
    corners = np.tile(_CORNERS, (len(places), 1))
    return Batch(places.astype(np.float32).repeat(4, axis=0), triangles, repeated | {"corner": corners})


def _frame(shape: str) -> float:
    """Half the side of the square that holds a tree from any angle."""
    height, radius = SPECIES[shape]
    return max(0.56 * height, 1.25 * radius)


def _specimens(species: list[str]) -> list[Batch]:
    found = []
    for column, (shape, variant) in enumerate((shape, variant) for shape in species for variant in range(VARIANTS)):
        model = tree(shape, variant)
        points = (model.points - (0, 0, SPECIES[shape][0] / 2)) / _frame(shape) + (2 * column + 1, 0, 0)
        found.append(Batch(points.astype(np.float32), model.triangles, model.attributes))
    return found


def _model(prop: Prop, shape: str) -> Batch:
    count = len(prop.positions)
    look = np.tile(np.array([0, 0, STONE if shape == "rock" else SOLID, 1], np.float32), (count, 1))
    return Batch(
        prop.positions, prop.triangles.astype(np.int32), {"facing": prop.normals, "look": look, "tint": prop.colours}
    )


def _placed(model: Batch, stand: Stand, chosen: np.ndarray) -> Batch:
    cos, sin, zero = np.cos(stand.turns[chosen]), np.sin(stand.turns[chosen]), np.zeros(chosen.sum())
    turned = np.moveaxis(np.array([(cos, sin, zero), (-sin, cos, zero), (zero, zero, zero + 1)], np.float32), -1, 0)
    if stand.shape == "rock":
        # One shape serves for all rocks, so each is tipped a little.
        tip = 0.9 * (stand.lots[chosen] - 0.5)
        tipped = np.array(
            [(zero + 1, zero, zero), (zero, np.cos(tip), np.sin(tip)), (zero, -np.sin(tip), np.cos(tip))], np.float32
        )
        turned = np.moveaxis(tipped, -1, 0) @ turned
    points = model.points @ (turned * stand.scales[chosen, None, None].astype(np.float32))
    points += stand.places[chosen, None].astype(np.float32)
    if stand.shape == "rock":
        points[..., 2] -= 0.12 * stand.scales[chosen, None]
    attributes = {
        "facing": (model.attributes["facing"] @ turned).reshape(-1, 3),
        "look": np.tile(model.attributes["look"], (len(zero), 1)),
        "tint": (model.attributes["tint"] * stand.colours[chosen, None].astype(np.float32)).reshape(-1, 3),
    }
    triangles = model.triangles + len(model.points) * np.arange(len(zero), dtype=np.int32)[:, None, None]
    return Batch(points.reshape(-1, 3), triangles.reshape(-1, 3), attributes)


def _joined(batches: list[Batch]) -> Batch | None:
    if not (batches := [batch for batch in batches if len(batch.points)]):
        return None
    starts = np.cumsum([0, *(len(batch.points) for batch in batches)], dtype=np.int32)
    return Batch(
        np.concatenate([batch.points for batch in batches]),
        np.concatenate([batch.triangles + start for batch, start in zip(batches, starts, strict=False)]),
        {name: np.concatenate([batch.attributes[name] for batch in batches]) for name in batches[0].attributes},
    )
