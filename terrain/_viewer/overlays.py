"""Maps and masks as colours to lay over the land."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from terrain._catalogue.materials import MATERIALS
from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Samples
from terrain._core.randomness import derive
from terrain._core.surface import Flat, evaluate
from terrain._maps import MAPS, map_layer
from terrain._maps.cover.masks import masked
from terrain._maps.cover.materials import cover, shares
from terrain._render.draw_data import Bytes
from terrain._scene.files.schema import takes_mask
from terrain._scene.land import Land
from terrain._scene.mask_weights import weights_of
from terrain._scene.masks import AnyMask
from terrain._scene.scene import Scene
from terrain._scene.tables.cover import LayerSettings, ScatterSettings
from terrain._viewer.background.scene_builder import Built, reduced
from terrain._viewer.editing.items import Item
from terrain._viewer.messages import figure, round_ticks

CHANGE = "step's change"
MASK_COLOUR = "#f050d0"

_SAMPLES = 1025
_OPACITY, _MASK_OPACITY = 0.8, 0.6
_SCALES = {
    "height": "viridis",
    "slope": "turbo",
    "temperature": "coolwarm",
    "rain": "YlGnBu",
    "water": "Blues",
    "flow": "Blues",
}
_GREY = ("hillshade", "occlusion")
_SIGNED = ("curvature", CHANGE)
_FROM_NOTHING = ("water", "sediment", "wear", "flow")
"""Clear where there is none."""
_OUTLYING = 0.02
"""The share of the samples that may lie beyond each end of a scale, so that a few extremes do not flatten it."""
_PRIMARIES = ("#e05050", "#50c050", "#5080f0")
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
    ticks: tuple[tuple[float, str], ...] = ()
    """Labels, at shares of the scale's length."""
    colours: tuple[str, ...] = ()
    """Along the scale."""
    swatches: tuple[tuple[str, str], ...] = ()
    """Colours and their meanings, in place of a scale."""
    classes: tuple[str, ...] = ()

    def reading_at(self, shares: Doubles) -> str:
        """At these shares of the map's width and depth, from the south-west."""
        if self.values is None:
            return ""
        rows, columns = self.values.shape
        value = float(self.values[round((1 - shares[1]) * (rows - 1)), round(shares[0] * (columns - 1))])
        return self.classes[round(value)] if self.classes else figure(value) + self.unit


def overlay_names(scene: Scene) -> list[str]:
    return [name for names in overlay_groups(scene).values() for name in names]


def overlay_groups(scene: Scene) -> dict[str, list[str]]:
    """By the titles of their menus."""
    own = [*scene.step_names, *(layer.name for layer in scene.layers)]
    maps = [name for name in MAPS if name not in own]
    return {
        "": ["height", *(name for name in maps if name not in MATERIALS), CHANGE],
        "Materials": [name for name in maps if name in MATERIALS],
        "Regions, steps and layers": own,
        "Masks": list(_masks(scene)),
    }


def mask_overlay(scene: Scene, item: Item, key: str) -> str:
    """The name of the overlay that shows this mask."""
    if item.table == "step" and item.number is not None:
        return f"{item.number + 1} {item.kind(scene)}: {key}"
    return item.name(scene) if item.table == "region" else f"{item.name(scene)}: {key}"


def overlay_of(built: Built, name: str, step: int | None = None) -> Overlay:
    """`step` is the one whose change is wanted; by default the last that is shown."""
    land = reduced(built.land, _SAMPLES)
    if name == CHANGE:
        order = land.scene.order[: len(built.stages)]
        turn = order.index(step) if step in order else len(order) - 1
        change = evaluate(built.stages[turn], land.window)
        change -= evaluate(built.stages[turn - 1], land.window) if turn else 0
        return _scaled(name, change, " m", title=f"change by {order[turn] + 1} {land.scene.entries[order[turn]].kind}")
    if read := _masks(land.scene).get(name):
        return _scaled(name, read(built, land), "", weight=True)
    layer = map_layer(land, name, coded=name == "materials")
    values = layer.read(land.window)
    if layer.classes:
        return _classified(name, values, layer.classes)
    if layer.channels == 1:
        weight = layer.bits == 8 and name not in _GREY
        return _scaled(name, values, _UNITS.get(name, f" {layer.unit}".rstrip()), weight)
    low, high = layer.limits()
    colours = np.clip((values - low) / (high - low), 0, 1)
    image = np.dstack([colours, np.full(colours.shape[:2], 1 if name == "colour" else _OPACITY)])
    swatches = tuple(zip(_PRIMARIES, _CHANNELS.get(name, ()), strict=False))
    return Overlay(name, np.round(255 * image).astype(np.uint8), swatches=swatches)


def _classified(name: str, values: Samples, classes: tuple[str, ...]) -> Overlay:
    from matplotlib import colormaps

    numbers = np.rint(values).astype(np.intp)
    present = np.unique(numbers)
    codes = np.zeros((len(classes), 4), np.uint8)
    codes[present] = colormaps["tab10" if len(present) <= 10 else "tab20"](np.arange(len(present)), _OPACITY, True)
    swatches = tuple((_hex(codes[number]), classes[number]) for number in present)
    return Overlay(name, codes[numbers], values, swatches=swatches, classes=classes)


def _limits(name: str, values: Samples) -> tuple[float, float]:
    if name in _SIGNED:
        high = float(np.quantile(np.abs(values[values != 0]), 1 - _OUTLYING)) if values.any() else 1.0
        return -high, high
    if name == "flow":
        return float(np.quantile(values, 0.7)), float(values.max())
    if name == "height":
        return float(values.min()), float(values.max())
    telling = values[values > 0] if name in _FROM_NOTHING and (values > 0).any() else values
    low, high = np.quantile(telling, (_OUTLYING, 1 - _OUTLYING)).tolist()
    return 0.0 if name in (*_FROM_NOTHING, "slope") else low, high


def _hex(code: Bytes, with_opacity: bool = False) -> str:
    return f"#{(np.roll(code, 1) if with_opacity else code[:3]).tobytes().hex()}"


def _scaled(name: str, values: Samples, unit: str, weight: bool = False, title: str = "") -> Overlay:
    from matplotlib import colormaps
    from matplotlib.colors import to_rgba

    shown = np.log10(np.maximum(values, 1)) if name == "flow" else values
    low, high = (0.0, 1.0) if weight else _limits(name, shown)
    high = high if high > low else low + 1
    share = np.clip((shown - low) / (high - low), 0, 1)
    scale = "RdBu_r" if name in _SIGNED else "gray" if name in _GREY else _SCALES.get(name)
    table = colormaps[scale or "viridis"](np.linspace({"Blues": 0.3, "turbo": 0.1}.get(scale or "", 0), 1, 256))
    position = np.linspace(0, 1, 256)
    if weight:
        table[:] = to_rgba(MASK_COLOUR)
        table[:, 3] = position * _MASK_OPACITY / _OPACITY
    elif name in _FROM_NOTHING:
        table[:, 3] = np.minimum(position * 12, 1)
    elif name == CHANGE:
        table[:, 3] = np.minimum(np.abs(position - 0.5) * 10, 1)
    table[:, 3] *= _OPACITY
    codes = np.round(255 * table).astype(np.uint8)
    ticks = range(math.ceil(low), int(high) + 1, 2) if name == "flow" else round_ticks(low, high, 5)
    labels = tuple(((tick - low) / (high - low), figure(10**tick if name == "flow" else tick)) for tick in ticks)
    image = codes[np.round(255 * share).astype(np.uint8)]
    return Overlay(title or name, image, values, unit, labels, tuple(_hex(code, weight) for code in codes[::15]))


def _masks(scene: Scene) -> dict[str, Callable[[Built, Land], Samples]]:
    found: dict[str, Callable[[Built, Land], Samples]] = {}
    for index, entry in enumerate(scene.entries):
        for key, mask in {**dict(entry.step), "mask": entry.shared.mask}.items():
            if mask is not None and (key == "mask" or takes_mask(type(entry.step).model_fields[key])):
                found[f"{index + 1} {entry.kind}: {key}"] = partial(_step_mask, index, key, mask)
    tables: list[LayerSettings | ScatterSettings] = [*scene.layers, *scene.scatters]
    for table in tables:
        if table.mask is not None:
            found[f"{table.name}: mask"] = partial(_cover_mask, table)
    return found


def _step_mask(index: int, key: str, mask: AnyMask, built: Built, land: Land) -> Samples:
    """Over the land that the step is given."""
    if (turn := land.scene.order.index(index)) > len(built.stages):
        raise InputError(f"the mask of step {index + 1} needs the land before it; show a later step")
    setting, feather = land.scene.contexts()[index], land.scene.entries[index].shared.feather
    if key != "mask":
        setting, feather = replace(setting, seed=derive(setting.seed, key)), 0
    return evaluate(weights_of(mask, built.stages[turn - 1] if turn else Flat(), setting, feather), land.window)


def _cover_mask(table: LayerSettings | ScatterSettings, built: Built, land: Land) -> Samples:
    under = land.scene.layers.index(table) if isinstance(table, LayerSettings) else None
    return evaluate(partial(masked, land, table, lambda window: shares(cover(land, window, under))), land.window)
