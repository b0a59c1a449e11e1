"""The noise of formulas: patches of a given size, with values spread evenly from 0 to 1."""

import math

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._maths.octaves.field import OctaveField

_HURST = 0.9
_DEVIATION = 0.48 / math.sqrt(1 - 4**-_HURST)


def uniform_noise(field: OctaveField, window: Window) -> Samples:
    """The logistic curve is within 0.01 of the normal distribution's, so `> 0.7` holds on about 30% of the map."""
    return 1 / (1 + np.exp(field.at(window, _HURST, gain=-1.702 / _DEVIATION)))
