"""The picture under the lines: height tints, ground cover, the sea, and shading after Imhof (1982)."""

from collections.abc import Collection

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from terrain._core.grid import Samples
from terrain._export.cartography import style
from terrain._export.cartography.gazetteer import written_names
from terrain._export.cartography.mapped_land import MappedLand
from terrain._landforms.filters import ramp
from terrain._maps.cover.colours import layer_colour

Covers = dict[str, tuple[style.Tint, Samples]]
"""Each kind of cover that the sheet shows, with where it lies."""

_LIGHTS = ((315, 0.6), (270, 0.2), (0, 0.2))
"""Degrees from north, and shares. The side lights show ridges that run towards the main one."""
_LIGHT_ELEVATION = np.radians(42)
_FORMS = ((0.12, 0.55), (0.8, 0.35), (3.0, 0.35))
"""Millimetres of smoothing, and weights. The broad ones let a whole range stand out from its gullies."""
_STEEP = 0.62
"""The slope, as a tangent, at which the steeper ground of any land is shaded."""
_CONTRAST = 0.7
"""Slopes are raised to this power, so that hills still show beside mountains."""
_MOST_EXAGGERATION = 25.0
_FULL_RELIEF = 1500.0
"""Metres. Land with less relief does not reach the tints of high summits."""
_COVER_SMOOTHING = 0.35
_LEAST_COVER = 3e-4
"""The share of the map that earns a row of the legend."""
_REGIONAL_SCALE = 400_000
"""From this scale on, heights matter more than woods, which are drawn paler."""


def tint_of(heights: np.ndarray, low: float, high: float) -> Samples:
    """Red, green and blue on a new last axis."""
    share = np.clip((heights - low) / (high - low or 1), 0, 1) ** 0.8
    share *= np.interp(high - low, (0, _FULL_RELIEF), (0.55, 1))
    stops, colours = np.linspace(0, 1, len(style.TINTS)), np.array([to_rgb(tint) for tint in style.TINTS])
    table = np.column_stack([np.interp(np.linspace(0, 1, 1024), stops, channel) for channel in colours.T])
    return table.astype(np.float32)[(share * 1023).astype(np.intp)]


def cover_tints(mapped: MappedLand, omitted: Collection[str]) -> Covers:
    tints = {
        name: tint for name, tint in style.COVERS.items() if (name if name == "woods" else "ground") not in omitted
    }
    if mapped.page.scale >= _REGIONAL_SCALE:
        tints.pop("rock", None)
        tints |= {name: tint._replace(opacity=0.55 * tint.opacity) for name, tint in tints.items() if name != "snow"}
    written = written_names(mapped.land.scene)
    for layer in (layer for layer in mapped.land.scene.layers if not (layer.photograph or "ground" in omitted)):
        paled = 0.35 + 0.65 * layer_colour(layer) ** (1 / 2.2)
        tints[f"layer {layer.name}"] = style.Tint(written[layer.name], to_hex(tuple(paled)), 0.85)
    found = {
        name: (tint, ramp(mapped.smoothed(mapped.covers[name], _COVER_SMOOTHING), 0.4, 0.5) * mapped.dry)
        for name, tint in tints.items()
    }
    return {name: cover for name, cover in found.items() if cover[1].mean() > _LEAST_COVER}


def relief_image(mapped: MappedLand, covers: Covers) -> np.ndarray:
    """RGB bytes."""
    colours = tint_of(mapped.heights, *mapped.height_range)
    for tint, where in covers.values():
        _mix(colours, tint.colour, tint.opacity * where)
    light = _light(mapped)
    _mix(colours, style.SUNLIT, 0.6 * np.clip(light, 0, 1))
    colours *= 1 - 0.62 * np.clip(-light, 0, 1)[..., None] * (1 - np.array(to_rgb(style.SHADOW), np.float32))
    colours[mapped.sea] = to_rgb(style.WATER)
    if deepest := float(mapped.sea_depth.max()):
        _mix(colours, style.DEEP_WATER, np.sqrt(mapped.sea_depth / max(deepest, 50)))
    colours[mapped.no_data] = to_rgb(style.NO_DATA)
    return (255 * colours + 0.5).astype(np.uint8)


def _light(mapped: MappedLand) -> Samples:
    """0 on level ground, up to 1 in full light, and down to -1 in the deepest shade."""
    grid, (low, high) = mapped.window.grid, mapped.height_range
    ground = mapped.heights + mapped.sea_depth
    forms = sum(weight * mapped.smoothed(ground, millimetres) for millimetres, weight in _FORMS)
    south, east = np.gradient(forms, grid.cell_north, grid.cell_size)
    slope = np.hypot(east, south)
    steep = float(np.percentile(slope[mapped.dry], 85)) if mapped.dry.any() else 0.0
    stretch = np.minimum(_STEEP / ((steep or 1) ** _CONTRAST * (slope + 1e-6) ** (1 - _CONTRAST)), _MOST_EXAGGERATION)
    towards = sum(share * np.exp(1j * np.radians(azimuth)) for azimuth, share in _LIGHTS)
    level, aside = float(np.sin(_LIGHT_ELEVATION)), float(np.cos(_LIGHT_ELEVATION))
    facing = level + aside * stretch * (float(towards.real) * south - float(towards.imag) * east)
    light = facing / np.sqrt(1 + (stretch * slope) ** 2) - level
    # As if seen through air, the contrast is greatest on the summits.
    contrast = 0.75 + 0.35 * np.clip((ground - low) / (high - low or 1), 0, 1)
    return np.where(light > 0, light / (1 - level), np.tanh(1.25 * light / level)) * contrast


def _mix(colours: Samples, colour: str, share: Samples) -> None:
    colours += share[..., None] * (np.array(to_rgb(colour), np.float32) - colours)
