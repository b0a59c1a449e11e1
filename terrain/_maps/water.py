"""The water of the finished land, and maps of it and of what it carried."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from terrain._core.grid import Grid, Samples, Window
from terrain._core.layer import Layer
from terrain._core.memory import require_memory
from terrain._core.progress import Task
from terrain._core.raster import Raster
from terrain._core.surface import Reader, evaluate
from terrain._landforms.hydrology import flooding
from terrain._landforms.water.hydraulics import FASTEST
from terrain._landforms.water.network import Network
from terrain._landforms.water.standing import holds_fresh_water, with_sea, with_water
from terrain._landforms.water.surface import Watered
from terrain._scene.land import MOST_HELD, Land

_PROBE = 2049
_ROUTING_BYTES = 64


def network(land: Land) -> Network:
    """The rivers and lakes of the finished land. Rivers hold water only where a `rivers` step has cut their beds."""
    return _watered(land).waters.network_in(land.window)


def fresh_depth(land: Land, window: Window) -> Samples:
    """Metres of water in rivers and lakes."""
    if not holds_fresh_water(land.surface, land.grid):
        return np.zeros(window.shape, np.float32)
    return evaluate(partial(_watered(land).depths, heights=land.heights), window)


def water_depth(land: Land, window: Window) -> Samples:
    """Metres of water in rivers, lakes and the sea."""
    return with_sea(fresh_depth(land, window), land.surface, land.scene.sea_level, window, land.heights)


def water_level(land: Land, window: Window) -> Samples:
    """Metres of the water's surface, or of the ground where there is none."""
    levels = land.heights(window)
    if holds_fresh_water(land.surface, land.grid):
        levels = np.maximum(levels, evaluate(_watered(land).levels, window))
    return levels if land.scene.sea_level is None else np.maximum(levels, np.float32(land.scene.sea_level))


def drained_area(land: Land, window: Window) -> Samples:
    """Square metres that drain through each sample of the finished land."""
    grid = land.grid
    if land.has("flow"):
        return evaluate(_watered(land).flow, window)
    # Where no step has routed the water, nothing ties it to a fixed grid, and a file is best routed on its own.
    routed = grid if grid.whole.count <= MOST_HELD else grid.at_most(_PROBE)
    return evaluate(land.once(("flow", routed), lambda: _route(land, routed)), window)


def current(land: Land, window: Window) -> Samples:
    """The rivers' metres a second to the east and north: [rows, columns, 2]."""
    if not land.has("bed"):
        return np.zeros((*window.shape, 2), np.float32)
    return evaluate(_watered(land).waters.current, window, 2) * (fresh_depth(land, window) > 0)[..., None]


def flow(land: Land) -> Layer:
    world = land.grid.extent * land.grid.extent_north
    _ = drained_area(land, Window(land.grid, 0, 0, 1, 1))
    return Layer("flow", land.window, partial(drained_area, land), lambda: (0.0, world), unit="m²")


def logarithmic_flow(land: Land) -> Layer:
    """On an even scale only the last stretch of the largest river would show."""
    linear = flow(land)
    world = land.grid.extent * land.grid.extent_north
    least = world / 2**20

    def compute(block: Window) -> Samples:
        return np.log10(np.maximum(linear.read(block), np.float32(least)))

    limits = math.log10(least), math.log10(world)
    return replace(linear, read=partial(evaluate, compute), limits=lambda: limits, unit="log10 m²")


def depth_layer(name: str, land: Land) -> Layer:
    read = partial(_by_product, land, name)
    return Layer(name, land.window, read, _up_to_deepest(land, name, read))


sediment = partial(depth_layer, "sediment")
wear = partial(depth_layer, "wear")


def water(land: Land) -> Layer:
    read = partial(water_depth, land)
    return Layer("water", land.window, read, _up_to_deepest(land, "water", read))


def level(land: Land) -> Layer:
    """It has the heights' own scale, so that the codes of the two can be compared."""

    def limits() -> tuple[float, float]:
        low, high = land.code_range()
        high = high if land.scene.sea_level is None else max(high, land.scene.sea_level)
        return low, high if high > low else low + 1

    land.hold_if_small()
    return Layer("water_level", land.window, partial(water_level, land), limits)


def flow_direction(land: Land) -> Layer:
    def read(window: Window) -> Samples:
        way = current(land, window)
        return np.concatenate([way, np.hypot(way[..., :1], way[..., 1:])], axis=-1)

    return Layer("flow_direction", land.window, read, lambda: (-FASTEST, FASTEST), "m/s", channels=3, bits=8)


def _watered(land: Land) -> Watered:
    return land.once("water", lambda: with_water(land.surface, land.grid, land.scene.sea_level, land.scene.wraps))


def _route(land: Land, grid: Grid) -> Raster:
    what = f"routing water over {grid.columns}x{grid.rows} samples"
    require_memory(_ROUTING_BYTES * grid.whole.count, what)
    with Task("Routing water"):
        return Raster(flooding.drained_area(land.heights(grid.whole), grid, land.scene.sea_level), "linear")


def _by_product(land: Land, name: str, window: Window) -> Samples:
    """Never negative, and zero where no step made it."""
    values = land.by_product(name, window)
    return np.zeros(window.shape, np.float32) if values is None else np.maximum(values, 0)


def _up_to_deepest(land: Land, name: str, read: Reader) -> Callable[[], tuple[float, float]]:
    longest = _PROBE // 2 + 1 if land.scene.is_refined else _PROBE
    probe = land.whole if land.scene.part else land.grid.at_most(longest).whole
    return lambda: (0.0, land.once(("deepest", name, probe), lambda: float(read(probe).max()) or 1.0))
