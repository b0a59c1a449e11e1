"""The masks of layers and scatter, which see the finished land at the output's own size."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from terrain._catalogue.materials import MATERIALS
from terrain._core.errors import located
from terrain._core.grid import Samples, Window
from terrain._core.randomness import derive
from terrain._maps.cover.weather import weather_on
from terrain._maps.shape import curvature_on, slope_on
from terrain._maps.water import drained_area, water_depth
from terrain._scene.land import Land
from terrain._scene.mask_weights import weights_of
from terrain._scene.masks import pattern_of
from terrain._scene.step import StepContext
from terrain._scene.tables.cover import LayerSettings, ScatterSettings

Shares = Callable[[Window], Mapping[str, Samples]]
"""Gives the visible share of each material and layer."""


def masked(land: Land, table: LayerSettings | ScatterSettings, shares: Shares, window: Window) -> Samples:
    """The table's mask, from 0 to 1."""
    scene, mask = land.scene, table.mask
    if mask is None:
        return np.ones(window.shape, np.float32)
    context = StepContext(
        scene.grid,
        seed_of(land, table),
        scene.sea_level,
        None,
        wraps=scene.wraps,
        scene_seed=scene.seed,
        symmetry=scene.symmetry,
    )
    kind = "layer" if isinstance(table, LayerSettings) else "scatter"
    with located(f"{kind} {table.name!r}: mask"):
        build = partial(weights_of, mask, land.surface, context, table.feather, resolution=table.feather_resolution)
        if (pattern := pattern_of(mask)) and pattern.formula:
            return build(_readers(land, shares)).heights(window)
        # Edits of one scene may share a land.
        return land.once(("mask", table.name, repr(scene.data)), build).heights(window)


def seed_of(land: Land, table: LayerSettings | ScatterSettings) -> int:
    pinned = getattr(table, "seed", None)
    return derive(land.scene.seed if pinned is None else pinned, "cover", table.name)


def _readers(land: Land, shares: Shares) -> dict[str, Callable[[Window], Samples]]:
    found: dict[Window, Mapping[str, Samples]] = {}

    def share(name: str, window: Window) -> Samples:
        if window not in found:
            found[window] = shares(window)
        return found[window].get(name, np.zeros(window.shape, np.float32))

    built_in: dict[str, Callable[[Window], Samples]] = {
        **{name: partial(share, name) for name in MATERIALS},
        "temperature": lambda window: weather_on(land, window).temperature,
        "rain": lambda window: weather_on(land, window).rain,
    }
    return {
        **{name: read for name, read in built_in.items() if name not in land.scene.step_names},
        **{layer.name: partial(share, layer.name) for layer in land.scene.layers},
        "height": land.heights,
        "slope": partial(slope_on, land),
        "curvature": partial(curvature_on, land),
        "water": partial(water_depth, land),
        "flow": partial(drained_area, land),
    }
