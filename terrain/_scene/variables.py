"""What the variables of a mask's formula read from the land below."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from terrain._climate.weather import Temperature, Weather, rain_on
from terrain._core.by_products import footprint_of
from terrain._core.declarations.formula import NOISE
from terrain._core.grid import Grid, Samples, Window
from terrain._core.randomness import derive
from terrain._core.raster import Raster
from terrain._core.surface import Surface, evaluate
from terrain._maths.octaves.field import OctaveField
from terrain._maths.octaves.uniform import uniform_noise
from terrain._scene.step import StepContext

FIXED_SAMPLES = 513
"""A fractal's slope and curvature grow as cells shrink, and the land must not depend on the output's size."""


def reader_of(name: str, land: Surface, context: StepContext) -> Callable[[Window], Any]:
    """A function that gives the variable on a window, and that can be pickled."""
    grid = context.grid
    if name.startswith(NOISE):
        field = OctaveField(derive(context.scene_seed, name), float(name.removeprefix(NOISE)), context.wraps)
        return partial(uniform_noise, field)
    match name:
        case "east" | "north":
            return attrgetter(name)
        case "height":
            return land.heights
        case "z":
            return partial(_share, land, land.bounds(grid))
        case "slope" | "curvature":
            return _derivative(name, land, grid.resized(FIXED_SAMPLES)).heights
        case "temperature" | "rain" if not land.has(footprint_of(name), grid):
            given = land, grid, context.weather or Weather(), context.sea_level
            return (rain_on(*given, context.wraps) if name == "rain" else Temperature(*given)).heights
        case "flow" | "water":
            from terrain._landforms.water.standing import holds_fresh_water, with_water

            if name == "flow" or holds_fresh_water(land, grid):
                land = with_water(land, grid, context.sea_level, context.wraps)
            return partial(_or_zero, land, "flow") if name == "flow" else partial(_depth, land, context.sea_level)
    return partial(_or_zero, land, name if name == "sediment" else footprint_of(name))


def _share(land: Surface, bounds: tuple[float, float], window: Window) -> Samples:
    low, high = bounds
    return np.clip((land.heights(window) - low) / ((high - low) or 1), 0, 1)


def _derivative(name: str, land: Surface, grid: Grid) -> Raster:
    down, across = np.gradient(evaluate(land, grid.whole), grid.cell_north, grid.cell_size)
    if name == "slope":
        return Raster(np.degrees(np.arctan(np.hypot(down, across))), "smooth")
    return Raster(-np.gradient(down, grid.cell_north, axis=0) - np.gradient(across, grid.cell_size, axis=1), "smooth")


def _or_zero(land: Surface, by_product: str, window: Window) -> Samples:
    values = land.by_product(by_product, window)
    return np.zeros(window.shape, np.float32) if values is None else values


def _depth(land: Surface, sea_level: float | None, window: Window) -> Samples:
    from terrain._landforms.water.standing import with_sea

    return with_sea(_or_zero(land, "lake", window), land, sea_level, window, land.heights)
