"""The colour of each material at each sample, and the colour map."""

from collections.abc import Mapping

import numpy as np

from terrain._catalogue.climates import BED_METRES, BEDS, CLIMATES, Climate, linear, strata
from terrain._catalogue.materials import MATERIALS
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.surface import evaluate
from terrain._formats.textures import Texture, read_texture
from terrain._landforms.filters import ramp
from terrain._maps.cover.local_climate import Amount, is_arid, usual_weather
from terrain._maps.cover.materials import Cover, cover, cover_overview, hold_cover, shares
from terrain._maps.cover.zonation import cover_key
from terrain._maps.local import share_layer
from terrain._scene.land import Land
from terrain._scene.tables.cover import LayerSettings

Colour = tuple[Amount, ...]
"""Linear red, green and blue: each is one number, or `Samples`."""

_CODES = 4095
_WARMER, _WETTER = 7.0, 0.3
"""The °C, and the difference in the root of humidity, that make two climates equally unlike."""
_LUSH = 1.3
"""More humidity than this changes no colour."""
_ARID_WEIGHT = 0.4
"""How much arid land counts in the choice of the main climate."""
_OPAQUE_WATER = 0.35
"""Metres of water that hide the ground in the colour map."""
_VARIANT_GRAIN = 0.5
"""How much paler a variant is on the most exposed ground than on the most sheltered."""


class Colours:
    """The colours of one window's cover. `climate` holds wherever the cover has no varying one."""

    def __init__(self, ground: Cover, climate: Climate) -> None:
        self._ground = ground
        mixture: list[tuple[Climate, Amount]] = [(CLIMATES[name], its) for name, its in climate_mixture(ground).items()]
        self._climates = mixture or [(climate, 1)]

    def of_climate(self, name: str) -> Colour:
        """One of the colours that each climate has, such as `dry_grass`."""
        return tuple(sum(share * row.albedo(name)[rgb] for row, share in self._climates) for rgb in range(3))

    def of_material(self, name: str) -> Colour:
        """With its grain: the beds of rock, and grass that dries on ridges."""
        if colour := MATERIALS[name].colour:
            if MATERIALS[name].variant_of == "rock":
                beds = zip(linear(colour), self.of_material("rock"), self._middle_tone("rock"), strict=True)
                return tuple(own * bed / middle for own, bed, middle in beds)
            return tuple(linear(colour)[:, None, None] * (1 + _VARIANT_GRAIN * (self._ground.dryness - 0.5)))
        if (second := self.second_tone(name)) is None:
            return self.of_climate(name)
        pairs = zip(self.of_climate(name), self.of_climate(second[0]), strict=True)
        return tuple(first + second[1] * (other - first) for first, other in pairs)

    def second_tone(self, name: str) -> tuple[str, Samples] | None:
        """The other colour of a basic material that has two, and its share."""
        if name == "rock":
            bed = np.floor(self._ground.heights / BED_METRES).astype(np.intp) % BEDS
            banding = sum(share * row.strata for row, share in self._climates)
            return "pale_rock", 0.5 + banding * (strata()[bed] - 0.5)
        return ("dry_grass", self._ground.dryness) if name == "grass" else None

    def of_layer(self, layer: LayerSettings, window: Window | None) -> Colour:
        """Without a window, a texture shows only its mean colour."""
        if layer.photograph:
            return tuple(layer.photograph.colours(window) if window else layer.photograph.mean)
        if layer.texture and window:
            texture = read_texture(layer.texture)
            tint = layer_colour(layer) / np.maximum(texture.mean, 1e-4)
            return tuple(np.moveaxis(_repeated(texture, layer.metres_across, window) * tint, -1, 0))
        if layer.texture or not layer.like:
            return tuple(layer_colour(layer))
        grained = self.of_material(layer.like)
        if not layer.given("colour"):
            return grained
        plain = zip(layer_colour(layer), grained, self._middle_tone(layer.like), strict=True)
        return tuple(tint * grain / middle for tint, grain, middle in plain)

    def _middle_tone(self, name: str) -> Colour:
        if colour := MATERIALS[name].colour:
            return tuple(linear(colour))
        other, _ = self.second_tone(name) or (name, None)
        return tuple((a + b) / 2 for a, b in zip(self.of_climate(name), self.of_climate(other), strict=True))


def colour_layer(land: Land) -> Layer:
    """Unlit sRGB colours, with water."""
    encoded = ((np.arange(_CODES + 1) / _CODES) ** (2 / 2.2)).astype(np.float32)

    def read(window: Window) -> Samples:
        colours = albedo(cover(land, window), climate, land.scene.sea_level, window)
        return encoded[(np.sqrt(colours) * _CODES + 0.5).astype(np.intp)]

    hold_cover(land)
    climate = CLIMATES[main_climate(land)]
    return share_layer("colour", land, lambda part: evaluate(read, part, 3), 3)


def albedo(ground: Cover, climate: Climate, sea_level: float | None, window: Window | None = None) -> Samples:
    """Linear colours, [row, column, channel]. Water has those of `climate` even where the cover's varies."""
    colours, share = Colours(ground, climate), shares(ground)
    last = [(share.pop(layer.table.name), colours.of_layer(layer.table, window)) for layer in ground.layers]
    last += [(share.pop(name), colours.of_material(name)) for name in ground.variants]
    for name in tuple(share):
        if second := colours.second_tone(name):
            share[second[0]] = share[name] * second[1]
            share[name] = share[name] - share[second[0]]
    mixture = [*((amount, colours.of_climate(name)) for name, amount in share.items()), *last]

    depth = ground.lake if sea_level is None else np.maximum(ground.lake, sea_level - ground.heights)
    depth = depth if ground.water is None else ground.water
    wet = np.maximum(ramp(depth, 0, _OPAQUE_WATER), ramp(ground.river, 0.4, 0.6))
    channels = []
    for rgb, water in enumerate(water_colours(depth, climate)):
        dry = sum(amount * colour[rgb] for amount, colour in mixture)
        channels.append(dry + wet * (water - dry))
    return np.clip(np.stack(channels, axis=-1), 0, 1)


def water_colours(depth: np.ndarray, climate: Climate) -> Colour:
    deep = 1 - 1 / (1 + (depth + 3) / 12) ** 2
    pairs = zip(climate.albedo("shallows"), climate.albedo("deeps"), strict=True)
    return tuple(shallows + deep * (deeps - shallows) for shallows, deeps in pairs)


def climate_mixture(ground: Cover) -> Mapping[str, Samples]:
    """The share of each climate's colours; nothing where one climate holds everywhere."""
    if "humidity" not in ground.factors:
        return {}
    warmth, damp = ground.factors["temperature"], np.sqrt(np.minimum(ground.factors["humidity"], _LUSH))
    nearness = {}
    for name, row in CLIMATES.items():
        if row.zonal:
            temperature, humidity = usual_weather(row)
            warmer, wetter = (warmth - temperature) / _WARMER, (damp - min(humidity, _LUSH) ** 0.5) / _WETTER
            nearness[name] = 1 / np.square(np.square(0.5 + (np.square(warmer) + np.square(wetter))))
    unnamed = (1 - sum(ground.regions.values())) / sum(nearness.values())
    mixture = {name: unnamed * near for name, near in nearness.items()}
    return mixture | {name: share + mixture.get(name, 0) for name, share in ground.regions.items()}


def main_climate(land: Land) -> str:
    """The name of the climate whose colours most of the dry land has."""
    if not land.scene.climate_varies:
        return land.scene.render.palette

    def commonest() -> str:
        ground, _ = cover_overview(land)
        dry = 1.001 - (ground.water > 0)
        totals = {name: (share * dry).sum() for name, share in climate_mixture(ground).items()}
        # A coast that is green in part has the sea and the sky of its green part.
        return max(totals, key=lambda name: totals[name] * (_ARID_WEIGHT if is_arid(CLIMATES[name]) else 1))

    return land.once(("main climate", *cover_key(land.scene)), commonest)


def layer_colour(layer: LayerSettings, climate: Climate = CLIMATES["temperate"]) -> Samples:
    """A layer's mean colour, in linear light."""
    if not isinstance(layer.colour, str):
        return layer.colour.mean
    if layer.given("colour") or not (layer.texture or layer.like):
        return linear(layer.colour)
    if layer.texture:
        return read_texture(layer.texture).mean
    colour = MATERIALS[str(layer.like)].colour
    return linear(colour) if colour else climate.albedo(str(layer.like))


def _repeated(texture: Texture, metres: float, window: Window) -> Samples:
    """The texture from the map's south-west corner on, `metres` wide, and no sharper than the grid can show."""
    pixels = texture.for_samples(metres / max(window.grid.cell_size, window.grid.cell_north))
    for axis, repeats in enumerate((-window.north.ravel() / (metres * texture.aspect), window.east.ravel() / metres)):
        count = pixels.shape[axis]
        before, share = np.divmod(repeats % 1 * count - 0.5, 1)
        first, second = (np.take(pixels, before.astype(np.intp) + step, axis, mode="wrap") for step in (0, 1))
        pixels = first + (second - first) * share.astype(np.float32).reshape(-1, *[1] * (2 - axis))
    return pixels
