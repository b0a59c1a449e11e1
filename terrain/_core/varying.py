"""A parameter that is one number for the whole map, or varies over it.

A number stays a Python float through these functions. NumPy's own scalars would widen float32 arrays, and so change
the last bits of a land.
"""

from typing import Any

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.raster import Raster

Varying = float | Raster
Local = Any
"""A `Varying` on some window: a float, or `Samples`."""


def local(value: Varying, window: Window) -> Local:
    return value.heights(window) if isinstance(value, Raster) else value


def typical(value: Varying | Samples) -> float:
    """One number for what cannot vary, such as the wavelength of a noise."""
    values = value.values if isinstance(value, Raster) else value
    return float(np.mean(values)) if isinstance(values, np.ndarray) else values


def anywhere(value: Varying | Samples) -> bool:
    return bool(np.any(value.values if isinstance(value, Raster) else value))


def lesser(one: Local, other: Local) -> Local:
    return np.minimum(one, other) if np.ndim(one) or np.ndim(other) else min(one, other)


def greater(one: Local, other: Local) -> Local:
    return np.maximum(one, other) if np.ndim(one) or np.ndim(other) else max(one, other)
