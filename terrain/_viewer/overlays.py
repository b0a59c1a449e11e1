"""Maps and masks as colours to lay over the land."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib import colormaps

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Samples
from terrain._core.randomness import derive
from terrain._core.surface import Flat, evaluate
from terrain._maps import MAPS, map_layer
from terrain._maps.cover.masks import masked
from terrain._maps.cover.materials import cover, shares
from terrain._maps.local import overview
from terrain._render.draw_data import Bytes
from terrain._scene.land import Land
from terrain._scene.masks import AnyMask, weights_of
from terrain._scene.scene import Scene
from terrain._scene.tables.cover import LayerSettings, ScatterSettings
from terrain._viewer.background.scene_builder import Built

CHANGE = "step's change"

_SAMPLES = 1025
_OPACITY = 0.8
_SCALES = {"height": "gist_earth", "slope": "magma", "water": "Blues", "flow": "Blues"}
_GREY = ("hillshade", "occlusion")
_SIGNED = ("curvature", CHANGE)
_FROM_NOTHING = ("water", "sediment", "wear", "flow")
"""Clear where there is none."""
_UNITS = {"slope": "°", "curvature": " /m"}
_CHANNELS = {
    "normals": ("east", "north", "up"),
    "materials": ("bare", "plants", "snow"),
    "flow_direction": ("east", "north", "speed"),
}


@dataclass(frozen=True, eq=False)
class Overlay:
    name: str
    image: Bytes
    values: Samples | None = None
    """None for a map in colours."""
    unit: str = ""
    ticks: tuple[float, ...] = ()
    """The values at the scale's start, middle and end."""
    colours: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    """What red, green and blue stand for."""

    def value_at(self, shares: Doubles) -> float | None:
        """At these shares of the map's width and depth, from the south-west."""
        if self.values is None:
            return None
        rows, columns = self.values.shape
        return float(self.values[round((1 - shares[1]) * (rows - 1)), round(shares[0] * (columns - 1))])


def overlay_names(scene: Scene) -> list[str]:
    own = [*scene.step_names, *(layer.name for layer in scene.layers), *_masks(scene)]
    return ["height", *MAPS, CHANGE, *own]


def overlay_of(built: Built, name: str, step: int | None = None) -> Overlay:
    """`step` is the one whose change is wanted; by default the last that is shown."""
    land = built.land.at(overview(built.land.grid, _SAMPLES).whole)
    if name == CHANGE:
        index = len(built.stages) - 1 if step is None else min(step, len(built.stages) - 1)
        change = evaluate(built.stages[index], land.window)
        change -= evaluate(built.stages[index - 1], land.window) if index else 0
        return _scaled(name, change, " m", title=f"change by {index + 1} {land.scene.entries[index].kind}")
    if read := _masks(land.scene).get(name):
        return _scaled(name, read(built, land), "", weight=True)
    layer = map_layer(land, name, coded=name == "materials")
    values = layer.read(land.window)
    if layer.channels == 1:
        weight = layer.bits == 8 and name not in _GREY
        return _scaled(name, values, _UNITS.get(name, f" {layer.unit}".rstrip()), weight)
    low, high = layer.limits()
    colours = np.clip((values - low) / (high - low), 0, 1)
    image = np.dstack([colours, np.full(colours.shape[:2], 1 if name == "colour" else _OPACITY)])
    return Overlay(name, np.round(255 * image).astype(np.uint8), channels=_CHANNELS.get(name, ()))


def _scaled(name: str, values: Samples, unit: str, weight: bool = False, title: str = "") -> Overlay:
    shown = np.log10(np.maximum(values, 1)) if name == "flow" else values
    low, high = (0.0, 1.0) if weight else (float(shown.min()), float(shown.max()))
    if name in _SIGNED:
        high = float(np.quantile(np.abs(shown[shown != 0]), 0.98)) if shown.any() else 1.0
        low = -high
    elif name == "flow":
        low = float(np.quantile(shown, 0.7))
    share = np.clip((shown - low) / ((high - low) or 1), 0, 1)
    scale = "cool" if weight else "RdBu_r" if name in _SIGNED else "gray" if name in _GREY else _SCALES.get(name)
    table = colormaps[scale or "viridis"](np.linspace(0.3 * (scale == "Blues"), 1, 256))
    position = np.linspace(0, 1, 256)
    if weight or name in _FROM_NOTHING:
        table[:, 3] = np.minimum(position * (2 if weight else 12), 1)
    elif name == CHANGE:
        table[:, 3] = np.minimum(np.abs(position - 0.5) * 10, 1)
    table[:, 3] *= _OPACITY
    codes = np.round(255 * table).astype(np.uint8)
    ticks = np.linspace(low, high, 3)
    return Overlay(
        title or name,
        codes[np.round(255 * share).astype(np.uint8)],
        values,
        unit,
        tuple((10**ticks if name == "flow" else ticks).tolist()),
        tuple(f"#{code.tobytes().hex()}" for code in codes[4::8]),
    )


def _masks(scene: Scene) -> dict[str, Callable[[Built, Land], Samples]]:
    found: dict[str, Callable[[Built, Land], Samples]] = {}
    for index, entry in enumerate(scene.entries):
        for key, mask in {**dict(entry.step), "mask": entry.shared.mask}.items():
            if key in ("mask", "hardness", "keep") and mask is not None:
                found[f"{index + 1} {entry.kind}: {key}"] = partial(_step_mask, index, key, mask)
    tables: list[LayerSettings | ScatterSettings] = [*scene.layers, *scene.scatters]
    for table in tables:
        if table.mask is not None:
            found[f"{table.name}: mask"] = partial(_cover_mask, table)
    return found


def _step_mask(index: int, key: str, mask: AnyMask, built: Built, land: Land) -> Samples:
    """Over the land that the step is given."""
    if index > len(built.stages):
        raise InputError(f"the mask of step {index + 1} needs the land before it; show a later step")
    setting, feather = land.scene.contexts()[index], land.scene.entries[index].shared.feather
    if key != "mask":
        setting, feather = replace(setting, seed=derive(setting.seed, key)), 0
    return evaluate(weights_of(mask, built.stages[index - 1] if index else Flat(), setting, feather), land.window)


def _cover_mask(table: LayerSettings | ScatterSettings, built: Built, land: Land) -> Samples:
    under = land.scene.layers.index(table) if isinstance(table, LayerSettings) else None
    return evaluate(partial(masked, land, table, lambda window: shares(cover(land, window, under))), land.window)
