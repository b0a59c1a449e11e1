"""What covers the ground. The weight maps, the colour map, plants and the renderer all start from `cover`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from terrain._catalogue.materials import BASIC_MATERIALS, MATERIALS, VARIANTS
from terrain._core.cropping import resampled_window
from terrain._core.grid import Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import BLOCK
from terrain._maps.cover.local_climate import positive
from terrain._maps.cover.masks import masked
from terrain._maps.cover.niches import Factors, suitability
from terrain._maps.cover.rules import opacities_of
from terrain._maps.cover.site import SiteFactors
from terrain._maps.cover.zonation import cover_key, zonation
from terrain._scene.land import Land
from terrain._scene.tables.cover import LayerSettings

_MOST_HELD = 2100**2
_OVERVIEW = 385
_LEAST_SHARE, _LEAST_AREA = 2e-4, 1e5
"""Of the land, and in m². A variant that would cover less than both is not worth a texture, and is left out."""
_VISIBLE_DEPTH = 1.0
"""Metres of water through which the ground shows."""
_STRAYS = 0.03
"""The density of single trees in a lush meadow, in a climate that is all woods."""
_NONE: Any = MappingProxyType({})
_held: "WeakKeyDictionary[Land, Cover]" = WeakKeyDictionary()


class LayerCover(NamedTuple):
    """One of the scene's own layers."""

    table: LayerSettings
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
    water: Any = None
    """Metres of fresh water or sea."""
    road: Samples | None = None
    site: Samples | None = None
    strays: Any = None
    """The density of single trees, if this were lush grass."""
    winter: bool = False
    """Whether the snow is one winter's, so that woods stand in it."""
    variants: Mapping[str, Samples] = _NONE
    """The share that each takes of what earlier variants leave of its basic material."""
    factors: Factors = _NONE
    regions: Mapping[str, Samples] = _NONE
    """See `LocalClimate`."""


def cover(land: Land, window: Window, count: int | None = None) -> Cover:
    """The cover of a window of any grid, with all of the scene's layers or with the first so many."""
    if count is None and (held := held_cover(land, window)):
        return held
    found = _with_variants(_natural(land, window), variants_of(land))
    for number, layer in enumerate(land.scene.layers[:count]):

        def below(part: Window, here: Cover = found, number: int = number) -> dict[str, Samples]:
            return shares(here if part == window else cover(land, part, number))

        opacity = masked(land, layer, below, window) * (layer.photograph.coverage(window) if layer.photograph else 1)
        found = found._replace(layers=(*found.layers, LayerCover(layer, opacity)))
    return found


def shares(ground: Cover) -> dict[str, Samples]:
    """The visible share of each of `material_names`. They sum to one."""
    found = basic_shares(ground)
    own = {layer.table.name: found.pop(layer.table.name) for layer in ground.layers}
    for name, taken in ground.variants.items():
        basic = str(MATERIALS[name].variant_of)
        found[name] = found[basic] * taken
        found[basic] = found[basic] - found[name]
    return found | own


def basic_shares(ground: Cover) -> dict[str, Samples]:
    """`shares`, with each variant counted as its basic material."""
    from_top = [(layer.table.name, layer.opacity) for layer in reversed(ground.layers)]
    found, left = {}, np.ones_like(ground.snow)
    for name, opacity in (*from_top, *zip(Cover._fields, ground[:5], strict=False)):
        found[name] = left * opacity
        left = left - found[name]
    return {name: found.get(name, left) for name in (*BASIC_MATERIALS, *(layer.table.name for layer in ground.layers))}


def material_names(land: Land) -> tuple[str, ...]:
    """The basic materials, the variants that this land has, and the scene's layers."""
    return *BASIC_MATERIALS, *variants_of(land), *(layer.name for layer in land.scene.layers)


def _possible_variants(land: Land) -> tuple[str, ...]:
    def is_possible(name: str) -> bool:
        made_of = MATERIALS[name].by_product
        return name not in land.scene.own_names and (land.has(made_of) if made_of else land.scene.climate_varies)

    return tuple(filter(is_possible, VARIANTS))


def variants_of(land: Land) -> tuple[str, ...]:
    """Those that the whole land has, whatever the window and the size."""
    if not (possible := _possible_variants(land)):
        return ()

    def present() -> tuple[str, ...]:
        found = shares(_with_variants(cover_overview(land)[0], possible))
        least = min(_LEAST_SHARE, _LEAST_AREA / (land.grid.extent * land.grid.extent_north))
        return tuple(name for name in possible if found[name].mean() >= least)

    return land.once(("variants", possible, *cover_key(land.scene)), present)


def material_shares(land: Land) -> dict[str, float]:
    """The share of the scene that each material covers, before any layer. Deep water hides the ground."""
    if part := land.scene.part:
        window = resampled_window(part, _OVERVIEW // 3)
        ground = land.once(("cover", window, *cover_key(land.scene)), lambda: _natural(land, window))
    else:
        ground, _ = cover_overview(land)
    seen = np.less(ground.water, _VISIBLE_DEPTH) + np.float32(1e-6)
    found = shares(_with_variants(ground, variants_of(land)))
    return {name: float(np.average(share, weights=seen)) for name, share in found.items()}


def cover_overview(land: Land) -> tuple[Cover, Window]:
    """The whole land's cover on a fixed grid, without variants or layers."""
    window = land.grid.resized(_OVERVIEW).whole
    return land.once(("cover", *cover_key(land.scene)), lambda: _natural(land, window)), window


def hold_cover(land: Land) -> None:
    """Keep a small land's heights and cover, which its colours, weights and points all read."""
    land.hold_if_small()
    window = land.window
    # What the whole land decides is worked out on this thread, which has the cores.
    zonation(land)
    variants_of(land)
    if window.count > _MOST_HELD or land in _held:
        return
    held = None
    blocks = list(window.blocks(BLOCK + 1, BLOCK + 1))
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


def _natural(land: Land, window: Window) -> Cover:
    site = SiteFactors(land, window)
    opacities, climate = opacities_of(site, zonation(land), land.scene.sea_level), site.climate
    return Cover(
        *opacities,
        site.river,
        site.lake,
        site.heights,
        water=site.water,
        road=site.road,
        site=site.levelled,
        strays=_STRAYS * positive(climate.woods) * (site.heights < climate.tree_line).astype(np.float32),
        winter=land.has("snow_depth"),
        variants={},
        factors=site.niche_factors(opacities.dryness),
        regions=climate.regions,
    )


def _with_variants(ground: Cover, names: Sequence[str]) -> Cover:
    return ground._replace(variants={name: suitability(MATERIALS[name].where, ground.factors) for name in names})


def _arrays(ground: Cover) -> list[Samples]:
    found: list[Samples] = []

    def note(values: Samples) -> Samples:
        found.append(values)
        return values

    _with_each_array(ground, note)
    return found


def _with_each_array(ground: Cover, change: Callable[[Samples], Samples]) -> Cover:
    def changed(field: Any) -> Any:
        if isinstance(field, Mapping):
            return {name: change(values) for name, values in field.items()}
        if isinstance(field, tuple):
            return tuple(layer._replace(opacity=change(layer.opacity)) for layer in field)
        return change(field) if isinstance(field, np.ndarray) else field

    return Cover(*map(changed, ground))
