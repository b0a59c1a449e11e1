"""A parameter that is one number for the whole map, or varies over it.

A number stays a Python float through these functions. NumPy's own scalars would widen float32 arrays, and so change
the last bits of a land.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster

Varying = float | Raster
Local = Any
"""A `Varying` on some window: a float, or `Samples`."""

_COMMON_LEVELS = 4
_NEAR = 0.15
"""Levels within this share of each other count as one."""


def local(value: Varying, window: Window) -> Local:
    return value.heights(window) if isinstance(value, Raster) else value


def within(parameters: Any, window: Window) -> Any:
    """A dataclass of parameters, for that window as a map of its own."""
    values = {field.name: getattr(parameters, field.name) for field in fields(parameters)}
    cut = {key: Raster(value.heights(window), "linear") for key, value in values.items() if isinstance(value, Raster)}
    return replace(parameters, **cut)


def mapped(function: Callable[[float], float], value: Varying) -> Varying:
    """A smooth function of the value."""
    if not isinstance(value, Raster):
        return function(value)
    table = np.linspace(value.values.min(), value.values.max(), 1024)
    return Raster(np.interp(value.values, table, [function(entry) for entry in table]), "linear")


def typical(value: Varying | Samples) -> float:
    """One number for what cannot vary, such as the wavelength of a noise."""
    values = value.values if isinstance(value, Raster) else value
    return float(np.mean(values)) if isinstance(values, np.ndarray) else values


def greatest(value: Varying | Samples) -> float:
    values = value.values if isinstance(value, Raster) else value
    return float(values.max()) if isinstance(values, np.ndarray) else values


def at_cells(value: Local, cells: np.ndarray) -> Local:
    return value.take(cells) if np.ndim(value) else value


def anywhere(value: Varying | Samples) -> bool:
    return bool(np.any(value.values if isinstance(value, Raster) else value))


def lesser(one: Local, other: Local) -> Local:
    return np.minimum(one, other) if np.ndim(one) or np.ndim(other) else min(one, other)


def greater(one: Local, other: Local) -> Local:
    return np.maximum(one, other) if np.ndim(one) or np.ndim(other) else max(one, other)


def for_each_level(value: Local, compute: Callable[[float], Samples]) -> Samples:
    """For work that takes one number: done for the commonest values and the extremes, and interpolated between."""
    if not np.ndim(value):
        return compute(value)
    counts, edges = np.histogram(value[::4, ::4], 200)
    common = [float(edges[at] + edges[at + 1]) / 2 for at in np.argsort(-counts, kind="stable")[:_COMMON_LEVELS]]
    levels: list[float] = []
    for level in (float(value.min()), float(value.max()), *common):
        if all(abs(level - other) > max(_NEAR * max(level, other), edges[1] - edges[0]) for other in levels):
            levels.append(level)
    levels.sort()
    result = compute(levels[0])
    for low, high in pairwise(levels):
        result = result + np.clip((value - low) / (high - low), 0, 1) * (compute(high) - result)
    return result
