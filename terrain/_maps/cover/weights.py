"""The maps of the materials' weights."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from terrain._catalogue.climates import CLIMATES, linear
from terrain._catalogue.materials import MATERIALS
from terrain._core.by_products import footprint_of
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.surface import evaluate
from terrain._maps.cover.colours import main_climate
from terrain._maps.cover.materials import cover, hold_cover, material_names, material_shares, shares
from terrain._maps.local import share_layer
from terrain._scene.land import Land

Groups = Sequence[Sequence[str]]
"""The materials that each channel holds. The first of a group names it."""

_FEWEST_KEPT = 4
"""Materials, however many layers the scene has of its own."""
_TRACE = 1e-9
"""Added to each share, so that an absent material too joins its likeness."""
_ANOTHER_KIND = 0.2
"""A difference in colour that counts as much as being another basic material."""


def weights_layer(land: Land) -> Layer:
    """The share of each of `material_names`; they sum to one."""
    names = material_names(land)
    return replace(summed("materials", land, [(name,) for name in names]), channel_names=names)


def splat(land: Land) -> Layer:
    """Red is bare or painted ground, green plants and blue snow. No alpha: image editors would multiply it in."""
    names, own = material_names(land), land.scene.own_names
    channels = ["red" if name in own else MATERIALS[MATERIALS[name].variant_of or name].channel for name in names]
    groups = [
        [name for name, its in zip(names, channels, strict=True) if its == rgb] for rgb in ("red", "green", "blue")
    ]
    return summed("materials", land, groups)


def named(name: str, land: Land) -> Layer:
    """The weight of a material or of one of the scene's layers, or where one of its steps acted."""
    if name not in land.scene.step_names:
        return summed(name, land, [(name,)])

    def read(window: Window) -> Samples:
        acted = land.by_product(footprint_of(name), window)
        return np.zeros(window.shape, np.float32) if acted is None else np.clip(acted, 0, 1)

    return share_layer(name, land, read)


def summed(name: str, land: Land, groups: Groups) -> Layer:
    """One channel for each group. A variant that the land lacks weighs nothing."""

    def compute(block: Window) -> Samples:
        found, nothing = shares(cover(land, block)), np.zeros(block.shape, np.float32)
        sums = [sum(found.get(material, nothing) for material in group) for group in groups]
        return np.minimum(np.stack(sums, axis=-1) if len(groups) > 1 else sums[0], 1)

    hold_cover(land)
    return share_layer(name, land, partial(evaluate, compute, channels=len(groups)), len(groups))


def grouped(land: Land, most: int | None) -> tuple[tuple[str, ...], ...]:
    """`material_names` in at most so many groups, by the mergers that change the land's look least.

    So a little snow is kept before much steppe, which grass can stand for.
    The scene's layers are always kept, and so is everything where one climate holds everywhere.
    """
    names, own = material_names(land), [layer.name for layer in land.scene.layers]
    groups = {name: [name] for name in names}
    if most is not None and land.scene.climate_varies:
        share, climate = material_shares(land), CLIMATES[main_climate(land)]

        def unlikeness(*pair: str) -> float:
            first, second = (linear(MATERIALS[name].colour or getattr(climate, name)) ** 0.5 for name in pair)
            kinds = {MATERIALS[name].variant_of or name for name in pair}
            return float(np.linalg.norm(first - second)) + _ANOTHER_KIND * (len(kinds) - 1)

        kept = list(share)
        while len(kept) > max(most - len(own), _FEWEST_KEPT):
            pairs = itertools.permutations(kept, 2)
            lost, keeper = min(pairs, key=lambda pair: (share[pair[0]] + _TRACE) * unlikeness(*pair) ** 2)
            groups[keeper] += groups.pop(lost)
            share[keeper] += share[lost]
            kept.remove(lost)
    return tuple(tuple(group) for group in groups.values())
