"""The map that brings repeating textures, each of one mean colour, to the colours that vary over the land."""

from functools import partial

import numpy as np

from terrain._catalogue.climates import CLIMATES
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.surface import evaluate
from terrain._maps.cover.colours import albedo
from terrain._maps.cover.materials import cover, cover_key, hold_cover, material_names, shares
from terrain._maps.land_assets import LITTER, LITTER_SHARE, textures_of
from terrain._maps.local import share_layer
from terrain._scene.land import Land

TINT_GAIN = 4.0
"""An image can only darken, so the map holds the factor over this."""
MEASURED_SIZE = 128
"""Pixels of a texture or a model that is made only to be measured."""
_DARKEST = 1e-4


def tint_layer(land: Land) -> Layer:
    """sRGB. Its light times `TINT_GAIN`, times the weighted textures, is the colour map without water or crowns."""
    means = mean_colours(land)
    # The colour map has the crowns of a wood, and the texture its floor, which is to stay brown.
    crowns: Samples = ((means["forest"] - LITTER_SHARE * LITTER) / (1 - LITTER_SHARE)).astype(np.float32)
    means = means | {"forest": crowns}

    def read(window: Window) -> Samples:
        ground, dry = cover(land, window), np.zeros(window.shape, np.float32)
        wanted = albedo(ground._replace(water=dry, river=dry, lake=dry), CLIMATES[land.scene.render.palette], None)
        found = shares(ground)
        plain = np.stack(list(found.values()), axis=-1) @ np.stack([means[name] for name in found])
        light = np.minimum((wanted + _DARKEST) / (TINT_GAIN * (plain + _DARKEST)), 1)
        return np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)

    hold_cover(land)
    return share_layer("tint", land, partial(evaluate, read, channels=3), 3)


def mean_colours(land: Land) -> dict[str, Samples]:
    """Of each material's texture, in linear light."""

    def measure() -> dict[str, Samples]:
        return {name: textures_of(land, name, MEASURED_SIZE).mean for name in material_names(land)}

    return land.once(("mean colours", *cover_key(land.scene)), measure)
