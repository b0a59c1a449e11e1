"""Material weights in forms that fit an image."""

from dataclasses import replace
from functools import partial

import numpy as np

from terrain._core.by_products import footprint_of
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.surface import evaluate
from terrain._maps.cover.materials import material_names, weights_layer
from terrain._scene.land import Land


def splat(land: Land) -> Layer:
    """Red is bare or painted ground, green plants and blue snow. No alpha: image editors would multiply it in."""
    own = [layer.name for layer in land.scene.layers]
    return _summed("materials", land, [("scree", "rock", "sand", *own), ("grass", "forest"), ("snow",)])


def named(name: str, land: Land) -> Layer:
    """The weight of one of the scene's layers, or where one of its steps acted."""
    if name not in land.scene.step_names:
        return _single(name, land)

    def read(window: Window) -> Samples:
        acted = land.by_product(footprint_of(name), window)
        return np.zeros(window.shape, np.float32) if acted is None else np.clip(acted, 0, 1)

    return Layer(name, land.window, read, lambda: (0.0, 1.0), unit="", bits=8)


def _single(material: str, land: Land) -> Layer:
    return _summed(material, land, [(material,)])


def _summed(name: str, land: Land, groups: list[tuple[str, ...]]) -> Layer:
    """One channel for each group of materials."""
    weights = weights_layer(land)
    order = material_names(land.scene)

    def compute(block: Window) -> Samples:
        values = weights.read(block)
        sums = [sum(values[..., order.index(material)] for material in group) for group in groups]
        return np.minimum(np.stack(sums, axis=-1) if len(groups) > 1 else sums[0], 1)

    return replace(
        weights,
        name=name,
        read=partial(evaluate, compute, channels=len(groups)),
        channels=len(groups),
        channel_names=(),
    )
