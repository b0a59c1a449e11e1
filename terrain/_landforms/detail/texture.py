"""Noise that kernels evaluate at any point, and random profiles that repeat along a line."""

from typing import Any

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._landforms.filters import ramp_at

_ENTRIES = 8192
_STEPS = np.array([0x2545F491, 0x6C8E9CF5, 0x3D4D51CB], np.uint32)
_MIXERS = np.array([0x2C1B3C6D, 0x297A2D39], np.uint32)


class RepeatingProfile:
    """Straight lines between heights at rising places, repeating after `period` metres."""

    def __init__(self, places: Doubles, heights: Doubles, period: float) -> None:
        self._table = np.interp(np.linspace(0, period, _ENTRIES + 1), places, heights, period=period).astype(np.float32)
        self._density = np.float32(_ENTRIES / period)
        self.highest = self._table.max()

    def __call__(self, places: Samples) -> Samples:
        out = np.empty(places.shape, np.float32)
        _look_up(self._table, places.ravel(), self._density, out.ravel())
        return out


@kernel
def _look_up(table: np.ndarray, places: np.ndarray, density: np.float32, out: np.ndarray) -> None:
    for i in range(len(out)):
        whole = np.floor(places[i] * density)
        index = np.int32(whole) & (_ENTRIES - 1)
        out[i] = table[index] + (places[i] * density - whole) * (table[index + 1] - table[index])


@inlined
def uniform(key: int, i: Any, j: Any, k: Any) -> np.float32:
    """From -1 to 1, for each point of a lattice."""
    # NumPy's functions keep to 32 bits. Operators would widen them to 64, of which a vector holds half as many.
    across = np.add(np.multiply(np.uint32(i), _STEPS[0]), np.multiply(np.uint32(j), _STEPS[1]))
    bits = np.add(across, np.add(np.uint32(key), np.multiply(np.uint32(k), _STEPS[2])))
    bits = np.multiply(_folded(bits, np.uint32(15)), _MIXERS[0])
    bits = np.multiply(_folded(bits, np.uint32(13)), _MIXERS[1])
    return np.float32(np.int32(_folded(bits, np.uint32(16)))) * np.float32(2.0**-31)


@inlined
def _folded(bits: np.uint32, shift: np.uint32) -> np.uint32:
    return np.bitwise_xor(bits, np.right_shift(bits, shift))


@inlined
def wave(key: int, position: float) -> float:
    """Smooth noise from -1 to 1 along a line, with a bump in each unit."""
    cell = np.floor(position)
    before = uniform(key, np.int64(cell), np.int64(0), np.int64(0))
    after = uniform(key, np.int64(cell) + 1, np.int64(0), np.int64(0))
    return before + ramp_at(position - cell, 0.0, 1.0) * (after - before)
