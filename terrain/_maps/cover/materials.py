"""What covers the ground. The weight maps, the colour map, scatter and the renderer all start from `cover`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from terrain._catalogue.climates import BED_METRES, BEDS, Climate, linear, strata
from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import BLOCK, evaluate
from terrain._landforms.filters import ramp
from terrain._maps.cover.rules import SiteFactors, opacities_of
from terrain._maps.cover.zonation import zonation
from terrain._maps.masks import masked
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_CODES = 4095
_MOST_HELD = 2100**2
_held: "WeakKeyDictionary[Land, Cover]" = WeakKeyDictionary()


class LayerCover(NamedTuple):
    """One of the scene's own layers."""

    name: str
    colour: Samples
    """Linear red, green and blue."""
    opacity: Samples


class Cover(NamedTuple):
    """The first five are opacities, each hiding that share of those after it; grass is under them all."""

    snow: Samples
    forest: Samples
    rock: Samples
    scree: Samples
    sand: Samples
    dryness: Samples
    """From 0 for lush grass to 1 for dry."""
    river: Samples
    """Above one half in a river that has no bed, and so no depth."""
    lake: Samples
    """Metres of fresh water."""
    heights: Samples
    layers: tuple[LayerCover, ...] = ()
    """Over all the materials, and each over those before it."""
    water: Samples | None = None
    """Metres of fresh water or sea."""
    road: Samples | None = None
    site: Samples | None = None


def material_names(scene: Scene) -> tuple[str, ...]:
    """The built-in materials, and then the scene's layers."""
    return *BASIC_MATERIALS, *(layer.name for layer in scene.layers)


def weights_layer(land: Land) -> Layer:
    """The share of each of `material_names`; they sum to one."""
    names = material_names(land.scene)
    layer = _layer(land, "materials", len(names), lambda window: np.stack(weights(cover(land, window)), axis=-1))
    return replace(layer, channel_names=names)


def colour_layer(land: Land) -> Layer:
    """Unlit sRGB colours, with water."""
    encoded = ((np.arange(_CODES + 1) / _CODES) ** (2 / 2.2)).astype(np.float32)

    def read(window: Window) -> Samples:
        colours = albedo(cover(land, window), zonation(land).climate, land.scene.sea_level)
        return encoded[(np.sqrt(colours) * _CODES + 0.5).astype(np.intp)]

    return _layer(land, "colour", 3, read)


def _layer(land: Land, name: str, channels: int, read: Callable[[Window], Samples]) -> Layer:
    hold_cover(land)
    return Layer(name, land.window, lambda part: evaluate(read, part, channels), lambda: (0.0, 1.0), "", channels, 8)


def cover(land: Land, window: Window, count: int | None = None) -> Cover:
    """The cover of a window of any grid, with all of the scene's layers or with the first so many."""
    if count is None and (held := held_cover(land, window)):
        return held
    site = SiteFactors(land, window)
    ground = opacities_of(site, zonation(land), land.scene.sea_level)
    found = Cover(*ground, site.river, site.lake, site.heights, (), site.water, site.road, site.levelled)
    for number, layer in enumerate(land.scene.layers[:count]):

        def below(part: Window, here: Cover = found, number: int = number) -> dict[str, Samples]:
            return shares(here if part == window else cover(land, part, number))

        own = LayerCover(layer.name, linear(layer.colour), masked(land, layer, below, window))
        found = found._replace(layers=(*found.layers, own))
    return found


def hold_cover(land: Land) -> None:
    """Keep a small land's heights and cover, which its colours, weights and points all read."""
    land.hold_if_small()
    window = land.window
    if window.count > _MOST_HELD or land in _held:
        return
    held = None
    blocks = list(window.blocks(BLOCK + 1, BLOCK + 1))
    zonation(land)
    with Task("Covering the land", len(blocks)) as task:
        for block, found in zip(blocks, in_order(partial(cover, land), blocks), strict=True):
            held = held or _with_each_array(found, lambda _: np.empty(window.shape, np.float32))
            for whole, part in zip(_arrays(held), _arrays(found), strict=True):
                whole[block.within(window)] = part
            task.advance()
    assert held
    _held[land] = held


def held_cover(land: Land, window: Window) -> Cover | None:
    if land not in _held or not land.window.contains(window):
        return None
    return _with_each_array(_held[land], lambda values: values[window.within(land.window)])


def _arrays(found: Cover) -> list[Samples]:
    return [*(field for field in found if isinstance(field, np.ndarray)), *(own.opacity for own in found.layers)]


def _with_each_array(found: Cover, change: Callable[[Samples], Samples]) -> Cover:
    fields: Any = {name: change(field) for name, field in found._asdict().items() if isinstance(field, np.ndarray)}
    layers = tuple(own._replace(opacity=change(own.opacity)) for own in found.layers)
    return found._replace(**fields, layers=layers)


def shares(ground: Cover) -> dict[str, Samples]:
    """The visible share of each of `material_names`."""
    from_top = [(own.name, own.opacity) for own in reversed(ground.layers)]
    found, left = {}, np.ones_like(ground.snow)
    for name, opacity in (*from_top, *zip(Cover._fields, ground[:5], strict=False)):
        found[name] = left * opacity
        left = left - found[name]
    return {name: found.get(name, left) for name in (*BASIC_MATERIALS, *(own.name for own in ground.layers))}


def weights(ground: Cover) -> list[Samples]:
    return list(shares(ground).values())


def merged_layers(layers: Sequence[LayerCover], shape: tuple[int, int]) -> Samples:
    """The layers as one, [row, column, channel]: linear colour times opacity, and then opacity."""
    merged = np.zeros((*shape, 4), np.float32)
    for own in layers:
        merged += own.opacity[..., None] * (np.append(own.colour, np.float32(1)) - merged)
    return merged


def albedo(ground: Cover, climate: Climate, sea_level: float | None) -> Samples:
    """Linear colours, [row, column, channel]."""
    share = shares(ground)
    bed = np.floor(ground.heights / BED_METRES).astype(np.intp) % BEDS
    paleness = 0.5 + climate.strata * (strata()[bed] - 0.5)
    extra = [(share.pop(own.name), own.colour) for own in ground.layers]
    share["dry_grass"], share["pale_rock"] = share["grass"] * ground.dryness, share["rock"] * paleness
    share["grass"], share["rock"] = share["grass"] - share["dry_grass"], share["rock"] - share["pale_rock"]
    mixture = [*((amount, climate.albedo(name)) for name, amount in share.items()), *extra]

    depth = ground.lake if sea_level is None else np.maximum(ground.lake, sea_level - ground.heights)
    depth = depth if ground.water is None else ground.water
    wet = np.maximum(ramp(depth, 0, 0.35), ramp(ground.river, 0.4, 0.6))
    deep = 1 - 1 / (1 + (depth + 3) / 12) ** 2
    channels = []
    for channel in range(3):
        land = sum(amount * colour[channel] for amount, colour in mixture)
        shallows, deeps = climate.albedo("shallows")[channel], climate.albedo("deeps")[channel]
        channels.append(land + wet * (shallows + deep * (deeps - shallows) - land))
    return np.clip(np.stack(channels, axis=-1), 0, 1)
