"""Telling whether two machines round alike, and so whether their tiles would meet."""

import hashlib
import math
from functools import cache

import numpy as np

from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel
from terrain._core.kernels.simd import LANES, multiply_add
from terrain._core.kernels.simd_memory import load, store

_FUNCTIONS = ("exp", "log", "log2", "sin", "cos", "tan", "tanh", "cbrt")


@cache
def arithmetic() -> str:
    """A digest of what differs between machines: fused multiply-add, NumPy's vector code and the C library."""
    # Quotients, which every machine rounds alike.
    doubles = np.arange(1, 4097) / 613
    singles = doubles.astype(np.float32)
    fused = singles.copy()
    _square_less_one(fused)
    results = [fused, np.array([[getattr(math, name)(x) for name in _FUNCTIONS] for x in doubles.tolist()])]
    for values in (singles, doubles):
        results += [getattr(np, name)(values) for name in _FUNCTIONS]
        results += [function(values, values[::-1].copy()) for function in (np.power, np.arctan2, np.hypot)]
    return hashlib.sha256(b"".join(result.tobytes() for result in results)).hexdigest()[:16]


@kernel
def _square_less_one(values: Samples) -> None:
    for start in range(0, len(values), LANES):
        lanes = load(values, start)
        store(values, start, multiply_add(lanes, lanes, -1.0))
