"""What covers the ground. The weight maps, the colour map, scatter and the renderer all start from `cover`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from terrain._catalogue.climates import BED_METRES, BEDS, Palette, linear, strata
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import BLOCK, evaluate
from terrain._landforms.filters import ramp
from terrain._maps.climate import climate
from terrain._maps.masks import masked
from terrain._maps.rules import SiteFactors, coats_of
from terrain._scene.land import Land
from terrain._scene.scene import Scene
from terrain._scene.tables.cover import MATERIALS

_CODES = 4095
_MOST_HELD = 2100**2
_held: "WeakKeyDictionary[Land, Cover]" = WeakKeyDictionary()


class Paint(NamedTuple):
    """One of the scene's own layers."""

    name: str
    colour: Samples
    """Linear red, green and blue."""
    opacity: Samples


class Cover(NamedTuple):
    """The first five are coats, each hiding that share of those after it; grass is under them all."""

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
    paints: tuple[Paint, ...] = ()
    """Over all the coats, and each over those before it."""
    water: Samples | None = None
    """Metres of fresh water or sea."""
    road: Samples | None = None
    site: Samples | None = None


def material_names(scene: Scene) -> tuple[str, ...]:
    """The built-in materials, and then the scene's layers."""
    return *MATERIALS, *(layer.name for layer in scene.layers)


def weights_layer(land: Land) -> Layer:
    """The share of each of `material_names`; they sum to one."""
    names = material_names(land.scene)
    layer = _layer(land, "materials", len(names), lambda window: np.stack(weights(cover(land, window)), axis=-1))
    return replace(layer, channel_names=names)


def colour_layer(land: Land) -> Layer:
    """Unlit sRGB colours, with water."""
    encoded = ((np.arange(_CODES + 1) / _CODES) ** (2 / 2.2)).astype(np.float32)

    def read(window: Window) -> Samples:
        colours = albedo(cover(land, window), climate(land).palette, land.scene.sea_level)
        return encoded[(np.sqrt(colours) * _CODES + 0.5).astype(np.intp)]

    return _layer(land, "colour", 3, read)


def _layer(land: Land, name: str, channels: int, read: Callable[[Window], Samples]) -> Layer:
    hold_cover(land)
    return Layer(name, land.window, lambda part: evaluate(read, part, channels), lambda: (0.0, 1.0), "", channels, 8)


def cover(land: Land, window: Window, layers: int | None = None) -> Cover:
    """The coats on a window of any grid, with all of the scene's layers or with the first so many."""
    if layers is None and (held := held_cover(land, window)):
        return held
    site = SiteFactors(land, window)
    coats = coats_of(site, climate(land), land.scene.sea_level)
    found = Cover(*coats, site.river, site.lake, site.heights, (), site.water, site.road, site.levelled)
    for number, layer in enumerate(land.scene.layers[:layers]):

        def below(part: Window, here: Cover = found, number: int = number) -> dict[str, Samples]:
            return shares(here if part == window else cover(land, part, number))

        paint = Paint(layer.name, linear(layer.colour), masked(land, layer, below, window))
        found = found._replace(paints=(*found.paints, paint))
    return found


def hold_cover(land: Land) -> None:
    """Keep a small land's heights and cover, which its colours, weights and points all read."""
    land.hold_if_small()
    window = land.window
    if window.count > _MOST_HELD or land in _held:
        return
    held = None
    blocks = list(window.blocks(BLOCK + 1, BLOCK + 1))
    climate(land)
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
    return [*(field for field in found if isinstance(field, np.ndarray)), *(paint.opacity for paint in found.paints)]


def _with_each_array(found: Cover, change: Callable[[Samples], Samples]) -> Cover:
    fields: Any = {name: change(field) for name, field in found._asdict().items() if isinstance(field, np.ndarray)}
    paints = tuple(paint._replace(opacity=change(paint.opacity)) for paint in found.paints)
    return found._replace(**fields, paints=paints)


def shares(coats: Cover) -> dict[str, Samples]:
    """The visible share of each of `material_names`."""
    from_top = [(paint.name, paint.opacity) for paint in reversed(coats.paints)]
    found, left = {}, np.ones_like(coats.snow)
    for name, opacity in (*from_top, *zip(Cover._fields, coats[:5], strict=False)):
        found[name] = left * opacity
        left = left - found[name]
    return {name: found.get(name, left) for name in (*MATERIALS, *(paint.name for paint in coats.paints))}


def weights(coats: Cover) -> list[Samples]:
    return list(shares(coats).values())


def painted(paints: Sequence[Paint], shape: tuple[int, int]) -> Samples:
    """The layers as one coat, [row, column, channel]: linear colour times opacity, and then opacity."""
    coat = np.zeros((*shape, 4), np.float32)
    for paint in paints:
        coat += paint.opacity[..., None] * (np.append(paint.colour, np.float32(1)) - coat)
    return coat


def albedo(coats: Cover, palette: Palette, sea_level: float | None) -> Samples:
    """Linear colours, [row, column, channel]."""
    share = shares(coats)
    bed = np.floor(coats.heights / BED_METRES).astype(np.intp) % BEDS
    paleness = 0.5 + palette.strata * (strata()[bed] - 0.5)
    own = [(share.pop(paint.name), paint.colour) for paint in coats.paints]
    share["dry_grass"], share["pale_rock"] = share["grass"] * coats.dryness, share["rock"] * paleness
    share["grass"], share["rock"] = share["grass"] - share["dry_grass"], share["rock"] - share["pale_rock"]
    mixture = [*((amount, palette.albedo(name)) for name, amount in share.items()), *own]

    depth = coats.lake if sea_level is None else np.maximum(coats.lake, sea_level - coats.heights)
    depth = depth if coats.water is None else coats.water
    wet = np.maximum(ramp(depth, 0, 0.35), ramp(coats.river, 0.4, 0.6))
    deep = 1 - 1 / (1 + (depth + 3) / 12) ** 2
    channels = []
    for channel in range(3):
        ground = sum(amount * colour[channel] for amount, colour in mixture)
        shallows, deeps = palette.albedo("shallows")[channel], palette.albedo("deeps")[channel]
        channels.append(ground + wet * (shallows + deep * (deeps - shallows) - ground))
    return np.clip(np.stack(channels, axis=-1), 0, 1)
